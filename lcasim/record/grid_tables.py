"""The table of one panel of a grid: a line for each strategy and each value of the parameter."""

from lcasim.model.wording import count, rounded, rounded_range, sentences
from lcasim.record import estimates, notes, tables
from lcasim.record.estimates import Interval
from lcasim.record.grids import GridParameter, Panel, value_text
from lcasim.record.quantities import are_costs_informative, quantities_of
from lcasim.record.rows import measures
from lcasim.record.schema import Point
from lcasim.record.tables import TableColumn
from lcasim.record.views import Row, Table

#: These are shown only where there are errors.
_ABOUT_ERRORS = ("infeasible", "inconsistent", "disagreement", "error_exact")


def cost_unit(panel: Panel) -> str:
    only_probes = all(set(entry.series.access) <= {"probe"} for entry in panel.entries)
    return "probes" if only_probes else "oracle calls"


def has_errors(panel: Panel) -> bool:
    return any(point.tally.errors for point in panel.points)


def shows_costs(panel: Panel, measures_cost: bool) -> bool:
    if measures_cost:
        return True
    return any(
        are_costs_informative([one.point for one in trend.entries]) for trend in panel.trends
    )


def worst_cost(point: Point) -> float:
    """For whole solutions the mean of each trial's costliest run, and else the costliest seen."""
    if point.tally.cost_worst_mean is None:
        return point.tally.cost_max
    return point.tally.cost_worst_mean.value() or 0


def grid_table(
    panel: Panel,
    parameter: GridParameter | None,
    *,
    measures_cost: bool,
    omit: tuple[str, ...] = (),
    brief: bool = False,
) -> Table:
    """`brief` is for the terminal's short form, which prints the adversary's note by itself."""
    points = panel.points
    rows = [measures(point) for point in points]
    columns = [("strategy", _labels(panel))]
    if parameter:
        columns.append((parameter.key, [value_text(entry.x) for entry in panel.entries]))
    if not measures_cost:
        columns.append(("budget", [count(point.budget) for point in points]))
    columns += tables.trials_columns(points)
    if not measures_cost:
        columns += [*tables.error_columns(points), tables.floor_column(points)]
    definitions = ""
    about_these_rows = [notes.trials_note(points), *notes.mark_notes(points)]
    if shows_costs(panel, measures_cost):
        columns += _cost_columns(points, rows, brief)
        definitions = _cost_definitions(panel)
        about_these_rows += _cost_notes(points)
    if measures_cost and has_errors(panel):
        columns += tables.error_columns(points)
    columns += _other_columns(panel, rows, omit, brief)
    about_these_rows.append(notes.expected_ratio_note(panel.setting))

    if brief:  # that form prints each distinct footnote once, below all the tables
        caption = sentences(f"{panel.heading}.", *about_these_rows)
        return tables.table_of_columns(caption, columns, footnote=definitions)
    footnote = sentences(
        *about_these_rows, definitions, notes.agreement_note(panel.setting), panel.setting.note
    )
    return tables.table_of_columns(panel.heading, columns, footnote)


def _labels(panel: Panel) -> list[str]:
    return [trend.label for trend in panel.trends for _ in trend.entries]


def _cost_columns(points: list[Point], rows: list[Row], brief: bool) -> list[TableColumn]:
    def column(name: str) -> list[str]:
        return [_cost_text(row[name], point) for point, row in zip(points, rows, strict=True)]

    means = [
        notes.fault_mark(point) + text
        for point, text in zip(points, column("cost_mean"), strict=True)
    ]
    columns = [
        ("mean cost", means),
        ("95% interval", [_interval_text(estimates.cost_interval(one), one) for one in points]),
    ]
    if not brief:
        columns += [("median", column("cost_p50")), ("p90", column("cost_p90"))]
    columns.append(("p99", column("cost_p99")))
    columns.append(("worst query", [_cost_text(worst_cost(point), point) for point in points]))
    if not brief:
        intervals = [_interval_text(estimates.worst_cost_interval(one), one) for one in points]
        columns.append(("95% interval", intervals))
    return columns


def _cost_text(cost: float | None, point: Point) -> str:
    if cost is None:
        return ""
    return f"≥ {rounded(cost)}" if point.costs_are_lower_bounds else rounded(cost)


def _interval_text(interval: Interval | None, point: Point) -> str:
    if interval is None:
        return ""
    low, high = interval
    if point.costs_are_lower_bounds:
        return f"{rounded(low)} or more"
    return rounded_range(low, high) if point.is_sampled else "exact"


def _cost_definitions(panel: Panel) -> str:
    return (
        f"Costs are {cost_unit(panel)} for one run, and p99 is their 99th percentile. "
        "The worst query is the costliest run, or for whole solutions its mean over the trials."
    )


def _cost_notes(points: list[Point]) -> list[str]:
    found = []
    if any(point.tally.cost_sums and not estimates.cost_interval(point) for point in points):
        found.append("A mean has no interval where there are too few trials for one.")
    if any(point.costs_are_lower_bounds for point in points):
        found.append("≥ marks a lower bound: a run reached max_budget, and was cut off there.")
    return found


def _other_columns(
    panel: Panel, rows: list[Row], omit: tuple[str, ...], brief: bool
) -> list[TableColumn]:
    columns = []
    for quantity in quantities_of(rows, panel.setting.minimize):
        name = quantity.column
        if name in omit or (name in _ABOUT_ERRORS and not has_errors(panel)):
            continue
        columns.append((quantity.heading, [quantity.text(row) for row in rows]))
        if name == "value_mean" and not brief:
            columns.append(("95% interval", [_value_interval_text(row) for row in rows]))
    return columns


def _value_interval_text(row: Row) -> str:
    if row["value_low"] is None:
        return ""
    if row["error_exact"] is not None:
        return "exact"
    return rounded_range(row["value_low"], row["value_high"])
