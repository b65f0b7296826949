"""Generated graphs and graph files as adversaries."""

import pickle

import networkx as nx
import pytest

from adversaries.ordinary_graphs import GraphFile, RandomGraph
from lcasim.graphs.greedy import greedy_matching
from lcasim.model.trial import Simulator


def test_the_graph_is_the_one_that_networkx_makes_of_the_seed():
    adversary = RandomGraph("random_regular_graph", instance_seed=5, d=3, n=1e2)
    u, v = adversary.graph.edge_ends()
    expected = nx.random_regular_graph(3, 100, seed=5)
    assert set(zip(u, v, strict=True)) == {tuple(sorted(edge)) for edge in expected.edges}
    assert adversary.fingerprint() == pickle.loads(pickle.dumps(adversary)).fingerprint()
    assert adversary.fingerprint() != RandomGraph("random_regular_graph", d=3, n=100).fingerprint()


@pytest.mark.parametrize(
    ("generator", "params", "vertices"),
    [
        ("grid_2d_graph", {"n": 3, "m": 4, "periodic": False}, 12),
        ("grid_graph", {"dim": [2, 3]}, 6),
        ("hypercube_graph", {"n": 4}, 16),
        ("bipartite.random_graph", {"n": 5, "m": 6, "p": 0.5}, 11),
        ("heawood_graph", {}, 14),
    ],
)
def test_n_is_the_number_of_vertices_made(generator, params, vertices):
    assert RandomGraph(generator, "two-coloring", **params).n == vertices


@pytest.mark.parametrize(
    ("generator", "params", "message"),
    [
        ("random_regular", {}, "Did you mean 'random_regular_graph'"),
        ("read_gml", {"path": "a.gml"}, "not a NetworkX graph generator"),
        ("nonisomorphic_trees", {"order": 3}, "not one graph"),
        ("null_graph", {}, "from 1 to"),
        ("cycle_graph", {}, "needs the parameter 'n'"),
        ("cycle_graph", {"n": 5, "size": 5}, "'size'. It takes: n."),
        ("cycle_graph", {"n": "100"}, "must be a number"),
        ("cycle_graph", {"n": 5.5}, "cannot make cycle_graph"),
        ("cycle_graph", {"n": 5, "instance_seed": -1}, "0 or more"),
        ("cycle_graph", {"n": 5, "problem": "two-coloring"}, "odd cycle"),
        ("random_regular_graph", {"n": 5, "d": 3}, "must be even"),
        ("gnp_random_graph", {"n": 5, "p": 3}, "at most 1"),
        ("gnp_random_graph", {"n": 5, "p": float("nan")}, "0 or more"),
        ("gnp_random_graph", {"n": 5, "p": 0.5, "seed": 1}, "Use instance_seed"),
        ("gnp_random_graph", {"n": 5, "p": 0.5, "directed": "no"}, "true or false"),
        ("gnp_random_graph", {"n": 10**6, "p": 1e-6}, "Use fast_gnp_random_graph"),
        ("path_graph", {"n": 1e12}, "too large"),
        ("complete_graph", {"n": 10**5}, "too large"),
        ("hypercube_graph", {"n": 5000}, "too large"),
    ],
)
def test_wrong_parameters_are_refused_in_the_constructor(generator, params, message):
    with pytest.raises(ValueError, match=message):
        RandomGraph(generator, **params)


def test_a_graph_file_is_read_once_and_travels_without_its_file(tmp_path):
    path = tmp_path / "graph.txt"
    path.write_text("10 20\n20 30\n30 40\n")
    shipped = pickle.dumps(GraphFile(path, "matching"))
    path.unlink()
    adversary = pickle.loads(shipped)
    assert (adversary.n, adversary.graph.edges) == (4, 3)
    assert Simulator(adversary, greedy_matching, 100).play(0, 10).errors == 0
