"""Two-colouring of a bipartite graph."""

from typing import Any

import numpy as np

from lcasim.graphs.candidates.repairs import bipartite
from lcasim.graphs.graph import Graph
from lcasim.graphs.neighborhoods import Edge
from lcasim.graphs.optima import components
from lcasim.graphs.oracle import GraphInstance
from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.problems._faults import fault
from lcasim.model.adversary import Verdict

_SAME_COLOR = "the neighbours {} and {} have the same colour"


class TwoColoring(GraphProblem):
    """A two-colouring of a bipartite graph. The query is a vertex; answer 0 or 1."""

    def admits(self, graph: Graph) -> Verdict:
        _, has_odd_cycle = components(graph)
        if has_odd_cycle.any():
            return Verdict(False, "it has an odd cycle, so it has no two-colouring to find")
        return Verdict(True)

    def _repaired(self, n: int, edges: list[Edge]) -> list[Edge]:
        return bipartite(n, edges)

    def check(self, graph: GraphInstance, v: int, color: Any) -> bool | Verdict:
        for w in graph.list_neighbors(v):
            if color[w] == color[v]:
                return fault(graph, _SAME_COLOR, v, w)
        return True

    def check_whole(self, graph: Graph, answer: Any) -> Verdict:
        """`check` at every vertex at once."""
        color = np.asarray(answer)
        u, v = graph.edge_ends()
        is_one_color = color[u] == color[v]
        if is_one_color.any():
            k = is_one_color.argmax()
            return fault(graph, _SAME_COLOR, u[k], v[k], feasible=False)
        return Verdict(True, "every edge joins the two colours")

    def describe_answer(self, answer: Any) -> str:
        return f"colour {int(answer)}"
