"""`baseline`: compare each strategy with one of them, on the trials that both played."""

from collections.abc import Callable, Iterator

from lcasim.evaluate.evaluator import Subject
from lcasim.record.schema import Comparison, Point
from lcasim.statistics.intervals import RISK
from lcasim.statistics.paired import differ, difference_interval
from lcasim.sweep.scheduler import TrialRequest

_WINDOW = 2**26  # trials whose outcomes are held at once
#: The trials of a request that erred, as the bits of an int, or None if some are not stored.
Erred = Callable[[TrialRequest], int | None]
_Side = tuple[Subject, Point]


def add_comparisons(subjects: list[Subject], erred: Erred) -> None:
    pairs = list(_pairs(subjects))
    for mine, base in pairs:
        mine[1].comparison = _compare(mine, base, erred, RISK / len(pairs))


def _pairs(subjects: list[Subject]) -> Iterator[tuple[_Side, _Side]]:
    by_pairing = {subject.pairing: subject for subject in subjects}
    for subject in subjects:
        if (baseline := subject.pairing.baseline) in by_pairing:
            base = by_pairing[baseline]
            at_budget = {point.budget: point for point in base.series.points}
            for point in subject.series.points:
                if point.budget in at_budget:
                    yield (subject, point), (base, at_budget[point.budget])


def _compare(mine: _Side, base: _Side, erred: Erred, risk: float) -> Comparison | None:
    point, other = mine[1], base[1]
    exact = not (point.is_sampled or other.is_sampled)
    # An exact row has played sampled trials too. Under `precision`, one row may stop first.
    trials = min(p.tally.trials for p in (point, other) if exact or p.is_sampled)
    only_mine = only_base = 0
    for start in range(0, trials, _WINDOW):
        window = range(start, min(trials, start + _WINDOW))
        a, b = (erred(TrialRequest(s.pairing, p.budget, window, exact)) for s, p in (mine, base))
        if a is None or b is None:  # the run was interrupted
            return None
        only_mine, only_base = only_mine + (a & ~b).bit_count(), only_base + (b & ~a).bit_count()
    if exact:
        difference = low = high = float(
            (point.tally.error_exact or 0) - (other.tally.error_exact or 0)
        )
        told_apart = difference != 0
    else:
        difference = (only_mine - only_base) / trials
        low, high = difference_interval(only_mine, only_base, trials, RISK / point.looks)
        told_apart = differ(only_mine, only_base, risk / point.looks) and not low <= 0 <= high
    return Comparison(
        baseline=base[0].series.label,
        trials=trials,
        only_strategy=only_mine,
        only_baseline=only_base,
        difference=difference,
        diff_low=low,
        diff_high=high,
        verdict=("worse" if difference > 0 else "better") if told_apart else "not told apart",
    )
