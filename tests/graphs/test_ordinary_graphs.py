"""Generated graphs and graph files as adversaries."""

import inspect
import pickle
from itertools import product

import networkx as nx
import numpy as np
import pytest
from running import config, simulate

import lcasim
from adversaries._generator_sizes import FORMULAS, size_of
from adversaries._generators import GeneratorCall, _generators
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
        ("dense_gnm_random_graph", {"n": 10**6, "m": 10}, "Use gnm_random_graph"),
        ("waxman_graph", {"n": 10**5, "beta": 1e-6}, "steps"),
        ("duplication_divergence_graph", {"n": 5, "p": 0}, "steps"),
        ("random_cograph", {"n": 22}, "too large"),
        ("random_geometric_graph", {"n": 10**6, "radius": 1e-3, "dim": 1}, "too large"),
        ("navigable_small_world_graph", {"n": 100, "dim": 4}, "too large"),
        ("stochastic_block_model", {"sizes": [10**4], "p": [[0.5]]}, "too large"),
        ("configuration_model", {"deg_sequence": [10**9, 10**9]}, "too large"),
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
    assert Simulator(adversary, greedy_matching, 100).simulate(0, 10).errors == 0


def required(name):
    parameters = inspect.signature(_generators()[name]).parameters.values()
    return [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_POSITIONAL]


SIZED = [name for name in _generators() if name.removesuffix("_graph") in FORMULAS]


@pytest.mark.slow
def test_a_call_that_is_put_off_cannot_fail_and_has_the_promised_vertices():
    put_off = set()
    for name in SIZED:
        keys = required(name) or ["n"]
        axes = [(0, 0.4, 1) if key in ("p", "radius") else (0, 1, 2, 3, 4, 2.5) for key in keys]
        for values in product(*axes) if len(keys) <= 3 else ():
            try:
                call = GeneratorCall(name, dict(zip(keys, values, strict=True)))
            except ValueError:
                break
            if call.vertices:
                graph = call(1)
                assert (type(graph), len(graph)) == (nx.Graph, call.vertices), call
                assert not nx.number_of_selfloops(graph), call
                assert nx.is_bipartite(graph) or not call.is_bipartite, call
                put_off.add(name)
    assert {"random_regular_graph", "fast_gnp_random_graph", "grid_2d_graph"} <= put_off


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", SIZED)
def test_the_estimate_of_a_size_is_within_a_factor_of_four(name):
    params = {key: EXAMPLE[key] for key in required(name)} | EXAMPLES.get(name, {})
    graph = GeneratorCall(name, params)(1)
    signature = inspect.signature(_generators()[name]).parameters
    size = size_of(name, [params.get(key, p.default) for key, p in signature.items()])
    assert 1 / 4 < (size.vertices + size.edges) / (len(graph) + graph.size()) < 4


EXAMPLE = {
    **dict.fromkeys(("m", "k", "d", "m1", "m2", "l", "r", "h", "s", "v", "repeats"), 4),
    **dict.fromkeys(("n1", "n2", "num_cliques", "clique_size"), 12),
    **dict.fromkeys(("p", "q", "p1", "p2", "p_in", "p_out", "radius", "alpha"), 0.3),
    **dict.fromkeys(("sizes", "offsets", "shift_list", "dim"), (5, 7, 9)),
    **dict.fromkeys(("deg_sequence", "sequence", "aseq", "bseq"), (4,) * 20),
    **dict.fromkeys(("in_degree_sequence", "out_degree_sequence"), (4,) * 20),
    **dict.fromkeys(("in_deg_sequence", "out_deg_sequence"), (4,) * 20),
    **{"n": 60, "N": 90, "theta": 50, "tau1": 3, "tau2": 1.5, "mu": 0.3},
    **{"joint_degree_sequence": [(2, 1)] * 30, "constructor": [(10, 40, 0.8), (20, 60, 0.8)]},
}
SMALL_N = "binomial_tree hypercube_graph dorogovtsev_goltsev_mendes_graph mycielski_graph"
EXAMPLES = {
    **{name: {"n": 6} for name in (*SMALL_N.split(), "random_cograph")},
    **{name: {"p": 29} for name in ("paley_graph", "chordal_cycle_graph")},
    **{name: {"n": 9} for name in ("navigable_small_world_graph", "margulis_gabber_galil_graph")},
    "empty_graph": {"n": 9},
    "kneser_graph": {"n": 9, "k": 3},
    "hnm_harary_graph": {"m": 200},
    "partial_duplication_graph": {"n": 8},
    "random_powerlaw_tree": {"tries": 10**4},
    "stochastic_block_model": {"p": [[0.5] * 3] * 3},
    "general_random_intersection_graph": {"p": [0.3] * 4},
    "thresholded_random_geometric_graph": {"theta": 0.5},
    "LFR_benchmark_graph": {"n": 250, "average_degree": 5, "min_community": 20},
    "geometric_soft_configuration_graph": {"beta": 1.5, "n": 60, "gamma": 2.7, "mean_degree": 5},
}


def test_a_stored_run_generates_no_graph(tmp_path, monkeypatch):
    cubic = {"name": "random-graph", "generator": "random_regular_graph", "d": 3, "n": 20}
    source = config(adversary=cubic, strategies=["greedy-mis"], trials=2)
    first = simulate(source, tmp_path)
    monkeypatch.setattr(GeneratorCall, "__call__", None)
    assert simulate(source, tmp_path).csv == first.csv


def graphs_of(adversary):
    cases = (adversary.draw(np.random.default_rng(seed)) for seed in (0, 1, 2, 0))
    return {str(case.instance.edge_ends()) for case in cases}


@pytest.mark.parametrize(
    ("generator", "seed", "graphs", "note"),
    [
        ("random_labeled_tree", 0, 1, "one instance"),
        ("random_labeled_tree", "trial", 3, "the family"),
        ("path_graph", "trial", 1, "one instance"),
    ],
)
def test_the_note_says_truly_whether_trials_have_fresh_graphs(generator, seed, graphs, note):
    adversary = RandomGraph(generator, instance_seed=seed, n=20)
    assert len(graphs_of(adversary)) == graphs
    assert note in adversary.note


@pytest.mark.parametrize(
    ("problem", "generator", "params", "message"),
    [
        ("edge-matching", "gnp_random_graph", {"n": 9, "p": 0}, "no edge"),
        ("two-coloring", "gnm_random_graph", {"n": 6, "m": 5}, "odd cycle"),
    ],
)
def test_a_fresh_graph_that_poses_no_problem_skips_the_row(problem, generator, params, message):
    adversary = RandomGraph(generator, problem, "trial", **params)
    with pytest.raises(lcasim.CannotRun, match=message):
        Simulator(adversary, lambda oracle, query: True, 0).simulate(0, 50)
