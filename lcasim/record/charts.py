"""The parts that charts have in common, whatever is on their x-axis."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from lcasim.record.quantities import Quantity
from lcasim.record.schema import Point, Series
from lcasim.record.views import Axis, Chart, Curve, Mark, Row
from lcasim.statistics.intervals import interval

#: An axis is logarithmic if its greatest value is at least this many times its least.
_LEAST_RANGE_OF_A_LOG_AXIS = 30
_LEAST_DISTINCT_COSTS_OF_A_TAIL = 4
_MOST_COST_ON_A_LINEAR_AXIS = 50
_LARGEST_FAMILIAR_DENOMINATOR = 9


def scale_for(values: Iterable[float]) -> str:
    positive = [value for value in values if value > 0]
    if positive and max(positive) >= _LEAST_RANGE_OF_A_LOG_AXIS * min(positive):
        return "log"
    return "linear"


def legend_entry(label: str, drawn: list[Series]) -> str:
    """The label of a curve, with what a reader must know about the series that it draws."""
    entry = label
    access = drawn[0].access
    if access != ["probe"]:
        entry += f" [{'+'.join(access) or 'no access'}]"
    if not any(point.is_sampled for series in drawn for point in series.points):
        entry += " [exact]"
    if any(series.has_faults for series in drawn):
        entry += " [see warnings]"
    return entry


def mark_of(x: float, point: Point, row: Row, column: str) -> Mark:
    """One column of a row, with its interval if it has one."""
    mark = Mark(x, row.get(column), point=point)
    if column == "error_rate":
        mark.low, mark.high = point.ci_low, point.ci_high
    elif column == "value_mean":
        mark.low, mark.high = row["value_low"], row["value_high"]
    elif column == "cost_mean":
        mark.low, mark.high = row["cost_low"], row["cost_high"]
    elif column == "inconsistent" and mark.y is not None and point.is_sampled:
        trials = point.tally.trials
        mark.low, mark.high = interval(round(mark.y * trials), trials)
    return mark


def charted(quantities: list[Quantity], rows: list[Row]) -> list[tuple[str, str, str]]:
    """The column, the kind of chart and the axis label of each quantity that gets a chart."""
    found: list[tuple[str, str, str]] = []
    for quantity in quantities:
        if quantity.chart is None:
            continue
        if quantity.column == "disagreement" and not any(row["disagreement"] for row in rows):
            continue
        kind, axis_label = quantity.chart
        if any(kind == earlier for _, earlier, _ in found):  # the value, beside its ratio to OPT
            kind = quantity.column
        found.append((quantity.column, kind, axis_label))
    return found


def target_level(target: float) -> dict[str, float]:
    """The horizontal line at the target error, which is named 1/3 rather than 0.3333."""
    fraction = Fraction(target).limit_denominator(_LARGEST_FAMILIAR_DENOMINATOR)
    name = str(fraction) if float(fraction) == target else f"{target:.4g}"
    return {f"error {name}": target}


def floor_legend(drawn: Iterable[Series]) -> str:
    return "floor" if all(series.bound_by_floor for series in drawn) else "floor for probes"


def cost_tail_charts(title: str, rows: list[tuple[Curve, Point]]) -> list[Chart]:
    """The share of runs that cost x or more, or no chart if the costs hardly vary.

    Each row comes with a curve that has its colour and its legend entry, and no marks yet.
    """
    if all(len(point.tally.costs) < _LEAST_DISTINCT_COSTS_OF_A_TAIL for _, point in rows):
        return []
    curves = [replace(curve, marks=_tail(point)) for curve, point in rows]
    greatest_cost = max(curve.marks[-1].x for curve in curves)
    scale = "log" if greatest_cost > _MOST_COST_ON_A_LINEAR_AXIS else "linear"
    chart = Chart(
        kind="costs",
        title=title,
        caption="The tail of the cost of one run",
        x=Axis("cost of one run", scale),
        y=Axis("share of runs that cost this or more", "log"),
        curves=curves,
        style="steps",
    )
    if any(point.costs_are_lower_bounds for _, point in rows):
        chart.caveat = "Some runs were cut off at max_budget, so the true tail is longer."
    return [chart]


def _tail(point: Point) -> list[Mark]:
    histogram = point.tally.costs
    runs = histogram.total()
    marks = []
    runs_that_cost_as_much = runs
    for cost in sorted(histogram):
        marks.append(Mark(cost, float(runs_that_cost_as_much / runs)))
        runs_that_cost_as_much -= histogram[cost]
    return marks
