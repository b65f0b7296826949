"""Random labellings and random regular graphs, drawn only where a strategy reads them.

The numbers that a seed gives depend on the order of the random draws here, so that order is fixed.
"""

from collections.abc import Iterable
from random import Random

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import lcasim
from adversaries._pairing import FREE, pair_by_rejection, pair_with_repairs, stub_table

#: The most vertices that one trial may reveal. Each takes a few hundred bytes.
MAX_REVEALED = 4_000_000
#: A random pairing is simple with probability e^(−(d² − 1)/4), so rejection is for small d.
REJECTION_UP_TO = 4

# A regular graph of at most this many vertices is drawn whole, which has no bias.
_DRAWN_WHOLE_UP_TO = 256
# In a larger one, at most one edge in this many is drawn singly.
_EDGES_PER_LAZY_EDGE = 24
# A list of this many neighbours takes about as much memory as the rest of a revealed vertex.
_NEIGHBORS_PER_VERTEX_OF_MEMORY = 16
# From this degree on, a set of the edges is kept, because searching a list of neighbours for a
# double edge is slow: at d = 1,000 and n = 60,000 it makes a trial over three times as long.
_EDGE_SET_FROM_DEGREE = 64
# One call to NumPy draws this many 64-bit words, which is enough for most spot checks at d = 3.
_WORDS_PER_BATCH = 24


def scalar_stream(rng: Generator) -> Random:
    """A stream seeded from `rng`. It draws single integers several times faster, without bias."""
    high_word = rng.bit_generator.random_raw()
    low_word = rng.bit_generator.random_raw()
    return Random(high_word << 64 | low_word)


def _too_large(what: str) -> lcasim.CannotRun:
    return lcasim.CannotRun(
        f"a trial on a lazily drawn graph would have to hold {what}. "
        "Use a smaller budget or a smaller graph."
    )


def _too_many_vertices() -> lcasim.CannotRun:
    return _too_large(f"more than {MAX_REVEALED:,} vertices")


def require_revealable(vertices: int) -> None:
    """Skip the row if its trial would hold more than `MAX_REVEALED` vertices."""
    if vertices > MAX_REVEALED:
        raise _too_large(f"more than {MAX_REVEALED:,} vertices, or edges that take as much memory")


def require_pairable(n: int, d: int) -> None:
    """Skip the row if a whole d-regular graph would be larger than the largest cubic one."""
    most_vertices = 3 * MAX_REVEALED // max(d, 3)
    if n > most_vertices:
        raise _too_large(
            f"all its {n:,} vertices, because it reads over 1/{_EDGES_PER_LAZY_EDGE} of the edges. "
            f"At degree {d:,} the limit is {most_vertices:,} vertices"
        )


def lazy_edge_limit(n: int, d: int) -> int:
    """How many edges of a d-regular graph are drawn singly, before the rest are paired at once."""
    if n <= _DRAWN_WHOLE_UP_TO:
        return 0
    edges = n * d // 2
    return edges // _EDGES_PER_LAZY_EDGE


class LazyLabels:
    """A uniform bijection between places and labels, both from 0 to n − 1.

    A place says where a vertex is in a construction, and a label is what a strategy sees of it.
    Given the pairs fixed so far, the rest of a uniform bijection is uniform on what is left. So
    drawing each pair when it is first needed, from either side, is exact.
    """

    __slots__ = ("_bits", "_n", "_random", "label_at", "place_of")

    def __init__(self, n: int, random: Random) -> None:
        self._n = n
        self._bits = (n - 1).bit_length()
        self._random = random
        #: The pairs fixed so far, in both directions. Only `label` and `place` add to them.
        self.label_at: dict[int, int] = {}
        self.place_of: dict[int, int] = {}

    # The two methods mirror each other. Calling a shared one slows their callers by about 5%.

    def label(self, place: int) -> int:
        """The label at this place. If it has none, it gets a uniform one of those not in use."""
        label = self.label_at.get(place)
        if label is not None:
            return label
        if len(self.label_at) >= MAX_REVEALED:
            raise _too_many_vertices()
        label = self._random.getrandbits(self._bits)
        while label in self.place_of or label >= self._n:
            label = self._random.getrandbits(self._bits)
        self.label_at[place] = label
        self.place_of[label] = place
        return label

    def place(self, label: int) -> int:
        """The place of this label. If it has none, it gets a uniform one of those not in use."""
        place = self.place_of.get(label)
        if place is not None:
            return place
        if len(self.place_of) >= MAX_REVEALED:
            raise _too_many_vertices()
        place = self._random.getrandbits(self._bits)
        while place in self.label_at or place >= self._n:
            place = self._random.getrandbits(self._bits)
        self.label_at[place] = label
        self.place_of[label] = place
        return place


