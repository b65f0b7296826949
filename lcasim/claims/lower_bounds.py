"""Claims that every strategy needs many probes.

An adversary's floor is its lower bound: the least error that any probing strategy can have at a
budget. It is tested exactly at small n, by trials at large n, and by how the budget grows with n.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import inf
from typing import Any

from lcasim.claims.claim import LARGE_N, Evidence, ExperimentRecords, PaperClaim, error_interval
from lcasim.exact import best_strategy
from lcasim.plugins.finder import make_adversary
from lcasim.record.schema import ExperimentRecord

# A wide interval contains the floor whatever the truth is, so only one this narrow counts.
_WIDEST_ERROR_INTERVAL = 0.07
# A budget grows linearly if the whole interval of its exponent lies this close to 1.
_EXPONENT_TOLERANCE = 0.05
# The solver and the floor may compute in floats, so a difference this small is no difference.
_SOLVER_TOLERANCE = 1e-9


@dataclass(frozen=True, kw_only=True)
class LowerBound(PaperClaim):
    """Against this adversary, an error of `error` takes a number of probes that is linear in n."""

    experiment_name: str
    adversary: Any
    #: The adversary's parameters besides n, each with the values to test.
    grid: dict[str, list[Any]] = field(default_factory=dict)
    error: float
    #: The strategy that should meet the floor, and others that must not beat it.
    best: Any
    rivals: list[Any]
    #: The sizes for the exact solver.
    small_sizes: range
    #: The budgets and the trials at `LARGE_N`.
    budgets: list[Any]
    trials: int = 4000
    #: The sizes are far apart, so even rough thresholds give a narrow interval for the exponent.
    growth_sizes: tuple[int, ...] = (10**3, 10**15)
    growth_trials: int = 2000

    @property
    def _growth_name(self) -> str:
        return f"{self.experiment_name}-growth"

    def experiments(self) -> list[dict[str, Any]]:
        adversary = {"name": self.adversary, **self.grid}
        at_large_n = {
            "name": self.experiment_name,
            "title": f"{self.name}: error against budget",
            "adversary": adversary | {"n": LARGE_N},
            "strategies": [self.best, *self.rivals],
            "budgets": self.budgets,
            "trials": self.trials,
        }
        growth = {
            "name": self._growth_name,
            "title": f"{self.name}: budget against n",
            "adversary": adversary | {"n": list(self.growth_sizes)},
            "strategies": [self.best],
            "target_error": self.error,
            "trials": self.growth_trials,
        }
        return [at_large_n, growth]

    def evidence(self, records: ExperimentRecords, risk: float) -> Iterator[Evidence]:
        yield _solver_equals_floor(self._small_adversaries(), worst_case=False)
        yield _floor_is_met(records[self.experiment_name], risk)
        yield _growth_is_linear(records[self._growth_name])

    def _small_adversaries(self) -> Iterator[Any]:
        for n in self.small_sizes:
            for values in product(*self.grid.values()):
                params = dict(zip(self.grid, values, strict=True))
                yield make_adversary(self.adversary, params | {"n": n})


def _solver_equals_floor(adversaries: Iterable[Any], *, worst_case: bool) -> Evidence:
    """At every budget, the best of all strategies must err exactly as often as the floor says."""
    floor_name = "worst-case floor" if worst_case else "floor"
    games = 0
    largest_n = 0
    for adversary in adversaries:
        largest_n = max(largest_n, adversary.n)
        floor_at = adversary.worst_case_floor if worst_case else adversary.floor
        for budget in range(adversary.n):
            optimum = best_strategy(adversary, budget, worst_case=worst_case)
            floor = floor_at(budget)
            excess = inf if floor is None else float(optimum.error - floor)
            if not optimum.proven or abs(excess) > _SOLVER_TOLERANCE:
                text = (
                    f"at n = {adversary.n} and budget {budget}, the solver's best strategy has "
                    f"error {optimum.error}, and the {floor_name} is {floor}"
                )
                # A floor that is too low is still a lower bound, though not the one claimed.
                beats_floor = excess < -_SOLVER_TOLERANCE
                return Evidence("refuted" if beats_floor else "inconclusive", text, is_exact=True)
            games += 1
            if floor == 0:  # it stays 0 at every larger budget
                break
    text = f"the solver equals the {floor_name} in all {games} games with n ≤ {largest_n}"
    return Evidence("supported", text, is_exact=True)


def _floor_is_met(experiment: ExperimentRecord, risk: float) -> Evidence:
    """No strategy may err significantly less than the floor, and the first must meet it."""
    doubts = []
    rows = 0
    for setting in experiment.settings:
        best = setting.series[0]
        if not best.points:
            doubts.append(f"{best.label} could not run")
        for series in setting.series:
            if not series.bound_by_floor:
                continue
            for point in series.points:
                rows += 1
                low, high = error_interval(point, risk)
                floor = point.floor or 0
                text = (
                    f"{series.label} has error {low:.3f} to {high:.3f} against {setting.label} at "
                    f"budget {point.budget:,}, where the floor is {floor:.3f}"
                )
                if high < floor:
                    return Evidence("refuted", text)
                if series is best and not _is_narrow_and_reaches(low, high, floor):
                    doubts.append(text)
    if doubts:
        return Evidence("inconclusive", doubts[-1])
    text = f"at n = 10^9, {best.label} meets the floor, and none of {rows} rows beats it"
    return Evidence("supported", text)


def _is_narrow_and_reaches(low: float, high: float, floor: float) -> bool:
    return low <= floor and high - low <= _WIDEST_ERROR_INTERVAL


def _growth_is_linear(experiment: ExperimentRecord) -> Evidence:
    """The least budget that reaches the target error must grow as n to the power 1."""
    low_exponents = []
    high_exponents = []
    budget_shares = []  # the ends of each threshold's interval at the largest n, divided by n
    for curve in experiment.curves():
        setting, series = curve[-1]
        threshold = series.threshold
        if threshold is None or threshold.exponent_low is None or threshold.exponent_high is None:
            return Evidence("inconclusive", f"the threshold of {series.label} has no exponent")
        low_exponents.append(threshold.exponent_low)
        high_exponents.append(threshold.exponent_high)
        budget_shares.append(threshold.low / setting.n)
        budget_shares.append((threshold.high or inf) / setting.n)

    lowest, highest = min(low_exponents), max(high_exponents)
    text = (
        f"error {setting.target:.3g} takes a budget between {min(budget_shares):.3g}·n and "
        f"{max(budget_shares):.3g}·n, with an exponent from {lowest:.3f} to {highest:.3f}"
    )
    if min(high_exponents) < 1 - _EXPONENT_TOLERANCE:
        return Evidence("refuted", text)
    if lowest >= 1 - _EXPONENT_TOLERANCE and highest <= 1 + _EXPONENT_TOLERANCE:
        return Evidence("supported", text)
    return Evidence("inconclusive", text)


@dataclass(frozen=True, kw_only=True)
class PairWorstCase(PaperClaim):
    """The least worst-case error on the random pair is `RandomPair.worst_case_floor`."""

    experiment_name: str
    adversary: Any
    error: float
    #: The strategy that should have that error whether the second item is heavy or light.
    best: Any
    small_sizes: range
    trials: int

    @cached_property
    def _budget(self) -> int:
        """The least budget at which the worst-case floor allows `error`, at `LARGE_N`."""
        adversary: Any = make_adversary(self.adversary, {"n": LARGE_N})

        def is_enough(budget: int) -> bool:
            return bool(adversary.worst_case_floor(budget) <= self.error)

        return bisect_left(range(LARGE_N), True, key=is_enough)

    def experiments(self) -> list[dict[str, Any]]:
        experiment = {
            "name": self.experiment_name,
            "title": f"{self.name}: a heavy partner, and a light one",
            "adversary": {"name": self.adversary, "n": LARGE_N, "p_light": [0, 1]},
            "strategies": [self.best],
            "budgets": [self._budget],
            "trials": self.trials,
        }
        return [experiment]

    def evidence(self, records: ExperimentRecords, risk: float) -> Iterator[Evidence]:
        adversaries = (make_adversary(self.adversary, {"n": n}) for n in self.small_sizes)
        yield _solver_equals_floor(adversaries, worst_case=True)
        yield self._worse_partner_meets_floor(records[self.experiment_name], risk)

    def _worse_partner_meets_floor(self, experiment: ExperimentRecord, risk: float) -> Evidence:
        strategy = experiment.settings[0].series[0].label
        intervals = [error_interval(point, risk) for _, _, point in experiment.rows()]
        if not intervals:
            return Evidence("inconclusive", f"{strategy} could not run")
        # The greater of two errors lies between the greater low end and the greater high end.
        low = max(low for low, _ in intervals)
        high = max(high for _, high in intervals)
        text = (
            f"at n = 10^9, error {self.error:.3g} takes {self._budget / LARGE_N:.4f}·n probes, "
            f"where {strategy} has error {low:.3f} to {high:.3f} on its worse partner"
        )
        if high < self.error:
            return Evidence("refuted", text)
        if _is_narrow_and_reaches(low, high, self.error):
            return Evidence("supported", text)
        return Evidence("inconclusive", text)
