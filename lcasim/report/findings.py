"""What a run found, in plain words."""

from dataclasses import dataclass

from lcasim.experiment.record import ExperimentRecord, Panel, Point, Series, label
from lcasim.report.tables import count, exponent_text, rate, span_text


@dataclass
class Finding:
    """About one adversary setting: an opening sentence, then one for each strategy."""

    heading: str
    opening: str
    lines: list[tuple[str, str]]


def findings(experiment: ExperimentRecord) -> list[Finding]:
    if experiment.target_error is not None:
        return _growth(experiment)
    found = []
    for panel in experiment.panels:
        lines = [(s.label, _least_budget(panel, s)) for s in panel.series if s.points]
        opening = f"The target is an error of at most {panel.target:.4g}."
        if panel.floor_budget:
            opening += (
                f" The floor allows that from a budget of {_budget(panel.floor_budget, panel)}."
            )
        if lines:
            found.append(Finding(panel.label, f"{opening} {panel.note}".strip(), lines))
    return found


def _budget(budget: int, panel: Panel) -> str:
    share = budget / panel.n
    return count(budget) + (f" ({100 * share:.3g}% of n)" if 0.001 <= share <= 1 else "")


def _least_budget(panel: Panel, series: Series) -> str:
    points = sorted(series.points, key=lambda point: point.budget)
    reached = [point for point in points if point.error_rate <= panel.target]
    point = reached[0] if reached else points[-1]
    if reached:
        text = f"first reached the target at budget {_budget(point.budget, panel)}, with error "
    else:
        text = f"reached the target at no budget tried. At {_budget(point.budget, panel)} it erred "
    text += f"{rate(point.error_rate, 3)}{_against_floor(series, point)}."
    if point.ci_low <= panel.target < point.ci_high:
        text += " Its interval includes the target."
    if reached and any(p.budget > point.budget and p.ci_low > panel.target for p in points):
        text += " It missed the target again at a larger budget."
    return text


def _against_floor(series: Series, point: Point) -> str:
    if point.floor is None:
        return ""
    if not point.floor:
        return ", where the floor is 0"
    if point.ci_low <= point.floor <= point.ci_high:
        return f", which is the floor of {rate(point.floor, 3)} within sampling error"
    gap = point.error_rate - point.floor
    side = "above" if gap > 0 else "below"
    text = f", which is {rate(abs(gap), 3)} {side} the floor of {rate(point.floor, 3)}"
    if not series.bound_by_floor:
        text += f" (it does not bind {' and '.join(series.access)} access)"
    elif gap < 0:
        text += " (by chance, unless a warning says otherwise)"
    return text


def _growth(experiment: ExperimentRecord) -> list[Finding]:
    found: dict[str, Finding] = {}
    for curve in experiment.curves():
        searched = [(panel, s, s.threshold) for panel, s in curve if s.threshold]
        if not searched:
            continue
        panel, series, last = max(searched, key=lambda entry: entry[0].n)
        if last.budget is None:
            text = f"reached the target at no budget up to {count(last.searched_to)}"
        else:
            text = (
                f"needs a budget of {span_text(last)}, by estimate {_budget(last.budget, panel)},"
            )
        text += f" at n = {count(panel.n)}."
        if panel.floor_budget and series.bound_by_floor:
            text += f" The floor allows it from {count(panel.floor_budget)}."
        if last.exponent is not None:
            text += f" The budget grows as n to the power {exponent_text(last)}."
        heading = label(panel.adversary, panel.params_but_n)
        opening = f"The target is an error of at most {panel.target:.4g}. {panel.note}".strip()
        found.setdefault(heading, Finding(heading, opening, [])).lines.append((series.label, text))
    return list(found.values())
