"""Choose the queries of a spot check: a uniform vertex or edge, and those near it."""

from fractions import Fraction
from itertools import islice
from typing import Any

from numpy.random import Generator

from lcasim.graphs.graph import Graph
from lcasim.graphs.neighborhoods import Edge, edge, queries_within
from lcasim.graphs.oracle import GraphInstance
from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.rulings import member
from lcasim.model.adversary import SpotCheckQueries
from lcasim.model.errors import CannotRun

MAX_SPOT_CHECK_QUERIES = 100_000
#: A neighbourhood that is refused is counted up to this size, which takes about a second.
_MOST_QUERIES_COUNTED = 1_000_000
_MAX_TRIES_FOR_AN_EDGE = 100_000


def queries_around(graph: GraphInstance, query: Any, problem: GraphProblem) -> list[Any]:
    """The query, and then all within the problem's radius of it.

    In a stored graph a vertex and its neighbours may pass the limit, as a real network's hub can.
    """
    is_vertex_and_neighbors = problem.radius == 1 and problem.queries == "vertices"
    if is_vertex_and_neighbors and (
        isinstance(graph, Graph) or graph.degree(query) < MAX_SPOT_CHECK_QUERIES
    ):
        return SpotCheckQueries([query, *graph.list_neighbors(query)])
    within = queries_within(graph, query, problem.radius)
    queries = [query, *islice(within, MAX_SPOT_CHECK_QUERIES)]
    if len(queries) <= MAX_SPOT_CHECK_QUERIES:
        return SpotCheckQueries(queries)
    if isinstance(graph, Graph):
        count = len(queries) + sum(1 for _ in islice(within, _MOST_QUERIES_COUNTED - len(queries)))
        size = f"{count:,}" if count < _MOST_QUERIES_COUNTED else f"at least {count:,}"
    else:
        size = _estimated_size(graph, query, problem)
    raise CannotRun(
        f"a spot check may ask at most {MAX_SPOT_CHECK_QUERIES:,} queries, and the number of "
        f"{problem.queries} within distance {problem.radius:,} of {graph.name_of(query)} is "
        f"{size}. Lower {member(problem, 'radius')} or the degree, or judge whole solutions."
    )


def _estimated_size(graph: GraphInstance, query: Any, problem: GraphProblem) -> str:
    """A lazy graph is too slow to read further, so take it for a tree with the query's degree."""
    is_edge = problem.queries == "edges"
    degree = graph.degree(query[0] if is_edge else query)
    in_whole_graph = graph.n * degree // 2 if is_edge else graph.n
    first_layer = 2 * (degree - 1) if is_edge else degree
    if degree <= 2:
        size = 1 + first_layer * int(problem.radius)
    else:
        layers = min(problem.radius, in_whole_graph.bit_length())  # each at least doubles
        size = 1 + sum(first_layer * (degree - 1) ** layer for layer in range(layers))
    size = min(size, in_whole_graph)
    least = f"at least {MAX_SPOT_CHECK_QUERIES + 1:,}"
    if size <= MAX_SPOT_CHECK_QUERIES:
        return least
    return f"{least}, and about {size:,} if every degree is {degree:,}"


def uniform_below(n: int, rng: Generator) -> int:
    """As `rng.integers(n)`, in a quarter of the time."""
    largest_multiple = 2**64 - 2**64 % n
    while True:
        word = rng.bit_generator.random_raw()
        if word < largest_multiple:
            return word % n


def uniform_edge(graph: GraphInstance, rng: Generator) -> tuple[Edge, Fraction]:
    """A uniform edge, and the graph's edges per vertex, or an unbiased estimate of that."""
    if isinstance(graph, Graph) and type(graph).neighbor is Graph.neighbor:
        ends = graph._ends_of_arc(uniform_below(2 * graph.edges, rng))
        return edge(*ends), Fraction(graph.edges, graph.n)
    return _uniform_edge_by_rejection(graph, rng)


def _uniform_edge_by_rejection(graph: GraphInstance, rng: Generator) -> tuple[Edge, Fraction]:
    typical_degree = graph.degree(uniform_below(graph.n, rng))
    most = typical_degree if graph.max_degree is None else graph.max_degree
    # Every vertex has `most` slots, of which the first deg(v) hold an edge. Try uniform slots.
    for _ in range(_MAX_TRIES_FOR_AN_EDGE):
        v = uniform_below(graph.n, rng)
        _require_degree(graph, v, most)
        w = graph.neighbor(v, uniform_below(max(1, most), rng))
        if w is not None:
            _require_degree(graph, w, most)
            return edge(v, w), Fraction(typical_degree, 2)
    raise CannotRun(f"the graph has too few edges: {_MAX_TRIES_FOR_AN_EDGE:,} tries found none")


def _require_degree(graph: GraphInstance, v: int, most: int) -> None:
    degree = graph.degree(v)
    name = type(graph).__name__
    if graph.max_degree is None and degree != most:
        raise CannotRun(
            f"{name} has vertices of degree {degree} and {most}. To draw a uniform edge of a graph "
            "that is not regular, lcasim needs a bound on its degrees: set its `max_degree`."
        )
    if degree > most:
        raise CannotRun(f"{name} has a vertex of degree {degree}, above its max_degree of {most}")
