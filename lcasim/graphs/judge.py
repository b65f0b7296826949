"""The judges of a graph problem: of a whole solution, and of a spot check."""

from fractions import Fraction
from typing import Any

from lcasim.graphs.graph import Graph
from lcasim.graphs.oracle import GraphInstance
from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.rulings import (
    HOLDS,
    Number,
    as_number,
    as_ruling,
    check_at,
    member,
    optimum_bounds,
)
from lcasim.graphs.solution import NearbyAnswers, Solution
from lcasim.model.adversary import Verdict

# A verdict is slow to make, and most spot checks end in one of these.
_PASSED = {value: HOLDS._changed(value=value) for value in (True, False)}


class ProblemJudge:
    """Its values and optima are the problem's, divided by the number of vertices."""

    def __init__(self, problem: GraphProblem, *, rates_solutions: bool = True) -> None:
        self._problem = problem
        self._has_value = rates_solutions and problem._has_own("value")
        self._has_optimum = rates_solutions and problem._has_own("optimum")
        # OPT may be slow to find, and most rows keep to one graph.
        self._last_graph: Graph | None = None
        self._last_optimum: tuple[Number, Number] | None = None

    def whole(self, graph: Graph, answers: Any) -> Verdict:
        problem = self._problem
        solution = Solution(graph, answers)
        ruling = as_ruling(problem, "check_whole", problem.check_whole(graph, solution))
        if isinstance(ruling, Verdict):
            verdict = ruling
        else:
            reason = f"{member(problem, 'check_whole')} returned {ruling}"
            verdict = Verdict(ruling, reason, feasible=ruling)
        return self._rated(verdict, graph, solution)

    def _rated(self, verdict: Verdict, graph: Graph, solution: Solution) -> Verdict:
        """Fill in the value and OPT, unless `check_whole` gave them, and divide them by n."""
        problem = self._problem

        def per_vertex(total: Any) -> Any:
            if total is None:
                return None
            total = as_number(problem, "check_whole", total)
            return total / graph.n if isinstance(total, float) else Fraction(total, graph.n)

        value = verdict.value
        if value is None and self._has_value:
            parts = (problem.value(graph, query, solution) for query in solution)
            value = sum(as_number(problem, "value", part) for part in parts)
        low, high = verdict.opt_low, verdict.opt_high
        if low is None and value is not None:
            low, high = self._optimum(graph) or (None, None)
        value = per_vertex(value)
        if value is not None and low is None:  # it need be exact only for a ratio
            value = float(value)
        return verdict._changed(value=value, opt_low=per_vertex(low), opt_high=per_vertex(high))

    def _optimum(self, graph: Graph) -> tuple[Number, Number] | None:
        if self._has_optimum and graph is not self._last_graph:
            self._last_optimum = optimum_bounds(self._problem, graph)
            self._last_graph = graph
        return self._last_optimum

    def spot_check(
        self, graph: GraphInstance, answers: dict[Any, Any], queries_per_vertex: Number = 1
    ) -> Verdict:
        """Judge the first query. Its value counts even if it fails, so that the mean over uniform
        queries is the value of the whole solution, valid or not."""
        problem = self._problem
        query = next(iter(answers))
        nearby = NearbyAnswers(problem, answers)
        verdict = check_at(problem, graph, query, nearby)
        if not self._has_value:
            return verdict if verdict is HOLDS else verdict._changed(feasible=True)
        nearby.reader = "value"
        value = problem.value(graph, query, nearby)
        if type(value) is not bool or queries_per_vertex != 1:  # a bool is quicker to count
            value = as_number(problem, "value", value) * queries_per_vertex
        elif verdict is HOLDS:
            return _PASSED[value]
        return verdict._changed(feasible=True, value=value)
