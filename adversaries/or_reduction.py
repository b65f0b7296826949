"""The reductions from OR: Theorems 3.2 and 3.3 of Canonne, Li and Umboh.

Every item weighs the whole capacity, so a solution is one item. The last item has a small profit.
With probability p_one, one other item has profit 1; the rest have 0. The last item is in the
solution exactly when there is no 1, and it is the only query.

With q probes the 1 is found with probability f = q/(n − 1). After a blank search, yes is wrong
with probability p_one·(1 − f) and no with probability 1 − p_one. The smaller of the two is the
lower bound on any probing strategy's error, which lcasim calls the floor.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from numpy.random import Generator

import lcasim
from adversaries._common import below, probability, require_n, scan_others


def hidden_one_floor(p_one: Fraction, places: int, budget: int) -> Fraction:
    """The least error in telling whether one of `places` equally likely places is marked."""
    share_unread = max(Fraction(0), 1 - Fraction(budget, places))
    return min(1 - p_one, p_one * share_unread)


class OrExact(lcasim.Adversary):
    """Theorem 3.2: is the last item, of profit ½, in the optimal solution?"""

    problem = "knapsack"
    error_level = Fraction(1, 3)

    def __init__(self, n: int, p_one: float = 0.5) -> None:
        require_n(n, 2, "for the last item and one other")
        self.n = n
        self.p_one = probability(p_one, "p_one")
        self._p_one_as_given = p_one  # a float, which is quicker to compare with
        self.last_profit = 0.5
        self.judge: Any = lcasim.optimal

    def case(self, one: int | None) -> lcasim.Case:
        """The case in which this item has profit 1, or no item has."""
        last = self.n - 1
        exceptions = {last: (self.last_profit, 1)}
        if one is not None:
            exceptions[one] = (1, 1)
        instance = lcasim.SparseKnapsack(self.n, capacity=1, default=(0, 1), exceptions=exceptions)
        return lcasim.Case(instance, [last], self.judge)

    def draw(self, rng: Generator) -> lcasim.Case:
        if rng.random() < self._p_one_as_given:
            return self.case(below(rng, self.n - 1))
        return self.case(None)

    def cases(self) -> Iterator[tuple[Fraction, lcasim.Case]]:
        yield 1 - self.p_one, self.case(None)
        for one in range(self.n - 1):
            yield self.p_one / (self.n - 1), self.case(one)

    def floor(self, budget: int) -> Fraction:
        return hidden_one_floor(self.p_one, self.n - 1, budget)


class OrApprox(OrExact):
    """Theorem 3.3: is the last item in an alpha-approximate solution?

    Its profit, the paper's β, is `last_profit`. That is below alpha, and alpha/2 by default.
    """

    def __init__(
        self, n: int, p_one: float = 0.5, alpha: float = 0.5, last_profit: float | None = None
    ) -> None:
        super().__init__(n, p_one)
        if not 0 < alpha <= 1:
            raise ValueError(f"alpha is {alpha}, but must be above 0 and at most 1")
        self.last_profit = alpha / 2 if last_profit is None else last_profit
        if not 0 < self.last_profit < alpha:
            raise ValueError(
                f"last_profit is {self.last_profit}, but must be above 0 and below alpha = {alpha}"
            )
        self.judge = lcasim.approximate(alpha)


def _has_profit_one(profit: Any, weight: Any) -> Any:
    return profit == 1


@lcasim.strategy(problems={"knapsack"})
def or_scan(oracle: lcasim.KnapsackOracle, query: int) -> bool:
    """Probe other items, and say yes unless a profit of 1 turns up. Error: p_one·(1 − f)."""
    return not scan_others(oracle, query, _has_profit_one)


@lcasim.strategy(problems={"knapsack"})
def or_minimax(oracle: lcasim.KnapsackOracle, query: int) -> bool:
    """Scan from a random place; if no 1 turns up, say yes with probability 1/(2 − f).

    Its error is (1 − f)/(2 − f) on every input, the best possible in the worst case.
    """
    others = max(1, oracle.n - 1)
    rng = oracle.shared("or-minimax")
    if scan_others(oracle, query, _has_profit_one, skip=below(rng, others)):
        return False
    f = min(1, oracle.budget / others)
    return rng.random() < 1 / (2 - f)


@lcasim.strategy(access={"sample"}, problems={"knapsack"})
def or_sample(oracle: lcasim.KnapsackOracle, query: int) -> bool:
    """A control with samples alone: say yes unless a profit of 1 is drawn."""
    drawn, _ = oracle.sample_counts(oracle.budget)
    return 1 not in drawn.profit


@lcasim.strategy(access={"totals"}, problems={"knapsack"})
def or_totals(oracle: lcasim.KnapsackOracle, query: int) -> bool:
    """A control with totals alone: say yes if the queried item holds all the profit."""
    return oracle.total_profit == oracle.item.profit
