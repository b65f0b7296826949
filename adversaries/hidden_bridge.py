"""The hidden bridge: the core of Levi, Ron and Rubinfeld's Ω(√n) bound (arXiv 1402.3609).

The query is an edge (u, v) of a simple cubic graph, and the answer is whether it is a bridge. With
equal chance, the graph is uniform among those in which

- the edge is all that joins two halves of n/2 vertices each, or
- the edge is not a bridge.

Labels and neighbour orders are uniform. A half has one vertex of inner degree 2 and the rest of
degree 3, so n/2 is odd. Nothing else is conditioned on: the graph may be disconnected elsewhere,
which is rare and does not change the answer.

Each vertex has three stubs, and an edge is a pair of stubs. Up to n = 256 all are paired at once,
by rejection, which is exact. Above that, a stub is paired when it is first probed, with a uniform
stub among those that keep the conditions. This is the one approximation: the exact law would weight
each choice by its number of completions. Those weights differ by a factor of 1 + O(1/n), and only
for the O(q/n) share of stubs at vertices already met, so q probes are off by O(q²/n²) in total
variation. Once n/16 edges are drawn, the rest are paired at once and exactly, so the process never
reaches the end game, where choices matter and can run out.
"""

from collections import deque
from collections.abc import Callable, Mapping
from fractions import Fraction
from random import Random

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import lcasim
from adversaries._common import require_n
from adversaries._lazy import LazyLabels, require_revealable, scalar_stream

_EXACT_UP_TO = 256
_LAZY_SHARE = 16


