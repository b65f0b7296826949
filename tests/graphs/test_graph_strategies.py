"""The graph LCAs against their global algorithms, NetworkX's validators, and known constants."""

from fractions import Fraction
from functools import partial
from itertools import permutations
from math import exp, log

import networkx as nx
import numpy as np
import pytest

import lcasim
from adversaries.even_cycle import anchor_coloring
from lcasim.graphs.greedy import greedy_matching, greedy_mis
from lcasim.graphs.luby import luby_mis
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.trial import Simulator

ENOUGH = 10**9
SEED = TrialSeed(root_key(3), 0)
GRAPHS = {
    "cubic": nx.random_regular_graph(3, 60, seed=1),
    "sparse": nx.gnp_random_graph(80, 0.03, seed=2),
    "hubs": nx.barabasi_albert_graph(90, 3, seed=3),
    "complete": nx.complete_graph(20),
    "path": nx.path_graph(100),
}
every_graph = pytest.mark.parametrize("source", GRAPHS.values(), ids=GRAPHS)


def solve(source, problem, lca):
    simulator = Simulator(lcasim.WholeGraph(source, problem), lca, ENOUGH)
    return simulator.one_pass(simulator.draw(SEED), SEED, 0).tolist()


def members(answers):
    return {v for v, answer in enumerate(answers) if answer}


@every_graph
@pytest.mark.parametrize("memo", [True, False])
def test_greedy_mis_is_the_global_greedy_set(source, memo):
    expected = set()
    for v in sorted(source, key=lambda v: SEED.hash_one(v, "greedy-mis")):
        if expected.isdisjoint(source[v]):
            expected.add(v)
    found = members(solve(source, "mis", partial(greedy_mis, memo=memo)))
    assert found == expected
    assert nx.is_dominating_set(source, found)
    assert not source.subgraph(found).edges


@every_graph
def test_greedy_matching_is_the_global_greedy_matching(source):
    def rank(edge):
        return SEED.hash_one(min(edge) * len(source) + max(edge), "greedy-matching")

    expected = {}
    for u, v in sorted(source.edges, key=rank):
        if u not in expected and v not in expected:
            expected[u], expected[v] = v, u
    found = {v: w for v, w in enumerate(solve(source, "matching", greedy_matching)) if w >= 0}
    assert found == expected
    assert nx.is_maximal_matching(source, found)


@pytest.mark.parametrize("size", [2, 16])
def test_greedy_matching_ranks_edges_whose_ids_differ_by_two_to_the_64_independently(size):
    """The centre of a star takes a uniform leaf. The ids of all its edges agree in 64 bits."""

    class Star(lcasim.GraphInstance):
        n = 2**40
        center = n - 1
        leaves = range(0, size * 2**24, 2**24)

        def degree(self, v):
            return len(self.leaves) if v == self.center else 1

        def neighbor(self, v, i):
            return self.leaves[i] if v == self.center else self.center

    partners = set()
    for trial in range(10 * size):
        seed = TrialSeed(b"", trial)
        oracle = lcasim.GraphOracle(Star(), Star.center, ENOUGH, frozenset({"probe"}), seed, 0)
        partners.add(greedy_matching(oracle, Star.center))
    assert partners == set(Star.leaves)


@every_graph
@pytest.mark.parametrize("rounds", [1, 2, 3, 10**9])
def test_luby_in_a_ball_is_luby_on_the_whole_graph(source, rounds):
    live, expected, number = source.copy(), set(), 0
    while live and number < rounds:
        rank = {v: SEED.hash_one(v, f"luby-mis {number}") for v in live}
        joined = {v for v in live if all(rank[v] < rank[w] for w in live[v])}
        live.remove_nodes_from(joined | nx.node_boundary(live, joined))
        expected, number = expected | joined, number + 1
    found = members(solve(source, "mis", partial(luby_mis, rounds=rounds)))
    assert found == expected
    assert nx.is_dominating_set(source, found) == (not live)


def test_anchor_coloring_colours_every_component():
    source = nx.disjoint_union_all([nx.grid_2d_graph(4, 5), nx.star_graph(6), nx.empty_graph(2)])
    assert nx.cut_size(source, members(solve(source, "two-coloring", anchor_coloring))) == 37


