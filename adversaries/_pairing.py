"""Complete a regular graph by pairing all its free stubs at once (the configuration model).

The graph is a table with one row for each vertex and d columns. Entry (v, i) is the vertex that
stub i of v leads to, or `FREE`. That stub has the number d·v + i, its index in the flat table.
"""

from collections.abc import Callable, Mapping
from itertools import combinations

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

#: Stands in a list of neighbours for a stub that is not yet paired.
FREE = -1
# A faulty edge may have no valid way to be paired again, unless some other edges are undone too.
_EXTRA_EDGES_PER_REPAIR = 2


def stub_table(n: int, d: int, lists: Mapping[int, list[int]]) -> NDArray[np.int64]:
    """The table that has these lists of neighbours, and in which all other stubs are free."""
    table = np.full((n, d), FREE, dtype=np.int64)
    table[list(lists)] = list(lists.values())
    return table


def pair_by_rejection(
    table: NDArray[np.int64],
    vertices: range,
    rng: Generator,
    is_acceptable: Callable[[], bool] = lambda: True,
) -> None:
    """Pair the free stubs of `vertices` among themselves, until the graph is simple and acceptable.

    The result is uniform among such completions. `is_acceptable` is called with the table filled.
    """
    d = table.shape[1]
    rows = table[vertices.start : vertices.stop]
    stubs = d * vertices.start + np.flatnonzero(rows == FREE)
    while True:
        rng.shuffle(stubs)
        owners = stubs // d
        has_loop = (owners[0::2] == owners[1::2]).any()
        if has_loop:
            continue
        _join(table, stubs[0::2], stubs[1::2])
        has_double_edge = any((first == second).any() for first, second in combinations(rows.T, 2))
        if not has_double_edge and is_acceptable():
            return


def pair_with_repairs(table: NDArray[np.int64], rng: Generator) -> None:
    """Pair all free stubs, and then pair the loops and double edges again until none is left.

    The result is simple, but only close to uniform.
    """
    n, d = table.shape
    stubs = np.flatnonzero(table == FREE)
    rng.shuffle(stubs)
    pairs = stubs.reshape(-1, 2)  # a view, with one row for each new edge
    edge_ids = np.empty(len(pairs), dtype=np.int64)
    changed = np.arange(len(pairs))
    while True:
        _join(table, pairs[changed, 0], pairs[changed, 1])
        u, v = (pairs[changed] // d).T
        edge_ids[changed] = np.minimum(u, v) * n + np.maximum(u, v)

        # Each fault that the last round left has an end among the edges that it changed.
        is_touched = np.zeros(n, dtype=bool)
        is_touched[u] = True
        is_touched[v] = True
        faulty_ids = _repeated_edge_ids(table, np.flatnonzero(is_touched))
        if not len(faulty_ids):
            return

        copies = np.flatnonzero(np.isin(edge_ids, faulty_ids))
        _, first_of_each = np.unique(edge_ids[copies], return_index=True)
        extra = rng.integers(len(pairs), size=_EXTRA_EDGES_PER_REPAIR)
        changed = np.union1d(copies[first_of_each], extra)
        undone = np.concatenate([2 * changed, 2 * changed + 1])
        stubs[undone] = rng.permutation(stubs[undone])


def _join(table: NDArray[np.int64], stubs: NDArray[np.intp], partners: NDArray[np.intp]) -> None:
    """Make an edge of each stub and its partner."""
    d = table.shape[1]
    by_stub = table.reshape(-1)  # a view
    by_stub[stubs] = partners // d
    by_stub[partners] = stubs // d


def _repeated_edge_ids(table: NDArray[np.int64], vertices: NDArray[np.intp]) -> NDArray[np.int64]:
    """The id n·v + w of each w that one of these vertices v lists twice. A loop lists v twice."""
    neighbors = np.sort(table[vertices], axis=1)
    row, column = np.nonzero(neighbors[:, 1:] == neighbors[:, :-1])
    return vertices[row] * len(table) + neighbors[row, column]
