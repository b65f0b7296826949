"""`baseline`: compare each strategy with one of them, on the trials that both have run."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lcasim.evaluate.subject import Subject
from lcasim.record.schema import Comparison, Point
from lcasim.statistics.intervals import RISK
from lcasim.statistics.paired import differ, difference_interval
from lcasim.sweep.scheduler import TrialRequest

_WINDOW = 2**26  # trials whose outcomes are held in memory at once
#: The trials of a request that erred, as the bits of an int, or None if some are not stored.
Erred = Callable[[TrialRequest], int | None]


class _Side(NamedTuple):
    subject: Subject
    point: Point

    def request(self, trials: range, exact: bool) -> TrialRequest:
        return TrialRequest(self.subject.pairing, self.point.budget, trials, exact)


class _Discordant(NamedTuple):
    """Of the trials that two rows share, in how many only one of the two erred."""

    trials: int
    only_strategy: int
    only_baseline: int


def add_comparisons(subjects: list[Subject], erred: Erred) -> None:
    pairs = list(_pairs(subjects))
    for strategy, baseline in pairs:
        counts = _count_discordant(strategy, baseline, erred)
        if counts is not None:
            strategy.point.comparison = _compare(strategy, baseline, counts, RISK / len(pairs))


def _pairs(subjects: list[Subject]) -> Iterator[tuple[_Side, _Side]]:
    """Each row that has a baseline, with the baseline's row at the same budget."""
    by_pairing = {subject.pairing: subject for subject in subjects}
    for subject in subjects:
        if subject.pairing.baseline not in by_pairing:
            continue
        baseline = by_pairing[subject.pairing.baseline]
        by_budget = {point.budget: point for point in baseline.series.points}
        for point in subject.series.points:
            if point.budget in by_budget:
                yield _Side(subject, point), _Side(baseline, by_budget[point.budget])


def _count_discordant(strategy: _Side, baseline: _Side, erred: Erred) -> _Discordant | None:
    """None if the run was interrupted before all the trials were stored."""
    # An exact row has sampled trials too, on which it meets a sampled row.
    points = [strategy.point, baseline.point]
    sampled = [point for point in points if point.is_sampled]
    are_both_exact = not sampled
    # Under `precision`, one row may have stopped before the other.
    trials = min(point.tally.trials for point in sampled or points)
    only_strategy = only_baseline = 0
    for start in range(0, trials, _WINDOW):
        window = range(start, min(trials, start + _WINDOW))
        strategy_bits = erred(strategy.request(window, are_both_exact))
        baseline_bits = erred(baseline.request(window, are_both_exact))
        if strategy_bits is None or baseline_bits is None:
            return None
        only_strategy += (strategy_bits & ~baseline_bits).bit_count()
        only_baseline += (baseline_bits & ~strategy_bits).bit_count()
    return _Discordant(trials, only_strategy, only_baseline)


def _compare(strategy: _Side, baseline: _Side, counts: _Discordant, risk: float) -> Comparison:
    """`risk` is that of the verdict. The interval is a 95% one for this comparison alone."""
    trials, only_strategy, only_baseline = counts
    exact_error = strategy.point.tally.error_exact
    exact_baseline_error = baseline.point.tally.error_exact
    if exact_error is not None and exact_baseline_error is not None:
        difference = low = high = float(exact_error - exact_baseline_error)
        are_told_apart = difference != 0
    else:
        looks = strategy.point.looks
        difference = (only_strategy - only_baseline) / trials
        low, high = difference_interval(only_strategy, only_baseline, trials, RISK / looks)
        are_told_apart = differ(only_strategy, only_baseline, risk / looks) and not low <= 0 <= high

    if not are_told_apart:
        verdict = "not told apart"
    elif difference > 0:
        verdict = "worse"
    else:
        verdict = "better"
    return Comparison(
        baseline=baseline.subject.series.label,
        trials=trials,
        only_strategy=only_strategy,
        only_baseline=only_baseline,
        difference=difference,
        diff_low=low,
        diff_high=high,
        verdict=verdict,
    )
