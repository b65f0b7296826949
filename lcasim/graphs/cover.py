"""Bounds on the least vertex cover, from the bipartite double cover of a graph.

The double cover has two copies of each vertex, and joins each to the other copies of its
neighbours. Half its maximum matching is the value of the linear relaxation. That is a lower bound,
never below a matching's size, and on a bipartite component it is OPT (Kőnig).
"""

from heapq import heapify, heappop, heappush

import numpy as np
from numpy.typing import NDArray

from lcasim.graphs.graph import Graph

_SOLVED_UP_TO = 50  # vertices in a component; a cubic one then takes a tenth of a second


def components(graph: Graph) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """For each vertex, a number for its component, and whether that has an odd cycle."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n = graph.n
    u, v = graph.edge_ends()
    ends = np.concatenate([u, v]), np.concatenate([v, u]) + n
    cover = coo_array((np.ones(2 * len(u), np.int8), ends), shape=(2 * n, 2 * n))
    _, part = connected_components(cover.tocsr(), directed=False)
    # An odd cycle is what connects the two copies of a vertex.
    return np.minimum(part[:n], part[n:]), part[:n] == part[n:]


def cover_bounds(graph: Graph) -> tuple[int, int]:
    """OPT lies between these. They meet if each component is bipartite or small."""
    import networkx as nx
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    component, is_odd = components(graph)
    u, v = graph.edge_ends()
    arcs = np.concatenate([u, v]).astype(np.int32), np.concatenate([v, u]).astype(np.int32)
    adjacency = csr_array((np.ones(2 * len(u), np.int8), arcs), shape=(graph.n, graph.n))
    low = np.ceil(np.bincount(component, maximum_bipartite_matching(adjacency) >= 0) / 2)
    high = np.maximum(low, np.bincount(component, _greedy_cover(graph, is_odd)))
    unsettled = (low < high) & (np.bincount(component) <= _SOLVED_UP_TO)
    inside = unsettled[component[u]]
    rest: nx.Graph[int] = nx.Graph(zip(u[inside].tolist(), v[inside].tolist(), strict=True))
    for part in nx.connected_components(rest):
        _, independent = nx.max_weight_clique(nx.complement(rest.subgraph(part)), None)
        low[component[min(part)]] = high[component[min(part)]] = len(part) - independent
    return int(low.sum()), int(high.sum())


def _greedy_cover(graph: Graph, among: NDArray[np.bool_]) -> list[bool]:
    """Leave out a vertex of least remaining degree, take its neighbours, and so on."""
    degree = graph.degrees().tolist()
    live = among.tolist()
    chosen = [False] * graph.n
    queue = [(degree[v], v) for v in np.flatnonzero(among).tolist()]
    heapify(queue)
    while queue:
        v = heappop(queue)[1]
        taken = [w for w in graph.list_neighbors(v) if live[w]] if live[v] else []
        live[v] = False
        for w in taken:
            live[w] = False
            chosen[w] = True
            for x in graph.list_neighbors(w):
                if live[x]:
                    degree[x] -= 1
                    heappush(queue, (degree[x], x))
    return chosen
