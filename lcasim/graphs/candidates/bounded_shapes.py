"""Graphs that make full use of a bound on the degree: regular graphs, long cycles and trees.

Each family takes a degree from 1 to n − 1, and gives the edges of a graph on n vertices.
"""

from collections.abc import Callable
from itertools import combinations, product

from numpy.random import Generator

from lcasim.graphs.candidates.sketch import Edges, side_by_side
from lcasim.graphs.neighborhoods import edge
from lcasim.model.space import pick

BoundedFamily = Callable[[Generator, int, int], Edges]

#: The degree is lowered to keep n·degree below this, since one such graph takes seconds to solve.
_MOST_ARCS = 200_000


def cycle(rng: Generator, n: int, degree: int) -> Edges:
    return circulant(rng, n, min(degree, 2))


def circulant(rng: Generator, n: int, degree: int) -> Edges:
    """A ring in which each vertex is joined to the nearest, and for an odd degree to the farthest.

    It is regular, but for one vertex if n·degree is odd.
    """
    edges = [(v, (v + step) % n) for step in range(1, degree // 2 + 1) for v in range(n)]
    if degree % 2:
        edges += [(v, v + n // 2) for v in range(n // 2)]
    return edges


def random_regular(rng: Generator, n: int, degree: int) -> Edges:
    edges = circulant(rng, n, degree)
    return switched(rng, edges, times=2 * len(edges))


def random_bipartite_regular(rng: Generator, n: int, degree: int) -> Edges:
    side = n // 2
    steps = range(min(degree, side))
    edges = [(v, side + (v + step) % side) for step in steps for v in range(side)]
    return switched(rng, edges, times=2 * len(edges))


def nearly_regular(rng: Generator, n: int, degree: int) -> Edges:
    share_kept = rng.uniform(0.5, 1)
    return [ends for ends in random_regular(rng, n, degree) if rng.random() < share_kept]


def cliques(rng: Generator, n: int, degree: int) -> Edges:
    return side_by_side(list(combinations(range(degree + 1), 2)), degree + 1, n)


def complete_bipartite_graphs(rng: Generator, n: int, degree: int) -> Edges:
    return side_by_side(list(product(range(degree), range(degree, 2 * degree))), 2 * degree, n)


def full_tree(rng: Generator, n: int, degree: int) -> Edges:
    """Every inner vertex has the full degree, the root included."""
    if degree == 1:
        return [(0, 1)]
    return [(max(0, (v - 2) // (degree - 1)), v) for v in range(1, n)]


def random_tree(rng: Generator, n: int, degree: int) -> Edges:
    free_ends = [0] * degree
    edges: Edges = []
    for v in range(1, n):
        if free_ends:
            parent = free_ends.pop(int(rng.integers(len(free_ends))))
            edges.append((parent, v))
            free_ends += [v] * (degree - 1)
    return edges


def caterpillar(rng: Generator, n: int, degree: int) -> Edges:
    """A path with as many leaves as the degree allows. Every `period`-th vertex is on the path."""
    if degree == 1:
        return [(0, 1)]
    period = degree - 1
    return [((v - 1) // period * period, v) for v in range(1, n)]


BOUNDED_FAMILIES: list[BoundedFamily] = [
    cycle,
    circulant,
    random_regular,
    random_regular,  # twice, as the graphs that theorems about bounded degree are tried on first
    random_bipartite_regular,
    nearly_regular,
    cliques,
    complete_bipartite_graphs,
    full_tree,
    random_tree,
    caterpillar,
]


def bounded_shape(
    rng: Generator, n: int, degree: int, family: BoundedFamily | None = None
) -> Edges:
    """A graph on n vertices of at most this degree, from this family or else from a random one."""
    degree = min(degree, n - 1, _MOST_ARCS // n)
    if degree < 1:
        return []
    return (family or pick(rng, BOUNDED_FAMILIES))(rng, n, degree)


def switched(rng: Generator, edges: Edges, times: int) -> Edges:
    """Try this often to replace two edges (a, b) and (c, d) by (a, d) and (c, b).

    That keeps every degree, and keeps a graph bipartite if its edges all start on one side.
    """
    edges = list(edges)
    if not edges:
        return edges
    present = {edge(u, v) for u, v in edges}
    for first, second in rng.integers(len(edges), size=(times, 2)).tolist():
        a, b = edges[first]
        c, d = edges[second]
        if a == d or c == b or edge(a, d) in present or edge(c, b) in present:
            continue
        present -= {edge(a, b), edge(c, d)}
        present |= {edge(a, d), edge(c, b)}
        edges[first] = (a, d)
        edges[second] = (c, b)
    return edges
