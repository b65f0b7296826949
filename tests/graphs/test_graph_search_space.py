"""The graphs that `refute` searches: that they keep the promise, and that they are varied."""

import json
from itertools import islice

import networkx as nx
import numpy as np
import pytest

import lcasim
from lcasim.graphs.candidates.bounded_shapes import BOUNDED_FAMILIES, bounded_shape
from lcasim.graphs.problems.matching import MaximalEdgeMatching
from lcasim.graphs.problems.mis import MaximalIndependentSet
from lcasim.graphs.problems.two_coloring import TwoColoring
from lcasim.graphs.space import GraphSpace


def as_networkx(candidate):
    graph = nx.empty_graph(candidate["n"])
    graph.add_edges_from(candidate["edges"])
    return graph


def candidate_of(source):
    return {"n": len(source), "edges": sorted(map(sorted, source.edges))}


def degrees(source):
    return {degree for _, degree in source.degree}


def explore(space, rounds, n=20):
    """Graphs that are drawn, mutated and shrunk. Each must also pass as a saved instance."""
    rng = np.random.default_rng(1)
    found = []
    for _ in range(rounds):
        drawn = space.draw(rng, n)
        mutant = space.mutate(drawn, rng, n + 2)
        found += [drawn, mutant, *islice(space.simpler(mutant), 2)]
    for candidate in found:
        space.require_valid(json.loads(json.dumps(candidate)))
    return [as_networkx(candidate) for candidate in found]


class Promised(MaximalIndependentSet):
    def __init__(self, holds):
        self.holds = holds

    def admits(self, graph):
        return self.holds(graph.to_networkx())


class OnOrientedCycles(MaximalIndependentSet):
    def admits(self, graph):
        return all(
            graph.degree(v) == 2 and graph.neighbor(graph.neighbor(v, 1), 0) == v
            for v in range(graph.n)
        )


@pytest.mark.parametrize("bound", [0, 1, 2, 3, 7])
def test_no_graph_passes_the_bound_on_the_degree_and_some_reach_it_everywhere(bound):
    graphs = explore(GraphSpace(MaximalIndependentSet(), max_degree=bound), 30)
    assert max(max(degrees(graph)) for graph in graphs) == bound
    assert any(degrees(graph) == {bound} and len(graph) == 20 for graph in graphs)


def test_every_shrinking_step_keeps_the_bound_although_contraction_raises_degrees():
    steps = GraphSpace(TwoColoring(), max_degree=3).simpler(candidate_of(nx.heawood_graph()))
    graphs = list(map(as_networkx, steps))
    assert all(max(degrees(graph)) <= 3 and nx.is_bipartite(graph) for graph in graphs)
    assert len(graphs) > 100


def test_the_shapes_made_for_a_bound_need_no_edge_dropped():
    rng = np.random.default_rng(0)
    for family in BOUNDED_FAMILIES:
        for n, degree in [(2, 3), (3, 2), (9, 1), (9, 3), (10, 3), (10, 4), (6, 9)]:
            graph = nx.Graph(bounded_shape(rng, n, degree, family))
            assert set(graph) <= set(range(n))
            assert max(degrees(graph), default=0) <= degree
            assert not nx.number_of_selfloops(graph)


def test_degree_three_brings_long_cycles_trees_and_cubic_graphs():
    graphs = explore(GraphSpace(MaximalIndependentSet(), max_degree=3), 60)
    spanning = [graph for graph in graphs if len(graph) == 20 and nx.is_connected(graph)]
    assert any(degrees(graph) == {2} for graph in spanning)
    assert any(degrees(graph) == {3} for graph in spanning)
    assert any(degrees(graph) == {1, 3} and nx.is_tree(graph) for graph in spanning)


PROMISES = {
    "bipartite": nx.is_bipartite,
    "tree": nx.is_tree,
    "connected": nx.is_connected,
    "regular": nx.is_regular,
    "cubic": lambda graph: degrees(graph) == {3},
    "triangle-free": lambda graph: not any(nx.triangles(graph).values()),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PROMISES)
def test_a_narrow_promise_is_kept_and_leaves_many_graphs(name):
    graphs = explore(GraphSpace(Promised(PROMISES[name]), max_degree=4), 25)
    assert all(PROMISES[name](graph) and max(degrees(graph)) <= 4 for graph in graphs)
    assert len({tuple(graph.edges) for graph in graphs if len(graph) >= 18}) >= 25


def test_a_cubic_graph_shrinks_to_a_smaller_cubic_graph():
    space = GraphSpace(Promised(PROMISES["cubic"]))
    assert min(step["n"] for step in space.simpler(candidate_of(nx.petersen_graph()))) <= 8


def test_a_problem_on_edges_never_gets_a_graph_without_one():
    for n in (1, 2, 5):
        assert all(graph.edges for graph in explore(GraphSpace(MaximalEdgeMatching()), 10, n))
    with pytest.raises(lcasim.InputError, match="max_degree"):
        GraphSpace(MaximalEdgeMatching(), max_degree=0)


def test_a_promise_that_no_graph_keeps_is_named(monkeypatch):
    monkeypatch.setattr("lcasim.graphs.space._TRIES_FOR_AN_EXAMPLE", 1)
    with pytest.raises(lcasim.InputError, match=r"Promised\.admits"):
        lcasim.refute("coin", Promised(lambda graph: False), budget=0, progress=False)


