"""Random labellings and random regular graphs, drawn only where somebody looks."""

from collections.abc import Sequence
from itertools import combinations
from random import Random
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import lcasim

#: The most vertices that one trial may reveal. Each takes a few hundred bytes.
MAX_REVEALED = 4_000_000
_EXACT_UP_TO = 256  # vertices
_LAZY_SHARE = 48  # one edge for this many stubs
#: A random pairing is simple with probability e^(−(d² − 1)/4), so rejection is for small d.
REJECTION_UP_TO = 4


def scalar_stream(rng: Generator) -> Random:
    """A stream seeded from `rng`. It draws single integers several times faster, without bias."""
    raw = rng.bit_generator.random_raw
    return Random(raw() << 64 | raw())


def require_revealable(vertices: int) -> None:
    if vertices > MAX_REVEALED:
        raise lcasim.CannotRun(
            f"a trial would have to hold more than {MAX_REVEALED:,} vertices of a lazily drawn "
            "graph. Use a smaller budget or a smaller n."
        )


class LazyLabels:
    """A uniform bijection between places and labels, both from 0 to n − 1.

    Given the pairs fixed so far, the rest of a uniform bijection is uniform on what is left. So
    drawing each pair when it is first needed, from either side, is exact.
    """

    __slots__ = ("_labels", "_n", "_places", "_random")

    def __init__(self, n: int, random: Random) -> None:
        self._n = n
        self._random = random
        self._labels: dict[int, int] = {}
        self._places: dict[int, int] = {}

    def __len__(self) -> int:
        """How many pairs are fixed."""
        return len(self._labels)

    def label(self, place: int) -> int:
        label = self._labels.get(place)
        return self._fix(place, self._labels, self._places) if label is None else label

    def place(self, label: int) -> int:
        place = self._places.get(label)
        return self._fix(label, self._places, self._labels) if place is None else place

    def _fix(self, key: int, forward: dict[int, int], backward: dict[int, int]) -> int:
        require_revealable(len(forward) + 1)
        # Rejection takes about n·ln n draws if every pair is fixed, and about one each before.
        n, draw = self._n, self._random.getrandbits
        bits = (n - 1).bit_length()
        while (value := draw(bits)) >= n or value in backward:
            pass
        forward[key], backward[value] = value, key
        return value


class LazyRegular(lcasim.GraphInstance):
    """A random simple d-regular graph. Vertex v owns the d stubs from d·v on; an edge is two stubs.

    Up to n = 256 all stubs are paired at once. Above that, a stub is paired when it is first
    probed, with a uniform stub among those that keep the graph simple. The uniform law would weight
    each choice by its number of completions. For fixed d those weights differ by a factor of
    1 + O(1/n), and only for the O(q/n) share of stubs at vertices already met, so q probes are off
    by O(q²/n²) in total variation. Once 1/24 of the edges are drawn, the rest are paired at once,
    so the process never reaches the end game, where choices matter and can run out.
    """

    def __init__(self, n: int, d: int, rng: Generator) -> None:
        self.n, self.d = n, d
        self._rng = rng
        self._lazy_edges = n * d // _LAZY_SHARE if n > _EXACT_UP_TO else 0  # still to be drawn
        self._pool_size = n * d  # stubs pair up within a pool
        self._unbiased = 2**64 - 2**64 % (n * d)
        self._offers: list[int] = []
        self._lists: dict[int, list[int]] = {}  # neighbours by stub, with −1 for a free one
        self._all_lists: NDArray[np.int64] | None = None

    def degree(self, v: int) -> int:
        return self.d

    def neighbor(self, v: int, i: int) -> int | None:
        if i >= self.d:
            return None
        known = self._lists.get(v)
        return known[i] if known and known[i] >= 0 else LazyRegular.list_neighbors(self, v, [i])[i]

    def list_neighbors(self, v: int, wanted: Sequence[int] = ()) -> list[int]:
        """If only some stubs are `wanted`, the others may stay free."""
        d, lists, offers = self.d, self._lists, self._offers
        mine = lists.get(v) or lists.setdefault(v, [-1] * d)
        if -1 not in mine:
            return mine.copy()
        for i in wanted or range(d):
            while mine[i] < 0:
                if not self._lazy_edges:
                    if self._all_lists is None:
                        self._all_lists = self._pair_the_rest()
                    mine[:] = self._all_lists[v].tolist()
                    break
                while not offers:
                    offers += self._draw_offers(v)
                if (word := offers.pop()) >= self._unbiased:
                    continue
                w, j = word // d % self.n, word % d
                if w not in lists:
                    theirs = lists[w] = [-1] * d
                elif (theirs := lists[w])[j] >= 0 or w == v or w in mine:
                    continue  # it is taken, or would make a loop or a double edge
                elif not self._may_join(v, i, w, j):
                    continue
                mine[i], theirs[j] = w, v
                self._lazy_edges -= 1
        return mine.copy()

    def _draw_offers(self, v: int) -> list[int]:
        """Numbers that, modulo n·d, are uniform stubs of v's pool. `rng.integers` is slow."""
        require_revealable(len(self._lists) * (1 + self.d // 16))
        words: list[int] = self._rng.bit_generator.random_raw(24).tolist()
        return words

    def _may_join(self, v: int, i: int, w: int, j: int) -> bool:
        """A subclass's condition on an edge between vertices that were both met before."""
        return True

    def _may_end_as(self, lists: Any) -> bool:
        """A subclass's condition on the whole graph, where d ≤ 4."""
        return True

    def _pair_the_rest(self) -> NDArray[np.int64]:
        """Every vertex's list. For d ≤ 4 they are uniform among the valid completions."""
        d, size, rng = self.d, self._pool_size, self._rng
        require_revealable(self.n * max(d, 3) // 3)
        lists = np.full((self.n, d), -1)
        for met, known in self._lists.items():
            lists[met] = known
        ends = lists.reshape(-1)  # a view, by stub
        for start in range(0, len(ends), size):
            free = start + np.flatnonzero(ends[start : start + size] < 0)
            columns = lists[start // d : (start + size) // d].T
            while True:
                rng.shuffle(free)
                ends[free[::2]], ends[free[1::2]] = free[1::2] // d, free[::2] // d
                if d > REJECTION_UP_TO:
                    self._repair(lists, free)
                    break
                # A loop lists its vertex twice, just as a double edge lists the other end.
                is_simple = not any((a == b).any() for a, b in combinations(columns, 2))
                if is_simple and self._may_end_as(lists):
                    break
        return lists

    def _repair(self, lists: NDArray[np.int64], free: NDArray[np.int64]) -> None:
        """Pair again one copy of each faulty edge, and two more edges so as never to be stuck."""
        while True:
            u, v = free[::2] // self.d, free[1::2] // self.d
            lists.flat[free[::2]], lists.flat[free[1::2]] = v, u
            ordered = np.sort(lists)
            row, place = np.nonzero(ordered[:, 1:] == ordered[:, :-1])
            if not len(row):
                return
            edges = np.minimum(u, v) * self.n + np.maximum(u, v)
            faulty = np.flatnonzero(np.isin(edges, row * self.n + ordered[row, place]))
            faulty = faulty[np.unique(edges[faulty], return_index=True)[1]]
            pairs = np.union1d(faulty, self._rng.integers(len(edges), size=2))
            again = np.concatenate([2 * pairs, 2 * pairs + 1])
            free[again] = self._rng.permutation(free[again])

    def describe(self) -> str:
        # It draws nothing, or a replay would meet another graph than the trial did.
        return f"A random {self.d}-regular graph of {self.n:,} vertices, drawn as it is probed."
