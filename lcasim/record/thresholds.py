"""Show the least budgets that a search found, against n or another parameter."""

from collections.abc import Iterator

from lcasim.model.wording import count, sentences
from lcasim.record import charts, notes, tables
from lcasim.record.findings import budget_text
from lcasim.record.grid_charts import blank_curve, placed_entries, x_axis
from lcasim.record.grid_findings import finding_of
from lcasim.record.grids import SIZE, Entry, GridParameter, Panel, Trend, arrange, value_text
from lcasim.record.growth_wording import HOW_GROWTH_IS_FITTED, describe_growth, left_out
from lcasim.record.schema import ExperimentRecord, Point, Series, SettingRecord, Threshold
from lcasim.record.views import Axis, Chart, Curve, Finding, Mark, Table
from lcasim.statistics.growth import EstimateAt

_EXPONENT_NOTE = "The exponent is the slope against n on log-log axes, even where no power fits."


class Thresholds:
    """A `Presentation`."""

    def __init__(self, experiment: ExperimentRecord, parameter: GridParameter) -> None:
        self._parameter = parameter
        self._panels = arrange(_rows_at_thresholds(experiment), parameter)
        # A search shares its risk among the values of n, and among those that `against` names.
        self._intervals_hold_together = parameter == SIZE or experiment.against is not None

    def tables(self, omit: tuple[str, ...]) -> list[Table]:
        return self.terminal_tables(verbose=True)

    def terminal_tables(self, verbose: bool) -> list[Table]:
        return [_table(panel, self._parameter, verbose) for panel in self._panels]

    def points_shown(self) -> list[Point]:
        return []

    def findings(self) -> list[Finding]:
        return [self._finding(panel) for panel in self._panels]

    def charts(self) -> list[Chart]:
        return [
            _chart(panel, self._parameter)
            for panel in self._panels
            if any(trend.has_parameter for trend in panel.trends)
        ]

    def _finding(self, panel: Panel) -> Finding:
        opening = f"The target is an error of at most {panel.setting.target:.4g}."
        if any(len(trend.entries) > 2 for trend in panel.trends):
            opening = sentences(opening, HOW_GROWTH_IS_FITTED)
        lines = []
        headlines = []
        for trend in panel.trends:
            last = trend.entries[-1]
            need = _need(last, self._parameter)
            growth = self._growth(trend, brief=False)
            lines.append((trend.label, sentences(need, _lower_bound(last), growth)))
            headlines.append(sentences(f"{trend.label} {need}", self._growth(trend, brief=True)))
        return finding_of(panel, opening, lines, headlines)

    def _growth(self, trend: Trend, brief: bool) -> str:
        parameter = self._parameter
        entries = {entry.x: entry for entry in trend.entries if entry.x is not None}
        if len(entries) < 2:
            return ""
        curve = []
        unbounded = []
        untrusted = []
        for x, entry in entries.items():
            found = _threshold(entry)
            if entry.series.has_faults:
                untrusted.append(x)
            elif found.budget is None or found.high is None:
                unbounded.append(x)
            else:
                curve.append(EstimateAt(x, found.budget, found.low, found.high))
        text = ""
        if len(curve) > 1:
            text = describe_growth("its budget", parameter, curve, is_rounded_up=True, brief=brief)
        if len(curve) > 2 and not self._intervals_hold_together:
            text += (
                " That rests on intervals that each hold by themselves. "
                f'With against = "{parameter.key}" they would hold together.'
            )
        if brief and not text:
            return ""
        return sentences(
            text,
            left_out(parameter, unbounded, "where the budget has no upper bound"),
            left_out(parameter, untrusted, "where the rows cannot be trusted"),
        )


def _rows_at_thresholds(
    experiment: ExperimentRecord,
) -> Iterator[tuple[SettingRecord, Series, Point]]:
    """For each search that ended, the row at its threshold, or else at its largest budget."""
    for setting, series, point in experiment.rows():
        if found := series.threshold:
            budget = found.searched_to if found.budget is None else found.budget
            if point.budget == budget:
                yield setting, series, point


def _threshold(entry: Entry) -> Threshold:
    assert entry.series.threshold, "only a search that ended has an entry"
    return entry.series.threshold


