"""Changes that make a graph keep a common promise. Each takes n and the edges of a simple graph."""

from collections.abc import Callable
from itertools import pairwise

from lcasim.graphs.candidates.sketch import Edges, depths, neighbor_lists
from lcasim.graphs.neighborhoods import edge

Repair = Callable[[int, Edges], Edges]


def bipartite(n: int, edges: Edges) -> Edges:
    """Without the edges inside a layer of a breadth-first search."""
    depth = depths(range(n), edges)
    return [(u, v) for u, v in edges if depth[u] != depth[v]]


def triangle_free(n: int, edges: Edges) -> Edges:
    neighbors: list[set[int]] = [set() for _ in range(n)]
    kept = []
    for u, v in edges:
        if neighbors[u].isdisjoint(neighbors[v]):
            neighbors[u].add(v)
            neighbors[v].add(u)
            kept.append((u, v))
    return kept


def connected(n: int, edges: Edges) -> Edges:
    """The last vertex that a search reaches in each component is joined to the next component."""
    depth = depths(range(n), edges)
    return edges + [(last, first) for last, first in pairwise(depth) if depth[first] == 0]


def tree(n: int, edges: Edges) -> Edges:
    """A breadth-first tree of the graph, once that is connected."""
    edges = connected(n, edges)
    depth = depths(range(n), edges)
    neighbors = neighbor_lists(range(n), edges)
    return [(min(neighbors[v], key=depth.__getitem__), v) for v in range(1, n)]


#: What is tried on graphs for a problem's own `admits`, of which nothing is known.
REPAIRS: list[Repair] = [bipartite, triangle_free, connected, tree]


def within_degree(n: int, edges: Edges, max_degree: int) -> Edges:
    """Later edges are kept in preference, since a mutation puts its new ones last."""
    degree = [0] * n
    kept = []
    for u, v in reversed(edges):
        if degree[u] < max_degree and degree[v] < max_degree:
            degree[u] += 1
            degree[v] += 1
            kept.append((u, v))
    return kept[::-1]


def oriented_cycles(n: int, edges: Edges) -> Edges | None:
    """Each vertex with its successor, if every degree is 2. A cycle follows its first edge."""
    neighbors = neighbor_lists(range(n), edges)
    if any(len(of_vertex) != 2 for of_vertex in neighbors.values()):
        return None
    successor: dict[int, int] = {}
    for u, v in edges:
        while u not in successor:
            successor[u] = v
            one, other = neighbors[v]
            u, v = v, (other if one == u else one)
    return sorted(successor.items())


def ascending(edges: Edges) -> Edges:
    return sorted(edge(u, v) for u, v in edges)
