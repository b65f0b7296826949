"""What a row may measure besides its error and its cost, and how tables and charts name that."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lcasim.model.tally import COLUMNS
from lcasim.model.wording import number, rate
from lcasim.record.rows import metric_columns
from lcasim.record.schema import Point, SettingRecord
from lcasim.record.views import Row

_LEAST_SHARE_OF_THRIFTY_ROWS = 0.25


@dataclass(frozen=True)
class Quantity:
    #: Its name in results.csv.
    column: str
    heading: str
    show: Callable[[Any], str] = number
    #: The kind of its chart and the label of that chart's axis, if it has a chart.
    chart: tuple[str, str] | None = None

    def text(self, row: Row) -> str:
        return self.show(row.get(self.column))


EXPECTED_RATIO = Quantity(
    column="expected_ratio",
    heading="expected ratio",
    show=lambda ratio: rate(ratio, digits=3),
    chart=("expected_ratio", "mean value ÷ mean OPT"),
)


def quantities_of(rows: list[Row], minimize: bool) -> list[Quantity]:
    """Those that some row has measured, in the order of a table's columns."""
    quantities = []
    for name, declared in COLUMNS.items():
        if not declared.heading or name == "cost_mean":
            continue
        quantity = Quantity(name, declared.heading, declared.show, declared.chart)
        if name == "ratio_mean" and minimize:
            inverted = Quantity(name, "OPT/value", declared.show, ("value", "mean OPT/value"))
            quantities += [inverted, EXPECTED_RATIO]
        else:
            quantities.append(quantity)
    quantities += [_metric(name) for name in metric_columns(rows)]
    return [quantity for quantity in quantities if any(quantity.text(row) for row in rows)]


def without_rated_value(quantities: list[Quantity], rows: list[Row]) -> list[Quantity]:
    """Where every value has its ratio to OPT, the ratio says more, and takes the value's place."""
    if any(row["value_mean"] is not None and row["ratio_mean"] is None for row in rows):
        return quantities
    return [quantity for quantity in quantities if quantity.column != "value_mean"]


def _metric(column: str) -> Quantity:
    metric, _, total = column.removeprefix("metric_").rpartition("_")
    heading = f"{total} {metric}"
    return Quantity(column, heading, chart=(column, heading))


def are_costs_informative(points: list[Point]) -> bool:
    """Whether a good part of one strategy's rows spend something, but under half their budget.

    A strategy that spends nothing, or about all that it is given, needs no column to say so.
    """
    thrifty = [one for one in points if 0 < (one.tally.cost_mean.value() or 0) < one.budget / 2]
    return bool(thrifty) and len(thrifty) >= _LEAST_SHARE_OF_THRIFTY_ROWS * len(points)


def has_informative_costs(setting: SettingRecord) -> bool:
    return any(are_costs_informative(series.points) for series in setting.series)
