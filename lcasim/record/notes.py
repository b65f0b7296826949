"""The marks in a table's cells, and the footnotes that explain a table."""

from lcasim.model.wording import how_many, listed
from lcasim.record.schema import Point, SettingRecord

_OVER_BUDGET = "* Some trials went over the budget, and count as errors."
_VALUE_OVER_BUDGET = "They also count as a value of 0, or are left out of it in a minimisation."
_UNTRUSTED = "! This row cannot be trusted. See the warnings."
_EXPECTED_RATIO = "The expected ratio is the mean value divided by the mean OPT."
_HALF_OF_LAST_DIGIT = 0.0005  # added so that a bound with three decimals is rounded up


def marks(point: Point) -> str:
    """What stands before the row's error rate."""
    over_budget = "*" if point.tally.over_budget else ""
    return over_budget + fault_mark(point)


def fault_mark(point: Point) -> str:
    return "!" if point.faults else ""


def mark_notes(points: list[Point]) -> list[str]:
    notes = []
    if any(point.tally.over_budget for point in points):
        notes.append(_OVER_BUDGET)
    if any(point.tally.over_budget and _has_value(point) for point in points):
        notes.append(_VALUE_OVER_BUDGET)
    if any(point.faults for point in points):
        notes.append(_UNTRUSTED)
    return notes


def _has_value(point: Point) -> bool:
    mean = point.tally.value_mean
    return mean is not None and mean.value() is not None


def sampling_note(points: list[Point]) -> str:
    """For a table that shows error rates without their intervals."""
    sampled = [point for point in points if point.is_sampled]
    if not sampled:
        return "The error rates are exact."
    fewest = min(point.tally.trials for point in sampled)
    most = max(point.tally.trials for point in sampled)
    trials = how_many(most, "trial")
    if fewest < most:
        trials = f"{fewest:,} to {trials}"
    margin = max(
        max(point.ci_high - point.error_rate, point.error_rate - point.ci_low) for point in sampled
    )
    margin += _HALF_OF_LAST_DIGIT
    return f"Rates are from {trials}. Each 95% interval lies within {margin:.3f} of its rate."


def trials_note(points: list[Point]) -> str:
    """The number of trials, if that is the same in all rows. Otherwise it needs a column."""
    counts = {point.tally.trials for point in points}
    if len(counts) > 1:
        return ""
    unit = "trial" if any(point.is_sampled for point in points) else "case"
    return f"Each row has {how_many(counts.pop(), unit)}."


def agreement_note(setting: SettingRecord) -> str:
    passes = sorted({series.passes for series in setting.series if series.passes})
    if not passes:
        return ""
    if passes == [1]:
        return "Each trial had one pass, so agreement between runs was not measured."
    counts = listed([str(count) for count in passes], "or")
    return (
        f"Agreement was measured among {counts} passes over all items, "
        "which is weaker than agreement among a separate run for each item."
    )


def expected_ratio_note(setting: SettingRecord) -> str:
    is_shown = any(point.tally.expected_ratio is not None for point in setting.points)
    return _EXPECTED_RATIO if setting.minimize and is_shown else ""
