"""Graphs for `refute`. Many strategies go by label, so the vertices' order is searched too."""

import io
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
from numpy.random import Generator

from lcasim.graphs.graph import Graph
from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.problems.two_coloring import TwoColoring
from lcasim.graphs.whole_graph import WholeGraph
from lcasim.model.adversary import Adversary
from lcasim.model.space import SearchSpace, cuts, pick

Candidate = dict[str, Any]  # "n", and "edges" as sorted pairs
Edges = list[tuple[int, int]]
# The most vertices in a dense part. A large one costs as much as a hundred sparse graphs.
_DENSE_SIZES = [8, 12, 20, 30, 100]


class GraphSpace(SearchSpace):
    max_n = 5000

    def __init__(self, problem: GraphProblem, max_degree: int | None = None) -> None:
        self.problem = problem
        self.max_degree = max_degree

    def _lawful(self, order: Iterable[Any], edges: Iterable[Any]) -> Candidate:
        """The graph on the vertices in `order`, which are labelled 0, 1, ... as they come."""
        label = {v: place for place, v in enumerate(order)}
        pairs = [(label[u], label[v]) for u, v in edges if u != v and u in label and v in label]
        if isinstance(self.problem, TwoColoring):
            depth = _depths(range(len(label)), pairs)
            pairs = [(u, v) for u, v in pairs if depth[u] != depth[v]]
        return {"n": len(label), "edges": sorted({(min(pair), max(pair)) for pair in pairs})}

    def draw(self, rng: Generator, n: int) -> Candidate:
        edges = _shape(rng, n)
        return self._lawful(_order(rng, n, edges), edges)

    def mutate(self, candidate: Candidate, rng: Generator, n: int) -> Candidate:
        size, edges = candidate["n"], candidate["edges"]
        order = list(range(size))
        u, v = rng.integers(size, size=2).tolist()
        a, b = edge = pick(rng, edges or [[u, v]])
        if (move := rng.integers(9)) >= 6 and size >= n:  # make room for a new vertex
            del order[v]
        match move:
            case 0:
                edges += [(u, pick(rng, order)) for _ in range(pick(rng, [1, 1, 3, size]))]
            case 1:
                edges = [other for other in edges if other != edge] + [(a, v)] * rng.integers(2)
            case 2:
                order.insert(pick(rng, [0, v, size]), order.pop(u))
            case 3:
                order = _order(rng, size, edges)
            case 4:  # copies make a rare error common
                order = list(range(n))
                edges = [(x + at, y + at) for at in range(0, n, size) for x, y in edges]
            case 5:
                order = list(range(size + (more := int(rng.integers(max(0, n - size) + 1)))))
                edges += [(u, size), *((x + size, y + size) for x, y in _shape(rng, more))]
            case 6:  # subdivide an edge
                order.insert(b, size)
                edges = [other for other in edges if other != edge] + [(a, size), (size, b)]
            case _:  # a leaf at u, or a twin of u
                order.insert(pick(rng, [0, u, u + 1, size]), size)
                twin = [(x + y - u, size) for x, y in edges if u in (x, y)]
                edges += pick(rng, [[(u, size)], twin])
        return self._lawful(order[:n], edges)

    def simpler(self, candidate: Candidate) -> Iterator[Candidate]:
        n, edges = candidate["n"], candidate["edges"]
        order = list(range(n))
        if n > 1:
            yield from (self._lawful(order[: c.start] + order[c.stop :], edges) for c in cuts(n))
        for cut in cuts(len(edges)):
            yield self._lawful(order, edges[: cut.start] + edges[cut.stop :])
        # Contract an edge, or all the edges at a vertex, which keeps a graph bipartite.
        stars = [{w for edge in edges if v in edge for w in edge} for v in order]
        for part in filter(None, [*edges, *stars]):
            for kept in (min(part), max(part)):
                merged = [[kept if w in part else w for w in edge] for edge in edges]
                yield self._lawful([v for v in order if v == kept or v not in part], merged)
        for start in order:
            offer = self._lawful(_depths([start, *order], edges), edges)
            if sum(v - u for u, v in offer["edges"]) < sum(v - u for u, v in edges):
                yield offer

    def adversary(self, candidate: Candidate) -> Adversary:
        u, v = np.array(candidate["edges"], np.int64).reshape(-1, 2).T
        return WholeGraph(Graph.from_edges(candidate["n"], u, v), self.problem)

    def describe(self, candidate: Candidate) -> str:
        """Each edge is drawn once: in a fan from a vertex of high degree, or else along a walk."""
        graph, lines = _networkx(candidate), []
        alone = ", ".join(map(str, nx.isolates(graph)))
        while graph.number_of_edges():
            hub = max(graph, key=graph.degree)
            if graph.degree(hub) > 3:
                lines.append(f"{hub} — each of {', '.join(map(str, graph[hub]))}")
                graph.remove_node(hub)
                continue
            walk = [next((v for v in graph if graph.degree(v) % 2), hub)]
            while graph[walk[-1]]:
                walk.append(min(graph[walk[-1]]))
                graph.remove_edge(*walk[-2:])
            lines.append(" — ".join(map(str, walk)))
        return "\n".join(lines + [f"no edge at {alone}"] * bool(alone))

    def files(self, candidate: Candidate) -> dict[str, str | bytes]:
        from matplotlib.figure import Figure

        graph, picture = _networkx(candidate), io.BytesIO()
        axes = (figure := Figure(figsize=(7, 7), layout="tight")).add_subplot(frame_on=False)
        is_small = len(graph) <= 200 and nx.is_connected(graph)
        places = nx.kamada_kawai_layout(graph) if is_small else nx.spring_layout(graph, seed=0)
        nx.draw_networkx(graph, places, ax=axes, node_color="lightblue", font_size=9)
        figure.savefig(picture, format="png")
        return {"gml": "\n".join([*nx.generate_gml(graph), ""]), "png": picture.getvalue()}


