"""The rows of results.csv and comparisons.csv. See docs/results.md for the columns."""

import json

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
    stated = ("budget", "error_rate", "ci_low", "ci_high", "ci_method", "floor")
    warnings = "; ".join([*point.faults, *(point.tally.warnings or ())]) or None
    cells = {name: getattr(point, name) for name in stated}
    return cells | point.tally.cells() | {"warnings": warnings}


def sheet(columns: tuple[str, ...], rows: list[Row]) -> Sheet:
    return Sheet(columns, [{column: row.get(column) for column in columns} for row in rows])


def metric_columns(rows: list[Row]) -> list[str]:
    """Each metric's mean and then its greatest value, in the order of their names."""
    stems = {name.rpartition("_")[0] for row in rows for name in row if name.startswith("metric_")}
    return [f"{stem}_{total}" for stem in sorted(stems) for total in ("mean", "max")]


def results(record: SweepRecord) -> Sheet:
    rows = [pairing_cells(*row[:3]) | measures(row[3]) for row in record.rows()]
    return sheet((*RESULT_COLUMNS, *metric_columns(rows)), rows)


def comparisons(experiment: ExperimentRecord) -> Sheet:
    rows = [
        pairing_cells(experiment, setting, series) | {"budget": point.budget} | dict(compared)
        for setting, series, point in experiment.rows()
        if (compared := point.comparison)
    ]
    return sheet(_COMPARISON_COLUMNS, rows)