class LazyCubic(lcasim.GraphInstance):
    """Place p owns the stubs 3p, 3p + 1 and 3p + 2. The queried edge joins places 0 and n/2.

    Up to `lazy_edges` edges are drawn one at a time, and then all the rest.
    """

    def __init__(self, n: int, is_bridge: bool, random: Random, lazy_edges: int) -> None:
        self.n = n
        self.is_bridge = is_bridge
        self._random = random
        self._lazy_edges = lazy_edges
        self._labels = LazyLabels(n, random)
        self._ends = 0, n // 2
        self.query = self._labels.label(0), self._labels.label(n // 2)
        # Stubs pair up within a pool: each half's own, or one for the whole graph.
        self._pool_size = 3 * n // 2 if is_bridge else 3 * n
        a, b = self._queried_stubs = [3 * place + random.randrange(3) for place in self._ends]
        self._mates = {a: b, b: a}
        self._all_mates: NDArray[np.int64] | None = None

    def degree(self, v: int) -> int:
        return 3

    def neighbor(self, v: int, i: int) -> int | None:
        if i >= 3:
            return None
        stub = 3 * self._labels.place(v) + i
        mate = self._mates.get(stub)
        if mate is None:
            mate = self._reveal(stub)
        return self._labels.label(mate // 3)

    def _reveal(self, stub: int) -> int:
        if len(self._mates) // 2 <= self._lazy_edges:
            return self._pair_one(stub)
        if self._all_mates is None:
            self._all_mates = self._pair_the_rest()
        return int(self._all_mates[stub])

    def _pair_one(self, stub: int) -> int:
        mates, size = self._mates, self._pool_size
        while True:
            mate = stub - stub % size + self._random.randrange(size)
            first = mate - mate % 3
            met = [mates[s] // 3 for s in (first, first + 1, first + 2) if s in mates]
            if mate in mates or mate // 3 == stub // 3 or stub // 3 in met:
                continue  # it is taken, or would make a loop or a double edge
            mates[stub], mates[mate] = mate, stub
            # Only an edge that uses up a vertex's last stub can close a side off.
            if self.is_bridge or len(met) < 2 or not self._cut_off(mates.get):
                return mate
            del mates[stub], mates[mate]

    def _pair_the_rest(self) -> NDArray[np.int64]:
        """Every stub's mate, uniform among the valid completions of what is drawn so far."""
        require_revealable(self.n)
        rng = np.random.default_rng(self._random.getrandbits(128))
        mates = np.full(3 * self.n, -1)
        mates[list(self._mates)] = list(self._mates.values())
        for start in range(0, 3 * self.n, self._pool_size):
            pool = mates[start : start + self._pool_size]  # a view
            free = start + np.flatnonzero(pool < 0)
            while True:
                rng.shuffle(free)
                mates[free[::2]], mates[free[1::2]] = free[1::2], free[::2]
                # A loop lists its vertex twice, just as a double edge lists the other end.
                a, b, c = (pool // 3).reshape(-1, 3).T
                simple = not ((a == b) | (b == c) | (a == c)).any()
                if simple and (self.is_bridge or not self._cut_off(mates.item)):
                    break
        return mates

    def _cut_off(self, mate_of: Callable[[int], int | None]) -> bool:
        """Whether the queried edge is sure to be a bridge, however the free stubs are paired."""
        return any(self._is_enclosed(*ends, mate_of) for ends in (self._ends, self._ends[::-1]))

    def _is_enclosed(self, start: int, other: int, mate_of: Callable[[int], int | None]) -> bool:
        """Whether, without the queried edge, `start` reaches neither `other` nor a free stub."""
        seen, queue = {start}, deque([start])
        while queue:
            first = 3 * queue.popleft()
            for stub in range(first, first + 3):
                if stub in self._queried_stubs:
                    continue
                mate = mate_of(stub)
                if mate is None or mate // 3 == other:
                    return False
                if mate // 3 not in seen:
                    seen.add(mate // 3)
                    queue.append(mate // 3)
        return True

    def describe(self) -> str:
        # It draws nothing, or a replay would meet another graph than the trial did.
        truth = (
            f"is a bridge between two halves of {self.n // 2:,} vertices"
            if self.is_bridge
            else "lies on a cycle, so it is not a bridge"
        )
        return (
            f"A random cubic graph of {self.n:,} vertices, drawn as it is probed.\n"
            f"The queried edge {self.query} {truth}."
        )


def _judge(graph: LazyCubic, answers: Mapping[tuple[int, int], bool]) -> lcasim.Verdict:
    answer = answers[graph.query]
    return lcasim.Verdict(
        answer == graph.is_bridge,
        f"the edge is {'a' if graph.is_bridge else 'not a'} bridge, "
        f"and the answer was {'yes' if answer else 'no'}",
    )


class HiddenBridge(lcasim.Adversary):
    """Is the queried edge (u, v) a bridge between two random cubic halves? It takes Ω(√n) probes.

    Otherwise, and as often, it is an edge on a cycle of one random cubic graph. `n` must leave 2
    when divided by 4. Above n = 256 the graph is drawn as it is probed, and what q probes see is
    within O(q²/n²) of the uniform law, in total variation.
    """

    problem = "bridge"
    error_level = Fraction(1, 4)

    def __init__(self, n: int) -> None:
        require_n(n, 10, "to hold two cubic halves")
        if n % 4 != 2:
            raise ValueError(
                f"n is {n}, but must leave 2 when divided by 4, so that every degree can be 3 "
                f"on both sides of a bridge. Try {n - n % 4 + 2}."
            )
        self.n = n

    def draw(self, rng: Generator) -> lcasim.Case:
        random = scalar_stream(rng)
        lazy_edges = self.n // _LAZY_SHARE if self.n > _EXACT_UP_TO else 0
        graph = LazyCubic(self.n, bool(random.getrandbits(1)), random, lazy_edges)
        return lcasim.Case(graph, (graph.query,), _judge)


@lcasim.strategy(problems={"bridge"})
def bridge_search(oracle: lcasim.GraphOracle, query: tuple[int, int]) -> bool:
    """Search breadth-first from both ends of the edge. It is a bridge unless the searches meet.

    When the budget runs out it says yes, so it never overruns and is never wrong about a bridge.
    """
    side_of = {end: side for side, end in enumerate(query)}
    queues = [deque([end]) for end in query]
    side = 0
    try:
        while queues[side]:
            v = queues[side].popleft()
            for i in range(oracle.degree(v)):
                w = oracle.neighbor(v, i)
                if w not in side_of:
                    side_of[w] = side
                    queues[side].append(w)
                elif side_of[w] != side and not (v in query and w in query):
                    return False
            side = 1 - side
    except lcasim.BudgetExceeded:
        pass
    return True
