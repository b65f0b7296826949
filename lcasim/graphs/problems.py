"""The graph problems, their judges, and the adversary that asks for a whole solution."""

import reprlib
from collections.abc import Callable, Sequence
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.graphs.graph import Graph
from lcasim.model.adversary import Adversary, Case, Verdict
from lcasim.model.errors import InputError, UnlawfulAnswer, did_you_mean

#: How "no partner" is stored, so that a pass is an array of integers.
UNMATCHED = -1


def _infeasible(reason: str, value: float | None = None) -> Verdict:
    return Verdict(False, reason, feasible=False, value=value)


def judge_mis(graph: Graph, chosen: NDArray[np.bool_]) -> Verdict:
    """Is this a maximal independent set? Its value is the share of the vertices that it holds."""
    u, v = graph.edge_ends()
    density = float(chosen.mean())
    for k in np.flatnonzero(chosen[u] & chosen[v])[:1]:
        return _infeasible(f"the neighbours {u[k]} and {v[k]} are both in the set", density)
    covered = chosen.copy()
    covered[u[chosen[v]]] = covered[v[chosen[u]]] = True
    for free in np.flatnonzero(~covered)[:1]:
        reason = f"neither vertex {free} nor any neighbour of it is in the set: not maximal"
        return Verdict(False, reason, value=density)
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
        fault = "does not name it back" if graph.adjacent(a, b) else "is not its neighbour"
        return _infeasible(f"vertex {a} names {b} as its partner, and {b} {fault}", share)
    for k in np.flatnonzero(~matched[u] & ~matched[v])[:1]:
        reason = f"the neighbours {u[k]} and {v[k]} are both unmatched: not maximal"
        return Verdict(False, reason, value=share)
    return Verdict(True, "the partners form a maximal matching", value=share)


def judge_two_coloring(graph: Graph, color: NDArray[np.bool_]) -> Verdict:
    """Do the ends of every edge differ?"""
    u, v = graph.edge_ends()
    for k in np.flatnonzero(color[u] == color[v])[:1]:
        return _infeasible(f"the neighbours {u[k]} and {v[k]} have the same colour")
    return Verdict(True, "every edge joins the two colours")


JUDGES: dict[str, Callable[[Graph, Any], Verdict]] = {
    "mis": judge_mis,
    "matching": judge_matching,
    "two-coloring": judge_two_coloring,
}


def _is_bipartite(graph: Graph) -> bool:
    """An odd cycle is what connects the two copies of a vertex in the bipartite double cover."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n = graph.n
    u, v = graph.edge_ends()
    ends = np.concatenate([u, v]), np.concatenate([v, u]) + n
    cover = coo_array((np.ones(2 * len(u), np.int8), ends), shape=(2 * n, 2 * n))
    _, component = connected_components(cover.tocsr(), directed=False)
    return bool((component[:n] != component[n:]).all())


class WholeGraph(Adversary):
    """Judges whole solutions to `problem` on `graph`, which is a `Graph` or a NetworkX graph.

    The query is a vertex. The answer for "mis" is whether it is in the set; for "matching", its
    partner, or None (or −1) if it has none; and for "two-coloring", its colour, 0 or 1.
    """

    whole = True
    problem: str

    def __init__(self, graph: Any, problem: str = "mis") -> None:
        if not isinstance(problem, str) or problem not in JUDGES:
            raise InputError(f"unknown graph problem {problem!r}. {did_you_mean(problem, JUDGES)}")
        self.graph = graph if isinstance(graph, Graph) else Graph(graph)
        self.n = self.graph.n
        self.problem = problem
        if problem == "two-coloring" and not _is_bipartite(self.graph):
            raise InputError("the graph has an odd cycle, so it has no two-coloring to find")

    def draw(self, rng: Generator) -> Case:
        return Case(self.graph, range(self.n), JUDGES[self.problem])

    def answer(self, value: Any) -> Any:
        if self.problem != "matching":
            return super().answer(value)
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
        # A generator may give another graph in another release of NetworkX.
        digest = blake2b(b"%d/" % self.n, digest_size=16)
        for ends in self.graph.edge_ends():
            digest.update(ends.astype("<i8").tobytes())
        return digest.hexdigest()
