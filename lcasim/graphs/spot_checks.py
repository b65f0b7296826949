"""Judges of the answers at one vertex and at its neighbours, which come in that order.

A solution is valid exactly if every vertex passes. The value says whether the vertex is in the
solution, valid or not, so its mean over uniform vertices is the solution's density.
"""

from collections.abc import Callable
from typing import Any

from lcasim.graphs.oracle import GraphInstance
from lcasim.model.adversary import Verdict

#: How "no partner" is stored, so that a pass is an array of integers.
UNMATCHED = -1
# The faults, here and in whole solutions. `told` fills in the vertices.
BOTH_IN = "the neighbours {} and {} are both in the set"
NONE_IN = "neither vertex {} nor any neighbour of it is in the set: not maximal"
NO_NEIGHBOR = "vertex {0} names {1} as its partner, and {1} is not its neighbour"
NOT_MUTUAL = "vertex {0} names {1} as its partner, and {1} does not name it back"
BOTH_UNMATCHED = "the neighbours {} and {} are both unmatched: not maximal"
SAME_COLOR = "the neighbours {} and {} have the same colour"
UNCOVERED = "neither of the neighbours {} and {} is in the cover"
# A verdict is slow to make, and most are one of these.
_PASSED = {value: Verdict(True, "the vertex passes", value=value) for value in (True, False, None)}


def told(fault: str, graph: GraphInstance, *vertices: Any) -> str:
    return fault.format(*map(graph.name_of, vertices))


def check_mis(graph: GraphInstance, chosen: dict[int, bool]) -> Verdict:
    v, *near = chosen
    for w in near:
        if chosen[w] and chosen[v]:
            return Verdict(False, told(BOTH_IN, graph, v, w), value=True)
    if True not in chosen.values():
        return Verdict(False, told(NONE_IN, graph, v), value=False)
    return _PASSED[chosen[v]]


def check_matching(graph: GraphInstance, partner: dict[int, int]) -> Verdict:
    v, *near = partner
    matched = partner[v] != UNMATCHED
    if matched and partner[v] not in near:
        return Verdict(False, told(NO_NEIGHBOR, graph, v, partner[v]), value=True)
    for w in near:
        if (partner[v] == w) != (partner[w] == v):
            ends = (v, w) if partner[v] == w else (w, v)
            return Verdict(False, told(NOT_MUTUAL, graph, *ends), value=matched)
        if not matched and partner[w] == UNMATCHED:
            return Verdict(False, told(BOTH_UNMATCHED, graph, v, w), value=False)
    return _PASSED[matched]


def check_two_coloring(graph: GraphInstance, color: dict[int, bool]) -> Verdict:
    v, *near = color
    for w in near:
        if color[w] == color[v]:
            return Verdict(False, told(SAME_COLOR, graph, v, w))
    return _PASSED[None]


def check_vertex_cover(graph: GraphInstance, chosen: dict[int, bool]) -> Verdict:
    v, *near = chosen
    for w in near:
        if not (chosen[v] or chosen[w]):
            return Verdict(False, told(UNCOVERED, graph, v, w), value=False)
    return _PASSED[chosen[v]]


SPOT_CHECKS: dict[str, Callable[[GraphInstance, Any], Verdict]] = {
    "mis": check_mis,
    "matching": check_matching,
    "two-coloring": check_two_coloring,
    "vertex-cover": check_vertex_cover,
}
