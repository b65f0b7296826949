"""Show an experiment with a parameter of the adversary or of a strategy on the x-axis."""

from lcasim.model.wording import count
from lcasim.record import tables
from lcasim.record.by_budget import ByBudget
from lcasim.record.grid_charts import grid_charts
from lcasim.record.grid_findings import grid_finding
from lcasim.record.grid_tables import grid_table
from lcasim.record.grids import GridParameter, Panel, arrange
from lcasim.record.schema import ExperimentRecord, Point
from lcasim.record.views import Chart, Finding, Table


class ByGrid:
    """A `Presentation`. It puts costs first if the experiment `measures_cost`, and else errors."""

    def __init__(
        self, experiment: ExperimentRecord, parameter: GridParameter | None, *, measures_cost: bool
    ) -> None:
        self._experiment = experiment
        self._parameter = parameter
        self._measures_cost = measures_cost
        self._panels = _panels(experiment, parameter)
        # Along a grid of strategies, each setting's own table of errors has the whole grid in it.
        is_of_strategies = parameter is not None and parameter.owner == "strategy"
        self._by_budget = ByBudget(experiment) if is_of_strategies and not measures_cost else None

    def tables(self, omit: tuple[str, ...]) -> list[Table]:
        if self._by_budget:
            return self._by_budget.tables(omit)
        return self._grid_tables(omit=omit, brief=False)

    def terminal_tables(self, verbose: bool) -> list[Table]:
        if self._by_budget:
            return self._by_budget.terminal_tables(verbose)
        return self._grid_tables(omit=(), brief=not verbose)

    def _grid_tables(self, omit: tuple[str, ...], brief: bool) -> list[Table]:
        found = [
            grid_table(
                panel, self._parameter, measures_cost=self._measures_cost, omit=omit, brief=brief
            )
            for panel in self._panels
        ]
        for setting in self._experiment.settings:
            if comparisons := tables.comparison_table(setting):
                found.append(comparisons)
        return found

    def points_shown(self) -> list[Point]:
        return self._by_budget.points_shown() if self._by_budget else []

    def findings(self) -> list[Finding]:
        return [grid_finding(panel, self._parameter, self._measures_cost) for panel in self._panels]

    def charts(self) -> list[Chart]:
        return [
            chart
            for panel in self._panels
            for chart in grid_charts(panel, self._parameter, self._measures_cost)
        ]


def has_one_budget(experiment: ExperimentRecord) -> bool:
    """That budget may be a percentage of n, and so differ from one setting to the next."""
    return all(len(series.points) <= 1 for _, series in experiment.pairings())


def _panels(experiment: ExperimentRecord, parameter: GridParameter | None) -> list[Panel]:
    """With several budgets, each has panels of its own."""
    rows = list(experiment.rows())
    if has_one_budget(experiment):
        return arrange(rows, parameter)
    panels = []
    for budget in sorted({point.budget for _, _, point in rows}):
        at_budget = [row for row in rows if row[-1].budget == budget]
        for panel in arrange(at_budget, parameter):
            panel.heading += f" at budget {count(budget)}"
            panel.params["budget"] = budget
            panels.append(panel)
    return panels
