"""The rows of results.csv and thresholds.csv. See docs/results.md for the columns."""

import csv
import io
import json
from fractions import Fraction
from typing import Any

from lcasim.experiment.record import ExperimentRecord, Panel, Point, Record, Series
from lcasim.report.escaping import printable, spreadsheet_text

Row = dict[str, Any]

_PAIRING = ("experiment", "adversary", "adversary_params", "strategy", "strategy_params", "access")
RESULT_COLUMNS = (
    *_PAIRING,
    *("n", "budget", "trials", "errors", "error_rate", "ci_low", "ci_high", "ci_method", "floor"),
    *("over_budget", "cost_mean", "cost_max", "passes", "infeasible", "inconsistent"),
    *("disagreement", "opt_low", "opt_high", "undecided", "ratio_mean", "ratio_min", "value_mean"),
)
THRESHOLD_COLUMNS = (
    *_PAIRING,
    *("n", "passes", "target_error", "budget", "budget_low", "budget_high", "searched_to"),
    "confidence",
    *("exponent", "exponent_low", "exponent_high"),
)


def _pairing(experiment: ExperimentRecord, panel: Panel, series: Series) -> Row:
    return {
        "experiment": experiment.name,
        "adversary": panel.adversary,
        "adversary_params": json.dumps(panel.params, ensure_ascii=False),
        "strategy": series.strategy,
        "strategy_params": json.dumps(series.params, ensure_ascii=False),
        "access": "+".join(series.access),
        "n": panel.n,
        "passes": series.passes,
    }


def _number(value: Fraction | None) -> float | None:
    if value is None:
        return None
    return value.numerator if value.denominator == 1 else float(value)


def measures(series: Series, point: Point) -> Row:
    """The columns that were measured. Those that do not apply are None."""
    tally = point.tally
    row: Row = dict.fromkeys(RESULT_COLUMNS[RESULT_COLUMNS.index("budget") :])
    row |= {
        "budget": point.budget,
        "trials": tally.trials,
        "errors": tally.errors,
        "error_rate": point.error_rate,
        "ci_low": point.ci_low,
        "ci_high": point.ci_high,
        "ci_method": point.ci_method,
        "floor": point.floor,
        "over_budget": tally.over_budget,
        "cost_mean": tally.cost_sum / tally.runs,
        "cost_max": tally.cost_max,
        "passes": series.passes,
    }
    finished = tally.trials - tally.over_budget
    if series.passes and finished:
        row["infeasible"] = tally.infeasible / tally.trials
        if series.passes > 1:
            row["inconsistent"] = tally.inconsistent / tally.trials
            row["disagreement"] = float(tally.disagreement_sum / finished)
    # A pass that went over its budget has no solution, so it counts as worth 0.
    if tally.valued_passes:
        row["value_mean"] = float(tally.value_sum / (tally.valued_passes + tally.unfinished_passes))
    if tally.rated_passes:
        row["opt_low"], row["opt_high"] = _number(tally.opt_low), _number(tally.opt_high)
        row["undecided"] = tally.undecided
        row["ratio_mean"] = float(tally.ratio_sum / (tally.rated_passes + tally.unfinished_passes))
        row["ratio_min"] = 0.0 if tally.unfinished_passes else float(tally.ratio_min or 0)
    return row


def result_rows(record: Record) -> list[Row]:
    rows = (_pairing(*row[:3]) | measures(*row[2:]) for row in record.rows())
    return [{column: row[column] for column in RESULT_COLUMNS} for row in rows]


def threshold_rows(record: Record) -> list[Row]:
    rows = [
        _pairing(experiment, panel, series)
        | found.model_dump()
        | {"target_error": experiment.target_error, "budget_low": found.low}
        | {"budget_high": found.high}
        for experiment in record.experiments
        for panel in experiment.panels
        for series in panel.series
        if (found := series.threshold)
    ]
    return [{column: row[column] for column in THRESHOLD_COLUMNS} for row in rows]


def as_csv(rows: list[Row], columns: tuple[str, ...]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        cells = (row[column] for column in columns)
        writer.writerow(spreadsheet_text(printable(c)) if isinstance(c, str) else c for c in cells)
    return text.getvalue()