def _need(entry: Entry, parameter: GridParameter) -> str:
    """The rest of a sentence that starts with the strategy."""
    found = _threshold(entry)
    goal = f"error ≤ {entry.setting.target:.3g}"
    where = "" if entry.x is None else f" at {parameter.at(entry.x)}"
    if found.budget is None:
        return f"reached {goal} at no budget up to {count(found.searched_to)}{where}."
    budget = budget_text(found.budget, entry.setting)
    if found.low == found.high:
        return f"needs a budget of exactly {budget} for {goal}{where}."
    interval = f"{_interval_heading(found)} {_interval_text(found)}"
    return f"needs a budget of about {budget} for {goal}{where} ({interval})."


def _lower_bound(entry: Entry) -> str:
    least = entry.setting.floor_budget
    if least and entry.series.bound_by_floor:
        return f"No strategy with its access can do with less than {count(least)}."
    return ""


def _interval_heading(found: Threshold) -> str:
    return f"{100 * found.confidence:.4g}% interval"


def _interval_text(found: Threshold) -> str:
    if found.high is None:
        return f"{count(found.low)} or more"
    if found.high == found.low:
        return f"exactly {count(found.low)}"
    return f"{count(found.low)} to {count(found.high)}"


def _exponent_text(found: Threshold) -> str:
    def two_decimals(exponent: float | None) -> str:
        return "?" if exponent is None else f"{exponent:z.2f}"

    if found.exponent is None:
        return ""
    low = two_decimals(found.exponent_low)
    high = two_decimals(found.exponent_high)
    return f"{two_decimals(found.exponent)} ({low} to {high})"


def _table(panel: Panel, parameter: GridParameter, verbose: bool) -> Table:
    labels = []
    exponents = []
    for trend in panel.trends:
        for entry in trend.entries:
            doubt = " [see warnings]" if entry.series.has_faults else ""
            labels.append(trend.label + doubt)
            # Along n, a whole curve has one exponent.
            is_repeated = parameter == SIZE and entry is not trend.entries[0]
            exponents.append("" if is_repeated else _exponent_text(_threshold(entry)))
    entries = panel.entries
    thresholds = [_threshold(entry) for entry in entries]
    caption = f"{panel.heading}: the least budget for an error of {panel.setting.target:.4g}"
    columns = [
        ("strategy", labels),
        (parameter.key, [value_text(entry.x) for entry in entries]),
        ("budget", [_budget_cell(found) for found in thresholds]),
        (_interval_heading(thresholds[0]), [_interval_text(found) for found in thresholds]),
        ("budget/n", [_share_of_n(entry) for entry in entries]),
        ("exponent", exponents),
    ]
    footnote = sentences(
        _EXPONENT_NOTE if any(exponents) else "",
        notes.agreement_note(panel.setting),
        panel.setting.note if verbose else "",
    )
    return tables.table_of_columns(caption, columns, footnote)


def _budget_cell(found: Threshold) -> str:
    return f"none to {count(found.searched_to)}" if found.budget is None else count(found.budget)


def _share_of_n(entry: Entry) -> str:
    budget = _threshold(entry).budget
    return "" if budget is None else f"{budget / entry.setting.n:.4g}"


def _mark(x: float, entry: Entry) -> Mark:
    found = _threshold(entry)
    # An interval with no upper end is drawn as far as the search went, and ends in an arrow.
    high = max(found.low, found.searched_to) if found.high is None else found.high
    return Mark(
        x=x, y=found.budget, low=found.low, high=high, is_open=found.high is None, point=entry.point
    )


def _chart(panel: Panel, parameter: GridParameter) -> Chart:
    curves = []
    floors = {}
    for trend in panel.trends:
        curve = blank_curve(trend)
        for x, entry in placed_entries(trend, panel):
            curve.marks.append(_mark(x, entry))
            if entry.setting.floor_budget:
                floors[x] = entry.setting.floor_budget
        curves.append(curve)
    if parameter == SIZE:
        axis = Axis("n", "log")
        scale = "log"
    else:
        axis = x_axis(panel, parameter)
        scale = charts.scale_for(mark.high or 0 for curve in curves for mark in curve.marks)
    chart = Chart(
        kind="threshold",
        title=panel.heading,
        caption=f"The least budget against {parameter.key}, with intervals as bars",
        x=axis,
        y=Axis(f"least budget for error {panel.setting.target:.3g}", scale),
        curves=curves,
        style="bars",
    )
    if floors:
        marks = [Mark(x, floors[x]) for x in sorted(floors)]
        chart.floor = Curve("", "least that the floor allows", marks)
    return chart
