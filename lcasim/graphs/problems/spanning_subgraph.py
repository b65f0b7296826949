"""A sparse spanning subgraph, and the local form of Kruskal's rule (Levi, Ron and Rubinfeld)."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any

from annotated_types import Interval

from lcasim.graphs.graph import Graph
from lcasim.graphs.oracle import GraphOracle
from lcasim.graphs.problem import GraphProblem
from lcasim.model.adversary import Verdict
from lcasim.model.errors import BudgetExceeded
from lcasim.model.strategy import strategy

Edge = tuple[int, int]


class SpanningSubgraph(GraphProblem):
    """Few edges that keep each component connected. The query is an edge; answer whether it stays.

    Connectivity is not a local condition, so there are no spot checks.
    """

    queries = "edges"
    minimize = True

    def check_whole(self, graph: Graph, is_kept: Any) -> Verdict:
        component = _components(graph.n, [edge for edge in is_kept if is_kept[edge]])
        for u, v in is_kept:
            if component[u] != component[v]:
                reason = f"no path of kept edges joins the ends of the edge {graph.name_of((u, v))}"
                return Verdict(False, reason, feasible=False, queries=[(u, v)])
        return Verdict(True, "the kept edges connect each component")

    def value(self, graph: Graph, edge: Edge, is_kept: Any) -> Any:
        return is_kept[edge]

    def optimum(self, graph: Graph) -> int:
        """The size of a spanning forest."""
        edges = list(zip(*graph.edge_ends(), strict=True))
        return graph.n - len(set(_components(graph.n, edges)))


def _components(n: int, edges: list[Edge]) -> list[int]:
    """For each vertex, one vertex that stands for its component."""
    from scipy.cluster.hierarchy import DisjointSet

    parts = DisjointSet(range(n))
    for u, v in edges:
        parts.merge(u, v)
    return [parts[v] for v in range(n)]


@strategy(problems={"spanning-subgraph"})
def local_kruskal(
    oracle: GraphOracle, query: Edge, *, k: Annotated[int, Interval(ge=0)] = 2
) -> bool:
    """Drop an edge that has the highest rank on a cycle within distance `k` of its ends.

    The minimum spanning forest has no such edge, so all of that forest is kept. If the budget runs
    out it says yes, so the subgraph stays connected but may have more edges.
    """
    neighbors = cache(oracle.neighbors)

    def rank(u: int, v: int) -> tuple[float, int]:
        number = min(u, v) * oracle.n + max(u, v)
        return oracle.hash(number, "local-kruskal"), number

    start, goal = query
    own_rank = rank(start, goal)
    try:
        ball = _ball(neighbors, {start, goal}, k)
        # The edge is the highest on a cycle if a path of lower edges joins its ends.
        reached = {start}
        queue = [start]
        for u in queue:
            for v in neighbors(u):
                if v in ball and v not in reached and rank(u, v) < own_rank:
                    reached.add(v)
                    queue.append(v)
            if goal in reached:
                return False
        return True
    except BudgetExceeded:
        return True


def _ball(neighbors: Callable[[int], list[int]], centers: set[int], radius: int) -> set[int]:
    ball = set(centers)
    layer = centers
    for _ in range(radius):
        layer = {v for u in sorted(layer) for v in neighbors(u)} - ball
        if not layer:
            break
        ball |= layer
    return ball
