"""Colouring with the colours 0 to deg(v), and random greedy as an LCA for it."""

from functools import cache
from itertools import count
from typing import Any

from lcasim.graphs.oracle import GraphInstance, GraphOracle
from lcasim.graphs.problem import GraphProblem
from lcasim.model.adversary import Verdict
from lcasim.model.errors import BudgetExceeded
from lcasim.model.strategy import strategy


class Coloring(GraphProblem):
    """A proper colouring. The query is a vertex v; answer with a colour from 0 to deg(v)."""

    def choices(self, graph: GraphInstance, v: int) -> range:
        return range(graph.degree(v) + 1)

    def check(self, graph: GraphInstance, v: int, color: Any) -> bool | Verdict:
        for w in graph.list_neighbors(v):
            if color[w] == color[v]:
                neighbors = f"the neighbours {graph.name_of(v)} and {graph.name_of(w)}"
                return Verdict(False, f"{neighbors} both have colour {color[v]}", queries=[v, w])
        return True

    def describe_answer(self, answer: Any) -> str:
        return f"colour {answer}"


@strategy(problems={"coloring"})
def greedy_coloring(oracle: GraphOracle, query: int) -> int:
    """Random greedy: a vertex takes the least colour that no neighbour of lower rank has.

    A run reads the neighbours of each vertex that a path of falling ranks reaches from the query.
    No colour is safe without them all, so a run whose budget is too small guesses colour 0.
    """

    @cache
    def rank(v: int) -> tuple[float, int]:
        return oracle.hash(v, "greedy-coloring"), v

    @cache
    def color(v: int) -> int:
        lower = [w for w in oracle.neighbors(v) if rank(w) < rank(v)]
        # Lowest first, which keeps the recursion shallow in a dense graph.
        used = {color(w) for w in sorted(lower, key=rank)}
        return next(free for free in count() if free not in used)

    try:
        return color(query)
    except BudgetExceeded:
        return 0