class GivenRanks(lcasim.GraphOracle):
    """Ranks come from `rank`. It counts the calls of greedy-mis, which read one degree each."""

    def __init__(self, graph, rank):
        super().__init__(graph, 0, ENOUGH, frozenset({"probe"}), SEED, 0)
        self.rank, self.calls = rank, 0

    def hash(self, indices, label=""):
        if isinstance(indices, int):
            return self.rank(indices)
        return np.array([self.rank(index) for index in indices])

    def degree(self, v):
        self.calls += 1
        return super().degree(v)


@pytest.mark.parametrize(
    "source",
    [
        nx.cycle_graph(6),
        nx.complete_bipartite_graph(3, 3),
        nx.star_graph(4),
        nx.complete_graph(4),
        nx.bull_graph(),
    ],
)
def test_mean_calls_over_all_orders_meet_the_bound_exactly_without_triangles(source):
    graph = lcasim.Graph(source)
    calls = runs = 0
    for order in permutations(range(graph.n)):
        oracle = GivenRanks(graph, order.__getitem__)
        for v in source:
            greedy_mis(oracle, v, memo=False)
        calls, runs = calls + oracle.calls, runs + graph.n
    bound = 1 + Fraction(graph.edges, graph.n)
    if any(nx.triangles(source).values()):
        assert Fraction(calls, runs) < bound
    else:
        assert Fraction(calls, runs) == bound


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "density", "probes"),
    [
        (nx.cycle_graph, (1 - exp(-2)) / 2, 2 * 3),
        (partial(nx.random_regular_graph, 3, seed=1), 3 / 8, 2.5 * 4),
        (lambda n: nx.gnm_random_graph(n, n, seed=1), log(3) / 2, None),
    ],
)
def test_densities_and_probes_match_the_theory(make, density, probes):
    """Both tolerances are over three standard errors, at 20,000 runs."""
    adversary = lcasim.WholeGraph(make(10_000), "mis")
    tally = Simulator(adversary, partial(greedy_mis, memo=False), ENOUGH, passes=1).simulate(0, 2)
    assert tally.errors == 0
    assert float(tally.value_mean.total) / 2 == pytest.approx(density, abs=0.008)
    if probes:
        assert tally.cost_mean.value() == pytest.approx(probes, rel=0.03)


@every_graph
def test_equal_ranks_are_ordered_by_the_numbers_of_the_vertices(source):
    independent = set()
    for v in sorted(source):
        if independent.isdisjoint(source[v]):
            independent.add(v)
    partner = {}
    for u, v in sorted(map(sorted, source.edges)):
        if u not in partner and v not in partner:
            partner[u], partner[v] = v, u

    oracle = GivenRanks(lcasim.Graph(source), lambda index: 0.5)
    for v in sorted(source)[::5]:
        assert greedy_mis(oracle, v) == (v in independent)
        assert luby_mis(oracle, v, rounds=len(source)) == (v in independent)
        assert greedy_matching(oracle, v) == partner.get(v)


def test_with_equal_ranks_the_anchor_is_the_smallest_vertex():
    oracle = GivenRanks(lcasim.Graph(nx.path_graph(4)), lambda index: 0.5)
    assert [anchor_coloring(oracle, v) for v in range(4)] == [False, True, False, True]


def test_a_chain_of_falling_ranks_needs_no_recursion():
    n = 5000
    path = lcasim.Graph(nx.path_graph(n))
    for lca, answer in ((greedy_mis, False), (greedy_matching, n - 2)):
        oracle = GivenRanks(path, float)
        assert lca(oracle, n - 1) == answer
        assert oracle.calls == n


@pytest.mark.parametrize(
    ("problem", "lca"),
    [("mis", greedy_mis), ("mis", partial(luby_mis, rounds=9)), ("matching", greedy_matching)],
)
def test_a_short_budget_leaves_vertices_out_and_the_whole_graph_is_enough(problem, lca):
    adversary = lcasim.WholeGraph(GRAPHS["hubs"], problem)
    short = Simulator(adversary, lca, 60, passes=1).simulate(0, 3)
    full = Simulator(adversary, lca, adversary.n + 2 * adversary.graph.edges, passes=1).simulate(
        0, 3
    )
    assert (short.errors, short.over_budget, full.errors) == (3, 0, 0)
    assert short.value_mean.total < full.value_mean.total
    assert short.infeasible.total == 0
