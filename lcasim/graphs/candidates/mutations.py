"""Small random changes to a graph."""

from collections.abc import Callable

from numpy.random import Generator

from lcasim.graphs.candidates.bounded_shapes import switched
from lcasim.graphs.candidates.shapes import any_order, any_shape
from lcasim.graphs.candidates.sketch import Edges, Sketch, shifted, side_by_side
from lcasim.model.space import pick


class Mutation:
    """Each method makes one change, at the random vertices u and v or at the random edge (a, b)."""

    def __init__(self, rng: Generator, n: int, edges: Edges, largest_n: int) -> None:
        self.rng = rng
        self.n = n
        self.largest_n = largest_n
        self.order = list(range(n))
        self.edges = list(edges)
        self.u, self.v = rng.integers(n, size=2).tolist()
        self.a, self.b = pick(rng, edges or [(self.u, self.v)])

    def add_edges(self) -> None:
        count = pick(self.rng, [1, 1, 3, self.n])
        self.edges += [(self.u, pick(self.rng, self.order)) for _ in range(count)]

    def drop_or_move_edge(self) -> None:
        self._drop_edge()
        if self.rng.integers(2):
            self.edges.append((self.a, self.v))

    def relabel_vertex(self) -> None:
        place = pick(self.rng, [0, self.v, self.n])
        self.order.insert(place, self.order.pop(self.u))

    def relabel_all(self) -> None:
        self.order = any_order(self.rng, self.n, self.edges)

    def copy(self) -> None:
        """Copies make a rare error common."""
        self.order = list(range(self.largest_n))
        self.edges = side_by_side(self.edges, self.n, self.largest_n)

    def attach_shape(self) -> None:
        room = max(0, self.largest_n - self.n)
        added = int(self.rng.integers(room + 1))
        self.order = list(range(self.n + added))
        self.edges.append((self.u, self.n))
        self.edges += shifted(any_shape(self.rng, added), self.n)

    def subdivide_edge(self) -> None:
        new = self._new_vertex(place=self.b)
        self._drop_edge()
        self.edges += [(self.a, new), (new, self.b)]

    def add_leaf_or_twin(self) -> None:
        u = self.u
        new = self._new_vertex(place=pick(self.rng, [0, u, u + 1, self.n]))
        neighbors = [y if x == u else x for x, y in self.edges if u in (x, y)]
        self.edges += [(w, new) for w in pick(self.rng, [[u], neighbors])]

    def switch_edges(self) -> None:
        self.edges = switched(self.rng, self.edges, times=pick(self.rng, [1, 2, 8]))

    def _drop_edge(self) -> None:
        self.edges = [ends for ends in self.edges if ends != (self.a, self.b)]

    def _new_vertex(self, place: int) -> int:
        if self.n >= self.largest_n:  # make room
            del self.order[self.v]
        self.order.insert(place, self.n)
        return self.n


Move = Callable[[Mutation], None]

MOVES: list[Move] = [
    Mutation.add_edges,
    Mutation.drop_or_move_edge,
    Mutation.relabel_vertex,
    Mutation.relabel_all,
    Mutation.copy,
    Mutation.attach_shape,
    Mutation.subdivide_edge,
    Mutation.add_leaf_or_twin,
    Mutation.add_leaf_or_twin,
]
#: A switch keeps every degree, so it is the one way to reshape a regular graph.
MOVES_UNDER_A_PROMISE: list[Move] = [*MOVES, Mutation.switch_edges, Mutation.switch_edges]


def mutated(rng: Generator, n: int, edges: Edges, largest_n: int, moves: list[Move]) -> Sketch:
    mutation = Mutation(rng, n, edges, largest_n)
    move = moves[rng.integers(len(moves))]
    move(mutation)
    return Sketch(mutation.order[:largest_n], mutation.edges)
