"""The hidden bridge: the core of Levi, Ron and Rubinfeld's Ω(√n) bound (arXiv 1402.3609).

The query is an edge (u, v) of a simple cubic graph, and the answer is whether it is a bridge. With
equal chance, the graph is uniform among those in which

- the edge is all that joins two halves of n/2 vertices each, or
- the edge is not a bridge.

Labels and neighbour orders are uniform. A half has one vertex of inner degree 2 and the rest of
degree 3, so n/2 is odd. Nothing else is conditioned on: the graph may be disconnected elsewhere,
which is rare and does not change the answer.

The graph is drawn as it is probed, in the way and with the bias that `LazyRegular` states.
"""

from collections import deque
from collections.abc import Mapping
from fractions import Fraction
from random import Random
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import lcasim
from adversaries._common import require_n
from adversaries._lazy import LazyLabels, LazyRegular, scalar_stream


class LazyCubic(LazyRegular):
    """A cubic graph on places, seen through random labels. The queried edge joins 0 and n/2."""

    def __init__(self, n: int, is_bridge: bool, random: Random) -> None:
        super().__init__(n, 3, None)  # type: ignore[arg-type]  # seeded when it is first needed
        self.is_bridge = is_bridge
        self._random = random
        self._labels = LazyLabels(n, random)
        self._ends = 0, n // 2
        self.query = self._labels.label(0), self._labels.label(n // 2)
        if is_bridge:
            self._pool_size //= 2
        for place, other in (self._ends, self._ends[::-1]):
            self._lists.setdefault(place, [-1] * 3)[random.randrange(3)] = other

    def neighbor(self, v: int, i: int) -> int | None:
        place = super().neighbor(self._labels.place(v), i) if i < 3 else None
        return None if place is None else self._labels.label(place)

    def _draw_offers(self, v: int) -> list[int]:
        return [3 * v - 3 * v % self._pool_size + self._random.randrange(self._pool_size)]

    def _pair_the_rest(self) -> NDArray[np.int64]:
        self._rng = np.random.default_rng(self._random.getrandbits(128))
        return super()._pair_the_rest()

    def _may_join(self, v: int, i: int, w: int, j: int) -> bool:
        lists = self._lists
        lists[v][i], lists[w][j] = w, v
        # Only an edge that uses up a vertex's last stub can close a side off.
        allowed = -1 in lists[w] or self._may_end_as(lists)
        lists[v][i] = lists[w][j] = -1
        return allowed

    def _may_end_as(self, lists: Any) -> bool:
        """Unless the queried edge is meant to be a bridge, it must not be sure to become one."""
        sides = self._ends, self._ends[::-1]
        return self.is_bridge or not any(self._is_enclosed(*ends, lists) for ends in sides)

    def _is_enclosed(self, start: int, other: int, lists: Any) -> bool:
        """Whether, without the queried edge, `start` reaches neither `other` nor a free stub."""
        seen, queue = {start, other}, deque([start])
        while queue:
            v = queue.popleft()
            for w in map(int, lists[v]):
                if w < 0 or (w == other and v != start):
                    return False
                if w not in seen:
                    seen.add(w)
                    queue.append(w)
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
        graph = LazyCubic(self.n, bool(random.getrandbits(1)), random)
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
