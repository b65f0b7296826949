"""The knapsack problems that `refute` can search: maximal, approximate and optimal solutions."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from annotated_types import Interval
from numpy.random import Generator

from lcasim.knapsack.candidates.checking import require_candidate
from lcasim.knapsack.candidates.drawing import draw_groups, mutate_groups
from lcasim.knapsack.candidates.groups import COUNT, PROFIT, Candidate, Groups, as_candidate
from lcasim.knapsack.candidates.rounding import draw_tight_groups, rescale_weights, tightness
from lcasim.knapsack.candidates.shrinking import complexity, simplifications
from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.judges import approximate, maximal
from lcasim.knapsack.whole import WholeKnapsack
from lcasim.model.adversary import Adversary, Case
from lcasim.model.space import SearchSpace

#: The greatest profit or weight, before it is divided by 10^decimals.
Largest = Annotated[int, Interval(ge=1, le=10**12)]
Decimals = Annotated[int, Interval(ge=0, le=12)]
_JUDGE_EFFORT = 200_000  # in states of the solver
# The share of draws and mutations for `knapsack-optimal` that look for flaws of rounding. They are
# small instances, so they take a far smaller share of the work.
_SHARE_FOR_ROUNDING = 0.35


class _QuicklyBoundedKnapsack(Knapsack):
    """A hard instance must not hold up the search. What its bounds leave open counts as right."""

    @cached_property
    def optimum_bounds(self) -> tuple[Fraction, Fraction]:
        return self._bound_optimum(effort=_JUDGE_EFFORT)


class _Knapsacks(SearchSpace):
    """Instances whose whole solution must be worth alpha·OPT − beta."""

    max_n = 10**6
    alpha = 0.0
    beta = 0.0

    def __init__(self, largest: int, decimals: int) -> None:
        self.largest = largest
        self.decimals = decimals

    def _candidate(self, groups: Groups, capacity: float) -> Candidate:
        candidate = as_candidate(groups, capacity, self.largest)
        if self.alpha and not any(group[PROFIT] for group in candidate["groups"]):
            # Values are shares of the total profit, so there must be some.
            candidate["groups"][0][PROFIT] = 1
        return candidate

    def draw(self, rng: Generator, n: int) -> Candidate:
        groups, capacity = draw_groups(rng, n, self.largest)
        return self._candidate(groups, capacity)

    def mutate(self, candidate: Candidate, rng: Generator, n: int) -> Candidate:
        groups, capacity = mutate_groups(candidate, rng, n, self.largest)
        return self._candidate(groups, capacity)

    def simpler(self, candidate: Candidate) -> Iterator[Candidate]:
        to_beat = complexity(candidate)
        for groups, capacity in simplifications(candidate):
            changed = self._candidate(groups, capacity)
            if complexity(changed) < to_beat:
                yield changed

    def require_valid(self, candidate: Any) -> None:
        require_candidate(
            candidate, max_n=self.max_n, largest=self.largest, needs_profit=self.alpha > 0
        )

    def _scaled(self, number: Any) -> Any:
        """A candidate's whole number as the instance has it."""
        return number / 10**self.decimals if self.decimals else number

    def _instance(self, candidate: Candidate) -> Knapsack:
        count, profit, weight = np.array(candidate["groups"]).T
        return _QuicklyBoundedKnapsack(
            profit=self._scaled(np.repeat(profit, count)),
            weight=self._scaled(np.repeat(weight, count)),
            capacity=self._scaled(candidate["capacity"]),
        )

    def adversary(self, candidate: Candidate) -> Adversary:
        return WholeKnapsack(self._instance(candidate), self.alpha, self.beta)

    def describe(self, candidate: Candidate) -> str:
        lines = [f"capacity {self._scaled(candidate['capacity']):,}"]
        first = 0
        for count, profit, weight in candidate["groups"]:
            record = f"(profit {self._scaled(profit):,}, weight {self._scaled(weight):,})"
            if count == 1:
                lines.append(f"item {first}: {record}")
            else:
                lines.append(f"items {first}–{first + count - 1}: {count:,} × {record}")
            first += count
        return "\n".join(lines)

    def files(self, candidate: Candidate) -> dict[str, str]:
        instance = self._instance(candidate)
        lines = [f"{instance.n} {instance.capacity}\n"]
        for profit, weight in zip(instance.profit, instance.weight, strict=True):
            lines.append(f"{profit} {weight}\n")
        return {"kp": "".join(lines)}


class ApproximateKnapsacks(_Knapsacks):
    """A solution that fits and is worth alpha·OPT − beta, with the total profit taken as 1."""

    def __init__(
        self, alpha: float = 0.5, beta: float = 0, largest: Largest = 10**6, decimals: Decimals = 0
    ) -> None:
        super().__init__(largest, decimals)
        approximate(alpha, beta)  # it refuses bad values
        self.alpha = alpha
        self.beta = beta

    def closeness(self, instance: Knapsack, answers: Any) -> Sequence[float]:
        """How near the solution is to being worth too little, and to overfilling. At 1 it is."""
        opt_low, _ = instance.optimum_bounds
        target = self.alpha * opt_low - self.beta * instance.total_profit
        share_of_value_needed = target / (instance.profit_of(answers) or 1)
        if answers.all():  # taking everything is no step towards taking too much
            return share_of_value_needed, 0
        return share_of_value_needed, float(instance.weight_of(answers) / instance.capacity)


class OptimalKnapsacks(_Knapsacks):
    """A solution that fits and is worth OPT."""

    alpha = 1.0

    def __init__(self, largest: Largest = 1000, decimals: Decimals = 0) -> None:
        super().__init__(largest, decimals)

    def draw(self, rng: Generator, n: int) -> Candidate:
        if rng.random() < _SHARE_FOR_ROUNDING:
            groups, capacity = draw_tight_groups(rng, n, self.largest)
            return self._candidate(groups, capacity)
        return super().draw(rng, n)

    def mutate(self, candidate: Candidate, rng: Generator, n: int) -> Candidate:
        size = sum(group[COUNT] for group in candidate["groups"])
        if size <= n and rng.random() < _SHARE_FOR_ROUNDING:
            groups, capacity = rescale_weights(candidate, rng, self.largest)
            return self._candidate(groups, capacity)
        return super().mutate(candidate, rng, n)

    def closeness(self, instance: Knapsack, answers: Any) -> Sequence[float]:
        """How near a rounding error in a bound is to losing the optimum. At 1, any error would."""
        return tightness(instance, answers)


class MaximalKnapsacks(_Knapsacks):
    """A solution that fits, and leaves out no item that would still fit."""

    def __init__(self, largest: Largest = 10**10, decimals: Decimals = 0) -> None:
        super().__init__(largest, decimals)

    def adversary(self, candidate: Candidate) -> Adversary:
        return _WholeMaximal(self._instance(candidate))


class _WholeMaximal(WholeKnapsack):
    def draw(self, rng: Generator) -> Case:
        return Case(self.instance, range(self.n), maximal)
