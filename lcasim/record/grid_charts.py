"""The charts of one panel of a grid, with the grid's parameter on the x-axis."""

from collections.abc import Callable, Iterator

from lcasim.record import charts, estimates
from lcasim.record.grid_tables import cost_unit, has_errors, shows_costs, worst_cost
from lcasim.record.grids import Entry, GridParameter, Panel, Trend
from lcasim.record.quantities import quantities_of
from lcasim.record.rows import measures
from lcasim.record.schema import Point
from lcasim.record.views import Axis, Chart, Curve, Mark

_MarkAt = Callable[[float, Point], Mark]


def x_axis(panel: Panel, parameter: GridParameter) -> Axis:
    values = _x_values(panel)
    return Axis(parameter.key, charts.scale_for(values) if values[0] > 0 else "linear")


def _x_values(panel: Panel) -> list[float]:
    return sorted({entry.x for entry in panel.entries if entry.x is not None})


def placed_entries(trend: Trend, panel: Panel) -> list[tuple[float, Entry]]:
    """A strategy that lacks the parameter is the same at every x, and so is a level line."""
    if trend.has_parameter:
        return [(entry.x, entry) for entry in trend.entries if entry.x is not None]
    return [(x, trend.entries[0]) for x in _x_values(panel)]


def blank_curve(trend: Trend) -> Curve:
    """It has the trend's colour and legend entry, and no marks yet."""
    drawn = [entry.series for entry in trend.entries]
    return Curve(drawn[0].label, charts.legend_entry(trend.label, drawn), marks=[])


def grid_charts(
    panel: Panel, parameter: GridParameter | None, measures_cost: bool
) -> Iterator[Chart]:
    """The main chart comes first, and the tail of the costs last."""
    if parameter and _x_values(panel):
        axis = x_axis(panel, parameter)
        if measures_cost:
            yield _cost_chart(panel, axis)
        if has_errors(panel) or not measures_cost:
            yield _error_chart(panel, axis, measures_cost)
        if not measures_cost and shows_costs(panel, measures_cost):
            yield _cost_chart(panel, axis)
        yield from _other_charts(panel, axis)

    at_largest_x = []
    for trend in panel.trends:
        curve = blank_curve(trend)
        last = trend.entries[-1]
        if parameter and last.x is not None:
            curve.legend += f" at {parameter.at(last.x)}"
        at_largest_x.append((curve, last.point))
    yield from charts.cost_tail_charts(panel.heading, at_largest_x)


def _curve(trend: Trend, panel: Panel, mark_at: _MarkAt) -> Curve:
    curve = blank_curve(trend)
    marks = [mark_at(x, entry.point) for x, entry in placed_entries(trend, panel)]
    curve.marks = [mark for mark in marks if mark.y is not None]
    return curve


def _column(name: str) -> _MarkAt:
    return lambda x, point: charts.mark_of(x, point, measures(point), name)


def _column_curves(panel: Panel, name: str) -> list[Curve]:
    curves = [_curve(trend, panel, _column(name)) for trend in panel.trends]
    return [curve for curve in curves if curve.marks]


def _worst_query(x: float, point: Point) -> Mark:
    low, high = estimates.worst_cost_interval(point) or (None, None)
    return Mark(x, worst_cost(point), low=low, high=high, point=point)


def _cost_chart(panel: Panel, axis: Axis) -> Chart:
    curves = []
    for trend in panel.trends:
        mean = _curve(trend, panel, _column("cost_mean"))
        mean.legend += ", mean"
        percentile = _curve(trend, panel, _column("cost_p99"))
        percentile.legend += ", 99th percentile"
        percentile.line = "dashed"
        worst = _curve(trend, panel, _worst_query)
        worst.legend += ", worst query"
        worst.line = "dotted"
        curves += [curve for curve in (mean, percentile, worst) if curve.marks]

    marks = [mark for curve in curves for mark in curve.marks]
    lower_bounds = [mark for mark in marks if mark.point and mark.point.costs_are_lower_bounds]
    for mark in lower_bounds:
        mark.low = mark.y if mark.low is None else mark.low
        mark.high = mark.y
        mark.is_open = True
    arrows = "An arrow marks a lower bound: a run reached max_budget." if lower_bounds else ""
    return Chart(
        kind="cost",
        title=panel.heading,
        caption=f"The cost of one run against {axis.label}, with 95% intervals as bands",
        x=axis,
        y=Axis(f"{cost_unit(panel)} per run", charts.scale_for(mark.y or 0 for mark in marks)),
        curves=curves,
        caveat=arrows,
    )


def _error_chart(panel: Panel, axis: Axis, measures_cost: bool) -> Chart:
    chart = Chart(
        kind="error",
        title=panel.heading,
        caption=f"Error against {axis.label}, with 95% intervals as bands",
        x=axis,
        y=Axis("error rate"),
        curves=_column_curves(panel, "error_rate"),
        caveat=panel.setting.note,
    )
    if measures_cost:  # it has no target, and no budget at which to read the floor
        return chart
    if len({entry.setting.target for entry in panel.entries}) == 1:
        chart.levels = charts.target_level(panel.setting.target)
    floors = {
        entry.x: entry.point.floor
        for entry in panel.entries
        if entry.x is not None and entry.point.floor is not None
    }
    if floors:
        legend = charts.floor_legend(entry.series for entry in panel.entries)
        chart.floor = Curve("", legend, [Mark(x, floors[x]) for x in sorted(floors)])
    return chart


def _other_charts(panel: Panel, axis: Axis) -> Iterator[Chart]:
    rows = [measures(point) for point in panel.points]
    for column, kind, axis_label in charts.charted(
        quantities_of(rows, panel.setting.minimize), rows
    ):
        if column == "inconsistent" and not has_errors(panel):
            continue
        yield Chart(
            kind=kind,
            title=panel.heading,
            caption=f"The {axis_label} against {axis.label}",
            x=axis,
            y=Axis(axis_label),
            curves=_column_curves(panel, column),
        )
