"""A graph in the making, as a list of edges."""

from collections.abc import Iterable
from typing import NamedTuple

from lcasim.graphs.neighborhoods import Edge, edge

Edges = list[Edge]


class Sketch(NamedTuple):
    """It may have loops, repeated edges, and edges at vertices that it has lost."""

    #: The vertices, which will be labelled 0, 1, ... in this order.
    order: list[int]
    edges: Edges

    def labelled_edges(self) -> Edges:
        """The edges of the simple graph. Each keeps its place in the list, and its direction."""
        label = {v: place for place, v in enumerate(self.order)}
        distinct: dict[Edge, Edge] = {}
        for u, v in self.edges:
            if u != v and u in label and v in label:
                distinct.setdefault(edge(u, v), (label[u], label[v]))
        return list(distinct.values())


def shifted(edges: Edges, by: int) -> Edges:
    return [(u + by, v + by) for u, v in edges]


def side_by_side(part: Edges, size: int, n: int) -> Edges:
    """Copies of a graph on `size` vertices, cut off at n vertices."""
    edges = [ends for start in range(0, n, size) for ends in shifted(part, start)]
    return [ends for ends in edges if max(ends) < n]


def neighbor_lists(vertices: Iterable[int], edges: Edges) -> dict[int, list[int]]:
    neighbors: dict[int, list[int]] = {v: [] for v in vertices}
    for u, v in edges:
        neighbors[u].append(v)
        neighbors[v].append(u)
    return neighbors


def depths(vertices: Iterable[int], edges: Edges) -> dict[int, int]:
    """Each vertex, in breadth-first order, with its distance from the first of its component."""
    neighbors = neighbor_lists(vertices, edges)
    depth: dict[int, int] = {}
    for start in neighbors:
        if start in depth:
            continue
        depth[start] = 0
        queue = [start]
        for u in queue:
            for v in neighbors[u]:
                if v not in depth:
                    depth[v] = depth[u] + 1
                    queue.append(v)
    return depth
