"""One module for each way to turn rows into numbers, and what runs them."""

from lcasim.config.schema import ExperimentTable
from lcasim.evaluate.cost import Cost, ExactCost
from lcasim.evaluate.evaluator import Evaluator
from lcasim.evaluate.exact import Exact
from lcasim.evaluate.precision import Precision
from lcasim.evaluate.threshold import ThresholdSearch
from lcasim.record import rows
from lcasim.record.schema import ExperimentRecord, SweepRecord
from lcasim.record.views import Chart, Sheet

#: An experiment gets the first of these that its keys choose.
EVALUATORS: tuple[type[Evaluator], ...] = (
    ThresholdSearch,
    ExactCost,
    Cost,
    Exact,
    Precision,
    Evaluator,
)


def chosen_by(table: ExperimentTable) -> type[Evaluator]:
    return next(kind for kind in EVALUATORS if kind.is_chosen(table))


def evaluator_of(experiment: ExperimentRecord) -> Evaluator:
    kind = next(kind for kind in EVALUATORS if kind.name == experiment.evaluator)
    return kind(experiment)


def charts_by_kind(
    experiment: ExperimentRecord, *, with_single_dots: bool = False
) -> dict[str, list[Chart]]:
    """The first kind is the experiment's main figure. There may be none."""
    kinds: dict[str, list[Chart]] = {}
    for chart in evaluator_of(experiment).charts(with_single_dots=with_single_dots):
        kinds.setdefault(chart.kind, []).append(chart)
    return kinds


def sheets_of(record: SweepRecord) -> dict[str, Sheet]:
    """Every CSV file of a sweep, by its stem."""
    sheets = {"results": rows.results(record)}
    for experiment in record.experiments:
        for name, sheet in evaluator_of(experiment).sheets().items():
            sheets.setdefault(name, Sheet(sheet.columns, [])).rows += sheet.rows
    return sheets
