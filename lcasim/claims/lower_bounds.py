"""A lower bound is tested three ways: exactly at small n, by trials at large n, and by growth."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import inf
from typing import Any, cast

from lcasim.claims.claim import Claim, Conclusion, Evidence, interval
from lcasim.config.schema import as_list
from lcasim.exact import best_strategy
from lcasim.plugins.finder import make_adversary
from lcasim.record.schema import ExperimentRecord

LARGE_N = 10**9
_SIZES = [10**3, 10**9, 10**15]
#: A strategy meets a floor, or a growth is linear, only if the interval that says so is this tight.
_FLOOR_TOLERANCE, _EXPONENT_TOLERANCE = 0.07, 0.05


@dataclass(frozen=True, kw_only=True)
class LowerBound(Claim):
    expected: Conclusion = "supported"
    key: str
    adversary: Any
    grid: dict[str, Any] = field(default_factory=dict)
    error: float
    #: The strategy that should meet the floor, and others that must not beat it.
    best: Any
    rivals: list[Any]
    small_sizes: range
    budgets: list[Any]
    trials: int = 4000

    def experiments(self) -> list[dict[str, Any]]:
        adversary = {"name": self.adversary, **self.grid}
        return [
            {
                "name": self.key,
                "title": f"{self.name}: error against budget",
                "adversary": adversary | {"n": LARGE_N},
                "strategies": [self.best, *self.rivals],
                "budgets": self.budgets,
                "trials": self.trials,
            },
            {
                "name": f"{self.key}-growth",
                "title": f"{self.name}: budget against n",
                "adversary": adversary | {"n": _SIZES},
                "strategies": [self.best],
                "target_error": self.error,
                "trials": self.trials,
            },
        ]

    def evidence(self, results: Mapping[str, ExperimentRecord], risk: float) -> Iterator[Evidence]:
        yield _solver_equals_floor(
            make_adversary(self.adversary, dict(zip(self.grid, values, strict=True), n=n))
            for n, *values in product(self.small_sizes, *map(as_list, self.grid.values()))
        )
        yield _floor_is_met(results[self.key], risk)
        yield _growth_is_linear(results[f"{self.key}-growth"])


def _solver_equals_floor(adversaries: Iterable[Any], worst_case: bool = False) -> Evidence:
    games = n = 0
    name = "worst-case floor" if worst_case else "floor"
    for adversary in adversaries:
        for budget in range(n := adversary.n):
            optimum = best_strategy(adversary, budget, worst_case=worst_case)
            floor = adversary.worst_case_floor(budget) if worst_case else adversary.floor(budget)
            excess = inf if floor is None else float(optimum.error - floor)
            if not optimum.proven or abs(excess) > 1e-9:
                text = f"at n = {n} and budget {budget}, the solver's best strategy errs "
                text += f"{optimum.error}, and the {name} is {floor}"
                return Evidence("refuted" if excess < 0 else "inconclusive", text, exact=True)
            games += 1
            if not floor:  # it stays 0 from here on
                break
    text = f"the solver equals the {name} in all {games} games with n ≤ {n}"
    return Evidence("supported", text, exact=True)


def _floor_is_met(experiment: ExperimentRecord, risk: float) -> Evidence:
    rows, missed = 0, ""
    for setting in experiment.settings:
        best = setting.series[0]
        missed = missed if best.points else f"{best.label} could not run"
        for series in (series for series in setting.series if series.bound_by_floor):
            for point in series.points:
                (low, high), floor = interval(point, risk), point.floor or 0
                text = f"{series.label} errs {low:.3f} to {high:.3f} against {setting.label} at "
                text += f"budget {point.budget:,}, where the floor is {floor:.3f}"
                if high < floor:
                    return Evidence("refuted", text)
                if series is best and (low > floor or high - low > _FLOOR_TOLERANCE):
                    missed = text
                rows += 1
    if missed:
        return Evidence("inconclusive", missed)
    return Evidence(
        "supported", f"at n = 10^9, {best.label} meets the floor, and none of {rows} rows beats it"
    )


def _growth_is_linear(experiment: ExperimentRecord) -> Evidence:
    lows, highs, shares = [], [], []
    for curve in experiment.curves():
        setting, series = curve[-1]
        found = series.threshold
        if not found or found.exponent_low is None or found.exponent_high is None:
            return Evidence("inconclusive", f"the threshold of {series.label} has no exponent")
        lows.append(found.exponent_low)
        highs.append(found.exponent_high)
        shares += [found.low / setting.n, (found.high or inf) / setting.n]
    text = f"error {setting.target:.3g} takes a budget between {min(shares):.3g}·n and "
    text += f"{max(shares):.3g}·n, "
    text += f"with an exponent from {min(lows):.3f} to {max(highs):.3f}"
    if min(highs) < 1 - _EXPONENT_TOLERANCE:
        return Evidence("refuted", text)
    is_tight = min(lows) >= 1 - _EXPONENT_TOLERANCE and max(highs) <= 1 + _EXPONENT_TOLERANCE
    return Evidence("supported" if is_tight else "inconclusive", text)


@dataclass(frozen=True, kw_only=True)
class PairWorstCase(Claim):
    """The least worst-case error on the random pair is `RandomPair.worst_case_floor`."""

    expected: Conclusion = "supported"
    adversary: Any = "random-pair"
    best: Any = "pair-minimax"
    error: float = 1 / 5
    small_sizes: range = range(2, 8)
    trials: int = 2500

    def _floor(self, n: int, budget: int) -> Any:
        return cast(Any, make_adversary(self.adversary, {"n": n})).worst_case_floor(budget)

    @cached_property
    def _budget(self) -> int:
        return bisect_left(
            range(LARGE_N), True, key=lambda q: self._floor(LARGE_N, q) <= self.error
        )

    def experiments(self) -> list[dict[str, Any]]:
        return [
            {
                "name": "theorem-3-4-worst-case",
                "title": f"{self.name}: a heavy partner, and a light one",
                "adversary": {"name": self.adversary, "n": LARGE_N, "p_light": [0, 1]},
                "strategies": [self.best],
                "budgets": [self._budget],
                "trials": self.trials,
            }
        ]

    def evidence(self, results: Mapping[str, ExperimentRecord], risk: float) -> Iterator[Evidence]:
        adversaries = (make_adversary(self.adversary, {"n": n}) for n in self.small_sizes)
        yield _solver_equals_floor(adversaries, worst_case=True)
        settings = results["theorem-3-4-worst-case"].settings
        bounds = [interval(point, risk) for one in settings for point in one.series[0].points]
        low, high = (max((bound[end] for bound in bounds), default=end) for end in (0, 1))
        text = f"at n = 10^9, error {self.error:.3g} takes {self._budget / LARGE_N:.4f}·n, where "
        text += f"{settings[0].series[0].label} errs {low:.3f} to {high:.3f} on its worse partner"
        is_met = low <= self.error and high - low <= _FLOOR_TOLERANCE
        unrefuted: Conclusion = "supported" if is_met else "inconclusive"
        yield Evidence("refuted" if high < self.error else unrefuted, text)


_OR_BUDGETS = [0, "25%", "50%", "75%", "100%"]
CLAIMS: list[Claim] = [
    LowerBound(
        name="Theorem 3.2",
        statement="An optimal solution with error 1/3 needs Ω(n) probes.",
        key="theorem-3-2",
        adversary="or-exact",
        error=1 / 3,
        best="or-scan",
        rivals=["or-minimax", "read-all"],
        small_sizes=range(2, 11),
        budgets=_OR_BUDGETS,
    ),
    LowerBound(
        name="Theorem 3.3",
        statement="So does an alpha-approximate solution, here for alpha = 0.1, 0.5 and 0.9.",
        key="theorem-3-3",
        adversary="or-approx",
        grid={"alpha": [0.1, 0.5, 0.9]},
        error=1 / 3,
        best="or-scan",
        rivals=["or-minimax"],
        small_sizes=range(2, 9),
        budgets=_OR_BUDGETS,
    ),
    LowerBound(
        name="Theorem 3.3, normalised",
        statement="That holds with the total profit fixed, here for alpha = 0.5.",
        key="theorem-3-3-normalised",
        adversary="or-normalized",
        error=1 / 3,
        best="or-blocks",
        rivals=["coin"],
        small_sizes=range(6, 17),
        budgets=[0, "5%", "10%", "15%", "20%"],
    ),
    LowerBound(
        name="Theorem 3.4",
        statement="A maximal solution with error 1/5 needs Ω(n) probes.",
        key="theorem-3-4",
        adversary="random-pair",
        error=1 / 5,
        best="pair-optimal",
        rivals=["pair-window", "pair-random"],
        small_sizes=range(2, 7),
        budgets=[0, "10%", "20%", "35%", "50%"],
    ),
    PairWorstCase(
        name="Theorem 3.4, worst case",
        statement="On the worst of the pair's instances, error 1/5 takes 0.2341·n probes.",
    ),
]
