"""The graph problems, their judges, and the adversary that asks for a whole solution."""

import reprlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.graphs import spot_checks as faults
from lcasim.graphs.cover import components, cover_bounds
from lcasim.graphs.graph import Graph
from lcasim.graphs.spot_checks import SPOT_CHECKS, UNMATCHED, told
from lcasim.model.adversary import Adversary, Case, Verdict
from lcasim.model.errors import CannotRun, InputError, UnlawfulAnswer, did_you_mean

_PER_VERTEX = (
    "A trial checks one uniform vertex and its neighbours, so the error is per vertex, and not per "
    "solution. The value estimates the solution's density."
)


def _infeasible(reason: str, value: float | None = None) -> Verdict:
    return Verdict(False, reason, feasible=False, value=value)


def judge_mis(graph: Graph, chosen: NDArray[np.bool_]) -> Verdict:
    """Is this a maximal independent set? Its value is the share of the vertices that it holds."""
    u, v = graph.edge_ends()
    density = float(chosen.mean())
    for k in np.flatnonzero(chosen[u] & chosen[v])[:1]:
        return _infeasible(told(faults.BOTH_IN, graph, u[k], v[k]), density)
    covered = chosen.copy()
    covered[u[chosen[v]]] = covered[v[chosen[u]]] = True
    for free in np.flatnonzero(~covered)[:1]:
        return Verdict(False, told(faults.NONE_IN, graph, free), value=density)
    return Verdict(True, "the set is independent and maximal", value=density)


def judge_matching(graph: Graph, partner: NDArray[np.int64]) -> Verdict:
    """Is this a maximal matching? Its value is the share of the vertices that it covers."""
    u, v = graph.edge_ends()
    matched = partner != UNMATCHED
    share = float(matched.mean())
    mutual = (partner[u] == v) & (partner[v] == u)
    stray = matched.copy()
    stray[u[mutual]] = stray[v[mutual]] = False
    for a in np.flatnonzero(stray)[:1].tolist():
        b = int(partner[a])
        fault = faults.NOT_MUTUAL if graph.adjacent(a, b) else faults.NO_NEIGHBOR
        return _infeasible(told(fault, graph, a, b), share)
    for k in np.flatnonzero(~matched[u] & ~matched[v])[:1]:
        return Verdict(False, told(faults.BOTH_UNMATCHED, graph, u[k], v[k]), value=share)
    return Verdict(True, "the partners form a maximal matching", value=share)


def judge_edge_matching(graph: Graph, taken: dict[tuple[int, int], bool]) -> Verdict:
    """Are these edges a maximal matching? Its value is the share of the vertices that it covers."""
    ends = np.array([edge for edge, is_taken in taken.items() if is_taken], np.int64).reshape(-1, 2)
    times = np.bincount(ends.ravel())
    for v in np.flatnonzero(times > 1)[:1]:
        share = np.count_nonzero(times) / graph.n
        return _infeasible(told("two edges of the matching meet at {}", graph, v), float(share))
    partner = np.full(graph.n, UNMATCHED)
    partner[ends] = ends[:, ::-1]
    return judge_matching(graph, partner)


def judge_vertex_cover(graph: Graph, chosen: NDArray[np.bool_]) -> Verdict:
    """Is this a cover of at most twice the least size? Its value and OPT are shares of n."""
    if not hasattr(graph, "_cover_bounds"):
        graph._cover_bounds = cover_bounds(graph)
    size, (low, high) = int(chosen.sum()), graph._cover_bounds
    counts = {"value": size, "opt_low": low, "opt_high": high}
    shares: dict[str, Any] = {name: Fraction(count, graph.n) for name, count in counts.items()}
    u, v = graph.edge_ends()
    for k in np.flatnonzero(~chosen[u] & ~chosen[v])[:1]:
        return Verdict(False, told(faults.UNCOVERED, graph, u[k], v[k]), feasible=False, **shares)
    least = f"{low:,}" if low == high else f"from {low:,} to {high:,}"
    reason = f"the cover has {size:,} vertices, and may have twice the least, which is {least}"
    return Verdict(size <= 2 * high, reason, undecided=2 * low < size <= 2 * high, **shares)


def judge_two_coloring(graph: Graph, color: NDArray[np.bool_]) -> Verdict:
    """Do the ends of every edge differ?"""
    u, v = graph.edge_ends()
    for k in np.flatnonzero(color[u] == color[v])[:1]:
        return _infeasible(told(faults.SAME_COLOR, graph, u[k], v[k]))
    return Verdict(True, "every edge joins the two colours")


