"""Bounds on the least vertex cover and the largest matching, from a graph's double cover.

The bipartite double cover has two copies of each vertex, and joins each to the other copies of its
neighbours. Half the size of its maximum matching is the value of the linear relaxation of both
problems. That lies between the two optima, and on a bipartite component it equals both (Kőnig).
"""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.graphs.graph import Graph

#: The most vertices in a component whose cover is solved. A cubic one then takes 0.1 s.
_LARGEST_COVER_SOLVED = 50
#: The most vertices × edges in a component whose matching is solved, which then takes about 1 s.
_LARGEST_MATCHING_SOLVED = 2_000_000


def components(graph: Graph) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """For each vertex, a number for its component, and whether that has an odd cycle."""
    n = graph.n
    tails, heads = _arcs(graph)
    part = _component_numbers(2 * n, tails, heads + n)
    of_first_copy = part[:n]
    of_second_copy = part[n:]
    # An odd cycle is what connects the two copies of a vertex.
    return np.minimum(of_first_copy, of_second_copy), of_first_copy == of_second_copy


def cover_bounds(graph: Graph) -> tuple[int, int]:
    """The least cover's size lies between these. They meet on small and bipartite components."""
    import networkx as nx

    component, has_odd_cycle = components(graph)
    relaxation = np.bincount(component, _matching_of_double_cover(graph) >= 0) / 2
    low = np.ceil(relaxation)
    high = np.maximum(low, np.bincount(component, _greedy_cover(graph, has_odd_cycle)))
    is_small = np.bincount(component) <= _LARGEST_COVER_SOLVED
    for number, part in _as_networkx(graph, component, (low < high) & is_small):
        _, largest_independent = nx.max_weight_clique(nx.complement(part), weight=None)
        low[number] = high[number] = len(part) - largest_independent
    return int(low.sum()), int(high.sum())


def matching_bounds(graph: Graph) -> tuple[int, int]:
    """The largest matching's size lies between these. They meet as those of a cover do."""
    import networkx as nx

    component, _ = components(graph)
    partner = _matching_of_double_cover(graph)
    is_matched = partner >= 0
    high = np.bincount(component, is_matched) // 2
    # In the graph itself those pairs form disjoint paths and cycles. One with k vertices holds a
    # matching of ⌊k/2⌋ edges.
    piece = _component_numbers(graph.n, np.flatnonzero(is_matched), partner[is_matched])
    _, one_vertex, vertices = np.unique(piece, return_index=True, return_counts=True)
    low = np.bincount(component[one_vertex], vertices // 2)
    edges = np.bincount(component, graph.degrees()) / 2
    is_small = np.bincount(component) * edges <= _LARGEST_MATCHING_SOLVED
    for number, part in _as_networkx(graph, component, (low < high) & is_small):
        low[number] = high[number] = len(nx.max_weight_matching(part))
    return int(low.sum()), int(high.sum())


def _arcs(graph: Graph) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The tails and the heads, with every edge in both directions."""
    u, v = graph.edge_ends()
    return np.concatenate([u, v]).astype(np.int32), np.concatenate([v, u]).astype(np.int32)


def _sparse_matrix(size: int, rows: NDArray[Any], columns: NDArray[Any]) -> Any:
    from scipy.sparse import csr_array

    places = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
    return csr_array((np.ones(len(rows), np.int8), places), shape=(size, size))


def _component_numbers(n: int, tails: NDArray[Any], heads: NDArray[Any]) -> NDArray[np.int32]:
    from scipy.sparse.csgraph import connected_components

    _, numbers = connected_components(_sparse_matrix(n, tails, heads), directed=False)
    return numbers


def _matching_of_double_cover(graph: Graph) -> NDArray[Any]:
    """For each vertex, the neighbour to whose second copy its first is matched, or −1."""
    from scipy.sparse.csgraph import maximum_bipartite_matching

    return maximum_bipartite_matching(_sparse_matrix(graph.n, *_arcs(graph)))


def _as_networkx(
    graph: Graph, component: NDArray[np.int32], is_wanted: NDArray[np.bool_]
) -> Iterator[tuple[int, Any]]:
    """Each component that is wanted, after its number."""
    import networkx as nx

    u, v = graph.edge_ends()
    is_inside = is_wanted[component[u]]
    wanted: nx.Graph[int] = nx.Graph(zip(u[is_inside].tolist(), v[is_inside].tolist(), strict=True))
    for vertices in nx.connected_components(wanted):
        yield component[min(vertices)], wanted.subgraph(vertices).copy()


def _greedy_cover(graph: Graph, among: NDArray[np.bool_]) -> list[bool]:
    """Leave out a vertex of least remaining degree, take its neighbours, and so on."""
    degree = graph.degrees().tolist()
    is_undecided = among.tolist()
    in_cover = [False] * graph.n
    queue = [(degree[v], v) for v in np.flatnonzero(among).tolist()]
    heapify(queue)

    def undecided_neighbors(v: int) -> list[int]:
        return [w for w in graph.list_neighbors(v) if is_undecided[w]]

    while queue:
        _, left_out = heappop(queue)
        if not is_undecided[left_out]:
            continue
        is_undecided[left_out] = False
        for taken in undecided_neighbors(left_out):
            is_undecided[taken] = False
            in_cover[taken] = True
            for w in undecided_neighbors(taken):
                degree[w] -= 1
                heappush(queue, (degree[w], w))
    return in_cover
