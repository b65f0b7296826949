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
from collections.abc import Callable, Mapping
from fractions import Fraction
from random import Random

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import lcasim
from adversaries._common import require_n
from adversaries._lazy import LazyLabels, lazy_edge_limit, require_pairable, scalar_stream
from adversaries._pairing import FREE, pair_by_rejection, stub_table

_DEGREE = 3


class LazyCubic(lcasim.GraphInstance):
    """A cubic graph whose vertices have hidden places. The queried edge joins places 0 and n/2.

    All other edges stay within a part. With a bridge the parts are the two halves of the places,
    and otherwise there is one part. Stub j at place p has the number 3p + j.
    """

    def __init__(self, n: int, is_bridge: bool, random: Random) -> None:
        self.n = n
        self.is_bridge = is_bridge
        self._random = random
        self._part_size = n // 2 if is_bridge else n
        self._stubs_in_part = _DEGREE * self._part_size
        self._stub_bits = self._stubs_in_part.bit_length()
        self._lazy_edges_left = lazy_edge_limit(n, _DEGREE)
        self._labels = LazyLabels(n, random)
        # The neighbours of each vertex met so far, with FREE for a stub that is not yet paired.
        self._lists: dict[int, list[int]] = {}
        # For every place, the places of its neighbours, once all stubs are paired.
        self._table: NDArray[np.int64] | None = None

        u = self._labels.label(0)
        v = self._labels.label(n // 2)
        self.query = (u, v)
        for end, other_end in ((u, v), (v, u)):
            self._lists[end] = [FREE, FREE, FREE]
            self._lists[end][random.randrange(_DEGREE)] = other_end

    def degree(self, v: int) -> int:
        return _DEGREE

    def neighbor(self, v: int, i: int) -> int | None:
        if i >= _DEGREE:
            return None
        neighbors = self._lists.get(v)
        if neighbors is None:
            self._labels.place(v)  # every vertex that was met has a place
            neighbors = self._lists[v] = [FREE, FREE, FREE]
        if neighbors[i] != FREE:
            return neighbors[i]
        labels = self._labels
        place = labels.place_of[v]
        if not self._lazy_edges_left:
            neighbors[i] = labels.label(self._whole_graph().item(place, i))
            return neighbors[i]

        # Pair the stub with a uniform one of its part, among those that are allowed.
        first_of_part = 0 if place < self._part_size else self._part_size
        while True:
            stub = self._random.getrandbits(self._stub_bits)  # as `randrange` does, but faster
            if stub >= self._stubs_in_part:
                continue
            w = labels.label(first_of_part + stub // _DEGREE)
            j = stub % _DEGREE
            if w not in self._lists:
                self._lists[w] = [FREE, FREE, FREE]
                break
            if self._may_join(v, i, w, j):
                break
        neighbors[i] = w
        self._lists[w][j] = v
        self._lazy_edges_left -= 1
        return w

    def _may_join(self, v: int, i: int, w: int, j: int) -> bool:
        """Whether stub i of v may be paired with stub j of w, a vertex that was met before."""
        lists = self._lists
        if lists[w][j] != FREE or w == v or w in lists[v]:
            return False  # the stub is taken, or would make a loop or a double edge
        if self.is_bridge or lists[w].count(FREE) > 1:
            return True
        # The edge would use the last stub of w, and so might close off a side. Try it and see.
        lists[v][i], lists[w][j] = w, v
        closes_a_side = _must_be_bridge(self.query, lists.__getitem__)
        lists[v][i], lists[w][j] = FREE, FREE
        return not closes_a_side

    def _whole_graph(self) -> NDArray[np.int64]:
        """The table of all places. The first call pairs all the stubs that are still free."""
        if self._table is not None:
            return self._table
        require_pairable(self.n, _DEGREE)
        place_of = self._labels.place_of
        lists_by_place = {
            place_of[v]: [FREE if w == FREE else place_of[w] for w in neighbors]
            for v, neighbors in self._lists.items()
        }
        table = stub_table(self.n, _DEGREE, lists_by_place)
        half = self.n // 2

        def has_no_bridge() -> bool:
            return not _must_be_bridge((0, half), lambda place: table[place].tolist())

        rng = np.random.default_rng(self._random.getrandbits(128))
        if self.is_bridge:
            pair_by_rejection(table, range(half), rng)
            pair_by_rejection(table, range(half, self.n), rng)
        else:
            pair_by_rejection(table, range(self.n), rng, is_acceptable=has_no_bridge)
        self._table = table
        return table

    def describe(self) -> str:
        # This must draw nothing, or a replay would meet another graph than the trial did.
        if self.is_bridge:
            truth = f"is a bridge between two halves of {self.n // 2:,} vertices"
        else:
            truth = "lies on a cycle, so it is not a bridge"
        return (
            f"A random cubic graph of {self.n:,} vertices, drawn as it is probed.\n"
            f"The queried edge {self.query} {truth}."
        )


def _must_be_bridge(edge: tuple[int, int], neighbors_of: Callable[[int], list[int]]) -> bool:
    """Whether one end of the edge reaches, without it, neither the other end nor a free stub.

    The two ends search in turns, so on a random graph they meet after about √n steps.
    """
    found_from = {end: end for end in edge}
    searches = deque(deque([end]) for end in edge)
    while searches:
        queue = searches.popleft()
        if not queue:
            return True
        v = queue.popleft()
        neighbors = neighbors_of(v)
        if FREE in neighbors:
            continue  # this side is still open, so its search gets no further turn
        for w in neighbors:
            if w not in found_from:
                found_from[w] = found_from[v]
                queue.append(w)
            elif found_from[w] != found_from[v] and not (v in edge and w in edge):
                return False
        searches.append(queue)
    return False


def _judge(graph: LazyCubic, answers: Mapping[tuple[int, int], bool]) -> lcasim.Verdict:
    answer = answers[graph.query]
    truth = "a bridge" if graph.is_bridge else "not a bridge"
    given = "yes" if answer else "no"
    return lcasim.Verdict(
        answer == graph.is_bridge, f"the edge is {truth}, and the answer was {given}"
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
        is_bridge = bool(random.getrandbits(1))
        graph = LazyCubic(self.n, is_bridge, random)
        return lcasim.Case(graph, (graph.query,), _judge)


@lcasim.strategy(problems={"bridge"})
def bridge_search(oracle: lcasim.GraphOracle, query: tuple[int, int]) -> bool:
    """Search breadth-first from both ends of the edge. It is a bridge unless the searches meet.

    When the budget runs out it says yes, so it never overruns and is never wrong about a bridge.
    """
    first_end, second_end = query
    # The two searches take turns, one vertex at a time. The plain names are for the present turn.
    found, other_found = {first_end}, {second_end}
    queue, other_queue = deque([first_end]), deque([second_end])
    try:
        while queue:
            v = queue.popleft()
            for i in range(oracle.degree(v)):
                w = oracle.neighbor(v, i)
                if w in other_found:
                    is_queried_edge = v in query and w in query
                    if not is_queried_edge:
                        return False
                elif w not in found:
                    found.add(w)
                    queue.append(w)
            found, other_found = other_found, found
            queue, other_queue = other_queue, queue
    except lcasim.BudgetExceeded:
        pass
    return True
