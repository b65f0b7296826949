"""The graph oracle, and the interface of the instances behind it."""

from collections.abc import Iterator
from itertools import combinations
from operator import index as as_int
from typing import Any

from lcasim.model.errors import AccessDenied
from lcasim.model.oracle import CLOSED, Instance, Oracle, checked_index


class GraphOracle(Oracle):
    """One run's view of a simple undirected graph on the vertices 0 to n − 1.

    Only `n` is free. Not even the queried vertex's degree is. The simulator makes one for each
    run.

    Parameters
    ----------
    instance, query, budget, access, seed, run
        As for `Oracle`.

    Examples
    --------
    >>> def local_minimum(oracle: lcasim.GraphOracle, v):
    ...     return all(oracle.hash(v) < oracle.hash(w) for w in oracle.neighbors(v))
    """

    __slots__ = ()
    _instance: "GraphInstance"

    @classmethod
    def _without_far_probes(cls) -> type[Oracle] | None:
        # A subclass may have calls of its own, and nothing is known of what they show.
        return OracleWithoutFarProbes if cls is GraphOracle else None

    # The checks are spelt out in each method because a call to `charge` would double the time.

    def degree(self, v: int) -> int:
        """How many neighbours `v` has, at a cost of 1."""
        instance = self._instance
        if type(v) is not int or not 0 <= v < instance.n:
            v = checked_index(v, instance.n)
        if not self._left or "probe" not in self._access:
            self._refuse("probe", 1)
        self._left -= 1
        return instance.degree(v)

    def neighbor(self, v: int, i: int) -> int:
        """Neighbour number `i` of `v`, from 0, at a cost of 1.

        An `i` past the last raises `IndexError`. That bounds the degree, so it costs 1 too.
        """
        instance = self._instance
        if type(v) is not int or not 0 <= v < instance.n:
            v = checked_index(v, instance.n)
        if type(i) is not int or i < 0:
            i = _checked_position(i)
        if not self._left or "probe" not in self._access:
            self._refuse("probe", 1)
        self._left -= 1
        found = instance.neighbor(v, i)
        if found is None:
            raise IndexError(f"vertex {v} has no neighbour number {i}: i must be below degree({v})")
        return found

    def neighbors(self, v: int) -> list[int]:
        """All the neighbours of `v`: `degree(v)` and then each `neighbor`, only faster.

        So it costs 1 + degree(v), and spends what is left if that is too little.
        """
        # A subclass, or a debugger's stand-in, must see each call.
        if type(self) is GraphOracle and type(v) is int and "probe" in self._access:
            instance, left = self._instance, self._left
            if left and 0 <= v < instance.n and (degree := instance.degree(v)) < left:
                self._left = left - 1 - degree
                return instance.list_neighbors(v)
        return [self.neighbor(v, i) for i in range(self.degree(v))]

    def adjacent(self, u: int, v: int) -> bool:
        """Whether an edge joins `u` and `v`, at a cost of 1."""
        instance = self._instance
        u, v = checked_index(u, instance.n), checked_index(v, instance.n)
        self.charge("probe", 1)
        return instance.adjacent(u, v)


class OracleWithoutFarProbes(GraphOracle):
    """A run may probe only the vertices of its query, and those that it has been shown."""

    __slots__ = ("_shown",)

    def __init__(self, *facts_of_run: Any) -> None:
        super().__init__(*facts_of_run)
        query = self._query
        vertices = query if isinstance(query, (tuple, frozenset)) else [query]
        self._shown = set(vertices)

    def _require_shown(self, v: int) -> None:
        if checked_index(v, self.n) not in self._shown and self._access is not CLOSED:
            raise AccessDenied(
                f"a far probe: the run asked about vertex {v}, which is not in its query and which "
                "no earlier probe has shown it. This experiment has far_probes = false."
            )

    def degree(self, v: int) -> int:
        self._require_shown(v)
        return super().degree(v)

    def neighbor(self, v: int, i: int) -> int:
        self._require_shown(v)
        found = super().neighbor(v, i)
        self._shown.add(found)
        return found

    def adjacent(self, u: int, v: int) -> bool:
        self._require_shown(u)
        self._require_shown(v)
        return super().adjacent(u, v)


def _checked_position(i: Any) -> int:
    if isinstance(i, bool):
        raise TypeError(f"a neighbour's number must be an integer, got {i!r}")
    position = as_int(i)
    if position < 0:
        raise IndexError(f"neighbours are numbered from 0, got {position}")
    return position


class GraphInstance(Instance):
    """What the oracle needs of a graph. The oracle has checked and charged every call.

    Set `n`, and write `degree` and `neighbor`. The graph may be made up as it is read, provided
    that no answer ever changes.

    Examples
    --------
    >>> class Ring(lcasim.GraphInstance):
    ...     n = 10**12
    ...     def degree(self, v):
    ...         return 2
    ...     def neighbor(self, v, i):
    ...         return (v + 2 * i - 1) % self.n if i < 2 else None
    >>> Ring().list_neighbors(7)
    [6, 8]
    """

    __slots__ = ()
    oracle_type = GraphOracle
    #: A bound on the degrees. A spot check of an edge needs it, unless the graph is regular.
    max_degree: int | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # An inherited shortcut would bypass a `degree` or `neighbor` that was written after it.
        names = {"degree", "neighbor", "list_neighbors"}
        latest_writer = next(base for base in cls.__mro__ if names & vars(base).keys())
        if "list_neighbors" not in vars(latest_writer):
            cls.list_neighbors = GraphInstance.list_neighbors  # type: ignore[method-assign]

    def degree(self, v: int) -> int:
        raise NotImplementedError

    def neighbor(self, v: int, i: int) -> int | None:
        """Neighbour number `i` of `v`, or None if `i` is `degree(v)` or more."""
        raise NotImplementedError

    def list_neighbors(self, v: int) -> list[int]:
        """A new list of every `neighbor` of `v`. Replace it only for speed."""
        return [self.neighbor(v, i) for i in range(self.degree(v))]  # type: ignore[misc]

    def adjacent(self, u: int, v: int) -> bool:
        return any(self.neighbor(u, i) == v for i in range(self.degree(u)))

    def _contents(self) -> list[list[int]]:
        return [[int(w) for w in self.list_neighbors(v)] for v in range(self.n)]

    def probes(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        for v in range(self.n):
            yield "degree", (v,)
            for i in range(self.degree(v)):
                yield "neighbor", (v, i)
        for pair in combinations(range(self.n), 2):
            yield "adjacent", pair
