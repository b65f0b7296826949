"""The judges against NetworkX's validators, on every possible set of answers."""

from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest

import lcasim
from lcasim.exact.optimum import best_strategy
from lcasim.graphs.problems import judge_matching, judge_mis, judge_two_coloring
from lcasim.model.trial import Simulator

SMALL = [graph for graph in nx.graph_atlas_g()[1:53] if len(graph) <= 5]


def test_mis_and_coloring_judges_agree_with_networkx():
    for source in SMALL:
        graph = lcasim.Graph(source)
        for bits in product([False, True], repeat=graph.n):
            chosen = {v for v in source if bits[v]}
            independent = not source.subgraph(chosen).edges
            verdict = judge_mis(graph, np.array(bits))
            assert verdict.feasible == independent
            assert verdict.right == (independent and nx.is_dominating_set(source, chosen))
            assert verdict.value == len(chosen) / graph.n
            proper = nx.cut_size(source, chosen) == graph.edges
            assert judge_two_coloring(graph, np.array(bits)).right == proper


def test_matching_judge_agrees_with_networkx():
    for source in [graph for graph in SMALL if len(graph) <= 4]:
        graph = lcasim.Graph(source)
        for partner in product(range(-1, graph.n), repeat=graph.n):
            named = {v: w for v, w in enumerate(partner) if w >= 0}
            mutual = all(named.get(w) == v != w for v, w in named.items())
            verdict = judge_matching(graph, np.array(partner))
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

    tally = Simulator(lcasim.WholeGraph(nx.path_graph(5), "matching"), pair_up, 0).play(0, 1)
    assert tally.errors == 0
    assert tally.value_mean.value() == 0.8


def test_passes_that_name_different_partners_are_inconsistent():
    matchings = iter([1, 0, None, None, 2, 1])
    adversary = lcasim.WholeGraph(nx.path_graph(3), "matching")
    tally = Simulator(adversary, lambda oracle, query: next(matchings), 0).play(0, 1)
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
