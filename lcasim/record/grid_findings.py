"""What was found in one panel of a grid, in plain words."""

from collections.abc import Callable
from typing import NamedTuple

from lcasim.model.wording import count, rate, rounded, rounded_range, sentences
from lcasim.record import estimates
from lcasim.record.estimates import Interval
from lcasim.record.grid_tables import cost_unit, shows_costs, worst_cost
from lcasim.record.grids import Entry, GridParameter, Panel, Trend
from lcasim.record.growth_wording import HOW_GROWTH_IS_FITTED, describe_growth, left_out
from lcasim.record.schema import Point
from lcasim.record.views import Finding
from lcasim.statistics.growth import EstimateAt
from lcasim.statistics.intervals import RISK

_MOST_STRATEGIES_IN_A_HEADLINE = 4


class _CostMeasure(NamedTuple):
    name: str
    estimate: Callable[[Point], float | None]
    interval: Callable[[Point, float], Interval | None]


_MEAN = _CostMeasure("mean cost", lambda one: one.tally.cost_mean.value(), estimates.cost_interval)
_WORST = _CostMeasure("worst query", worst_cost, estimates.worst_cost_interval)


def grid_finding(panel: Panel, parameter: GridParameter | None, measures_cost: bool) -> Finding:
    lines = []
    headlines = []
    for trend in panel.trends:
        if measures_cost:
            line, headline = _about_costs(trend, parameter, cost_unit(panel))
        else:
            line = _errors(trend, parameter)
            headline = f"{trend.label} {line}"
            if shows_costs(panel, measures_cost):
                line = sentences(line, _growth(trend, parameter, brief=False))
        lines.append((trend.label, line))
        headlines.append(headline)
    opening = _cost_opening(panel) if measures_cost else _budget_opening(panel)
    return finding_of(panel, opening, lines, headlines)


def finding_of(
    panel: Panel, opening: str, lines: list[tuple[str, str]], headlines: list[str]
) -> Finding:
    """Each strategy has one of the `lines`, and one of the `headlines`."""
    return Finding(
        heading=panel.heading,
        opening=sentences(opening, panel.setting.note),
        lines=lines,
        headline=_joined(headlines),
        params=panel.params,
        note=panel.setting.note,
    )


def _about_costs(trend: Trend, parameter: GridParameter | None, unit: str) -> tuple[str, str]:
    """The strategy's line in a finding, and its part of the headline."""
    costs = _costs_at_last_value(trend, parameter, unit)
    line = sentences(costs, _growth(trend, parameter, brief=False))
    headline = _growth(trend, parameter, brief=True) or f"{trend.label} {costs}"
    if any(entry.point.tally.errors for entry in trend.entries):
        errors = _errors(trend, parameter)
        line += f" It {errors}"
        headline += f" {trend.label} {errors}"
    return line, headline


def _joined(of_each_strategy: list[str]) -> str:
    shown = of_each_strategy[:_MOST_STRATEGIES_IN_A_HEADLINE]
    if more := len(of_each_strategy) - len(shown):
        shown.append(f"The full report has {more:,} more.")
    return sentences(*shown)


def _cost_opening(panel: Panel) -> str:
    if any(len(trend.entries) > 2 for trend in panel.trends):
        return HOW_GROWTH_IS_FITTED
    return f"Costs are {cost_unit(panel)} for one run."


def _budget_opening(panel: Panel) -> str:
    budgets = sorted({point.budget for point in panel.points})
    if len(budgets) == 1:
        return f"Each run had a budget of {count(budgets[0])}."
    return f"The budget of a run was from {count(budgets[0])} to {count(budgets[-1])}."


def _where(entry: Entry, parameter: GridParameter | None) -> str:
    return "" if parameter is None or entry.x is None else f" at {parameter.at(entry.x)}"


def _errors(trend: Trend, parameter: GridParameter | None) -> str:
    """The rest of a sentence that starts with the strategy."""
    entries = trend.entries
    doubt = " Its rows cannot be trusted." if any(one.point.faults for one in entries) else ""
    if not any(entry.point.tally.errors for entry in entries):
        return f"made no error in any trial.{doubt}"
    least = min(entries, key=lambda entry: entry.point.error_rate)
    most = max(entries, key=lambda entry: entry.point.error_rate)
    lowest = rate(least.point.error_rate, 3)
    highest = rate(most.point.error_rate, 3)
    if lowest == highest:
        return f"had an error of {highest}.{doubt}"
    return (
        f"had errors between {lowest}{_where(least, parameter)} "
        f"and {highest}{_where(most, parameter)}.{doubt}"
    )


def _costs_at_last_value(trend: Trend, parameter: GridParameter | None, unit: str) -> str:
    """The rest of a sentence that starts with the strategy."""
    entry = trend.entries[-1]
    point = entry.point
    mean = rounded(point.tally.cost_mean.value() or 0)
    where = _where(entry, parameter)
    if point.costs_are_lower_bounds:
        return f"makes at least {mean} {unit} per run{where}, where a run reached max_budget."
    text = f"makes {mean} {unit} per run on average{where}"
    interval = estimates.cost_interval(point)
    if interval and point.is_sampled:
        text += f" (95% interval {rounded_range(*interval)})"
    text += f", and {rounded(worst_cost(point))} on its worst query."
    return sentences(text, "Its rows cannot be trusted." if point.faults else "")


def _growth(trend: Trend, parameter: GridParameter | None, brief: bool) -> str:
    """How the mean cost grows, and for whole solutions the worst query.

    The brief form stands by itself, so it names the strategy.
    """
    points = {entry.x: entry.point for entry in trend.entries if entry.x is not None}
    if parameter is None or len(points) < 2:
        return ""
    untrusted = [x for x, point in points.items() if point.faults]
    cut_off = [x for x, point in points.items() if point.tally.reached_budget]
    usable = {x: point for x, point in points.items() if x not in {*untrusted, *cut_off}}

    measures = [_MEAN, _WORST] if trend.entries[0].setting.whole else [_MEAN]
    parts = []
    too_few_trials: set[float] = set()
    for measure in measures:
        curve = _curve(usable, measure)
        too_few_trials |= usable.keys() - {measurement.x for measurement in curve}
        subject = f"the {measure.name} of {trend.label}" if brief else f"its {measure.name}"
        if len(curve) > 1:
            parts.append(describe_growth(subject, parameter, curve, brief=brief))
    if brief and not parts:
        return ""
    return sentences(
        *parts,
        left_out(parameter, cut_off, "where a run reached its budget"),
        left_out(parameter, untrusted, "where the rows cannot be trusted"),
        left_out(parameter, sorted(too_few_trials), "where a mean has no interval"),
    )


def _curve(points: dict[float, Point], measure: _CostMeasure) -> list[EstimateAt]:
    """The points share the risk, so that their intervals hold together."""
    curve = []
    for x, point in points.items():
        estimate = measure.estimate(point)
        interval = measure.interval(point, RISK / len(points))
        if estimate is not None and interval is not None:
            curve.append(EstimateAt(x, estimate, *interval))
    return curve
