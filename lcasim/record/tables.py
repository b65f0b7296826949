"""The tables of an experiment that was measured at given budgets."""

from collections.abc import Callable, Iterator
from typing import Any

from lcasim.model.tally import COLUMNS
from lcasim.model.wording import count, number, rate
from lcasim.record.rows import measures, metric_columns
from lcasim.record.schema import Point, Series, SettingRecord
from lcasim.record.views import Row, Table

_MARKS = "* Some trials went over the budget, and count as errors.", "! See the warnings."
_FRACTIONS_WIDTH = 40  # more would crowd a short table


def heading(name: str, setting: SettingRecord) -> str:
    """A measured column's name, or its axis, as people read it."""
    if name.startswith("metric_"):
        metric, _, total = name.removeprefix("metric_").rpartition("_")
        return f"{total} {metric}"
    text = COLUMNS[name].heading if name in COLUMNS else name
    return text.replace("value/OPT", "OPT/value") if setting.minimize else text


def _text(name: str, row: Row) -> str:
    if name == "value_mean" and row["ratio_mean"] is not None:  # the ratio says more
        return ""
    return (COLUMNS[name].show if name in COLUMNS else number)(row.get(name))


def full_table(setting: SettingRecord, omit: tuple[str, ...] = ()) -> Table:
    """One line for each row. A column that is empty throughout is left out."""
    labels = [series.label for series in setting.series for _ in series.points]
    points = setting.points
    rows = list(map(measures, points))
    columns = {
        "budget": [count(p.budget) for p in points],
        "trials": [count(p.tally.trials) for p in points],
        "error": [_marks(p)[-1:].strip("*") + rate(p.error_rate) for p in points],
        "95% interval": [span(p.ci_low, p.ci_high) for p in points],
        "floor": [rate(p.floor, 5) for p in points],
    }
    for name in [*(name for name, c in COLUMNS.items() if c.heading), *metric_columns(rows)]:
        if name not in omit:
            columns[heading(name, setting)] = [_text(name, row) for row in rows]
    notes = [agreement_note(setting), setting.note, _MARKS[1] * any(p.faults for p in points)]
    if len(trials := set(columns["trials"])) == 1:
        unit = "trials" if any(point.is_sampled for point in points) else "cases"
        notes.insert(0, f"Each row has {trials.pop()} {unit}.")
        del columns["trials"]
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    lines = [list(line) for line in zip(labels, *columns.values(), strict=True)]
    return Table(setting.label, ["strategy", *columns], lines, " ".join(filter(None, notes)))


def span(low: float, high: float, show: Callable[[Any], str] = rate) -> str:
    return "exact" if low == high else f"{show(low)} to {show(high)}"


def agreement_note(setting: SettingRecord) -> str:
    passes = sorted({series.passes for series in setting.series if series.passes})
    if not passes or passes == [1]:
        return "With one pass a trial, agreement was not measured." if passes else ""
    return (
        f"Agreement was measured among {' or '.join(map(str, passes))} passes over all items, "
        "which is weaker than agreement among a separate run for each item."
    )


def comparison_table(setting: SettingRecord) -> Table | None:
    pairs = [(s, p, p.comparison) for s in setting.series for p in s.points if p.comparison]
    if not pairs:
        return None
    signed = "{:+.4f}".format
    header = ["strategy", "budget", "only it", "only baseline", "difference", "95% interval"]
    rows = [
        [
            *(series.label, count(point.budget), count(c.only_strategy), count(c.only_baseline)),
            *(signed(c.difference), span(c.diff_low, c.diff_high, signed), c.verdict),
        ]
        for series, point, c in pairs
    ]
    footnote = (
        "The counts are of trials in which only one of the two erred. The difference is the "
        "strategy's error minus the baseline's. Verdicts allow for the number of comparisons."
    )
    caption = f"{setting.label}: against the baseline {pairs[0][2].baseline}"
    return Table(caption, [*header, "verdict"], rows, footnote)


def _marks(point: Point) -> str:
    return "*" * bool(point.tally.over_budget) + "!" * bool(point.faults)


def error_grid(setting: SettingRecord) -> Table:
    """Budgets down and strategies across, with the floor beside them."""
    points = setting.points
    budgets = sorted({point.budget for point in points})
    floors = {point.budget: rate(point.floor, 5) for point in points}
    columns = [("floor", floors)] * any(floors.values())
    for series in setting.series:
        if series.points:
            cells = {p.budget: _marks(p) + rate(p.error_rate) for p in series.points}
            columns.append((series.label, cells))
    rows = [[count(b), *(cells.get(b, "") for _, cells in columns)] for b in budgets]
    footnote = " ".join([sampling_note(points), *mark_notes(points)])
    return Table(setting.label, ["budget", *(name for name, _ in columns)], rows, footnote, 0)


def sampling_note(points: list[Point]) -> str:
    if not (sampled := [point for point in points if point.is_sampled]):
        return "Exact error rates."
    least, most = (extreme(point.tally.trials for point in sampled) for extreme in (min, max))
    reach = max(max(p.ci_high - p.error_rate, p.error_rate - p.ci_low) for p in sampled)
    return (
        f"Error rates in {least:,}{f' to {most:,}' * (most > least)} trials. "
        f"Every 95% interval lies within {reach + 0.0005:.3f} of its rate."
    )


def mark_notes(points: list[Point]) -> list[str]:
    used = "".join(map(_marks, points))
    return [note for note in _MARKS if note[0] in used]


def compact_grid(setting: SettingRecord) -> Table:
    """Strategies down and budgets across, under the floor: the shortest table that says it all."""
    budgets = sorted({point.budget for point in setting.points})
    floors = {point.budget: _short(point.floor) for point in setting.points}
    lines = [("floor", floors)] * any(floors.values())
    lines += [line for series in setting.series for line in _compact_lines(series, setting)]
    rows = [[name, *(cells.get(budget, "") for budget in budgets)] for name, cells in lines]
    header = ["budget", *(_short_budget(budget, setting.n) for budget in budgets)]
    return Table(setting.label, header, rows)


def _compact_lines(series: Series, setting: SettingRecord) -> Iterator[tuple[str, dict[int, str]]]:
    if not series.points:
        return
    rows = {point.budget: measures(point) for point in series.points}
    cells = {point.budget: _marks(point) + _short(point.error_rate) for point in series.points}
    fractions = {budget: row["error_exact"] for budget, row in rows.items() if row["error_exact"]}
    yield series.label + " [exact]" * (len(fractions) == len(rows)), cells
    if 0 < sum(len(text) for text in fractions.values() if "/" in text) <= _FRACTIONS_WIDTH:
        yield "· as a fraction", fractions
    for name in ("ratio_mean", "value_mean", *metric_columns(list(rows.values()))):
        if any((cells := {budget: _text(name, row) for budget, row in rows.items()}).values()):
            yield f"· {heading(name, setting)}", cells


def _short(share: float | None) -> str:
    if share in (0, 1):
        return f"{share:.0f}"
    if share is not None and share > 0.999:  # it must not pass for 1
        return ">.999"
    return f"{share:.0e}".replace("e-0", "e-") if share and share < 0.001 else rate(share, 3)[1:]


def _short_budget(budget: int, n: int) -> str:
    is_share = 1000 < budget <= n and not budget * 100 % n
    return f"{budget * 100 // n}%" if is_share else count(budget).replace(",", "")
