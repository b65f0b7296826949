"""Maximal independent set."""

from typing import Any

import numpy as np

from lcasim.graphs.graph import Graph
from lcasim.graphs.oracle import GraphInstance
from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.problems._faults import fault
from lcasim.model.adversary import Verdict

_BOTH_IN = "the neighbours {} and {} are both in the set"
_NONE_IN = "neither vertex {} nor any neighbour of it is in the set, so the set is not maximal"


class MaximalIndependentSet(GraphProblem):
    """A maximal independent set. The query is a vertex; answer whether it is in the set."""

    def check(self, graph: GraphInstance, v: int, answer: Any) -> bool | Verdict:
        neighbors = graph.list_neighbors(v)
        for w in neighbors:
            if answer[w]:
                return fault(graph, _BOTH_IN, v, w) if answer[v] else True
        return True if answer[v] else fault(graph, _NONE_IN, v, *neighbors)

    def value(self, graph: GraphInstance, v: int, answer: Any) -> Any:
        return answer[v]

    def check_whole(self, graph: Graph, answer: Any) -> Verdict:
        """`check` at every vertex at once. A set that is only not maximal is still feasible."""
        in_set = np.asarray(answer)
        size = int(in_set.sum())
        u, v = graph.edge_ends()
        both_in = in_set[u] & in_set[v]
        if both_in.any():
            k = both_in.argmax()
            return fault(graph, _BOTH_IN, u[k], v[k], feasible=False, value=size)
        is_dominated = in_set.copy()
        is_dominated[u[in_set[v]]] = True
        is_dominated[v[in_set[u]]] = True
        if not is_dominated.all():
            free = int(is_dominated.argmin())
            return fault(graph, _NONE_IN, free, *graph.list_neighbors(free), value=size)
        return Verdict(True, "the set is independent and maximal", value=size)
