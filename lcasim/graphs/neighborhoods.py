"""The queries near a query: vertices near a vertex, or edges near an edge."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from lcasim.graphs.oracle import GraphInstance

Edge = tuple[int, int]

#: A lazy graph may have a vertex with more neighbours than would fit in memory.
_MOST_NEIGHBORS_AT_ONCE = 100_000


def edge(u: int, v: int) -> Edge:
    """The query about the edge between `u` and `v`."""
    return (u, v) if u < v else (v, u)


def queries_within(graph: GraphInstance, query: Any, radius: int) -> Iterator[Any]:
    """The other queries at most `radius` away, nearest first. The graph is read as they are."""
    if isinstance(query, tuple):
        # An edge is within distance r if one of its ends is within r − 1 of one of the query's.
        seen = {query}
        for u in _vertices_within(graph, list(query), radius - 1):
            for w in _neighbors(graph, u):
                if edge(u, w) not in seen:
                    seen.add(edge(u, w))
                    yield edge(u, w)
    else:
        yield from islice(_vertices_within(graph, [query], radius), 1, None)


def _vertices_within(graph: GraphInstance, sources: list[int], radius: int) -> Iterator[int]:
    """Breadth-first search, from the sources themselves on."""
    if radius < 0:
        return
    yield from sources
    seen = set(sources)
    layer = sources
    for _ in range(radius):
        next_layer = []
        for u in layer:
            for w in _neighbors(graph, u):
                if w not in seen:
                    seen.add(w)
                    next_layer.append(w)
                    yield w
        if not next_layer:
            return
        layer = next_layer


def _neighbors(graph: GraphInstance, v: int) -> Iterable[Any]:
    degree = graph.degree(v)
    if degree <= _MOST_NEIGHBORS_AT_ONCE:
        return graph.list_neighbors(v)
    return (graph.neighbor(v, i) for i in range(degree))
