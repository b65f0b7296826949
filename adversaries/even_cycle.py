"""The even cycle: two-colouring needs Ω(n) probes.

The graph is a cycle of even length n, with uniformly random labels, and each vertex lists its two
neighbours in random order. The queries are two distinct uniform vertices. Their colours must agree
exactly if their distance is even, and that stays hidden until a whole path between them is read.

Labels and orders are drawn as they are probed, which is exact, and kept for the whole trial.
"""

from collections.abc import Mapping
from fractions import Fraction
from random import Random

from numpy.random import Generator

import lcasim
from adversaries._common import require_n
from adversaries._lazy import LazyLabels, scalar_stream


class LazyCycle(lcasim.GraphInstance):
    """The places 0 to n − 1 in a ring. The queries are the vertices at places 0 and `gap`."""

    __slots__ = ("_labels", "_random", "_successor_number", "gap", "n", "queries")

    def __init__(self, n: int, random: Random) -> None:
        self.n = n
        self._random = random
        self._labels = LazyLabels(n, random)
        # For each vertex probed so far, which of its neighbours, 0 or 1, is at the next place.
        self._successor_number: dict[int, int] = {}
        self.gap = random.randrange(1, n)
        self.queries = (self._labels.label(0), self._labels.label(self.gap))

    def degree(self, v: int) -> int:
        return 2

    def neighbor(self, v: int, i: int) -> int | None:
        if i >= 2:
            return None
        successor_number = self._successor_number.get(v)
        if successor_number is None:
            successor_number = self._successor_number[v] = self._random.getrandbits(1)
        step = 1 if i == successor_number else -1

        # Most pairs are fixed already. Looking them up without a call saves about 7%.
        labels = self._labels
        place = labels.place_of.get(v)
        if place is None:
            place = labels.place(v)
        next_place = (place + step) % self.n
        neighbor = labels.label_at.get(next_place)
        if neighbor is None:
            neighbor = labels.label(next_place)
        return neighbor

    def describe(self) -> str:
        # This must draw nothing, or a replay would meet another graph than the trial did.
        first, second = self.queries
        distance = min(self.gap, self.n - self.gap)
        relation = "differ" if distance % 2 else "agree"
        return (
            f"A cycle of {self.n:,} vertices, whose labels are drawn as they are probed.\n"
            f"The queried vertices {first} and {second} are at distance {distance:,}, "
            f"so their colours must {relation}."
        )


def _judge(cycle: LazyCycle, colors: Mapping[int, bool]) -> lcasim.Verdict:
    first, second = cycle.queries
    distance_is_odd = cycle.gap % 2 == 1
    colors_differ = colors[first] != colors[second]
    parity = "odd" if distance_is_odd else "even"
    relation = "differ" if colors_differ else "agree"
    return lcasim.Verdict(
        colors_differ == distance_is_odd, f"the distance is {parity}, and the colours {relation}"
    )


class EvenCycle(lcasim.Adversary):
    """Two-colour two random vertices of a randomly labelled even cycle. It takes Ω(n) probes."""

    problem = "two-coloring"
    error_level = Fraction(1, 4)

    def __init__(self, n: int) -> None:
        require_n(n, 4, "to make an even cycle")
        if n % 2:
            raise ValueError(f"n is {n}, but must be even: an odd cycle has no two-coloring")
        self.n = n

    def draw(self, rng: Generator) -> lcasim.Case:
        cycle = LazyCycle(self.n, scalar_stream(rng))
        return lcasim.Case(cycle, cycle.queries, _judge)


@lcasim.strategy(problems={"two-coloring"})
def anchor_coloring(oracle: lcasim.GraphOracle, query: int) -> bool:
    """Explore as far as the budget allows; colour by parity from the lowest-ranked vertex seen.

    That vertex is the anchor, and runs that find the same anchor agree. The search is depth-first,
    so on a cycle it walks one way round, at 1½ probes a vertex on average. It never overruns.
    """
    depth = _search_depth_first(oracle, query)
    seen = sorted(depth)  # so that every run breaks a tie of ranks in the same way
    ranks = oracle.hash(seen, "anchor-coloring")
    anchor = seen[ranks.argmin()]
    return depth[anchor] % 2 == 1


def _search_depth_first(oracle: lcasim.GraphOracle, start: int) -> dict[int, int]:
    """The depth of each vertex found, before the budget or the component of `start` runs out."""
    n = oracle.n
    depth = {start: 0}
    if n == 1:
        return depth
    # The search is about to read neighbour i of v. `path` holds the same for the ancestors of v.
    v = start
    i = 0
    path: list[tuple[int, int]] = []
    for _ in range(oracle.remaining):
        try:
            w = oracle.neighbor(v, i)
        except IndexError:  # finding the end of a list this way saves a probe for every degree
            if not path:
                break
            v, i = path.pop()
            continue
        if w in depth:
            i += 1
            continue
        path.append((v, i + 1))
        depth[w] = len(path)
        if len(depth) == n:
            break
        v = w
        i = 0
    return depth