def _networkx(candidate: Candidate) -> Any:
    graph = nx.empty_graph(candidate["n"])
    graph.add_edges_from(candidate["edges"])
    return graph


def _depths(starts: Iterable[int], edges: Edges) -> dict[int, int]:
    """Every vertex in breadth-first order, with its distance from its component's first start."""
    neighbors: dict[int, list[int]] = {v: [] for v in starts}
    for u, v in edges:
        neighbors[u].append(v)
        neighbors[v].append(u)
    depth: dict[int, int] = {}
    for start in neighbors:
        queue = [] if start in depth else [start]
        depth.setdefault(start, 0)
        for u in queue:
            queue += (new := [v for v in dict.fromkeys(neighbors[u]) if v not in depth])
            depth |= dict.fromkeys(new, depth[u] + 1)
    return depth


def _order(rng: Generator, n: int, edges: Edges) -> list[int]:
    natural, shuffled = np.arange(n), rng.permutation(n)
    degrees = np.bincount(np.array(edges, np.int64).ravel(), minlength=n)
    depth = _depths(shuffled.tolist(), edges)
    keys = [natural, natural, natural, shuffled, shuffled, degrees, natural % 2]
    keys += [np.roll(natural, shuffled[0]), np.array([depth[v] for v in range(n)])]
    return list(np.argsort(pick(rng, keys), kind="stable").tolist()[:: pick(rng, [1, -1])])


def _shape(rng: Generator, n: int) -> Edges:
    """A graph on n vertices: from a well-known family, or put together from smaller shapes."""
    if n < 2:
        return []
    k = pick(rng, [int(rng.integers(1, n)), int(n ** rng.random()), n // 2])
    later, dense = range(1, n), range(min(n, pick(rng, _DENSE_SIZES)))

    def two_parts(bridges: Edges) -> Edges:
        return [*_shape(rng, k), *bridges, *((u + k, v + k) for u, v in _shape(rng, n - k))]

    def copies() -> Edges:
        part = _shape(rng, k) + [(pick(rng, [0, k - 1]), k)] * rng.integers(2)
        return [(u + at, v + at) for at in range(0, n, k) for u, v in part if max(u, v) + at < n]

    def at_random(count: int) -> Edges:
        return [(u, v) for u, v in rng.integers(n, size=(count, 2)).tolist() if u != v]

    families: list[Callable[[], Edges]] = [
        lambda: [(v - 1, v) for v in later],  # path
        lambda: [(v - 1, v) for v in later] + [(0, n - 1)],  # cycle
        lambda: [(0, v) for v in later],  # star
        lambda: [(max(0, v - k), v) for v in later],  # spider
        lambda: [(min(v - 1, k), v) for v in later],  # broom
        lambda: [((v - 1) // k, v) for v in later],  # k-ary tree
        lambda: [(int(rng.integers(max(0, v - k), v)), v) for v in later],  # random tree
        lambda: [(v - 1, v) for v in later if v % k] + [(v - k, v) for v in range(k, n)],  # grid
        lambda: [(u, v) for u, v in combinations(dense, 2) if v - u <= k],  # power of a path
        lambda: list(combinations(dense, 2)),  # clique
        lambda: [(u, v) for u, v in combinations(dense, 2) if u < k <= v],  # complete bipartite
        lambda: at_random(int(n * rng.uniform(0.3, 3))),
        lambda: at_random(n * min(k, len(dense) // 3)),
        lambda: _shape(rng, k) + [(v % k, v) for v in range(k, n)],  # with leaves
        lambda: _shape(rng, n - 1) + [(v - 1, n - 1) for v in later],  # with a hub
        lambda: _shape(rng, k),  # with isolated vertices
        lambda: _shape(rng, n) + at_random(2),
        lambda: two_parts([]),
        lambda: two_parts([(k - 1, k)]),
        lambda: two_parts([(pick(rng, [0, k - 1]), pick(rng, [k, n - 1]))]),
        copies,
    ]
    return pick(rng, families)()