def test_a_promise_about_the_order_of_neighbours_gets_cycles_in_both_directions():
    space = GraphSpace(OnOrientedCycles())
    rng = np.random.default_rng(0)
    triangles = [space.adversary(space.draw(rng, 3)).graph for _ in range(20)]
    assert {graph.neighbor(0, 1) for graph in triangles} == {1, 2}
    assert all(degrees(graph) == {2} for graph in explore(space, 5))
    backwards = {"n": 3, "edges": [[0, 2], [1, 0], [2, 1]], "oriented": True}
    assert "0 → 2 → 1 → 0" in space.describe(backwards)


@pytest.mark.parametrize("bound", [-1, 2.5, True, "3", [3]])
def test_a_bound_must_be_a_whole_number(bound):
    with pytest.raises(lcasim.InputError, match="max_degree"):
        lcasim.refute("coin", "mis", budget=0, max_degree=bound, progress=False)


def test_the_promise_is_put_in_words():
    assert GraphSpace(MaximalIndependentSet()).promise == ""
    promise = GraphSpace(OnOrientedCycles(), max_degree=3).promise
    assert "maximum degree 3" in promise
    assert "OnOrientedCycles" in promise


@pytest.mark.parametrize(
    ("n", "edges", "facts"),
    [
        (4, nx.complete_graph(4).edges, ["clique", "0, 1, 2, 3"]),
        (4, [(0, 2), (0, 3), (1, 3)], ["path", "1 — 3 — 0 — 2"]),
        (4, [(0, 2), (0, 3), (1, 2), (1, 3)], ["cycle", "0 — 2 — 1 — 3 — 0"]),
        (5, [(0, 2), (1, 2), (2, 4)], ["star", "centre 2", "0, 1, 4", "no edge at 3"]),
        (4, [(0, 1), (2, 3)], ["0–1, 2–3"]),
        (4, [(0, 1), (0, 2), (0, 3), (1, 2)], ["0–1, 0–2, 0–3, 1–2"]),
    ],
)
def test_a_graph_is_named_or_listed(n, edges, facts):
    text = GraphSpace(MaximalIndependentSet()).describe({"n": n, "edges": list(edges)})
    assert [fact for fact in facts if fact not in text] == []


@pytest.mark.parametrize(
    ("candidate", "named"),
    [
        ([], "instance"),
        ({"n": 3}, "edges"),
        ({"n": 4 * 10**7, "edges": []}, "5,000"),
        ({"n": True, "edges": []}, "True"),
        ({"n": 3, "edges": "01"}, "edges"),
        ({"n": 3, "edges": [[0, 1], [1, 3]]}, r"edges\[1\]"),
        ({"n": 3, "edges": [[0, 1.0]]}, r"edges\[0\]"),
        ({"n": 3, "edges": [[0, 1, 2]]}, r"edges\[0\]"),
        ({"n": 3, "edges": [[1, 1]]}, r"edges\[0\]"),
        ({"n": 3, "edges": [], "oriented": 1}, "oriented"),
        ({"n": 3, "edges": [[0, 1], [1, 2]], "oriented": True}, "cycles"),
        ({"n": 2, "edges": [[0, 1], [1, 0]], "oriented": True}, "cycles"),
        (candidate_of(nx.star_graph(3)), "max_degree"),
        (candidate_of(nx.cycle_graph(3)), r"TwoColoring\.admits"),
    ],
)
def test_a_saved_instance_is_checked(candidate, named):
    with pytest.raises(ValueError, match=named):
        GraphSpace(TwoColoring(), max_degree=2).require_valid(candidate)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lca", "problem", "smallest"),
    [
        ("always-no", "vertex-cover", {"n": 2, "edges": [[0, 1]]}),
        ("always-yes", "vertex-cover", {"n": 1, "edges": []}),
        ("always-no", "edge-matching", {"n": 2, "edges": [[0, 1]]}),
    ],
)
def test_covers_and_edge_matchings_are_refuted(lca, problem, smallest):
    found = lcasim.refute(lca, problem, n=6, budget=0, effort=0.005, progress=False)
    assert (found.refuted, found.instance) == (True, smallest)


@pytest.mark.slow
def test_a_strategy_that_relies_on_the_bound_stands_under_it_and_falls_above_it():
    def counts_three_neighbours(oracle, v):
        lower = [w for w in oracle.neighbors(v)[:3] if w < v]
        return not any(counts_three_neighbours(oracle, w) for w in lower)

    def search(bound):
        options = {"n": 8, "budget": 10**4, "effort": 0.01, "progress": False}
        return lcasim.refute(counts_three_neighbours, "mis", max_degree=bound, **options)

    assert not search(3).refuted
    assert max(degrees(as_networkx(search(4).instance))) == 4


def test_the_adversary_for_the_search_does_not_find_the_optimum():
    class Rated(MaximalIndependentSet):
        def optimum(self, graph):
            return 1

    space = GraphSpace(Rated())
    single_vertex = {"n": 1, "edges": []}
    for pose, opt in ((space.adversary, 1), (space._adversary_to_search, None)):
        case = pose(single_vertex).draw(None)
        verdict = case.judge(case.instance, np.array([True]))
        assert (verdict.right, verdict.opt_low) == (True, opt)
