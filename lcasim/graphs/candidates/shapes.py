"""Graphs of any degree: well-known families, and ways to put smaller shapes together."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from numpy.random import Generator

from lcasim.graphs.candidates.sketch import Edges, depths, shifted, side_by_side
from lcasim.model.space import pick

#: The most vertices in a dense part. A large one costs as much as a hundred sparse graphs.
_DENSE_SIZES = [8, 12, 20, 30, 100]


class Shapes:
    """Each method gives the edges of a graph on n ≥ 2 vertices.

    Those that have a second parameter, such as the width of a grid, take `k` for it.
    """

    def __init__(self, rng: Generator, n: int) -> None:
        self.rng = rng
        self.n = n
        uniform = int(rng.integers(1, n))
        log_uniform = int(n ** rng.random())
        self.k = pick(rng, [uniform, log_uniform, n // 2])
        self.dense_part = range(min(n, pick(rng, _DENSE_SIZES)))

    def path(self) -> Edges:
        return [(v - 1, v) for v in range(1, self.n)]

    def cycle(self) -> Edges:
        return [*self.path(), (0, self.n - 1)]

    def star(self) -> Edges:
        return [(0, v) for v in range(1, self.n)]

    def spider(self) -> Edges:
        return [(max(0, v - self.k), v) for v in range(1, self.n)]

    def broom(self) -> Edges:
        return [(min(v - 1, self.k), v) for v in range(1, self.n)]

    def k_ary_tree(self) -> Edges:
        return [((v - 1) // self.k, v) for v in range(1, self.n)]

    def random_tree(self) -> Edges:
        """A vertex's parent is one of the k before it."""
        return [(int(self.rng.integers(max(0, v - self.k), v)), v) for v in range(1, self.n)]

    def grid(self) -> Edges:
        across = [(v - 1, v) for v in range(1, self.n) if v % self.k]
        down = [(v - self.k, v) for v in range(self.k, self.n)]
        return across + down

    def power_of_path(self) -> Edges:
        return [(u, v) for u, v in self.clique() if v - u <= self.k]

    def clique(self) -> Edges:
        return list(combinations(self.dense_part, 2))

    def complete_bipartite(self) -> Edges:
        return [(u, v) for u, v in self.clique() if u < self.k <= v]

    def sparse_random(self) -> Edges:
        edges_per_vertex = self.rng.uniform(0.3, 3)
        return self._random_edges(int(self.n * edges_per_vertex))

    def dense_random(self) -> Edges:
        edges_per_vertex = min(self.k, len(self.dense_part) // 3)
        return self._random_edges(self.n * edges_per_vertex)

    def with_leaves(self) -> Edges:
        leaves = [(v % self.k, v) for v in range(self.k, self.n)]
        return any_shape(self.rng, self.k) + leaves

    def with_hub(self) -> Edges:
        hub = self.n - 1
        return any_shape(self.rng, hub) + [(v, hub) for v in range(hub)]

    def with_isolated_vertices(self) -> Edges:
        return any_shape(self.rng, self.k)

    def with_two_more_edges(self) -> Edges:
        return any_shape(self.rng, self.n) + self._random_edges(2)

    def two_parts(self) -> Edges:
        return self._two_parts_joined_by([])

    def two_parts_in_a_row(self) -> Edges:
        return self._two_parts_joined_by([(self.k - 1, self.k)])

    def two_parts_joined_at_any_ends(self) -> Edges:
        in_first = pick(self.rng, [0, self.k - 1])
        in_second = pick(self.rng, [self.k, self.n - 1])
        return self._two_parts_joined_by([(in_first, in_second)])

    def copies(self) -> Edges:
        """Of one shape on k vertices. Half the time, each is joined to the next."""
        part = any_shape(self.rng, self.k)
        link = (pick(self.rng, [0, self.k - 1]), self.k)
        if self.rng.integers(2):
            part.append(link)
        return side_by_side(part, self.k, self.n)

    def _random_edges(self, count: int) -> Edges:
        pairs = self.rng.integers(self.n, size=(count, 2)).tolist()
        return [(u, v) for u, v in pairs if u != v]

    def _two_parts_joined_by(self, bridges: Edges) -> Edges:
        first = any_shape(self.rng, self.k)
        second = any_shape(self.rng, self.n - self.k)
        return first + bridges + shifted(second, self.k)


FAMILIES: list[Callable[[Shapes], Edges]] = [
    Shapes.path,
    Shapes.cycle,
    Shapes.star,
    Shapes.spider,
    Shapes.broom,
    Shapes.k_ary_tree,
    Shapes.random_tree,
    Shapes.grid,
    Shapes.power_of_path,
    Shapes.clique,
    Shapes.complete_bipartite,
    Shapes.sparse_random,
    Shapes.dense_random,
    Shapes.with_leaves,
    Shapes.with_hub,
    Shapes.with_isolated_vertices,
    Shapes.with_two_more_edges,
    Shapes.two_parts,
    Shapes.two_parts_in_a_row,
    Shapes.two_parts_joined_at_any_ends,
    Shapes.copies,
]


def any_shape(rng: Generator, n: int, family: Callable[[Shapes], Edges] | None = None) -> Edges:
    """A graph on n vertices, from this family or else from a random one."""
    if n < 2:
        return []
    shapes = Shapes(rng, n)
    return (family or pick(rng, FAMILIES))(shapes)


def any_order(rng: Generator, n: int, edges: Edges) -> list[int]:
    """An order in which to label the vertices. Many strategies go by label, so it matters."""
    as_built = np.arange(n)
    shuffled = rng.permutation(n)
    by_degree = np.bincount(np.array(edges, np.int64).ravel(), minlength=n)
    by_parity = as_built % 2
    rotated = np.roll(as_built, shuffled[0])
    depth = depths(shuffled.tolist(), edges)
    by_depth = np.array([depth[v] for v in range(n)])
    sort_keys = [as_built] * 3 + [shuffled] * 2 + [by_degree, by_parity, rotated, by_depth]
    order: list[int] = np.argsort(pick(rng, sort_keys), kind="stable").tolist()
    if pick(rng, [False, True]):
        order.reverse()
    return order
