"""The terminal's tables of a setting's error rates, which have one cell for each row."""

from collections.abc import Iterator

from lcasim.model.wording import count, fraction_text, rate, rounded, sentences
from lcasim.record import notes
from lcasim.record.quantities import are_costs_informative, quantities_of, without_rated_value
from lcasim.record.rows import measures
from lcasim.record.schema import Point, Series, SettingRecord
from lcasim.record.views import Table

#: A name, and a cell for each budget.
_Line = tuple[str, dict[int, str]]

_MOST_LETTERS_OF_FRACTIONS = 40  # more would crowd a short table
_SHOWN_IN_SHORT = ("ratio_mean", "expected_ratio", "value_mean", "seed_bits")
_LEAST_BUDGET_AS_PERCENTAGE = 1001  # a smaller one is short enough as it is


def budgets_down(setting: SettingRecord) -> Table:
    """Budgets down and strategies across, with the floor beside them."""
    points = setting.points
    columns: list[_Line] = []
    floors = {point.budget: rate(point.floor, digits=5) for point in points}
    if any(floors.values()):
        columns.append(("floor", floors))
    for series in setting.measured_series:
        errors = {
            point.budget: notes.marks(point) + rate(point.error_rate) for point in series.points
        }
        columns.append((series.label, errors))
    return Table(
        caption=setting.label,
        header=["budget", *(name for name, _ in columns)],
        rows=[
            [count(budget), *(cells.get(budget, "") for _, cells in columns)]
            for budget in sorted(floors)
        ],
        footnote=sentences(notes.sampling_note(points), *notes.mark_notes(points)),
        text_columns=0,
    )


def budgets_across(setting: SettingRecord) -> Table:
    """Strategies down and budgets across, under the floor. This is the shortest table."""
    lines: list[_Line] = []
    floors = {point.budget: _short_rate(point.floor) for point in setting.points}
    if any(floors.values()):
        lines.append(("floor", floors))
    for series in setting.measured_series:
        lines += _lines_of(series, setting)
    budgets = sorted(floors)
    return Table(
        caption=setting.label,
        header=["budget", *(_short_budget(budget, setting.n) for budget in budgets)],
        rows=[[name, *(cells.get(budget, "") for budget in budgets)] for name, cells in lines],
    )


def _lines_of(series: Series, setting: SettingRecord) -> Iterator[_Line]:
    """The errors, and below them whatever else is worth a line."""
    points = series.points
    name = series.label
    if not any(point.is_sampled for point in points):
        name += " [exact]"
    yield name, {one.budget: notes.marks(one) + _short_rate(one.error_rate) for one in points}

    rows = [measures(point) for point in points]
    if fractions := _fractions_if_useful(points):
        yield "· as a fraction", fractions
    if are_costs_informative(points):
        yield "· mean cost", {row["budget"]: rounded(row["cost_mean"]) for row in rows}
    for quantity in without_rated_value(quantities_of(rows, setting.minimize), rows):
        if quantity.column in _SHOWN_IN_SHORT or quantity.column.startswith("metric_"):
            yield f"· {quantity.heading}", {row["budget"]: quantity.text(row) for row in rows}


def _fractions_if_useful(points: list[Point]) -> dict[int, str]:
    """The exact errors, unless all are tenths, as the rates show, or they take too much room."""
    errors = {one.budget: one.tally.error_exact for one in points}
    exact = {budget: error for budget, error in errors.items() if error is not None}
    if all((10 * error).denominator == 1 for error in exact.values()):
        return {}
    texts = {budget: fraction_text(error) for budget, error in exact.items()}
    letters = sum(len(text) for text in texts.values() if "/" in text)
    return texts if letters <= _MOST_LETTERS_OF_FRACTIONS else {}


def _short_rate(share: float | None) -> str:
    """At most five letters. Only 0 and 1 themselves are shown as 0 and 1."""
    if share is None:
        return ""
    if share in (0, 1):
        return f"{share:.0f}"
    if share > 0.999:
        return ">.999"
    if share < 0.001:
        return f"{share:.0e}".replace("e-0", "e-")
    return f"{share:.3f}".removeprefix("0")


def _short_budget(budget: int, n: int) -> str:
    percent, remainder = divmod(100 * budget, n)
    if _LEAST_BUDGET_AS_PERCENTAGE <= budget <= n and remainder == 0:
        return f"{percent}%"
    return count(budget).replace(",", "")
