"""Tables for people to read. The terminal, the page and LaTeX each lay out the same cells."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lcasim.experiment.record import ExperimentRecord, Panel, Threshold, label
from lcasim.report.rows import Row, measures


@dataclass
class Table:
    """The first column is text, and the others are figures."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    footnote: str = ""


def rate(value: float | None, digits: int = 4) -> str:
    """A share. Rounding never turns a small one into 0."""
    if value is None:
        return ""
    return f"{value:.1e}" if 0 < value < 10**-digits else f"{value:.{digits}f}"


def count(value: float | None) -> str:
    if value is None:
        return ""
    if value >= 10**7 and float(f"{value:.2e}") == value:
        return f"{value:.3g}".replace("e+0", "e").replace("e+", "e")
    return f"{value:,.0f}" if isinstance(value, float) and value >= 1000 else f"{round(value, 2):,}"


def _cell(column: str, show: Callable[[Any], str]) -> Callable[[Row], str]:
    return lambda row: show(row[column])


_COLUMNS: dict[str, Callable[[Row], str]] = {
    "budget": _cell("budget", count),
    "trials": _cell("trials", count),
    "error": _cell("error_rate", rate),
    "95% interval": lambda row: f"{rate(row['ci_low'])} to {rate(row['ci_high'])}",
    "floor": lambda row: rate(row["floor"], 5),
    "over budget": lambda row: count(row["over_budget"] or None),
    "mean cost": _cell("cost_mean", count),
    "infeasible": lambda row: rate(row["infeasible"], 3),
    "inconsistent": lambda row: rate(row["inconsistent"], 3),
    "value/OPT": lambda row: rate(row["ratio_mean"], 3),
    "value": lambda row: "" if row["ratio_mean"] is not None else _value(row["value_mean"]),
    "disagreement": _cell("disagreement", rate),
    "undecided": lambda row: count(row["undecided"] or None),
}


def _value(value: float | None) -> str:
    return "" if value is None else f"{value:.5g}"


def full_table(panel: Panel, omit: tuple[str, ...] = ()) -> Table:
    """One line for each row. A column that is empty throughout is left out."""
    rows = [(series.label, measures(series, p)) for series in panel.series for p in series.points]
    columns = {name: [show(row) for _, row in rows] for name, show in _COLUMNS.items()}
    columns = {name: cells for name, cells in columns.items() if any(cells) and name not in omit}
    footnote = agreement_note(panel)
    if len(trials := set(columns["trials"])) == 1:
        footnote = f"Each row has {trials.pop()} trials. {footnote}".strip()
        del columns["trials"]
    lines = [list(line) for line in zip([name for name, _ in rows], *columns.values(), strict=True)]
    return Table(panel.label, ["strategy", *columns], lines, footnote)


def agreement_note(panel: Panel) -> str:
    passes = sorted({series.passes for series in panel.series if series.passes})
    if not passes or passes == [1]:
        return "With one pass a trial, agreement was not measured." if passes else ""
    return (
        f"Agreement was measured among {' or '.join(map(str, passes))} passes over all items, "
        "which is weaker than agreement among a separate run for each item."
    )


def error_grid(panel: Panel) -> Table:
    """Budgets down and strategies across, which is short enough for a terminal."""
    series = [series for series in panel.series if series.points]
    points = [point for one in series for point in one.points]
    floors = {point.budget: point.floor for point in points}
    columns = [("floor", {budget: rate(floor, 5) for budget, floor in floors.items()})]
    for one in series:
        cells = {p.budget: "*" * bool(p.tally.over_budget) + rate(p.error_rate) for p in one.points}
        columns.append((one.label, cells))
    columns = [(name, cells) for name, cells in columns if any(cells.values())]
    rows = [[count(b), *(cells.get(b, "") for _, cells in columns)] for b in sorted(floors)]
    least, most = (extreme(point.tally.trials for point in points) for extreme in (min, max))
    reach = max(max(p.ci_high - p.error_rate, p.error_rate - p.ci_low) for p in points)
    footnote = f"Error rates in {least:,}{f' to {most:,}' * (most > least)} trials. "
    footnote += f"Every 95% interval lies within {reach + 0.0005:.3f} of its rate."
    if any(point.tally.over_budget for point in points):
        footnote += " * Some trials went over the budget, and count as errors."
    return Table(panel.label, ["budget", *(name for name, _ in columns)], rows, footnote)


def span_text(found: Threshold) -> str:
    if found.high == found.low:
        return f"exactly {count(found.low)}"
    return count(found.low) + (" or more" if found.high is None else f" to {count(found.high)}")


def exponent_text(found: Threshold) -> str:
    if found.exponent is None:
        return ""
    low, high = (
        "?" if e is None else f"{e:.2f}" for e in (found.exponent_low, found.exponent_high)
    )
    return f"{found.exponent:.2f} ({low} to {high})".replace("-0.00", "0.00")


def threshold_tables(experiment: ExperimentRecord) -> list[Table]:
    tables: dict[str, Table] = {}
    for curve in experiment.curves():
        for place, (panel, series) in enumerate(curve):
            if (found := series.threshold) is None:
                continue
            caption = f"{label(panel.adversary, panel.params_but_n)}: "
            caption += f"the least budget for an error of {panel.target:.4g}"
            interval = f"{100 * found.confidence:.4g}% interval"
            header = ["strategy", "n", "budget", interval, "budget/n", "exponent"]
            budget = found.budget
            row = [
                series.label,
                count(panel.n),
                f"none to {count(found.searched_to)}" if budget is None else count(budget),
                span_text(found),
                "" if budget is None else f"{budget / panel.n:.4g}",
                "" if place else exponent_text(found),
            ]
            footnote = f"{agreement_note(panel)} {panel.note}".strip()
            tables.setdefault(caption, Table(caption, header, [], footnote)).rows.append(row)
    return list(tables.values())


def tables_of(experiment: ExperimentRecord, omit: tuple[str, ...] = ()) -> list[Table]:
    if experiment.target_error is not None:
        return threshold_tables(experiment)
    return [full_table(p, omit) for p in experiment.panels if any(s.points for s in p.series)]
