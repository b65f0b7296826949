"""Colouring, maximum matching and spanning subgraphs, and their LCAs, against NetworkX."""

from fractions import Fraction
from functools import partial
from itertools import product

import networkx as nx
import numpy as np
import pytest

import lcasim
from lcasim.graphs import optima
from lcasim.graphs.greedy import greedy_matching
from lcasim.graphs.problems.coloring import greedy_coloring
from lcasim.graphs.problems.max_matching import MaximumMatching, augmenting_matching
from lcasim.graphs.problems.spanning_subgraph import local_kruskal
from lcasim.model.randomness import TrialSeed, root_key

SMALL = nx.graph_atlas_g()[1:19]  # every graph of up to 4 vertices
RANDOM = [nx.gnm_random_graph(16, 8 + 2 * seed, seed=seed) for seed in range(12)]


def judge_of(problem, source):
    case = lcasim.WholeGraph(source, problem).draw(None)
    return partial(case.judge, case.instance)


def oracle_for(graph, trial, budget=10**6):
    seed = TrialSeed(root_key(0), trial)
    return lcasim.GraphOracle(graph, 0, budget, frozenset({"probe"}), seed, 0)


def answers_of(lca, source, queries, trial, budget=10**6, **params):
    graph = lcasim.Graph(source)
    return {query: lca(oracle_for(graph, trial, budget), query, **params) for query in queries}


def largest_matching(source):
    return len(nx.max_weight_matching(source))


def test_the_coloring_judge_accepts_exactly_the_proper_colorings():
    for source in SMALL:
        judge = judge_of("coloring", source)
        for colors in product(*(range(source.degree(v) + 1) for v in source)):
            is_proper = all(colors[u] != colors[v] for u, v in source.edges)
            assert judge(np.array(colors)).right == is_proper


def test_greedy_coloring_is_the_greedy_coloring_in_the_order_of_the_ranks():
    for trial, source in enumerate([*RANDOM, nx.complete_graph(12)]):
        oracle = oracle_for(lcasim.Graph(source), trial)
        order = sorted(source, key=lambda v: oracle.hash(v, "greedy-coloring"))
        expected = nx.greedy_color(source, lambda *_, order=order: order)
        assert answers_of(greedy_coloring, source, source, trial) == expected


@pytest.mark.parametrize("alpha", [Fraction(1, 2), 1])
def test_the_matching_judge_agrees_with_networkx(alpha):
    for source in SMALL:
        largest = largest_matching(source)
        judge = judge_of(MaximumMatching(alpha), source)
        for partners in product(*([None, *source[v]] for v in source)):
            named = {v: w for v, w in enumerate(partners) if w is not None}
            is_matching = all(named.get(w) == v for v, w in named.items())
            verdict = judge(np.array(partners, dtype=object))
            assert verdict.feasible == is_matching
            assert verdict.right == (is_matching and len(named) / 2 >= alpha * largest)
            assert verdict.value == Fraction(len(named), len(source))
            assert verdict.opt_low == verdict.opt_high == Fraction(2 * largest, len(source))


@pytest.mark.parametrize(
    ("alpha", "errors"),
    [(2 / 3, 0), ("2/3", 0), (Fraction(2, 3), 0), (0.6666667, 1), (0.6, 0), (1, 1)],
)
def test_two_edges_of_three_reach_exactly_two_thirds(alpha, errors):
    path = {"name": "random-graph", "generator": "path_graph", "n": 6}
    experiment = {
        "adversary": path | {"problem": {"name": "max-matching", "alpha": alpha}},
        "strategies": [lambda oracle, v: [None, 2, 1, 4, 3, None][v]],
        "budgets": [0],
    }
    [row] = lcasim.run({"trials": 1, "experiment": [experiment]}, progress=False)
    assert row["errors"] == errors


def test_alpha_is_the_fraction_that_was_meant():
    meant = [MaximumMatching(alpha).alpha for alpha in (0.6666666666666666, "2/3", 0.1)]
    assert meant == [Fraction(2, 3), Fraction(2, 3), Fraction(1, 10)]
    with pytest.raises(ValueError, match="alpha"):
        MaximumMatching(1.5)


@pytest.mark.parametrize("solves", [False, True])
def test_the_bounds_on_a_matching_hold_and_meet_where_promised(solves, monkeypatch):
    if not solves:
        monkeypatch.setattr(optima, "_LARGEST_MATCHING_SOLVED", 0)
    three_triangles = nx.disjoint_union_all([nx.cycle_graph(3)] * 3)
    three_triangles.add_edges_from([(9, 0), (9, 3), (9, 6)])
    for source in [*RANDOM, *SMALL, three_triangles, nx.grid_2d_graph(3, 5)]:
        low, high = optima.matching_bounds(lcasim.Graph(source))
        assert low <= largest_matching(source) <= high
        assert low == high or not (solves or nx.is_bipartite(source))


