"""`target_error`: search for the least budget that reaches an error.

`statistics/search.py` decides which budgets to try. This module runs their trials, and
`record/thresholds.py` shows what was found.
"""

from collections.abc import Generator, Iterator
from functools import cached_property
from itertools import combinations
from math import log
from statistics import fmean

from lcasim.config.schema import ExperimentTable
from lcasim.config.toml_text import Place
from lcasim.evaluate.evaluator import Evaluator, refuse_keys
from lcasim.evaluate.subject import Subject
from lcasim.model.errors import CannotRun
from lcasim.model.limits import MAX_BUDGET
from lcasim.model.tally import Tally
from lcasim.record import rows
from lcasim.record.grids import SIZE, grid_size, parameter_of
from lcasim.record.schema import Point, Threshold
from lcasim.record.thresholds import Thresholds
from lcasim.record.views import Presentation, Sheet
from lcasim.statistics.growth import log_log_slope
from lcasim.statistics.intervals import interval
from lcasim.statistics.looks import Look, sizes_below
from lcasim.statistics.search import RUNG_SHARE, BudgetSearch, Reading, ReadingNeeded
from lcasim.sweep.scheduler import Task, TrialRequest

# Where a search gives up by default. Samples may be needed in numbers far above n, while a few
# probes for each item are enough to read the whole instance.
_MOST_SAMPLES = 10**15
_MOST_PROBES_PER_ITEM = 4
_LEAST_MAX_BUDGET = 10_000

_FIRST_LOOK = 16  # trials
#: The early looks share this much of a budget's risk. The last look decides the close cases.
_SHARE_OF_EARLY_LOOKS = 0.2
#: The chance that an error which falls with the budget is said to rise.
_FALSE_RISE = 1e-4

# The order of a series' notices.
_ABOUT_THE_THRESHOLD = 0
_ABOUT_A_RISE = 1

_HOW_TO_LOOK_FURTHER = (
    "raise max_budget to look further. The search doubles the budget, so it can miss a narrower "
    "dip; to see the whole curve, give `budgets`."
)


class ThresholdSearch(Evaluator):
    name = "threshold"

    @staticmethod
    def is_chosen(table: ExperimentTable) -> bool:
        return table.target_error is not None

    @staticmethod
    def check(table: ExperimentTable, place: Place) -> None:
        reasons = {
            key: f"target_error starts a search for a budget, which takes no {key}."
            for key in ("budgets", "precision", "error_level", "exact", "baseline")
        }
        reasons["budgets"] += " To mark a level on a curve, use error_level."
        refuse_keys(table, place, reasons)

    def tasks(self, subject: Subject, risk: float) -> Iterator[Task]:
        searches = self._searches_that_hold_together[id(subject.series)]
        yield _search(subject, risk=risk / searches, confidence=1 - risk)

    @cached_property
    def _searches_that_hold_together(self) -> dict[int, int]:
        """By the `id` of a series, among how many searches its risk is shared.

        Those along n must hold together for the exponent, and so must those along `against`.
        """
        along_against = 1
        if self.experiment.against is not None:
            along_against = grid_size(self.experiment, parameter_of(self.experiment) or SIZE)
        return {
            id(series): max(len(curve), along_against)
            for curve in self.experiment.curves()
            for _, series in curve
        }

    def finish(self) -> None:
        for curve in self.experiment.curves():
            thresholds = [series.threshold for _, series in curve if series.threshold]
            if len(thresholds) == len(curve):
                fit_exponent([setting.n for setting, _ in curve], thresholds)

    def sheets(self) -> dict[str, Sheet]:
        return {"thresholds": rows.thresholds(self.experiment)}

    def choose_presentation(self) -> Presentation:
        return Thresholds(self.experiment, parameter_of(self.experiment, prefer_n=True) or SIZE)


def _search(subject: Subject, risk: float, confidence: float) -> Task:
    """Give the series its threshold, or a notice that it was skipped."""
    series = subject.series
    _, bound_with_no_errors = _looks(subject.trials)[-1].interval(0, risk * RUNG_SHARE)
    search = BudgetSearch(
        max_budget=_max_budget(subject),
        trials=subject.trials,
        can_confirm=bound_with_no_errors <= subject.setting.target,
    )
    why_it_ended = _HOW_TO_LOOK_FURTHER
    while True:
        try:
            found = search.run()
            break
        except ReadingNeeded as reading_needed:
            needed = reading_needed
        try:
            reading = yield from _read(subject, needed.budget, risk * needed.share)
            search.readings[needed.budget] = reading
        except CannotRun as obstacle:
            smaller = [budget for budget in search.readings if 0 < budget < needed.budget]
            if not (needed.is_rung and smaller):
                series.points.clear()
                series.notices[_ABOUT_THE_THRESHOLD] = f"Skipped {subject.label}: {obstacle}"
                return
            search.max_budget = max(smaller)  # the ladder ends at the rung below
            why_it_ended = str(obstacle)

    series.threshold = Threshold(
        budget=found.estimate,
        low=found.low,
        high=found.high,
        searched_to=max(search.readings),
        confidence=confidence,
    )
    _add_notices(subject, series.threshold, why_it_ended)


