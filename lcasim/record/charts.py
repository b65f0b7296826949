"""The charts of an experiment that was measured at given budgets."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

from lcasim.model.tally import COLUMNS
from lcasim.model.wording import count
from lcasim.record.rows import measures, metric_columns
from lcasim.record.schema import Point, Series, SettingRecord
from lcasim.record.tables import heading
from lcasim.record.views import Axis, Chart, Curve, Mark
from lcasim.statistics.intervals import interval

_CORRELATED = (
    "Sampled points share their cases, so neighbours are correlated: "
    "a whole curve can sit a little above or below the truth."
)


def legend_entry(series: Series, more: str = "") -> str:
    access = "" if series.access == ["probe"] else f" [{'+'.join(series.access) or 'no access'}]"
    exact = " [exact]" * all(not point.is_sampled for point in series.points)
    return series.label + access + exact + " [see warnings]" * series.has_faults + more


def charts_of(setting: SettingRecord, scale: str) -> Iterator[Chart]:
    """The error, then each measured column that has something to show, then the costs."""
    budget = Axis("budget per run", scale)
    yield _error_chart(setting, budget)
    rows = list(map(measures, setting.points))
    shown = {name: column.chart for name, column in COLUMNS.items() if column.chart}
    shown |= {name: (name, name) for name in metric_columns(rows)}
    kinds = set()
    for name, (kind, label) in shown.items():
        values = [row[name] for row in rows if row.get(name) is not None]
        if values and kind not in kinds and (any(values) or name != "disagreement"):
            kinds.add(kind)
            label = heading(label, setting)
            caption = f"The {label} against the budget"
            yield Chart(kind, setting.label, caption, budget, Axis(label), _curves(setting, name))
    if any(len(_last(series).tally.costs) > 3 for series in setting.series if series.points):
        yield _cost_chart(setting)


def _last(series: Series) -> Point:
    return max(series.points, key=lambda point: point.budget)


def _curves(setting: SettingRecord, name: str) -> list[Curve]:
    curves = []
    for series in setting.series:
        marks = [_mark(point, name) for point in sorted(series.points, key=lambda p: p.budget)]
        if marks := [mark for mark in marks if mark.y is not None]:
            curves.append(Curve(series.label, legend_entry(series), marks))
    return curves


def _mark(point: Point, name: str) -> Mark:
    mark = Mark(point.budget, measures(point).get(name), point=point)
    if name == "error_rate":
        mark.low, mark.high = point.ci_low, point.ci_high
    elif name == "inconsistent" and mark.y is not None and point.is_sampled:
        mark.low, mark.high = interval(round(mark.y * point.tally.trials), point.tally.trials)
    return mark


def _error_chart(setting: SettingRecord, budget: Axis) -> Chart:
    caption = "Error against budget, with 95% intervals as bands"
    curves = _curves(setting, "error_rate")
    chart = Chart("error", setting.label, caption, budget, Axis("error rate"), curves)
    if setting.floor_curve:
        binds_all = all(series.bound_by_floor for series in setting.series)
        marks = [Mark(*entry) for entry in setting.floor_curve]
        chart.floor = Curve("", "floor" if binds_all else "floor for probes", marks)
    level = Fraction(setting.target).limit_denominator(9)
    name = str(level) if float(level) == setting.target else f"{setting.target:.4g}"
    chart.levels[f"error {name}"] = setting.target
    if any(sum(point.is_sampled for point in series.points) > 1 for series in setting.series):
        chart.caveat = _CORRELATED
    chart.caveat = f"{setting.note} {chart.caveat}".strip()
    return chart


def _cost_chart(setting: SettingRecord) -> Chart:
    curves = []
    for series in (series for series in setting.series if series.points):
        point = _last(series)
        costs = sorted(histogram := point.tally.costs, reverse=True)
        tail = accumulate(histogram[cost] for cost in costs)
        runs = histogram.total()
        marks = [Mark(cost, float(dearer / runs)) for cost, dearer in zip(costs, tail, strict=True)]
        entry = legend_entry(series, f" at budget {count(point.budget)}")
        curves.append(Curve(series.label, entry, marks[::-1]))
    most = max(curve.marks[-1].x for curve in curves)
    x = Axis("cost of one run", "log" if most > 50 else "linear")
    y = Axis("share of runs that cost this or more", "log")
    return Chart("costs", setting.label, "The tail of the cost of one run", x, y, curves, "steps")
