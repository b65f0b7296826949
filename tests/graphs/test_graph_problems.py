"""The judges against NetworkX's validators, on every possible set of answers."""

from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest

import lcasim
from lcasim.exact.optimum import best_strategy
from lcasim.graphs import optima
from lcasim.graphs.greedy import greedy_edge_matching, greedy_matching, vertex_cover
from lcasim.model.trial import Simulator

SMALL = [graph for graph in nx.graph_atlas_g()[1:53] if len(graph) <= 5]


def judge(problem, graph, answers):
    return lcasim.WholeGraph(graph, problem).draw(None).judge(graph, answers)


def spot_check(problem, graph, answers):
    """The verdict at each query."""
    cases = lcasim.WholeGraph(graph, problem, spot_check=True).cases()
    return [case.judge(graph, {q: answers[q] for q in case.queries}) for _, case in cases]


def test_mis_and_coloring_judges_agree_with_networkx():
    for source in SMALL:
        graph = lcasim.Graph(source)
        for bits in product([False, True], repeat=graph.n):
            chosen = {v for v in source if bits[v]}
            independent = not source.subgraph(chosen).edges
            verdict = judge("mis", graph, np.array(bits))
            assert verdict.feasible == independent
            assert verdict.right == (independent and nx.is_dominating_set(source, chosen))
            assert verdict.value == len(chosen) / graph.n
            if nx.is_bipartite(source):
                proper = nx.cut_size(source, chosen) == graph.edges
                assert judge("two-coloring", graph, np.array(bits)).right == proper


@pytest.mark.slow
def test_matching_judge_agrees_with_networkx():
    for source in [graph for graph in SMALL if len(graph) <= 4]:
        graph = lcasim.Graph(source)
        for partner in product(range(-1, graph.n), repeat=graph.n):
            named = {v: w for v, w in enumerate(partner) if w >= 0}
            mutual = all(named.get(w) == v != w for v, w in named.items())
            verdict = judge("matching", graph, np.array(partner))
            assert verdict.feasible == (mutual and nx.is_matching(source, named))
            assert verdict.right == (mutual and nx.is_maximal_matching(source, named))


def test_two_coloring_is_refused_exactly_when_there_is_an_odd_cycle():
    for source in SMALL:
        if nx.is_bipartite(source):
            assert lcasim.WholeGraph(source, "two-coloring").n == len(source)
        else:
            with pytest.raises(lcasim.InputError, match="odd cycle"):
                lcasim.WholeGraph(source, "two-coloring")


def test_bad_arguments_are_refused():
    with pytest.raises(lcasim.InputError, match="Did you mean 'two-coloring'"):
        lcasim.WholeGraph(nx.path_graph(2), "two-colouring")
    with pytest.raises(lcasim.InputError, match="NetworkX graph, got list"):
        lcasim.WholeGraph([(0, 1)], "mis")


@pytest.mark.parametrize("value", [True, False, 1.0, "1", -2, 4, (0, 1)])
def test_a_partner_must_be_a_vertex_or_none(value):
    with pytest.raises(lcasim.UnlawfulAnswer, match="partner"):
        lcasim.WholeGraph(nx.path_graph(4), "matching").answer(value)


def test_a_planner_can_name_partners():
    @lcasim.planner
    def pair_up(oracle):
        return lambda vertices: np.where(vertices < 4, vertices ^ 1, -1)

    tally = Simulator(lcasim.WholeGraph(nx.path_graph(5), "matching"), pair_up, 0).simulate(0, 1)
    assert tally.errors == 0
    assert tally.value_mean.value() == 0.8


def test_passes_that_name_different_partners_are_inconsistent():
    matchings = iter([1, 0, None, None, 2, 1])
    adversary = lcasim.WholeGraph(nx.path_graph(3), "matching")
    tally = Simulator(adversary, lambda oracle, query: next(matchings), 0).simulate(0, 1)
    assert (tally.errors, tally.inconsistent.total, tally.infeasible.total) == (1, 1, 0)


def test_the_exact_solver_needs_nothing_special_for_graphs():
    class FourCycles(lcasim.Adversary):
        """Vertices 0 and 1 are opposite in one of the three labelled 4-cycles."""

        n = 4

        def cases(self):
            for ring in ([0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 1, 3]):
                graph = lcasim.Graph.from_edges(4, ring, np.roll(ring, 1))
                yield Fraction(1, 3), lcasim.Case(graph, (0, 1), proper)

    def proper(graph, colors):
        return graph.adjacent(0, 1) == (colors[0] != colors[1])

    assert [best_strategy(FourCycles(), budget).error for budget in (0, 1)] == [Fraction(1, 3), 0]


def least_cover(source):
    return len(source) - max(map(len, nx.find_cliques(nx.complement(source))))


