"""What every evaluator does: it asks for trials, reads their tallies, and shows its rows.

The base class measures each of the config's budgets with a fixed number of trials.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar

from lcasim.config.plan import SettingPlan
from lcasim.config.schema import ExperimentTable
from lcasim.config.toml_text import Place
from lcasim.evaluate.subject import Subject
from lcasim.model.errors import CannotRun, InputError
from lcasim.record import rows
from lcasim.record.by_budget import ByBudget
from lcasim.record.by_grid import ByGrid, has_one_budget
from lcasim.record.grids import parameter_of
from lcasim.record.schema import ExperimentRecord, Point
from lcasim.record.views import Chart, Finding, Presentation, Sheet, Table
from lcasim.statistics.intervals import upper_bound
from lcasim.statistics.looks import Look
from lcasim.sweep.scheduler import Task


class Evaluator:
    """A fixed number of trials at each budget, with the interval of Clopper and Pearson."""

    #: Stored in the record, so it never changes.
    name: ClassVar[str] = "fixed"

    def __init__(self, experiment: ExperimentRecord) -> None:
        self.experiment = experiment

    # Reading the config, before any trial

    @staticmethod
    def is_chosen(table: ExperimentTable) -> bool:
        return True

    @staticmethod
    def check(table: ExperimentTable, place: Place) -> None:
        """Refuse keys that do not go together."""
        if table.max_budget is not None:
            raise place.then("max_budget").error(
                "max_budget limits a search or a measurement of cost, and does not go with budgets"
            )

    def prepare(self, plan: SettingPlan) -> None:
        """Refuse a setting that cannot be evaluated this way."""

    def check_against(self, plans: list[SettingPlan]) -> None:
        """Refuse an `against` that cannot be drawn."""
        if self.experiment.against is None:
            return
        parameter = parameter_of(self.experiment)
        has_several_budgets = any(len(plan.budgets) > 1 for plan in plans)
        budgets_differ = any(plan.budgets != plans[0].budgets for plan in plans)
        if parameter and parameter.owner == "adversary" and has_several_budgets and budgets_differ:
            raise InputError(
                "against draws a panel for each budget, but these budgets change with n. "
                "Give a single budget, or budgets that are not percentages."
            )

    # Measuring

    def tasks(self, subject: Subject, risk: float) -> Iterator[Task]:
        """`risk` is the chance of a miss for intervals that must hold together."""
        for budget in self.budgets(subject):
            yield self._row_or_notice(subject, budget)

    def budgets(self, subject: Subject) -> list[int]:
        return subject.plan.budgets

    def _row_or_notice(self, subject: Subject, budget: int) -> Task:
        try:
            yield from self.row(subject, budget)
        except CannotRun as obstacle:
            notice = f"Skipped {subject.label} at budget {budget:,}: {obstacle}"
            subject.series.notices[budget] = notice

    def row(self, subject: Subject, budget: int) -> Task:
        yield from subject.measure(budget, [Look(subject.trials)], lambda look, errors: True)

    def finish(self) -> None:
        """Add to the record whatever can wait until all rows are measured."""

    def error_at_most(self, point: Point, risk: float) -> float:
        """The true error is above this with probability at most `risk`."""
        # A row that could stop early had several chances to look low.
        return upper_bound(point.tally.errors, point.tally.trials, risk / point.looks)

    # Showing the rows, once they are measured

    def choose_presentation(self) -> Presentation:
        """The x-axis is the budget, unless there is only one, or the config chose another."""
        experiment = self.experiment
        if experiment.against is not None or has_one_budget(experiment):
            parameter = parameter_of(experiment)
            if parameter is not None:
                return ByGrid(experiment, parameter, measures_cost=False)
        return ByBudget(experiment)

    @cached_property
    def _presentation(self) -> Presentation:
        return self.choose_presentation()

    def sheets(self) -> dict[str, Sheet]:
        """Its CSV files besides results.csv, by their stems."""
        if self.experiment.baseline:
            return {"comparisons": rows.comparisons(self.experiment)}
        return {}

    def tables(self, omit: tuple[str, ...] = ()) -> list[Table]:
        return self._presentation.tables(omit)

    def terminal_tables(self, verbose: bool) -> list[Table]:
        return self._presentation.terminal_tables(verbose)

    def points_shown(self) -> list[Point]:
        return self._presentation.points_shown()

    def findings(self) -> list[Finding]:
        return self._presentation.findings()

    def charts(self, *, with_single_dots: bool = False) -> list[Chart]:
        """A chart whose curves are single dots is drawn only for a user who asks for it."""
        charts = self._presentation.charts()
        return [chart for chart in charts if with_single_dots or not chart.has_only_single_dots]


def refuse_keys(table: ExperimentTable, place: Place, reasons: dict[str, str]) -> None:
    """Refuse the first of these keys that the experiment has, with the reason given for it."""
    for key, reason in reasons.items():
        value = getattr(table, key)
        if value is not None and value is not False:
            raise place.then(key).error(reason)