def _max_budget(subject: Subject) -> int:
    if subject.plan.max_budget is not None:
        return subject.plan.max_budget
    if "sample" in subject.pairing.access:
        return _MOST_SAMPLES
    return min(MAX_BUDGET, max(_MOST_PROBES_PER_ITEM * subject.setting.n, _LEAST_MAX_BUDGET))


def _looks(trials: int) -> list[Look]:
    """Early looks settle the budgets that are far from the threshold."""
    early_sizes = sizes_below(trials, first=_FIRST_LOOK, growth=4)
    if not early_sizes:
        return [Look(trials)]
    early = [Look(size, _SHARE_OF_EARLY_LOOKS / len(early_sizes)) for size in early_sizes]
    return [*early, Look(trials, 1 - _SHARE_OF_EARLY_LOOKS)]


def _read(subject: Subject, budget: int, risk: float) -> Generator[TrialRequest, Tally, Reading]:
    """Run trials at this budget until its interval lies on one side of the target, or all end."""
    target = subject.setting.target

    def is_confident(look: Look, errors: int) -> bool:
        low, high = look.interval(errors, risk)
        return high <= target or low > target

    look = yield from subject.measure(budget, _looks(subject.trials), is_confident)
    errors = subject.series.points[-1].tally.errors
    return Reading(reaches=errors / look.trials <= target, is_confident=is_confident(look, errors))


def _add_notices(subject: Subject, found: Threshold, why_it_ended: str) -> None:
    notices = subject.series.notices
    target = subject.setting.target
    if found.budget is None:
        notices[_ABOUT_THE_THRESHOLD] = (
            f"{subject.label} reaches an error of {target:.4g} at no budget up to "
            f"{found.searched_to:,}, so it has no exponent: {why_it_ended}"
        )
    elif found.high is None:
        notices[_ABOUT_THE_THRESHOLD] = (
            f"The threshold of {subject.label} has no upper bound: {subject.trials:,} trials do "
            f"not show with confidence that any budget reaches an error of {target:.4g}."
        )
    if rise := _largest_rise(subject.series.points):
        lower, higher = rise
        notices[_ABOUT_A_RISE] = (
            f"The error of {subject.label} is not monotone: it rises from {lower.error_rate:.3g} "
            f"at budget {lower.budget:,} to {higher.error_rate:.3g} at budget {higher.budget:,}. "
            "So a budget that the search skipped may reach the target, and a larger may miss it."
        )


def _largest_rise(points: list[Point]) -> tuple[Point, Point] | None:
    """Two rows of which the one with the larger budget has, beyond doubt, the higher error."""
    risk = _FALSE_RISE / len(points)
    lows = {}
    highs = {}
    for point in points:
        ends = interval(point.tally.errors, point.tally.trials, risk / point.looks)
        lows[point.budget], highs[point.budget] = ends
    by_budget = sorted(points, key=lambda point: point.budget)
    rises = [
        (smaller, larger)
        for smaller, larger in combinations(by_budget, 2)
        if lows[larger.budget] > highs[smaller.budget]
    ]
    return max(rises, key=lambda rise: rise[1].error_rate - rise[0].error_rate, default=None)


def fit_exponent(sizes: list[int], thresholds: list[Threshold]) -> None:
    """Give each threshold of a curve the slope of log budget against log n.

    The slope's interval is its range over all budgets within their intervals. It rises with the
    budgets at the larger sizes, and falls with those at the smaller ones.
    """
    estimate = _exponent(sizes, [threshold.budget for threshold in thresholds])
    if estimate is None:
        return
    middle = fmean(log(n) for n in sizes)
    flattest = []
    steepest = []
    for n, threshold in zip(sizes, thresholds, strict=True):
        is_large = log(n) > middle
        flattest.append(threshold.low if is_large else threshold.high)
        steepest.append(threshold.high if is_large else threshold.low)
    low = _exponent(sizes, flattest)
    high = _exponent(sizes, steepest)
    for threshold in thresholds:
        threshold.exponent = estimate
        threshold.exponent_low = low
        threshold.exponent_high = high


def _exponent(sizes: list[int], budgets: list[int | None]) -> float | None:
    """None if a budget is unknown, or there is only one size. A budget of 0 counts as 1."""
    known = [max(1, budget) for budget in budgets if budget is not None]
    if len(known) < len(budgets) or len(set(sizes)) < 2:
        return None
    return log_log_slope(sizes, known)
