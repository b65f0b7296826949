"""Tables with one line for each row: the full table of a setting, and its comparisons."""

from collections.abc import Callable
from typing import Any

from lcasim.model.wording import count, rate, sentences
from lcasim.record import notes
from lcasim.record.notes import mark_notes as mark_notes
from lcasim.record.notes import sampling_note as sampling_note
from lcasim.record.quantities import has_informative_costs, quantities_of, without_rated_value
from lcasim.record.rows import measures
from lcasim.record.schema import Point, SettingRecord
from lcasim.record.views import Table

#: A heading, and the cells below it.
TableColumn = tuple[str, list[str]]


def table_of_columns(caption: str, columns: list[TableColumn], footnote: str) -> Table:
    """A column that is empty throughout is left out."""
    filled = [(heading, cells) for heading, cells in columns if any(cells)]
    header = [heading for heading, _ in filled]
    lines = zip(*(cells for _, cells in filled), strict=True)
    return Table(caption, header, [list(line) for line in lines], footnote)


def span(low: float, high: float, show: Callable[[Any], str] = rate) -> str:
    """The text of an interval."""
    return "exact" if low == high else f"{show(low)} to {show(high)}"


def trials_columns(points: list[Point]) -> list[TableColumn]:
    """None, if a footnote gives one number for all rows."""
    if notes.trials_note(points):
        return []
    return [("trials", [count(point.tally.trials) for point in points])]


def error_columns(points: list[Point]) -> list[TableColumn]:
    return [
        ("error", [notes.marks(point) + rate(point.error_rate) for point in points]),
        ("95% interval", [span(point.ci_low, point.ci_high) for point in points]),
    ]


def floor_column(points: list[Point]) -> TableColumn:
    return "floor", [rate(point.floor, digits=5) for point in points]


def full_table(setting: SettingRecord, omit: tuple[str, ...] = ()) -> Table:
    """`omit` names columns to leave out, but the costs stay wherever they are informative."""
    points = setting.points
    rows = [measures(point) for point in points]
    columns = [
        ("strategy", [series.label for series in setting.series for _ in series.points]),
        ("budget", [count(point.budget) for point in points]),
        *trials_columns(points),
        *error_columns(points),
        floor_column(points),
    ]
    shows_costs = has_informative_costs(setting)
    if shows_costs or "cost_mean" not in omit:
        columns.append(("mean cost", [count(row["cost_mean"]) for row in rows]))
    if shows_costs:
        columns.append(("greatest cost", [count(row["cost_max"]) for row in rows]))
    for quantity in without_rated_value(quantities_of(rows, setting.minimize), rows):
        if quantity.column not in omit:
            columns.append((quantity.heading, [quantity.text(row) for row in rows]))
    footnote = sentences(
        notes.trials_note(points),
        notes.expected_ratio_note(setting),
        notes.agreement_note(setting),
        setting.note,
        *notes.mark_notes(points),
    )
    return table_of_columns(setting.label, columns, footnote)


def comparison_table(setting: SettingRecord) -> Table | None:
    """None if the setting has no baseline."""
    header = [
        "strategy",
        "budget",
        "only it",
        "only baseline",
        "difference",
        "95% interval",
        "verdict",
    ]
    lines = []
    baseline = ""
    for series in setting.series:
        for point in series.points:
            if comparison := point.comparison:
                baseline = comparison.baseline
                line = [
                    series.label,
                    count(point.budget),
                    count(comparison.only_strategy),
                    count(comparison.only_baseline),
                    _signed(comparison.difference),
                    span(comparison.diff_low, comparison.diff_high, _signed),
                    comparison.verdict,
                ]
                lines.append(line)
    if not lines:
        return None
    footnote = (
        "The counts are of trials in which only one of the two erred. The difference is the "
        "strategy's error minus the baseline's. Verdicts allow for the number of comparisons."
    )
    return Table(f"{setting.label}: against the baseline {baseline}", header, lines, footnote)


def _signed(difference: float) -> str:
    return f"{difference:+.4f}"
