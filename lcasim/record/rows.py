"""The rows of results.csv, thresholds.csv and comparisons.csv. See docs/results.md."""

import json

from lcasim.record import estimates
from lcasim.record.schema import ExperimentRecord, Point, Series, SettingRecord, SweepRecord
from lcasim.record.views import Row, Sheet

PAIRING_COLUMNS = (
    "experiment",
    "adversary",
    "adversary_params",
    "strategy",
    "strategy_params",
    "access",
    "n",
)
SWITCH_COLUMNS = ("far_probes", "independence")
#: A new column goes at the end, so that the others keep their positions.
RESULT_COLUMNS = (
    *PAIRING_COLUMNS,
    "budget",
    "trials",
    "errors",
    "error_rate",
    "ci_low",
    "ci_high",
    "ci_method",
    "floor",
    "over_budget",
    "cost_mean",
    "cost_max",
    "passes",
    "infeasible",
    "inconsistent",
    "disagreement",
    "opt_low",
    "opt_high",
    "undecided",
    "ratio_mean",
    "ratio_min",
    "value_mean",
    "error_exact",
    "warnings",
    "expected_ratio",
    *SWITCH_COLUMNS,
    "seed_bits",
    "cost_worst_mean",
    "cost_low",
    "cost_high",
    "cost_p50",
    "cost_p90",
    "cost_p99",
    "value_low",
    "value_high",
)
_THRESHOLD_COLUMNS = (
    *PAIRING_COLUMNS,
    "passes",
    "target_error",
    "budget",
    "budget_low",
    "budget_high",
    "searched_to",
    "confidence",
    "exponent",
    "exponent_low",
    "exponent_high",
    *SWITCH_COLUMNS,
)
_COMPARISON_COLUMNS = (
    *PAIRING_COLUMNS,
    "passes",
    "budget",
    "baseline",
    "trials",
    "only_strategy",
    "only_baseline",
    "difference",
    "diff_low",
    "diff_high",
    "verdict",
    *SWITCH_COLUMNS,
)


def pairing_cells(experiment: ExperimentRecord, setting: SettingRecord, series: Series) -> Row:
    return {
        "experiment": experiment.name,
        "adversary": setting.adversary,
        "adversary_params": json.dumps(setting.params, ensure_ascii=False),
        "strategy": series.strategy,
        "strategy_params": json.dumps(series.params, ensure_ascii=False),
        "access": "+".join(series.access),
        "n": setting.n,
        "passes": series.passes,
        "far_probes": series.far_probes,
        "independence": series.independence,
    }


def measures(point: Point) -> Row:
    """The columns that were measured. Those that do not apply are None."""
    cost_low, cost_high = estimates.cost_interval(point) or (None, None)
    value_low, value_high = estimates.value_interval(point) or (None, None)
    return point.tally.cells() | {
        "budget": point.budget,
        "error_rate": point.error_rate,
        "ci_low": point.ci_low,
        "ci_high": point.ci_high,
        "ci_method": point.ci_method,
        "floor": point.floor,
        "warnings": _warnings(point),
        "cost_low": cost_low,
        "cost_high": cost_high,
        "cost_p50": estimates.cost_percentile(point, 50),
        "cost_p90": estimates.cost_percentile(point, 90),
        "cost_p99": estimates.cost_percentile(point, 99),
        "value_low": value_low,
        "value_high": value_high,
    }


def _warnings(point: Point) -> str | None:
    warnings = [*point.faults, *(point.tally.warnings or ())]
    if point.costs_are_lower_bounds:
        warnings.append("a run reached max_budget, so the costs are lower bounds")
    return "; ".join(warnings) or None


def metric_columns(rows: list[Row]) -> list[str]:
    """Each metric's mean and then its greatest value, in the order of their names."""
    stems = {name.rpartition("_")[0] for row in rows for name in row if name.startswith("metric_")}
    return [f"{stem}_{total}" for stem in sorted(stems) for total in ("mean", "max")]


def results(record: SweepRecord) -> Sheet:
    rows = [
        pairing_cells(experiment, setting, series) | measures(point)
        for experiment, setting, series, point in record.rows()
    ]
    return _sheet((*RESULT_COLUMNS, *metric_columns(rows)), rows)


def thresholds(experiment: ExperimentRecord) -> Sheet:
    rows = []
    for setting, series in experiment.pairings():
        if series.threshold:
            row = pairing_cells(experiment, setting, series) | dict(series.threshold)
            row["budget_low"] = series.threshold.low
            row["budget_high"] = series.threshold.high
            row["target_error"] = setting.target
            rows.append(row)
    return _sheet(_THRESHOLD_COLUMNS, rows)


def comparisons(experiment: ExperimentRecord) -> Sheet:
    rows = []
    for setting, series, point in experiment.rows():
        if point.comparison:
            row = pairing_cells(experiment, setting, series) | dict(point.comparison)
            row["budget"] = point.budget
            rows.append(row)
    return _sheet(_COMPARISON_COLUMNS, rows)


def _sheet(columns: tuple[str, ...], rows: list[Row]) -> Sheet:
    return Sheet(columns, [{column: row.get(column) for column in columns} for row in rows])
