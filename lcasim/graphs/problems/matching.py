"""Maximal matching, asked by vertex or by edge. Its value is the share of vertices covered."""

import reprlib
from dataclasses import replace
from typing import Any

import numpy as np

from lcasim.graphs.graph import Graph
from lcasim.graphs.neighborhoods import Edge, edge
from lcasim.graphs.oracle import GraphInstance
from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.problems._faults import fault
from lcasim.graphs.rulings import check_at
from lcasim.model.adversary import Verdict
from lcasim.model.errors import UnlawfulAnswer

#: How "no partner" is held, so that a solution is an array of integers.
UNMATCHED = -1
_NO_NEIGHBOR = "vertex {0} names {1} as its partner, and {1} is not its neighbour"
_NOT_MUTUAL = "vertex {0} names {1} as its partner, and {1} does not name it back"
_BOTH_UNMATCHED = "the neighbours {} and {} are both unmatched, so the matching is not maximal"
_EDGES_TOUCH = "the edges {} and {} are both in the matching, and they touch"
_EDGE_FITS = "neither the edge {} nor any that touches it is in the matching, so it is not maximal"


class MaximalMatching(GraphProblem):
    """A maximal matching. The query is a vertex; answer with its partner, or None."""

    def choices(self, graph: GraphInstance, v: int) -> range:
        """Any vertex, since to name one that is no neighbour is a wrong answer like any other."""
        return range(UNMATCHED, graph.n)

    def _canonical(self, answer: Any, n: int) -> int:
        if answer is None:
            return UNMATCHED
        is_integer = isinstance(answer, (int, np.integer)) and not isinstance(answer, bool)
        if is_integer and UNMATCHED <= answer < n:
            return int(answer)
        raise UnlawfulAnswer(
            f"in a matching the answer is the partner, from 0 to {n - 1}, or None. "
            f"Got {reprlib.repr(answer)}"
        )

    def check(self, graph: GraphInstance, v: int, partner: Any) -> bool | Verdict:
        neighbors = graph.list_neighbors(v)
        if partner[v] != UNMATCHED and partner[v] not in neighbors:
            return fault(graph, _NO_NEIGHBOR, v, partner[v])
        for w in neighbors:
            if partner[v] == w and partner[w] != v:
                return fault(graph, _NOT_MUTUAL, v, w)
            if partner[w] == v and partner[v] != w:
                return fault(graph, _NOT_MUTUAL, w, v)
            if partner[v] == partner[w] == UNMATCHED:
                return fault(graph, _BOTH_UNMATCHED, v, w)
        return True

    def value(self, graph: GraphInstance, v: int, partner: Any) -> Any:
        return partner[v] != UNMATCHED

    def check_whole(self, graph: Graph, answer: Any) -> Verdict:
        """`check` at every vertex at once. A matching that is only not maximal is feasible."""
        partner = np.asarray(answer)
        is_matched = partner != UNMATCHED
        covered = int(is_matched.sum())
        u, v = graph.edge_ends()
        is_mutual = (partner[u] == v) & (partner[v] == u)
        is_stray = is_matched.copy()
        is_stray[u[is_mutual]] = False
        is_stray[v[is_mutual]] = False
        if is_stray.any():
            stray = int(is_stray.argmax())
            named = int(partner[stray])
            reason = _NOT_MUTUAL if graph.adjacent(stray, named) else _NO_NEIGHBOR
            return fault(graph, reason, stray, named, feasible=False, value=covered)
        both_unmatched = ~is_matched[u] & ~is_matched[v]
        if both_unmatched.any():
            k = both_unmatched.argmax()
            return fault(graph, _BOTH_UNMATCHED, u[k], v[k], value=covered)
        return Verdict(True, "the partners form a maximal matching", value=covered)

    def describe_answer(self, answer: Any) -> str:
        return "no partner" if answer in (UNMATCHED, None) else f"partner {answer}"


class MaximalEdgeMatching(GraphProblem):
    """A maximal matching. The query is an edge (u, v); answer whether it is in the matching."""

    queries = "edges"

    def check(self, graph: GraphInstance, query: Edge, is_taken: Any) -> bool | Verdict:
        touching = [edge(end, w) for end in query for w in graph.list_neighbors(end)]
        touching = [other for other in touching if other != query]
        for other in touching:
            if is_taken[other]:
                return fault(graph, _EDGES_TOUCH, query, other) if is_taken[query] else True
        return True if is_taken[query] else fault(graph, _EDGE_FITS, query, *touching)

    def value(self, graph: GraphInstance, query: Edge, is_taken: Any) -> int:
        return 2 if is_taken[query] else 0

    def check_whole(self, graph: Graph, answer: Any) -> Verdict:
        """`check` at every edge at once. A matching that is only not maximal is feasible."""
        is_taken = np.asarray(answer, dtype=bool)
        u, v = graph.edge_ends()
        ends_of_taken = np.concatenate([u[is_taken], v[is_taken]])
        times_covered = np.bincount(ends_of_taken, minlength=graph.n)
        covered = int(np.count_nonzero(times_covered))
        is_crowded = is_taken & (times_covered[u] + times_covered[v] > 2)
        still_fits = (times_covered[u] == 0) & (times_covered[v] == 0)
        is_feasible = not is_crowded.any()
        fails = still_fits if is_feasible else is_crowded
        if fails.any():
            k = fails.argmax()
            verdict = check_at(self, graph, (int(u[k]), int(v[k])), answer)  # for its reason
            return replace(verdict, feasible=is_feasible, value=covered)
        return Verdict(True, "the edges form a maximal matching", value=covered)
