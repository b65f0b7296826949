"""A graph held in full, as sorted adjacency arrays."""

import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from operator import index as as_int
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lcasim.graphs.oracle import GraphInstance
from lcasim.model.errors import CannotRun, InputError
from lcasim.model.limits import MAX_DENSE_N

#: The most vertices of a lazy graph that is read in full. It takes a few hundred bytes for each.
_LARGEST_COPIED = 2_000_000
#: How many vertices `describe` lists, and how many neighbours of each.
_SHOWN = 12
# What a terminal would obey or could not print: controls, changes of direction, and surrogates.
_NOT_TEXT = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Graph(GraphInstance):
    """A simple undirected graph, made from any NetworkX graph or by `from_edges`.

    The vertices are 0 to `n` − 1, and `labels[v]` is the name that `v` had at its source. Nodes
    that are already 0 to n − 1 keep their numbers; others are numbered in the graph's own order.
    `edges` is a count. Each vertex lists its neighbours in increasing order.

    Parameters
    ----------
    graph : networkx.Graph
        Its directions, self-loops and repeated edges are dropped, with a warning.

    Examples
    --------
    >>> graph = lcasim.Graph.from_edges(3, [0, 1], [1, 2], labels=["a", "b", "c"])
    >>> graph.edges, graph.list_neighbors(1), graph.name_of((0, 1))
    (2, [0, 2], '(a, b)')
    """

    __slots__ = ("_starts", "_targets", "edges", "labels", "n")
    edges: int
    labels: Sequence[Any] | NDArray[Any]

    def __init__(self, graph: Any) -> None:
        import networkx as nx

        if not isinstance(graph, nx.Graph):
            raise InputError(f"expected a NetworkX graph, got {type(graph).__name__}")
        n = len(graph)
        labels: Sequence[Any] = range(n) if set(graph) == set(range(n)) else list(graph)
        number = {label: v for v, label in enumerate(labels)}
        labels_of_ends = chain.from_iterable(graph.edges())
        ends = np.fromiter(map(number.__getitem__, labels_of_ends), np.int64)
        u, v = ends[::2], ends[1::2]
        self._build(n, u, v, labels)
        loops = int((u == v).sum())
        repeats = len(u) - loops - self.edges
        dropped = []
        if graph.is_directed():
            dropped.append("the directions of its edges")
        if loops:
            dropped.append(f"{loops:,} self-loop(s)")
        if repeats:
            dropped.append(f"{repeats:,} repeated edge(s)")
        if dropped:
            message = f"the graph was made simple and undirected. Dropped: {', '.join(dropped)}."
            warnings.warn(message, stacklevel=2)

    @classmethod
    def from_edges(
        cls, n: int, u: ArrayLike, v: ArrayLike, labels: Sequence[Any] | NDArray[Any] | None = None
    ) -> Self:
        """The graph with an edge from each `u[k]` to `v[k]`, less self-loops and repeats."""
        n = as_int(n)
        graph = cls.__new__(cls)
        graph._build(n, u, v, range(n) if labels is None else labels)
        return graph

    def _build(
        self, n: int, u: ArrayLike, v: ArrayLike, labels: Sequence[Any] | NDArray[Any]
    ) -> None:
        if not 1 <= n <= MAX_DENSE_N:
            raise InputError(f"a graph must have from 1 to {MAX_DENSE_N:,} vertices, got {n:,}")
        if len(labels) != n:
            raise InputError(f"there are {len(labels):,} labels for {n:,} vertices")
        tails, heads = _vertices("u", u, n), _vertices("v", v, n)
        if len(tails) != len(heads):
            raise InputError(f"u has {len(tails):,} entries, and v has {len(heads):,}")
        proper = tails != heads
        tails, heads = tails[proper], heads[proper]
        # Each edge gives an arc in each direction, coded as one number so that they sort together.
        arcs = np.sort(np.concatenate([tails * n + heads, heads * n + tails]))
        is_first_of_its_kind = np.diff(arcs, prepend=-1) > 0
        arcs = arcs[is_first_of_its_kind]
        starts = np.searchsorted(arcs, np.arange(n + 1) * n)
        self._hold(starts, arcs % n, labels)

    def _hold(self, starts: Any, targets: Any, labels: Sequence[Any] | NDArray[Any]) -> None:
        """The neighbours of v are `targets[starts[v] : starts[v + 1]]`."""
        # A memoryview gives plain ints, in under half the time that indexing an array takes.
        self._starts = np.ascontiguousarray(starts, np.int64).data
        self._targets = np.ascontiguousarray(targets, np.int32).data
        self.n = len(starts) - 1
        self.edges = len(targets) // 2
        self.labels = labels

    def __getstate__(self) -> tuple[Any, ...]:
        """The adjacency arrays, as a memoryview cannot be pickled, and all other attributes."""
        state: Any = super().__getstate__()
        attributes, slots = state if type(state) is tuple else (state, {})
        arrays = []
        if "_starts" in slots:
            arrays = [np.asarray(slots.pop("_starts")), np.asarray(slots.pop("_targets"))]
        return arrays, (attributes or {}) | slots

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if len(state) == 3:  # a pickle from an earlier release
            state = state[:2], {"labels": state[2]}
        arrays, attributes = state
        if arrays:  # a subclass may keep its edges in a way of its own
            starts, targets = arrays
            self._hold(starts, targets, labels=())
        for name, value in attributes.items():
            object.__setattr__(self, name, value)

    def degree(self, v: int) -> int:
        starts = self._starts
        return starts[v + 1] - starts[v]

    def neighbor(self, v: int, i: int) -> int | None:
        starts = self._starts
        i += starts[v]
        return self._targets[i] if i < starts[v + 1] else None

    def list_neighbors(self, v: int) -> list[int]:
        starts = self._starts
        return self._targets[starts[v] : starts[v + 1]].tolist()

    def adjacent(self, u: int, v: int) -> bool:
        stop = self._starts[u + 1]
        place = bisect_left(self._targets, v, self._starts[u], stop)
        return place < stop and self._targets[place] == v

    def degrees(self) -> NDArray[np.int64]:
        """The degree of every vertex."""
        return np.diff(np.asarray(self._starts))

    def edge_ends(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Arrays `u` and `v` that hold every edge once, with `u[k] < v[k]`."""
        tails = np.repeat(np.arange(self.n), self.degrees())
        heads = np.asarray(self._targets, dtype=np.int64)
        upward = tails < heads
        return tails[upward], heads[upward]

    def _ends_of_arc(self, number: int) -> tuple[int, int]:
        """The arcs are numbered from 0 to 2·edges − 1, in the order of the adjacency lists."""
        return bisect_right(self._starts, number) - 1, self._targets[number]

    def to_networkx(self) -> Any:
        """A NetworkX graph on the vertices 0 to n − 1, with the same edges."""
        import networkx as nx

        graph = nx.empty_graph(self.n)
        u, v = self.edge_ends()
        graph.add_edges_from(zip(u.tolist(), v.tolist(), strict=True))
        return graph

    def name_of(self, query: Any) -> str:
        """The label of a vertex, or those of an edge's ends, as text that is safe to print."""
        if type(query) is tuple and len(query) == 2:
            return f"({', '.join(map(self.name_of, query))})"
        if not (isinstance(query, (int, np.integer)) and 0 <= query < self.n):
            return str(query)
        label = self.labels[int(query)]
        text = str(Decimal(label) if type(label) is int else label)  # str refuses a very long int
        return _NOT_TEXT.sub(lambda found: ascii(found[0])[1:-1], text)

    def describe(self) -> str:
        degrees = self.degrees()
        if degrees.min() == degrees.max():
            about_degrees = f"Every degree is {degrees.min():,}."
        else:
            about_degrees = f"Degrees run from {degrees.min():,} to {degrees.max():,}."
        lines = [f"A graph with {self.n:,} vertices and {self.edges:,} edges. {about_degrees}"]
        lines += [f"  {self._describe_vertex(v)}" for v in range(min(self.n, _SHOWN))]
        if self.n > _SHOWN:
            lines.append("  ...")
        return "\n".join(lines)

    def _describe_vertex(self, v: int) -> str:
        name = self.name_of(v)
        if name != str(v):
            name += f" (number {v} to the oracle)"
        degree = self.degree(v)
        neighbors = [self.name_of(self.neighbor(v, i)) for i in range(min(degree, _SHOWN))]
        if degree > _SHOWN:
            neighbors.append("...")
        return f"{name}: {', '.join(neighbors) or 'no neighbours'}"

    def _in_one_line(self) -> str:
        from lcasim.graphs.candidates.describing import in_words  # NetworkX is slow to import

        u, v = self.edge_ends()
        text = in_words(self.n, list(zip(u.tolist(), v.tolist(), strict=True)))
        return " ".join(text.split()).removesuffix(".")

    def __repr__(self) -> str:
        return f"<Graph with {self.n:,} vertices and {self.edges:,} edges>"


class _GraphInOwnOrder(Graph):
    """Its lists of neighbours need not be sorted."""

    __slots__ = ()

    def adjacent(self, u: int, v: int) -> bool:
        return v in self.list_neighbors(u)


def stored_copy(lazy: GraphInstance) -> Graph:
    """Read all of a graph, keeping the order of each vertex's neighbours."""
    if lazy.n > _LARGEST_COPIED:
        raise CannotRun(
            f"a whole solution reads all {lazy.n:,} vertices of this graph, and the limit is "
            f"{_LARGEST_COPIED:,}. Take a smaller n, or spot checks."
        )
    return graph_in_own_order(map(lazy.list_neighbors, range(lazy.n)))


def graph_in_own_order(neighbor_lists: Iterable[list[int]]) -> Graph:
    """The graph in which the vertices 0, 1, ... list their neighbours like this."""
    starts = [0]
    targets: list[int] = []
    for neighbors in neighbor_lists:
        targets += neighbors
        starts.append(len(targets))
    graph = _GraphInOwnOrder.__new__(_GraphInOwnOrder)
    graph._hold(starts, targets, range(len(starts) - 1))
    return graph


def _vertices(name: str, values: ArrayLike, n: int) -> NDArray[np.int64]:
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(
            f"{name} must be a flat array of integers, got {array.dtype} of shape {array.shape}"
        )
    is_outside = (array < 0) | (array >= n)
    if is_outside.any():
        k = is_outside.argmax()
        raise InputError(f"{name}[{k}] is {array[k]}, but vertices run from 0 to {n - 1}")
    return array.astype(np.int64, copy=False)
