"""What trials add up to. Each measured column is declared here, and counted in `counting.py`.

None means "not measured": the column does not apply, or the store is older than the column.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import partial
from typing import Any

from lcasim.model import totals
from lcasim.model.totals import MAX, MEAN, MIN, SUM, Exact, Mean, PowerSums, TotalKind
from lcasim.model.wording import count, fraction_text, number, rate, short_fraction


@dataclass(frozen=True)
class TallyColumn:
    """How one field of a tally is merged, stored and shown."""

    #: How two totals merge, and how one is stored.
    kind: TotalKind
    in_csv: bool = True
    #: Its heading in a table. With none, it is in no table.
    heading: str = ""
    #: The text of one of its cells.
    show: Callable[[Any], str] = number
    #: The kind of its chart and the label of that chart's axis, if it has a chart.
    chart: tuple[str, str] | None = None


def column(kind: TotalKind, default: Any = None, **shown: Any) -> Any:
    """Declare a field of `Tally`. The keywords are those of `TallyColumn`."""
    return field(default=default, metadata={"column": TallyColumn(kind, **shown)})


def _unless_zero(value: int | None) -> str:
    return count(value or None)


_share = partial(rate, digits=3)


@dataclass
class Tally:
    """The totals of some trials. See docs/results.md for their meanings."""

    trials: int = column(SUM, 0)
    errors: int = column(SUM, 0)
    first_error: int | None = column(MIN, in_csv=False)
    over_budget: int = column(SUM, 0, heading="over budget", show=_unless_zero)
    #: Trials in which some run spent its whole budget, or was refused a call for lack of it.
    reached_budget: int | None = column(SUM, in_csv=False)

    cost_mean: Mean = column(MEAN, heading="mean cost", show=count)
    cost_max: int = column(MAX)
    #: For whole solutions: the mean over trials of the costliest run.
    cost_worst_mean: Mean | None = column(MEAN)
    #: Of each trial's costliest run, for the interval of `cost_worst_mean`.
    cost_worst_sums: PowerSums | None = column(totals.POWER_SUMS, in_csv=False)
    #: How many runs had each cost, rounded down.
    costs: Counter[int] = column(totals.HISTOGRAM, in_csv=False)
    #: Of each trial's total cost and its number of runs, for the interval of `cost_mean`.
    cost_sums: PowerSums | None = column(totals.POWER_SUMS, in_csv=False)
    seed_bits: int | None = column(MAX, heading="seed bits", show=count)

    infeasible: Mean | None = column(MEAN, heading="infeasible", show=_share)
    inconsistent: Mean | None = column(
        MEAN,
        heading="inconsistent",
        show=_share,
        chart=("consistency", "share of trials whose passes differ"),
    )
    disagreement: Mean | None = column(
        MEAN,
        heading="disagreement",
        show=rate,
        chart=("disagreement", "mean share of items that differ"),
    )

    opt_low: Exact | None = column(MIN)
    opt_high: Exact | None = column(MAX)
    undecided: int | None = column(SUM, heading="undecided", show=_unless_zero)
    ratio_mean: Mean | None = column(
        MEAN, heading="value/OPT", show=_share, chart=("value", "mean value/OPT")
    )
    ratio_min: Exact | None = column(MIN)
    value_mean: Mean | None = column(MEAN, heading="value", chart=("value", "mean value"))
    #: Of each trial's total value and its number of solutions, for the interval of `value_mean`.
    value_sums: PowerSums | None = column(totals.POWER_SUMS, in_csv=False)
    #: Of the solutions whose OPT is known. Their quotient is the column `expected_ratio`.
    rated_value: Mean | None = column(MEAN, in_csv=False)
    rated_opt: Mean | None = column(MEAN, in_csv=False)

    error_exact: Fraction | None = column(
        totals.PROBABILITY, heading="exact error", show=short_fraction
    )
    #: What readers of the row must know, mostly from the judge.
    warnings: list[str] | None = column(totals.FIRST_TEXTS, in_csv=False)
    #: Signs that the strategy or the adversary breaks the rules of the model.
    strategy_faults: list[str] | None = column(totals.FIRST_TEXTS, in_csv=False)
    adversary_faults: list[str] | None = column(totals.FIRST_TEXTS, in_csv=False)
    metrics: totals.Metrics | None = column(totals.METRICS, in_csv=False)

    def include(self, name: str, value: Any) -> None:
        """Merge one observation, or another tally's total, into a column."""
        total = getattr(self, name)
        if total is not None:
            value = COLUMNS[name].kind.merge(total, value)
        setattr(self, name, value)

    def _measured(self) -> dict[str, Any]:
        return {name: total for name, total in vars(self).items() if total is not None}

    def __add__(self, other: "Tally") -> "Tally":
        total = Tally(**vars(self))
        for name, value in other._measured().items():
            total.include(name, value)
        return total

    def weighted(self, probability: Fraction) -> "Tally":
        """As if each trial were a case of this probability. Counts stay counts."""
        weighted = Tally()
        for name, total in self._measured().items():
            setattr(weighted, name, COLUMNS[name].kind.weigh(total, probability))
        return weighted

    def to_json(self) -> dict[str, Any]:
        return {name: totals.to_json(total) for name, total in self._measured().items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Tally":
        tally = cls()
        for name, declared in COLUMNS.items():
            setattr(tally, name, declared.kind.load(stored[name]) if name in stored else None)
        return tally

    @property
    def expected_ratio(self) -> float | None:
        """The mean value ÷ the mean OPT, which is what a guarantee in expectation is about."""
        if self.rated_value is None or self.rated_opt is None:
            return None
        value = self.rated_value.exact_value()
        opt = self.rated_opt.exact_value()
        if value == opt == 0:
            return 1.0
        if value is None or not opt:
            return None
        return float(value / opt)

    def cells(self) -> dict[str, Any]:
        """Its columns of results.csv, and then two for each metric."""
        cells = {
            name: _cell(getattr(self, name))
            for name, declared in COLUMNS.items()
            if declared.in_csv
        }
        # With no finished solution there is no ratio. Otherwise it is a float, even if whole.
        has_ratio = cells["ratio_mean"] is not None and self.ratio_min is not None
        cells["ratio_min"] = float(cells["ratio_min"]) if has_ratio else None
        cells["expected_ratio"] = self.expected_ratio
        if self.error_exact is not None:
            cells["error_exact"] = fraction_text(self.error_exact)
        for name, (mean, most) in sorted((self.metrics or {}).items()):
            cells[f"metric_{name}_mean"] = mean.value()
            cells[f"metric_{name}_max"] = _cell(most)
        return cells


COLUMNS: dict[str, TallyColumn] = {entry.name: entry.metadata["column"] for entry in fields(Tally)}


def _cell(total: Any) -> Any:
    """A total as a plain number."""
    if isinstance(total, Fraction):
        return total.numerator if total.denominator == 1 else float(total)
    if isinstance(total, Mean):
        return total.value()
    return total
