"""What trials add up to. Each measured column is declared here, once, and counted here.

None means "not measured": the column does not apply, or the store is older than the column.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import partial
from typing import Any

from lcasim.model import totals
from lcasim.model.adversary import OVER_BUDGET, Verdict
from lcasim.model.totals import MAX, MEAN, MIN, SUM, UNFINISHED, Exact, Kind, Mean, as_exact
from lcasim.model.wording import count, number, rate

_COST_BITS = 7  # the histogram is exact below 128, and within 2% above
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Column:
    kind: Kind  # how it merges, and how it is stored
    in_csv: bool = True
    #: It counts as measured only where this other column does.
    needs: str = ""
    #: In a table: its heading, if it has one, and its text.
    heading: str = ""
    show: Callable[[Any], str] = number
    #: Against the budget: the name of its chart, if it has one, and the label of the axis.
    chart: tuple[str, str] | None = None


def column(kind: Kind, default: Any = None, **shown: Any) -> Any:
    return field(default=default, metadata={"column": Column(kind, **shown)})


def _unless_zero(value: int | None) -> str:
    return count(value or None)


_share = partial(rate, digits=3)


@dataclass
class Tally:
    """The columns, in the order of results.csv. See docs/results.md for their meanings."""

    trials: int = column(SUM, 0)
    errors: int = column(SUM, 0)
    first_error: int | None = column(MIN, in_csv=False)
    over_budget: int = column(SUM, 0, heading="over budget", show=_unless_zero)
    cost_mean: Mean = column(MEAN, heading="mean cost", show=count)
    cost_max: int = column(MAX)
    costs: Counter[int] = column(totals.HISTOGRAM, in_csv=False)  # runs by cost, rounded down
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
    ratio_min: Exact | None = column(MIN, needs="ratio_mean")
    value_mean: Mean | None = column(MEAN, heading="value", chart=("value", "mean value"))
    error_exact: Fraction | None = column(
        totals.PROBABILITY, heading="exact error", show=lambda text: text or ""
    )
    #: The judge's, and the signs that the strategy or the adversary breaks the model's rules.
    warnings: list[str] | None = column(totals.FIRST_TEXTS, in_csv=False)
    strategy_faults: list[str] | None = column(totals.FIRST_TEXTS, in_csv=False)
    adversary_faults: list[str] | None = column(totals.FIRST_TEXTS, in_csv=False)
    metrics: totals.Metrics | None = column(totals.METRICS, in_csv=False)

    def include(self, name: str, value: Any) -> None:
        """Merge one observation, or another tally's total, into a column."""
        total = getattr(self, name)
        setattr(self, name, value if total is None else COLUMNS[name].kind.merge(total, value))

    def _measured(self) -> dict[str, Any]:
        return {name: total for name, total in vars(self).items() if total is not None}

    def __add__(self, other: "Tally") -> "Tally":
        total = Tally(**vars(self))
        for name, value in other._measured().items():
            total.include(name, value)
        return total

    def weighted(self, probability: Fraction) -> "Tally":
        """As if each trial were a case of this probability. Counts stay counts."""
        measured = self._measured().items()
        return Tally(**{name: COLUMNS[name].kind.weigh(v, probability) for name, v in measured})

    def to_json(self) -> dict[str, Any]:
        return {name: totals.to_json(total) for name, total in self._measured().items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Tally":
        return cls(
            **{
                name: declared.kind.load(stored[name]) if name in stored else None
                for name, declared in COLUMNS.items()
            }  # type: ignore[arg-type]
        )

    def cells(self) -> dict[str, Any]:
        """The columns of results.csv, and then two for each metric."""
        cells = {name: _cell(getattr(self, name)) for name, c in COLUMNS.items() if c.in_csv}
        cells |= {name: None for name, c in COLUMNS.items() if c.needs and cells[c.needs] is None}
        # Releases have written the one as a float even where it is whole. The other is a fraction.
        for name, convert in (("ratio_min", float), ("error_exact", str)):
            cells[name] = None if cells[name] is None else convert(getattr(self, name))
        for name, (mean, most) in sorted((self.metrics or {}).items()):
            cells |= {f"metric_{name}_mean": mean.value(), f"metric_{name}_max": _cell(most)}
        return cells

    def count_costs(self, runs_by_cost: Mapping[int, int]) -> None:
        if not runs_by_cost:
            return
        histogram: Counter[int] = Counter()
        for cost, runs in runs_by_cost.items():
            dropped_bits = max(0, cost.bit_length() - _COST_BITS)
            histogram[cost >> dropped_bits << dropped_bits] += runs
        spent = sum(cost * runs for cost, runs in runs_by_cost.items())
        self.include("cost_mean", Mean(spent, histogram.total()))
        self.include("cost_max", max(runs_by_cost))
        self.include("costs", histogram)

    def count_whole(self, verdicts: list[Verdict], differing: Fraction) -> None:
        """The passes of one whole-solution trial, and the share of queries on which they differ."""
        overran = any(verdict is OVER_BUDGET for verdict in verdicts)
        one_trial = (0, 1) if overran else (1, 0)
        self.include("infeasible", Mean(int(not all(v.feasible for v in verdicts)), *one_trial))
        if len(verdicts) > 1:
            self.include("inconsistent", Mean(int(differing > 0), *one_trial))
            self.include("disagreement", Mean() if overran else Mean(differing, 1))

    def count_verdicts(self, verdicts: list[Verdict], right: bool, minimize: bool) -> None:
        """All that the verdicts of one trial say, beyond right or wrong."""
        for verdict in verdicts:
            if verdict.warning:
                self.include("warnings", [verdict.warning])
            if verdict.metrics:
                reported: totals.Metrics = {}
                for name, value in verdict.metrics.items():
                    totals.record_metric(reported, name, value)
                self.include("metrics", reported)
            self._count_value(verdict, minimize)
        if right and any(verdict.undecided for verdict in verdicts):
            self.include("undecided", 1)

    def _count_value(self, verdict: Verdict, minimize: bool) -> None:
        """What is no solution has a ratio of 0. In a maximisation it is worth 0 too. In a
        minimisation no value would be bad enough, so it is left out of the mean value."""
        if verdict is OVER_BUDGET:
            self.include("ratio_mean", UNFINISHED)
            self.include("ratio_min", 0)
            self.include("value_mean", Mean() if minimize else UNFINISHED)
        if verdict.value is None:
            return
        if verdict.feasible or not minimize:
            worth = as_exact(float(verdict.value)) if verdict.feasible else 0
            self.include("value_mean", Mean(worth, 1))
        if verdict.opt_low is None or verdict.opt_high is None:
            return
        low, high = _fraction(verdict.opt_low), _fraction(verdict.opt_high)
        value = _fraction(verdict.value) if verdict.feasible else low
        # OPT is taken at the bound that makes the solution look worse.
        lesser, greater = (low, value) if minimize else (value, high)
        ratio = as_exact((lesser / greater if greater else 1) if verdict.feasible else 0)
        self.include("ratio_mean", Mean(ratio, 1))
        self.include("ratio_min", ratio)
        self.include("opt_low", low)
        self.include("opt_high", high)
        self.include("undecided", 0)
        if min(lesser, greater) < 0:
            self.include("warnings", ["a value or OPT is below 0, so the ratios mean nothing"])
        elif verdict.feasible and lesser > greater + _ROUNDING * abs(greater):
            self.include("warnings", [_BETTER_THAN_OPT])


_BETTER_THAN_OPT = (
    "the judge valued a feasible solution as better than its own bound on OPT, so the ratios are "
    "wrong. An adversary whose problem is to minimise must set minimize = True, and no other may"
)
COLUMNS: dict[str, Column] = {entry.name: entry.metadata["column"] for entry in fields(Tally)}


def _fraction(value: Any) -> Fraction:
    return Fraction(value if isinstance(value, Fraction) else as_exact(value))


def _cell(total: Any) -> Any:
    if isinstance(total, Fraction):
        return total.numerator if total.denominator == 1 else float(total)
    return total.value() if isinstance(total, Mean) else total