def test_cover_and_edge_judges_agree_with_networkx():
    for source in SMALL:
        graph, least = lcasim.Graph(source), least_cover(source)
        for bits in product([False, True], repeat=graph.n):
            verdict = judge("vertex-cover", graph, np.array(bits))
            assert verdict.feasible == all(bits[u] or bits[v] for u, v in source.edges)
            assert verdict.right == (verdict.feasible and sum(bits) <= 2 * least)
            assert verdict.opt_low == verdict.opt_high == Fraction(least, graph.n)
        for bits in product([False, True], repeat=graph.edges) if 0 < graph.edges < 7 else ():
            taken = dict(zip(sorted(source.edges), bits, strict=True))
            edges = {edge for edge in taken if taken[edge]}
            verdict = judge("edge-matching", graph, taken)
            assert verdict.feasible == nx.is_matching(source, edges)
            assert verdict.right == nx.is_maximal_matching(source, edges)


@pytest.mark.slow
@pytest.mark.parametrize("solved_up_to", [0, 50])
def test_the_bounds_on_a_cover_hold_and_meet_where_promised(solved_up_to, monkeypatch):
    monkeypatch.setattr(optima, "_LARGEST_COVER_SOLVED", solved_up_to)
    for seed in range(40):
        source = nx.gnm_random_graph(20, 10 + seed, seed=seed)
        low, high = optima.cover_bounds(lcasim.Graph(source))
        assert len(nx.max_weight_matching(source)) <= low <= least_cover(source) <= high
        assert low == high or not (solved_up_to or nx.is_bipartite(source))


def test_a_cover_between_twice_the_bounds_is_undecided():
    source = nx.disjoint_union(nx.complete_graph(60), nx.empty_graph(60))  # OPT is 59
    graph = lcasim.Graph(source)
    verdicts = [judge("vertex-cover", graph, np.arange(120) < size) for size in (60, 118, 119)]
    assert [(v.right, v.undecided) for v in verdicts] == [(1, 0), (1, 1), (0, 0)]


def test_the_cover_and_the_edges_are_those_of_the_greedy_matching():
    def simulate(problem, lca, budget=10**6):
        adversary = lcasim.WholeGraph(nx.karate_club_graph(), problem)
        return Simulator(adversary, lca, budget, passes=1).simulate(0, 10).cells()

    matching, covering = (
        simulate("matching", greedy_matching),
        simulate("vertex-cover", vertex_cover),
    )
    for row in (covering, simulate("edge-matching", greedy_edge_matching)):
        assert (row["errors"], row["value_mean"]) == (0, matching["value_mean"])
    assert covering["opt_low"] == covering["opt_high"] == 14 / 34
    assert 0.5 <= covering["ratio_min"] < covering["ratio_mean"] < 1
    assert simulate("vertex-cover", vertex_cover, 20)["infeasible"] == 0
    assert simulate("edge-matching", greedy_edge_matching, 20)["infeasible"] == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem", ["mis", "matching", "two-coloring", "vertex-cover", "edge-matching"]
)
def test_the_vectorised_judge_agrees_with_the_local_condition_on_every_small_input(problem):
    for source in [graph for graph in SMALL if len(graph) <= 4]:
        if problem == "two-coloring" and not nx.is_bipartite(source):
            continue
        if problem == "edge-matching" and not source.edges:
            continue
        graph = lcasim.Graph.from_edges(
            len(source), *lcasim.Graph(source).edge_ends(), "ⱯƁƇƊ"[: len(source)]
        )
        queries = sorted(source.edges) if problem == "edge-matching" else range(graph.n)
        choices = range(-1, graph.n) if problem == "matching" else (False, True)
        for given in product(choices, repeat=len(queries)):
            answers = dict(zip(queries, given, strict=True))
            whole = judge(
                problem, graph, answers if problem == "edge-matching" else np.array(given)
            )
            spots = spot_check(problem, graph, answers)
            assert all(spots) == (whole.feasible if problem == "vertex-cover" else whole.right)
            if whole.value is not None and (whole.feasible or problem != "edge-matching"):
                mean = Fraction(sum(spot.value for spot in spots), len(spots))
                assert float(mean) == float(whole.value)
            if not all(spots):
                for fault in [whole, *(spot for spot in spots if not spot)]:
                    assert set(fault.reason) & set(graph.labels)
                    assert fault.queries


def test_a_spot_check_of_a_stored_graph_is_at_a_uniform_vertex():
    """Only the hub is in the set, and a leaf sees no fault. The tolerance is 3 standard errors."""
    adversary = lcasim.WholeGraph(
        nx.disjoint_union(nx.star_graph(3), nx.path_graph(1)), "mis", True
    )
    tally = Simulator(adversary, lambda oracle, v: v == 0, 0).simulate(0, 1600)
    assert tally.errors / 1600 == pytest.approx(1 / 5, abs=0.03)
    assert tally.value_mean.value() == pytest.approx(1 / 5, abs=0.03)
    assert "per vertex" in adversary.note
