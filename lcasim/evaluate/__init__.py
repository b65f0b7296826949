"""One module for each way to turn rows into numbers, and what runs them."""

from lcasim.config.schema import ExperimentTable
from lcasim.evaluate.evaluator import Evaluator
from lcasim.evaluate.exact import Exact
from lcasim.evaluate.precision import Precision
from lcasim.evaluate.threshold import ThresholdSearch
from lcasim.record import rows
from lcasim.record.schema import ExperimentRecord, SweepRecord
from lcasim.record.views import Chart, Sheet

#: The first that an experiment's keys choose is taken.
EVALUATORS: tuple[type[Evaluator], ...] = (ThresholdSearch, Exact, Precision, Evaluator)


def chosen_by(table: ExperimentTable) -> type[Evaluator]:
    return next(kind for kind in EVALUATORS if kind.is_chosen(table))


def evaluator_of(experiment: ExperimentRecord) -> Evaluator:
    return next(kind for kind in EVALUATORS if kind.name == experiment.evaluator)(experiment)


def charts_by_kind(experiment: ExperimentRecord) -> dict[str, list[Chart]]:
    """The first kind is the experiment's main figure."""
    kinds: dict[str, list[Chart]] = {}
    for chart in evaluator_of(experiment).charts():
        kinds.setdefault(chart.kind, []).append(chart)
    return kinds


def sheets_of(record: SweepRecord) -> dict[str, Sheet]:
    """Every CSV file of a sweep, by its stem."""
    sheets = {"results": rows.results(record)}
    for experiment in record.experiments:
        for name, sheet in evaluator_of(experiment).sheets().items():
            sheets.setdefault(name, Sheet(sheet.columns, [])).rows += sheet.rows
    return sheets