def test_a_size_between_the_bounds_is_undecided(monkeypatch):
    """A hub joined to three triangles has a matching of 4 edges, and a fractional one of 5."""
    monkeypatch.setattr(optima, "_LARGEST_MATCHING_SOLVED", 0)
    source = nx.disjoint_union_all([nx.cycle_graph(3)] * 3)
    source.add_edges_from([(9, 0), (9, 3), (9, 6)])
    partners = np.array([9, 2, 1, None, 5, 4, None, 8, 7, 0])
    verdicts = [judge_of(MaximumMatching(alpha), source)(partners) for alpha in (0.8, 0.9)]
    assert [(v.right, v.undecided) for v in verdicts] == [(True, False), (True, True)]


def test_augmenting_matching_extends_the_greedy_one_and_leaves_no_short_augmenting_path():
    gained = 0
    for trial, source in enumerate([*RANDOM, nx.path_graph(30), nx.complete_bipartite_graph(3, 8)]):
        partner = answers_of(augmenting_matching, source, source, trial)
        edges = {(v, w) for v, w in partner.items() if w is not None and v < w}
        assert all(partner[w] == v for v, w in partner.items() if w is not None)
        assert nx.is_maximal_matching(source, edges)
        for b, c in edges:
            for a, d in product(source[b], source[c]):
                assert a == d or partner[a] is not None or partner[d] is not None
        assert 3 * len(edges) >= 2 * largest_matching(source)
        first = answers_of(greedy_matching, source, source, trial)
        assert all(partner[v] is not None for v in source if first[v] is not None)
        gained += sum(first[v] is None and partner[v] is not None for v in source)
    assert gained > 10


def test_the_spanning_judge_agrees_with_networkx():
    for source in [graph for graph in SMALL if graph.edges]:
        parts = nx.number_connected_components(source)
        judge = judge_of("spanning-subgraph", source)
        for bits in product([False, True], repeat=source.size()):
            is_kept = dict(zip(sorted(source.edges), bits, strict=True))
            kept = nx.restricted_view(source, [], [edge for edge in is_kept if not is_kept[edge]])
            verdict = judge(is_kept)
            spans = nx.number_connected_components(kept) == parts
            assert verdict.right == verdict.feasible == spans
            assert verdict.value == Fraction(sum(bits), len(source))
            assert verdict.opt_low == Fraction(len(source) - parts, len(source))


@pytest.mark.parametrize("k", [0, 1, 2, 10**9])
def test_local_kruskal_keeps_the_edges_in_the_minimum_forest_of_their_own_ball(k):
    for trial, source in enumerate(graph.copy() for graph in RANDOM[4:9]):
        oracle = oracle_for(lcasim.Graph(source), trial)
        for u, v in source.edges:
            source[u][v]["weight"] = oracle.hash(u * len(source) + v, "local-kruskal")
        for edge, is_kept in answers_of(local_kruskal, source, source.edges, trial, k=k).items():
            ball = nx.multi_source_dijkstra_path_length(source, edge, k, lambda *_: 1)
            assert is_kept == nx.minimum_spanning_tree(source.subgraph(ball)).has_edge(*edge)


@pytest.mark.parametrize("budget", [0, 25, 40])
def test_local_kruskal_stays_connected_on_a_short_budget(budget):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 5))
    is_kept = answers_of(local_kruskal, grid, sorted(grid.edges), 0, budget, k=1)
    assert judge_of("spanning-subgraph", grid)(is_kept).right


PAIRS = [
    ("greedy-coloring", "coloring"),
    ("augmenting-matching", "max-matching"),
    ("local-kruskal", "spanning-subgraph"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("lca", "problem"), PAIRS)
def test_each_lca_is_valid_and_stands(lca, problem):
    assert lcasim.check(lca, lcasim.WholeGraph(nx.bull_graph(), problem), budget=100, trials=3)
    found = lcasim.refute(lca, problem, n=8, budget=100, level=0, effort=0.002, progress=False)
    assert (found.refuted, found.errors) == (False, 0)


@pytest.mark.slow
def test_a_maximal_matching_is_refuted_at_two_thirds_and_stands_at_a_half():
    options = {"n": 6, "budget": 100, "level": 0.1, "progress": False}
    found = lcasim.refute("greedy-matching", "max-matching", effort=0.005, **options)
    assert (found.refuted, found.n) == (True, 4)
    found = lcasim.refute("greedy-matching", "max-matching", alpha=0.5, effort=0.002, **options)
    assert (found.refuted, found.errors) == (False, 0)


@pytest.mark.slow
def test_a_refutation_is_saved_with_its_alpha(tmp_path):
    options = {"n": 4, "budget": 100, "level": 0.1, "effort": 0.002, "progress": False}
    found = lcasim.refute("greedy-matching", "max-matching", alpha=0.6, out=tmp_path, **options)
    [row] = lcasim.run(found.config, trials=30, progress=False)
    assert row["errors"] > 0
    assert row["ratio_min"] == 0.5
