"""Show an experiment with the budget on the x-axis, and one panel for each adversary setting."""

from collections.abc import Callable, Iterator

from lcasim.model.wording import count, sentences
from lcasim.record import charts, short_tables, tables
from lcasim.record.findings import finding
from lcasim.record.quantities import has_informative_costs, quantities_of, without_rated_value
from lcasim.record.rows import measures
from lcasim.record.schema import ExperimentRecord, Point, SettingRecord
from lcasim.record.views import Axis, Chart, Curve, Finding, Mark, Row, Table

_CORRELATED = (
    "Sampled points share their cases, so neighbours are correlated: "
    "a whole curve can sit a little above or below the truth."
)


class ByBudget:
    """A `Presentation`."""

    def __init__(self, experiment: ExperimentRecord) -> None:
        self._settings = [setting for setting in experiment.settings if setting.points]
        self._axis = Axis("budget per run", experiment.budget_axis)

    def tables(self, omit: tuple[str, ...]) -> list[Table]:
        return self._with_comparisons(lambda setting: tables.full_table(setting, omit))

    def terminal_tables(self, verbose: bool) -> list[Table]:
        return self._with_comparisons(_verbose_table if verbose else short_tables.budgets_across)

    def _with_comparisons(self, table_of: Callable[[SettingRecord], Table]) -> list[Table]:
        found = []
        for setting in self._settings:
            found.append(table_of(setting))
            if comparisons := tables.comparison_table(setting):
                found.append(comparisons)
        return found

    def points_shown(self) -> list[Point]:
        return [point for setting in self._settings for point in setting.points]

    def findings(self) -> list[Finding]:
        return [finding(setting) for setting in self._settings]

    def charts(self) -> list[Chart]:
        return [chart for setting in self._settings for chart in _charts(setting, self._axis)]


def _verbose_table(setting: SettingRecord) -> Table:
    """The full table, unless there is nothing to show but error rates."""
    rows = [measures(point) for point in setting.points]
    others = {quantity.column for quantity in quantities_of(rows, setting.minimize)}
    others.discard("over_budget")  # a mark beside the error rate shows this one
    if setting.whole or others or has_informative_costs(setting):
        return tables.full_table(setting, omit=("cost_mean",))
    return short_tables.budgets_down(setting)


def _charts(setting: SettingRecord, budget_axis: Axis) -> Iterator[Chart]:
    """The error, then each other quantity that was measured, then the tail of the costs."""
    row_of = {id(point): measures(point) for point in setting.points}
    rows = list(row_of.values())
    yield _error_chart(setting, budget_axis, _curves(setting, row_of, "error_rate"))

    quantities = without_rated_value(quantities_of(rows, setting.minimize), rows)
    for column, kind, axis_label in charts.charted(quantities, rows):
        yield Chart(
            kind=kind,
            title=setting.label,
            caption=f"The {axis_label} against the budget",
            x=budget_axis,
            y=Axis(axis_label),
            curves=_curves(setting, row_of, column),
        )

    at_largest_budget = []
    for series in setting.measured_series:
        point = max(series.points, key=lambda point: point.budget)
        legend = f"{charts.legend_entry(series.label, [series])} at budget {count(point.budget)}"
        at_largest_budget.append((Curve(series.label, legend, marks=[]), point))
    yield from charts.cost_tail_charts(setting.label, at_largest_budget)


def _curves(setting: SettingRecord, row_of: dict[int, Row], column: str) -> list[Curve]:
    """`row_of` has the measures of each point, by the point's `id`."""
    curves = []
    for series in setting.measured_series:
        marks = [
            charts.mark_of(point.budget, point, row_of[id(point)], column)
            for point in sorted(series.points, key=lambda point: point.budget)
        ]
        marks = [mark for mark in marks if mark.y is not None]
        if marks:
            curves.append(Curve(series.label, charts.legend_entry(series.label, [series]), marks))
    return curves


def _error_chart(setting: SettingRecord, budget_axis: Axis, curves: list[Curve]) -> Chart:
    chart = Chart(
        kind="error",
        title=setting.label,
        caption="Error against budget, with 95% intervals as bands",
        x=budget_axis,
        y=Axis("error rate"),
        curves=curves,
        levels=charts.target_level(setting.target),
        caveat=setting.note,
    )
    if setting.floor_curve:
        marks = [Mark(budget, floor) for budget, floor in setting.floor_curve]
        chart.floor = Curve("", charts.floor_legend(setting.series), marks)
    sampled_counts = [sum(one.is_sampled for one in series.points) for series in setting.series]
    if max(sampled_counts) > 1:
        chart.caveat = sentences(chart.caveat, _CORRELATED)
    return chart