class LazyRegular(lcasim.GraphInstance):
    """A random simple d-regular graph. Each vertex has d stubs, and an edge is a pair of stubs.

    Up to n = 256 all stubs are paired at once. Above that, a stub is paired when it is first
    probed, with a uniform stub among those that keep the graph simple. The uniform law would weight
    each choice by its number of completions. For fixed d those weights differ by a factor of
    1 + O(1/n), and only for the O(q/n) share of stubs at vertices already met, so q probes are off
    by O(q²/n²) in total variation. Once 1/24 of the edges are drawn, the rest are paired at once,
    because with few stubs left the weights would differ widely, and the choices could run out.
    """

    def __init__(self, n: int, d: int, rng: Generator) -> None:
        self.n = n
        self.d = d
        self._rng = rng
        self._lazy_edges_left = lazy_edge_limit(n, d)
        # The neighbours of each vertex met so far, with FREE for a stub that is not yet paired.
        self._lists: dict[int, list[int]] = {}
        # At a high degree, the edges in those lists, each in one of its two directions.
        self._edges: set[tuple[int, int]] | None = set() if d >= _EDGE_SET_FROM_DEGREE else None
        # The neighbours of every vertex, once all stubs are paired.
        self._table: NDArray[np.int64] | None = None
        # Random 64-bit words that are drawn and not yet used. Each one picks a stub.
        self._words: list[int] = []
        self._unbiased_below = 2**64 - 2**64 % (n * d)

    def degree(self, v: int) -> int:
        return self.d

    def neighbor(self, v: int, i: int) -> int | None:
        if i >= self.d:
            return None
        neighbors = self._lists.get(v)
        if neighbors is None:
            neighbors = self._lists[v] = [FREE] * self.d
        if neighbors[i] == FREE:
            self._pair_stubs(v, neighbors, [i])
        return neighbors[i]

    def list_neighbors(self, v: int) -> list[int]:
        neighbors = self._lists.get(v)
        if neighbors is None:
            neighbors = self._lists[v] = [FREE] * self.d
        if FREE in neighbors:
            self._pair_stubs(v, neighbors, range(self.d))
        return neighbors.copy()

    def _pair_stubs(self, v: int, neighbors: list[int], positions: Iterable[int]) -> None:
        """Fill in these positions of `neighbors`, which is the list of v."""
        d = self.d
        lists = self._lists
        for i in positions:
            while neighbors[i] == FREE:
                if not self._lazy_edges_left:
                    neighbors[:] = self._whole_graph()[v].tolist()
                    return
                if not self._words:
                    self._draw_words()
                word = self._words.pop()
                if word >= self._unbiased_below:
                    continue
                # The word picks stub j of vertex w.
                w = word // d % self.n
                j = word % d
                neighbors_of_w = lists.get(w)
                if neighbors_of_w is None:
                    neighbors_of_w = lists[w] = [FREE] * d
                elif neighbors_of_w[j] != FREE or w == v or self._are_joined(v, w):
                    continue  # the stub is taken, or would make a loop or a double edge
                neighbors[i] = w
                neighbors_of_w[j] = v
                if self._edges is not None:
                    self._edges.add((v, w))
                self._lazy_edges_left -= 1

    def _are_joined(self, v: int, w: int) -> bool:
        """Whether an edge between v and w has been drawn."""
        if self._edges is None:
            return w in self._lists[v]
        return (v, w) in self._edges or (w, v) in self._edges

    def _draw_words(self) -> None:
        """Draw a batch of raw words, which is much faster than `rng.integers`."""
        most_vertices = MAX_REVEALED // (1 + self.d // _NEIGHBORS_PER_VERTEX_OF_MEMORY)
        if len(self._lists) > most_vertices:
            raise _too_large(f"more than {most_vertices:,} vertices of degree {self.d:,}")
        self._words = self._rng.bit_generator.random_raw(_WORDS_PER_BATCH).tolist()

    def _whole_graph(self) -> NDArray[np.int64]:
        """Every vertex's neighbours. The first call pairs all the stubs that are still free."""
        if self._table is None:
            require_pairable(self.n, self.d)
            table = stub_table(self.n, self.d, self._lists)
            if self.d <= REJECTION_UP_TO:
                pair_by_rejection(table, range(self.n), self._rng)
            else:
                pair_with_repairs(table, self._rng)
            self._table = table
        return self._table

    def describe(self) -> str:
        # This must draw nothing, or a replay would meet another graph than the trial did.
        return f"A random {self.d}-regular graph of {self.n:,} vertices, drawn as it is probed."
