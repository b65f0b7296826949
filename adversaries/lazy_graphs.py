"""Ordinary random graphs of any size, drawn as they are probed and judged by spot checks."""

from math import ceil, log1p, sqrt

from numpy.random import Generator

import lcasim
from adversaries._common import require_n
from adversaries._lazy import REJECTION_UP_TO, LazyRegular, require_revealable
from adversaries.ordinary_graphs import FRESH_GRAPHS, Problem

_MAX_DEGREE = 1000
#: The most ends of edges, n·d, since one is drawn from 64 bits.
_MAX_STUBS = 10**19
#: This many entries in lists of neighbours take about as much memory as one revealed vertex.
_NEIGHBORS_PER_VERTEX_OF_MEMORY = 8


def _refuse_two_coloring(adversary: lcasim.WholeGraph) -> None:
    """A large lazy graph cannot be tested for the problem's promise, but this one is known."""
    if adversary.problem == "two-coloring":
        raise ValueError(
            "problem is two-coloring, but a random graph has odd cycles. Use even-cycle or cycle."
        )


class RandomRegular(lcasim.WholeGraph):
    """A random simple d-regular graph, drawn as it is probed, so that n may be 10^12 or more.

    A trial is a spot check, unless `spot_check` is false. With d = 2 the graph is made of
    cycles, and looks like one long cycle from almost every vertex. For the bias, see
    docs/graphs.md.
    """

    note = FRESH_GRAPHS

    def __init__(
        self, n: int, d: int = 3, problem: Problem = "mis", spot_check: bool = True
    ) -> None:
        if not 1 <= d <= _MAX_DEGREE:
            raise ValueError(f"d is {d}, but must be from 1 to {_MAX_DEGREE:,}")
        if d > REJECTION_UP_TO:
            require_n(n, 2 * d, "twice d. For a denser graph, use random-graph")
        require_n(n, d + 1, f"for a vertex to have {d} neighbours")
        if n * d % 2 or n * d > _MAX_STUBS:
            raise ValueError(f"n·d is {n * d:,}, but must be even and at most 10^19")
        self.n = n
        self.d = d
        super().__init__(None, problem, spot_check)
        _refuse_two_coloring(self)

    def draw_graph(self, rng: Generator) -> LazyRegular:
        return LazyRegular(self.n, self.d, rng)


class LazyGnp(lcasim.GraphInstance):
    """G(n, p), exactly. The coin of a pair is tossed when the first of its ends is read."""

    def __init__(self, n: int, p: float, rng: Generator) -> None:
        self.n = n
        self._rng = rng
        # By Bernstein's inequality, a vertex has more neighbours with probability below 10^−13.
        self.max_degree = min(n - 1, ceil(n * p + 8 * sqrt(n * p) + 20))
        # Throw a Poisson number of balls, with this mean, at uniform vertices. Then each vertex is
        # hit with probability p, independently of the others.
        self._mean_throws = -n * log1p(-p)
        #: The edges known so far. The list of a vertex that has been read is complete.
        self._neighbors: dict[int, list[int]] = {}
        self._read: set[int] = set()

    def degree(self, v: int) -> int:
        return len(self._all_neighbors(v))

    def neighbor(self, v: int, i: int) -> int | None:
        neighbors = self._all_neighbors(v)
        return neighbors[i] if i < len(neighbors) else None

    def _all_neighbors(self, v: int) -> list[int]:
        if v not in self._read:
            self._toss_coins_of(v)
        return self._neighbors[v]

    def _toss_coins_of(self, v: int) -> None:
        neighbors = self._neighbors.setdefault(v, [])
        self._read.add(v)
        entries = len(self._read) * int(self._mean_throws)
        require_revealable(len(self._neighbors) + entries // _NEIGHBORS_PER_VERTEX_OF_MEMORY)
        hit = self._rng.integers(self.n, size=self._rng.poisson(self._mean_throws))
        for w in set(hit.tolist()) - self._read:  # a vertex that was read has tossed this coin
            neighbors.append(w)
            self._neighbors.setdefault(w, []).append(v)
        neighbors.sort()  # or their order would show what earlier runs have read


class RandomGnp(lcasim.WholeGraph):
    """G(n, c/n), drawn exactly as it is probed. A trial is a spot check, unless that is false."""

    note = FRESH_GRAPHS

    def __init__(
        self, n: int, c: float = 3.0, problem: Problem = "mis", spot_check: bool = True
    ) -> None:
        require_n(n, 1, "to have a vertex")
        if not 0 <= c <= _MAX_DEGREE or c >= n:
            raise ValueError(f"c is {c}, but must be from 0 to {_MAX_DEGREE:,}, and below n")
        self.n = n
        self.c = c
        super().__init__(None, problem, spot_check)
        _refuse_two_coloring(self)

    def draw_graph(self, rng: Generator) -> LazyGnp:
        return LazyGnp(self.n, self.c / self.n, rng)
