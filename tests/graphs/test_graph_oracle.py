"""Stored graphs against NetworkX, and what the oracle charges and refuses."""

import copy
import pickle

import networkx as nx
import numpy as np
import pytest

import lcasim
from lcasim.model.randomness import TrialSeed, root_key


def oracle_for(graph, budget=10**6, access=("probe",)):
    return lcasim.GraphOracle(graph, 0, budget, frozenset(access), TrialSeed(root_key(0), 0), 0)


@pytest.mark.parametrize(
    "source",
    [nx.gnp_random_graph(30, 0.1, seed=1), nx.grid_2d_graph(3, 4), nx.empty_graph(3)],
)
def test_the_oracle_shows_the_networkx_graph_even_after_pickling(source):
    graph = pickle.loads(pickle.dumps(lcasim.Graph(source)))
    oracle, labels = oracle_for(graph), graph.labels
    assert (graph.n, graph.edges) == (len(source), source.number_of_edges())
    for v in range(graph.n):
        found = [oracle.neighbor(v, i) for i in range(oracle.degree(v))]
        assert all(type(w) is int for w in found)
        assert sorted(labels[w] for w in found) == sorted(source[labels[v]])
        for w in range(graph.n):
            assert oracle.adjacent(v, w) is source.has_edge(labels[v], labels[w])
    assert oracle.budget - oracle.remaining == graph.n + 2 * graph.edges + graph.n**2


def test_nodes_numbered_from_zero_keep_their_numbers():
    graph = lcasim.Graph(nx.Graph([(2, 0), (0, 1)]))
    assert list(graph.labels) == [0, 1, 2]
    assert graph.degrees().tolist() == [2, 1, 1]


def test_what_is_dropped_from_a_networkx_graph_is_named():
    with pytest.warns(UserWarning, match=r"directions.*1 self-loop.*2 repeated"):
        graph = lcasim.Graph(nx.MultiDiGraph([(0, 1), (1, 0), (0, 1), (2, 2)]))
    assert (graph.n, graph.edges) == (3, 1)


def test_from_edges_drops_loops_and_repeats_and_does_not_overflow_small_integers():
    u, v = np.array([200, 100, 7, 200], np.uint8), np.array([100, 200, 7, 0], np.uint8)
    graph = lcasim.Graph.from_edges(201, u, v)
    assert [ends.tolist() for ends in graph.edge_ends()] == [[0, 100], [200, 200]]
    assert "201 vertices and 2 edges" in graph.describe()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((3, [0], [3]), r"v\[0\] is 3"),
        ((3, [0, -1], [1, 1]), r"u\[1\] is -1"),
        ((3, [0.5], [1]), "integers"),
        ((3, [0, 1], [1]), "2 entries"),
        ((3, [0], [1], ["a"]), "1 labels"),
        ((0, [], []), "from 1 to"),
        ((10**12, [], []), "from 1 to"),
    ],
)
def test_bad_edges_are_refused(arguments, message):
    with pytest.raises(lcasim.InputError, match=message):
        lcasim.Graph.from_edges(*arguments)


PATH = lcasim.Graph(nx.path_graph(3))
CALLS = [
    ("neighbors", (0,)),
    ("degree", (0,)),
    ("neighbor", (0, 0)),
    ("neighbor", (0, 5)),
    ("adjacent", (0, 1)),
]


@pytest.mark.parametrize(("method", "arguments"), CALLS)
def test_no_call_reveals_anything_without_budget_or_access(method, arguments):
    with pytest.raises(lcasim.BudgetExceeded):
        getattr(oracle_for(PATH, budget=0), method)(*arguments)
    with pytest.raises(lcasim.AccessDenied):
        getattr(oracle_for(PATH, access=("sample",)), method)(*arguments)


@pytest.mark.parametrize(
    ("method", "arguments", "error"),
    [
        ("degree", (-1,), IndexError),
        ("degree", (3,), IndexError),
        ("neighbors", (-1,), IndexError),
        ("neighbors", (True,), TypeError),
        ("degree", (1.0,), TypeError),
        ("neighbor", (-1, 0), IndexError),
        ("neighbor", (1, -1), IndexError),
        ("neighbor", (1, True), TypeError),
        ("adjacent", (0, -2), IndexError),
    ],
)
def test_a_malformed_call_raises_and_is_free(method, arguments, error):
    oracle = oracle_for(PATH, budget=5)
    with pytest.raises(error):
        getattr(oracle, method)(*arguments)
    assert oracle.remaining == 5


def test_a_missing_neighbour_is_paid_for_because_it_bounds_the_degree():
    oracle = oracle_for(PATH, budget=5)
    assert oracle.neighbor(np.int64(1), np.int32(1)) == 2
    with pytest.raises(IndexError, match="no neighbour number 1"):
        oracle.neighbor(0, 1)
    assert oracle.remaining == 3


@pytest.mark.parametrize("v", [1, np.int64(1)])
def test_neighbors_costs_what_the_single_calls_do(v):
    for budget in (3, 4):
        oracle = oracle_for(PATH, budget)
        assert (oracle.neighbors(v), oracle.remaining) == ([0, 2], budget - 3)
    oracle = oracle_for(PATH, 2)
    with pytest.raises(lcasim.BudgetExceeded):
        oracle.neighbors(v)
    assert oracle.remaining == 0  # or the refusal would bound the degree free of charge


def test_neighbors_follows_a_subclass_or_a_mixin_that_reorders_them():
    class Backwards:
        def neighbor(self, v, i):
            return lcasim.Graph.neighbor(self, v, self.degree(v) - 1 - i)

    for bases, members in (((Backwards,), {}), ((), {"neighbor": Backwards.neighbor})):
        kind = type("Reordered", (*bases, lcasim.Graph), members)
        assert oracle_for(kind(nx.path_graph(3))).neighbors(1) == [2, 0]


class WithDict(lcasim.Graph):
    mark = False


class WithSlots(lcasim.Graph):
    __slots__ = ("__own", "mark", "never_set")

    def __init__(self, n):
        super().__init__(nx.path_graph(n))
        self.__own = n


class WithoutArrays(lcasim.Graph):
    def __init__(self, n):
        self.n = n

    def degree(self, v):
        return 0


@pytest.mark.parametrize("ship", [lambda graph: pickle.loads(pickle.dumps(graph)), copy.deepcopy])
def test_a_subclass_travels_whole(ship):
    graphs = [WithDict(nx.path_graph(3)), WithSlots(3), WithoutArrays(3)]
    for graph in graphs:
        graph.mark = [graph]
        shipped = ship(graph)
        assert (type(shipped), shipped.n, shipped.mark) == (type(graph), 3, [shipped])
        assert shipped.list_neighbors(1) == graph.list_neighbors(1)
    assert ship(graphs[1])._WithSlots__own == 3


def test_names_are_shown_whole_and_cannot_steer_a_terminal():
    graph = lcasim.Graph.from_edges(3, [0, 1], [1, 2], ["東京", "a\x1b[2J\n{0}", 10**5000])
    assert graph.name_of((0, 1)) == "(東京, a\\x1b[2J\\n{0})"
    assert graph.name_of(2) == "1" + "0" * 5000
    assert graph.name_of("any?") == "any?"
    assert "  東京 (number 0 to the oracle): a" in graph.describe()
    assert "  1: 0, 2" in PATH.describe()
