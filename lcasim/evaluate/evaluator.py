"""What every evaluator has: it asks for trials, reads their tallies, and says what its rows mean.

The base class measures each of the config's budgets with a fixed number of trials.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import ClassVar

from lcasim.config.pairing import Pairing
from lcasim.config.plan import SettingPlan
from lcasim.config.schema import ExperimentTable
from lcasim.config.toml_text import Place
from lcasim.evaluate.floors import floor_at
from lcasim.model.errors import CannotRun
from lcasim.model.tally import Tally
from lcasim.record import charts, findings, rows, tables
from lcasim.record.schema import ExperimentRecord, Point, Series, SettingRecord
from lcasim.record.views import Chart, Finding, Sheet, Table
from lcasim.statistics.intervals import upper_bound
from lcasim.statistics.looks import Look
from lcasim.sweep.scheduler import Task, TrialRequest, Unfinished

Measuring = Generator[TrialRequest, Tally, Look]


@dataclass
class Subject:
    """One strategy against one setting: what the config asks for, and where the results go."""

    table: ExperimentTable
    plan: SettingPlan
    pairing: Pairing
    setting: SettingRecord
    series: Series

    @property
    def trials(self) -> int:
        return self.table.trials or 0

    @property
    def who(self) -> str:
        return f"{self.series.label} against {self.setting.label}"

    def add_point(
        self, budget: int, tally: Tally, ends: tuple[float, float], method: str, looks: int = 1
    ) -> None:
        floor = floor_at(self.pairing.adversary, budget)
        self.series.points.append(
            Point(
                budget=budget,
                tally=tally,
                ci_low=ends[0],
                ci_high=ends[1],
                ci_method=method,
                looks=looks,
                floor=floor,
            )
        )

    def measure(
        self, budget: int, looks: list[Look], is_enough: Callable[[Look, int], bool]
    ) -> Measuring:
        """Add a point, with the trials up to the first look that is enough, and return it."""
        tally = Tally()
        try:
            for look in looks:
                tally += yield TrialRequest(self.pairing, budget, range(tally.trials, look.trials))
                if is_enough(look, tally.errors):
                    break
        except Unfinished as stored:  # an interrupted run reports the trials that it has
            tally += stored.tally
            if tally.trials:
                look = Look(tally.trials, look.share)
                self.add_point(budget, tally, look.interval(tally.errors), look.method, len(looks))
            raise
        self.add_point(budget, tally, look.interval(tally.errors), look.method, len(looks))
        return look


class Evaluator:
    """A fixed number of trials at each budget, with the interval of Clopper and Pearson."""

    #: Stored in the record, so it never changes.
    name: ClassVar[str] = "fixed"

    def __init__(self, experiment: ExperimentRecord) -> None:
        self.experiment = experiment

    # From the config

    @staticmethod
    def is_chosen(table: ExperimentTable) -> bool:
        return True

    @staticmethod
    def check(table: ExperimentTable, place: Place) -> None:
        """Refuse keys that do not go together."""
        if table.budgets is None:
            raise place.error("it needs 'budgets', or 'target_error' to search for a budget")
        if table.max_budget is not None:
            raise place.then("max_budget").error("max_budget goes with target_error, not budgets")

    def prepare(self, plan: SettingPlan) -> None:
        """Refuse a setting that cannot be evaluated this way, before any trial is played."""

    # Measuring

    def tasks(self, subject: Subject, risk: float) -> Iterator[Task]:
        """`risk` is the chance of a miss for intervals that must hold together."""
        return (self._row_or_notice(subject, budget) for budget in subject.plan.budgets)

    def _row_or_notice(self, subject: Subject, budget: int) -> Task:
        try:
            yield from self.row(subject, budget)
        except CannotRun as obstacle:
            subject.series.notices[budget] = (
                f"Skipped {subject.who} at budget {budget:,}: {obstacle}"
            )

    def row(self, subject: Subject, budget: int) -> Task:
        yield from subject.measure(budget, [Look(subject.trials)], lambda look, errors: True)

    def finish(self) -> None:
        """Add to the record whatever depends on several rows."""

    def error_at_most(self, point: Point, risk: float) -> float:
        """The true error is above this with probability at most `risk`."""
        # A row that could stop early had several chances to look low.
        return upper_bound(point.tally.errors, point.tally.trials, risk / point.looks)

    # Showing

    def _measured(self) -> list[SettingRecord]:
        return [setting for setting in self.experiment.settings if setting.points]

    def sheets(self) -> dict[str, Sheet]:
        """Its CSV files, besides results.csv."""
        return (
            {"comparisons": rows.comparisons(self.experiment)} if self.experiment.baseline else {}
        )

    def tables(self, omit: tuple[str, ...] = ()) -> list[Table]:
        return self._with_comparisons(lambda setting: tables.full_table(setting, omit))

    def terminal_tables(self, verbose: bool) -> list[Table]:
        def detailed(setting: SettingRecord) -> Table:
            cells = [point.tally.cells() for point in setting.points]
            has_more = any(row["value_mean"] is not None or row["error_exact"] for row in cells)
            if setting.whole or has_more or rows.metric_columns(cells):
                return tables.full_table(setting, omit=("cost_mean",))
            return tables.error_grid(setting)

        return self._with_comparisons(detailed if verbose else tables.compact_grid)

    def _with_comparisons(self, table_of: Callable[[SettingRecord], Table]) -> list[Table]:
        both = ((table_of(s), tables.comparison_table(s)) for s in self._measured())
        return [table for pair in both for table in pair if table]

    def points_shown(self) -> list[Point]:
        """The rows whose errors its short tables show."""
        return [point for _, _, point in self.experiment.rows()]

    def findings(self) -> list[Finding]:
        return list(map(findings.finding, self._measured()))

    def charts(self) -> list[Chart]:
        """The first one's kind is the experiment's main figure."""
        scale = self.experiment.budget_axis
        return [chart for s in self._measured() for chart in charts.charts_of(s, scale)]
