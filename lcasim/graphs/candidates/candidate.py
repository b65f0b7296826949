"""A graph as `refute` holds and saves it.

A candidate is {"n": 3, "edges": [[0, 1], [1, 2]]}, and each vertex lists its neighbours in
increasing order. With "oriented": true the graph is made of cycles, an edge is a vertex and its
successor, and each vertex lists its predecessor first.
"""

import reprlib
from typing import Any

import numpy as np

from lcasim.graphs.candidates.sketch import Edges
from lcasim.graphs.graph import Graph, graph_in_own_order

Candidate = dict[str, Any]


def edges_of(candidate: Candidate) -> Edges:
    return [(u, v) for u, v in candidate["edges"]]


def is_oriented(candidate: Candidate) -> bool:
    return bool(candidate.get("oriented", False))


def graph_of(candidate: Candidate) -> Graph:
    n = candidate["n"]
    if is_oriented(candidate):
        successor = dict(candidate["edges"])
        predecessor = {v: u for u, v in successor.items()}
        return graph_in_own_order([predecessor[v], successor[v]] for v in range(n))
    u, v = np.array(candidate["edges"], np.int64).reshape(-1, 2).T
    return Graph.from_edges(n, u, v)


def require_well_formed(candidate: Any, max_n: int) -> None:
    """Raise `ValueError` unless this, which may come from a file, is a candidate."""
    if not (isinstance(candidate, dict) and {"n", "edges"} <= candidate.keys()):
        raise _wrong("the instance", candidate, 'an object with "n" and "edges"')
    n = candidate["n"]
    if type(n) is not int or not 1 <= n <= max_n:
        raise _wrong("n", n, f"a whole number from 1 to {max_n:,}")
    edges = candidate["edges"]
    if not isinstance(edges, list):
        raise _wrong("edges", edges, "a list")
    for place, ends in enumerate(edges):
        if not _is_edge(ends, n):
            raise _wrong(f"edges[{place}]", ends, f"two different vertices from 0 to {n - 1}")
    oriented = candidate.get("oriented", False)
    if not isinstance(oriented, bool):
        raise _wrong("oriented", oriented, "true or false")
    if oriented and not _are_oriented_cycles(edges_of(candidate), n):
        raise ValueError("the edges of an oriented graph must form disjoint cycles on all vertices")


def _is_edge(ends: Any, n: int) -> bool:
    if not isinstance(ends, (list, tuple)) or len(ends) != 2:
        return False
    return all(type(v) is int and 0 <= v < n for v in ends) and ends[0] != ends[1]


def _are_oriented_cycles(edges: Edges, n: int) -> bool:
    successor = dict(edges)
    is_permutation = len(edges) == len(successor) == len(set(successor.values())) == n
    return is_permutation and all(successor[v] != u for u, v in edges)


def _wrong(name: str, found: Any, wanted: str) -> ValueError:
    return ValueError(f"{name} is {reprlib.repr(found)}, but must be {wanted}")
