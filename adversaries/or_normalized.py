"""The OR reduction with a fixed total profit, as Definition 2.2 of the paper requires.

Let b = ⌊1/α²⌋ + 1. The first n − 1 items form N = ⌊(n − 1)/b⌋ blocks of b items of profit 1, with
any left over at 0. The last item has profit √b, and every item weighs the whole capacity. With
probability p_one, one block's profit all moves to its first item. Since 1 < α√b and √b < αb, the
last item is the only α-approximate solution when no block has moved, and is none otherwise.

A probe settles one block, and a sample is a probe of a random block. The totals never change.
So the lower bound for an OR of N bits holds for every kind of access.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import sqrt

from numpy.random import Generator

import lcasim
from adversaries._common import below, probability, require_n
from adversaries.or_reduction import hidden_one_floor

_LEAST_ALPHA = 0.01  # a trial takes time in proportion to b


def _block_size(alpha: Fraction) -> int:
    b: int = 1 // alpha**2 + 1
    # The last item's profit is the float √b. Where alpha is barely above 1/√b, rounding breaks one
    # of the two inequalities, and the next size is safe.
    last_profit = Fraction(str(sqrt(b)))
    if 1 / alpha < last_profit < alpha * b:
        return b
    return b + 1


class OrNormalized(lcasim.Adversary):
    """Theorem 3.3 with a fixed total profit. Its lower bound holds for samples and totals too."""

    problem = "knapsack"
    error_level = Fraction(1, 3)
    floor_binds = frozenset({"probe", "sample", "totals"})

    def __init__(self, n: int, p_one: float = 0.5, alpha: float = 0.5) -> None:
        if not _LEAST_ALPHA <= alpha <= 1:
            raise ValueError(f"alpha is {alpha}, but must be from {_LEAST_ALPHA} to 1")
        self.block_size = _block_size(probability(alpha, "alpha"))
        require_n(n, self.block_size + 1, f"for the last item and one block at alpha = {alpha}")
        self.n = n
        self.blocks = (n - 1) // self.block_size
        self.p_one = probability(p_one, "p_one")
        self._p_one_as_given = p_one  # a float, which is quicker to compare with
        self._judge = lcasim.approximate(alpha)

    def case(self, moved: int | None) -> lcasim.Case:
        """The case in which this block's profit has moved to its first item, or no block's has."""
        b = self.block_size
        last = self.n - 1
        left_over = range(self.blocks * b, last)
        exceptions = dict.fromkeys(left_over, (0.0, 1))
        exceptions[last] = (sqrt(b), 1)
        if moved is not None:
            block = range(moved * b, (moved + 1) * b)
            exceptions |= dict.fromkeys(block, (0, 1))
            exceptions[block[0]] = (b, 1)
        instance = lcasim.SparseKnapsack(self.n, capacity=1, default=(1, 1), exceptions=exceptions)
        return lcasim.Case(instance, [last], self._judge)

    def draw(self, rng: Generator) -> lcasim.Case:
        if rng.random() < self._p_one_as_given:
            return self.case(below(rng, self.blocks))
        return self.case(None)

    def cases(self) -> Iterator[tuple[Fraction, lcasim.Case]]:
        yield 1 - self.p_one, self.case(None)
        for moved in range(self.blocks):
            yield self.p_one / self.blocks, self.case(moved)

    def floor(self, budget: int) -> Fraction:
        return hidden_one_floor(self.p_one, self.blocks, budget)


@lcasim.strategy(problems={"knapsack"})
def or_blocks(oracle: lcasim.KnapsackOracle, query: int) -> bool:
    """Probe the first item of each block, and say yes unless one has more profit than the query.

    On `or-normalized` its error is p_one·(1 − q/N), which is the floor for p_one ≤ ½.
    """
    last_profit = oracle.item.profit
    block_size = max(1, round(last_profit**2))
    blocks_read = min(oracle.budget, (oracle.n - 1) // block_size)
    moved = oracle.scan(0, blocks_read, lambda profit, weight: profit > last_profit, block_size)
    return not moved
