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
    """Places 0 to n − 1 in a ring. The queries are the vertices at places 0 and `gap`."""

    __slots__ = ("_forward", "_labels", "_random", "gap", "n", "queries")

    def __init__(self, n: int, random: Random) -> None:
        self.n = n
        self._random = random
        self._labels = LazyLabels(n, random)
        self._forward: dict[int, int] = {}  # which neighbour of a vertex is at the next place
        self.gap = random.randrange(1, n)
        self.queries = self._labels.label(0), self._labels.label(self.gap)

    def degree(self, v: int) -> int:
        return 2

    def neighbor(self, v: int, i: int) -> int | None:
        if i >= 2:
            return None
        forward = self._forward.get(v)
        if forward is None:
            forward = self._forward[v] = self._random.getrandbits(1)
        labels = self._labels
        return labels.label((labels.place(v) + (1 if i == forward else -1)) % self.n)

    def describe(self) -> str:
        # It draws nothing, or a replay would meet another graph than the trial did.
        first, second = self.queries
        return (
            f"A cycle of {self.n:,} vertices, whose labels are drawn as they are probed.\n"
            f"The queried vertices {first} and {second} are at distance "
            f"{min(self.gap, self.n - self.gap):,}, so their colours must "
            f"{'differ' if self.gap % 2 else 'agree'}."
        )


def _judge(cycle: LazyCycle, colors: Mapping[int, bool]) -> lcasim.Verdict:
    first, second = cycle.queries
    odd, differ = cycle.gap % 2 == 1, colors[first] != colors[second]
    return lcasim.Verdict(
        odd == differ,
        f"the distance is {'odd' if odd else 'even'}, "
        f"and the colours {'differ' if differ else 'agree'}",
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
    odd = {query: False}  # the parity of each vertex's distance from the query
    stack = [(query, 0)]  # a vertex, and the number of its next unread neighbour
    n = oracle.n
    for _ in range(oracle.remaining):
        if not stack or len(odd) == n:
            break
        v, i = stack.pop()
        try:
            w = oracle.neighbor(v, i)
        except IndexError:  # the end of the list, found without paying for every degree
            continue
        stack.append((v, i + 1))
        if w not in odd:
            odd[w] = not odd[v]
            stack.append((w, 0))
    seen = sorted(odd)
    ranks = oracle.hash(seen, "anchor-coloring")
    return odd[seen[ranks.argmin()]]
