"""With neither `budgets` nor `target_error`: measure what a run spends when nothing limits it."""

from lcasim.config.schema import ExperimentTable
from lcasim.config.toml_text import Place
from lcasim.evaluate.evaluator import Evaluator, refuse_keys
from lcasim.evaluate.exact import Exact
from lcasim.evaluate.subject import Subject
from lcasim.model.wording import count
from lcasim.record.by_grid import ByGrid
from lcasim.record.grids import parameter_of
from lcasim.record.views import Presentation

#: Far more than a local algorithm needs, and few enough that a run which never stops ends soon.
DEFAULT_MAX_BUDGET = 10**6
_KEYS_ABOUT_ERRORS = ("precision", "baseline", "error_level", "budget_axis")


class Cost(Evaluator):
    name = "cost"

    @staticmethod
    def is_chosen(table: ExperimentTable) -> bool:
        return table.budgets is None

    @staticmethod
    def check(table: ExperimentTable, place: Place) -> None:
        reasons = {
            key: f"{key} is about errors at given budgets, but an experiment with neither budgets "
            f"nor target_error measures cost. Add budgets, or leave out {key}."
            for key in _KEYS_ABOUT_ERRORS
        }
        refuse_keys(table, place, reasons)

    def budgets(self, subject: Subject) -> list[int]:
        max_budget = subject.plan.max_budget
        return [DEFAULT_MAX_BUDGET if max_budget is None else max_budget]

    def finish(self) -> None:
        for setting, series, point in self.experiment.rows():
            if point.tally.reached_budget:
                point.costs_are_lower_bounds = True
                series.notices[point.budget] = (
                    f"A run of {series.label} against {setting.label} reached max_budget "
                    f"({count(point.budget)}), so its costs are lower bounds."
                )

    def choose_presentation(self) -> Presentation:
        return ByGrid(self.experiment, parameter_of(self.experiment), measures_cost=True)


class ExactCost(Cost, Exact):
    """The budget and the presentation are those of `Cost`, and the rows are those of `Exact`."""

    name = "exact-cost"

    @staticmethod
    def is_chosen(table: ExperimentTable) -> bool:
        return Cost.is_chosen(table) and Exact.is_chosen(table)