JUDGES: dict[str, Callable[[Graph, Any], Verdict]] = {
    "mis": judge_mis,
    "matching": judge_matching,
    "two-coloring": judge_two_coloring,
    "vertex-cover": judge_vertex_cover,
    "edge-matching": judge_edge_matching,
}


def _obstacle(graph: Graph, problem: str) -> str | None:
    if problem == "two-coloring" and components(graph)[1].any():
        return "the graph has an odd cycle, so it has no two-coloring to find"
    if problem == "edge-matching" and not graph.edges:
        return "the graph has no edge to ask about"
    return None


class WholeGraph(Adversary):
    """Pose a problem on a graph, and judge whole solutions or spot checks of them.

    Parameters
    ----------
    graph : Graph or networkx.Graph
        It may be None in a subclass that sets `n` and has its own `draw_graph`.
    problem : str
        For "mis" and "vertex-cover" the answer is whether the vertex is in the set; for "matching",
        its partner, or None (or −1); for "two-coloring", its colour, 0 or 1. For "edge-matching"
        the query is an edge (u, v) with u < v, and the answer is whether it is in the matching.
    spot_check : bool
        Ask only a uniform vertex and its neighbours in a trial. The error is then per vertex.

    Examples
    --------
    >>> path = lcasim.Graph.from_edges(3, [0, 1], [1, 2])
    >>> lcasim.WholeGraph(path, "vertex-cover").minimize
    True
    """

    whole = True
    problem: str
    _checked: Graph | None = None  # the last graph on which the problem was seen to make sense

    def __init__(self, graph: Any, problem: str = "mis", spot_check: bool = False) -> None:
        if not isinstance(problem, str) or problem not in JUDGES:
            raise InputError(f"unknown graph problem {problem!r}. {did_you_mean(problem, JUDGES)}")
        self.problem = problem
        self.minimize = self.minimize or problem == "vertex-cover"
        if spot_check:
            if problem not in SPOT_CHECKS:
                raise InputError(f"a spot check asks vertices, so use matching for {problem}")
            self.whole = False
            unjudged = "A cover's size is not judged." * (problem == "vertex-cover")
            self.note = f"{self.note} {_PER_VERTEX} {unjudged}".strip()
        if graph is not None or type(self).draw_graph is WholeGraph.draw_graph:
            self.graph = graph if isinstance(graph, Graph) else Graph(graph)
            self.n = self.graph.n
            if obstacle := _obstacle(self.graph, problem):
                raise InputError(obstacle)
            self._checked = self.graph

    def draw_graph(self, rng: Generator) -> Any:
        """The graph of one trial: a `Graph`, or for spot checks any `GraphInstance`."""
        return self.graph

    def draw(self, rng: Generator) -> Case:
        graph = self.draw_graph(rng)
        if isinstance(graph, Graph) and graph is not self._checked:
            if obstacle := _obstacle(graph, self.problem):
                raise CannotRun(obstacle)
            self._checked = graph
        if not self.whole:
            v = _uniform_below(graph.n, rng)
            return Case(graph, [v, *graph.list_neighbors(v)], SPOT_CHECKS[self.problem])
        if self.problem == "edge-matching":
            u, w = graph.edge_ends()
            return Case(graph, list(zip(u.tolist(), w.tolist(), strict=True)), judge_edge_matching)
        return Case(graph, range(graph.n), JUDGES[self.problem])

    def answer(self, value: Any) -> Any:
        if self.problem != "matching":
            return value if type(value) is bool else super().answer(value)  # saves a slow call
        if value is None:
            return UNMATCHED
        is_integer = isinstance(value, (int, np.integer)) and not isinstance(value, bool)
        if is_integer and UNMATCHED <= value < self.n:
            return int(value)
        raise UnlawfulAnswer(
            f"in a matching the answer is the partner, from 0 to {self.n - 1}, or None. "
            f"Got {reprlib.repr(value)}"
        )

    def choices(self, query: Any) -> Sequence[Any]:
        return range(UNMATCHED, self.n) if self.problem == "matching" else (True, False)

    def fingerprint(self) -> str:
        if type(self).draw_graph is not WholeGraph.draw_graph:
            return ""  # its graphs follow from its code and parameters
        digest = blake2b(b"%d/" % self.n, digest_size=16)
        for ends in self.graph.edge_ends():
            digest.update(ends.astype("<i8").tobytes())
        return digest.hexdigest()


def _uniform_below(n: int, rng: Generator) -> int:
    """As `rng.integers(n)`, in a quarter of the time."""
    while (word := rng.bit_generator.random_raw()) >= 2**64 - 2**64 % n:
        pass
    return word % n
