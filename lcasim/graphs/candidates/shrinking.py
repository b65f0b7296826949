"""Ways to make a graph simpler. Each gives its boldest steps first."""

from collections.abc import Callable, Collection, Iterator

from lcasim.graphs.candidates.sketch import Edges, Sketch, depths, neighbor_lists
from lcasim.model.space import cuts

Shrinker = Callable[[int, Edges], Iterator[Sketch]]


def without_vertices(n: int, edges: Edges) -> Iterator[Sketch]:
    order = list(range(n))
    if n > 1:
        for cut in cuts(n):
            yield Sketch(order[: cut.start] + order[cut.stop :], edges)


def without_edges(n: int, edges: Edges) -> Iterator[Sketch]:
    for cut in cuts(len(edges)):
        yield Sketch(list(range(n)), edges[: cut.start] + edges[cut.stop :])


def contracted(n: int, edges: Edges) -> Iterator[Sketch]:
    """Contract an edge, or all the edges at a vertex, which keeps a graph bipartite."""
    neighbors = neighbor_lists(range(n), edges)
    stars = [{v, *neighbors[v]} for v in range(n) if neighbors[v]]
    parts: list[Collection[int]] = [*edges, *stars]
    for part in parts:
        for kept in (min(part), max(part)):
            becomes = dict.fromkeys(part, kept)
            order = [v for v in range(n) if v == kept or v not in part]
            yield Sketch(order, [(becomes.get(u, u), becomes.get(v, v)) for u, v in edges])


def relabelled(n: int, edges: Edges) -> Iterator[Sketch]:
    """Label in breadth-first order, where that brings the labels of neighbours closer."""
    for start in range(n):
        sketch = Sketch(list(depths([start, *range(n)], edges)), edges)
        if _total_length(sketch.labelled_edges()) < _total_length(edges):
            yield sketch


def _total_length(edges: Edges) -> int:
    return sum(abs(u - v) for u, v in edges)


def bypassed(n: int, edges: Edges) -> Iterator[Sketch]:
    """Remove some nearby vertices, and join up the edges that led to them, to keep the degrees."""
    nearby_first = list(depths(range(n), edges))
    parts: list[Collection[int]] = [nearby_first[cut] for cut in cuts(n)]
    for part in [*parts, *edges]:
        removed = set(part)
        if len(removed) == n:
            continue
        tails = [u for u, v in edges if v in removed and u not in removed]
        heads = [v for u, v in edges if u in removed and v not in removed]
        loose_ends = tails + heads
        half = len(loose_ends) // 2
        joins = zip(loose_ends[:half], loose_ends[half:], strict=False)
        yield Sketch([v for v in range(n) if v not in removed], [*edges, *joins])


SHRINKERS: list[Shrinker] = [without_vertices, without_edges, contracted, relabelled]
#: Of the others, only `relabelled` keeps a cubic graph cubic.
SHRINKERS_UNDER_A_PROMISE: list[Shrinker] = [bypassed, *SHRINKERS]
