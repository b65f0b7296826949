"""Vertex cover, within a factor of 2."""

from functools import lru_cache
from typing import Any

import numpy as np

from lcasim.graphs.graph import Graph
from lcasim.graphs.optima import cover_bounds
from lcasim.graphs.oracle import GraphInstance
from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.problems._faults import fault
from lcasim.model.adversary import Verdict

_UNCOVERED = "neither of the neighbours {} and {} is in the cover"
_bounds_of_last_graph = lru_cache(maxsize=1)(cover_bounds)


class VertexCover(GraphProblem):
    """A cover of at most twice the least size. The query is a vertex; answer whether it is in."""

    minimize = True

    def check(self, graph: GraphInstance, v: int, in_cover: Any) -> bool | Verdict:
        for w in graph.list_neighbors(v):
            if not (in_cover[v] or in_cover[w]):
                return fault(graph, _UNCOVERED, v, w)
        return True

    def value(self, graph: GraphInstance, v: int, in_cover: Any) -> Any:
        return in_cover[v]

    def optimum(self, graph: Graph) -> tuple[int, int]:
        return _bounds_of_last_graph(graph)

    def check_whole(self, graph: Graph, answer: Any) -> Verdict:
        """`check` at every vertex at once, and then the size."""
        in_cover = np.asarray(answer)
        size = int(in_cover.sum())
        u, v = graph.edge_ends()
        is_uncovered = ~in_cover[u] & ~in_cover[v]
        if is_uncovered.any():
            k = is_uncovered.argmax()
            return fault(graph, _UNCOVERED, u[k], v[k], feasible=False, value=size)
        low, high = self.optimum(graph)
        least = f"{low:,}" if low == high else f"from {low:,} to {high:,}"
        return Verdict(
            size <= 2 * high,
            f"the cover has {size:,} vertices, and may have twice the least, which is {least}",
            value=size,
            undecided=2 * low < size <= 2 * high,
        )
