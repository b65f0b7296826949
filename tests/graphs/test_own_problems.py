"""A user's `GraphProblem`, in whole solutions and spot checks, and what it may get wrong."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, count

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chisquare

import lcasim
from adversaries.cycle import Cycle
from adversaries.lazy_graphs import RandomGnp, RandomRegular
from adversaries.ordinary_graphs import GraphFile, RandomGraph
from lcasim.graphs import rulings, spot_checks
from lcasim.graphs.greedy import greedy_edge_matching, greedy_matching, greedy_mis
from lcasim.graphs.lookup import as_problem
from lcasim.graphs.problem import GraphProblem
from lcasim.model.trial import Simulator


class DominatingSet(GraphProblem):
    minimize = True

    def check(self, graph, v, answer):
        return answer[v] or any(answer[w] for w in graph.list_neighbors(v))

    def value(self, graph, v, answer):
        return answer[v]


class SomeYesNearby(GraphProblem):
    def __init__(self, queries, radius):
        self.queries = queries
        self.radius = radius

    def check(self, graph, query, answer):
        return any(answer.values())

    def value(self, graph, query, answer):
        return answer[query]


def simulate(adversary, strategy, trials=1):
    return Simulator(adversary, strategy, 10**6, passes=1).simulate(0, trials).cells()


def yes(oracle, query):
    return True


def no(oracle, query):
    return False


@pytest.mark.parametrize("radius", [0, 1, 2])
@pytest.mark.parametrize("queries", ["vertices", "edges"])
def test_a_check_sees_exactly_the_answers_within_its_radius(queries, radius):
    source = nx.gnm_random_graph(11, 13, seed=3)
    metric = source if queries == "vertices" else nx.line_graph(source)
    problem = SomeYesNearby(queries, radius)
    whole = lcasim.WholeGraph(source, problem).draw(None)
    spots = [case for _, case in lcasim.WholeGraph(source, problem, spot_check=True).cases()]
    balls = {query: set(nx.ego_graph(metric, query, radius)) for query in metric}
    assert {case.queries[0]: set(case.queries) for case in spots} == balls
    rng = np.random.default_rng(radius)
    for share in (0.1, 0.3, 0.5, 0.7, 1):
        answers = {query: bool(rng.random() < share) for query in whole.queries}
        holds = [any(answers[other] for other in balls[query]) for query in whole.queries]
        verdicts = [
            case.judge(case.instance, {query: answers[query] for query in case.queries})
            for case in spots
        ]
        verdict = whole.judge(whole.instance, answers)
        assert ([one.right for one in verdicts], verdict.right) == (holds, all(holds))
        mean_value = sum(one.value for one in verdicts) / len(verdicts)
        assert float(mean_value) == verdict.value == sum(answers.values()) / 11


@pytest.mark.parametrize("spot_check", [False, True])
def test_it_is_posed_on_generated_lazy_and_file_graphs(spot_check, write):
    posed = {"problem": DominatingSet(), "spot_check": spot_check}
    for adversary in [
        RandomGraph("gnm_random_graph", instance_seed="trial", n=12, m=15, **posed),
        GraphFile(write("graph.txt", "a b\nb c\nc d\n"), **posed),
        RandomRegular(10**12 if spot_check else 12, **posed),
        RandomGnp(10**12 if spot_check else 12, **posed),
        Cycle(10**18 if spot_check else 12, **posed),
    ]:
        assert simulate(adversary, greedy_mis, 5)["errors"] == 0  # a maximal set dominates
        assert simulate(adversary, no, 5)["errors"] == 5
        assert simulate(adversary, yes, 5)["value_mean"] == 1


@pytest.mark.parametrize(
    "name", ["mis", "matching", "edge-matching", "two-coloring", "vertex-cover"]
)
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(n=st.integers(2, 12), seed=st.integers(0, 2**32), changes=st.integers(0, 3))
def test_a_vectorised_judge_agrees_with_its_local_condition(name, n, seed, changes):
    """Random answers are almost never valid, so a valid solution is changed in a few places."""
    rng = np.random.default_rng(seed)
    pairs = [(u, v) for u, v in combinations(range(n), 2) if name != "two-coloring" or (u + v) % 2]
    source = nx.empty_graph(n)
    source.add_edges_from([(0, 1), *(pair for pair in pairs if rng.random() < 0.3)])
    matching = nx.maximal_matching(source)
    partner = dict(matching) | {v: u for u, v in matching}
    independent = nx.maximal_independent_set(source, seed=seed)
    answers = {
        "mis": {v: v in independent for v in source},
        "matching": {v: partner.get(v, -1) for v in source},
        "edge-matching": {(u, v): partner.get(u) == v for u, v in sorted(source.edges)},
        "two-coloring": {v: v % 2 == 0 for v in source},
        "vertex-cover": {v: v in partner for v in source},
    }[name]
    graph = lcasim.Graph(source)
    problem = as_problem(name)
    for place in rng.integers(len(answers), size=changes):
        query = list(answers)[place]
        answers[query] = rng.choice(problem.choices(graph, query)).item()
    given = answers if name == "edge-matching" else np.array(list(answers.values()))
    fast = lcasim.WholeGraph(graph, problem).draw(None).judge(graph, given)
    local = GraphProblem.check_whole(problem, graph, answers)
    assert local.right == (fast.feasible if name == "vertex-cover" else fast.right)
    assert local.right or changes
    if fast.feasible and name != "two-coloring":
        total = sum(problem.value(graph, query, answers) for query in answers)
        assert float(fast.value) == total / n


# Spot checks of edges


class LazyBroom(lcasim.GraphInstance):
    """A star with the leaves 1 to 6, of which the last starts the path 6 — 7 — 8."""

    n = 9
    max_degree = 6
    edges = (*((0, leaf) for leaf in range(1, 7)), (6, 7), (7, 8))

    def degree(self, v):
        return sum(v in edge for edge in self.edges)

    def neighbor(self, v, i):
        neighbors = [a + b - v for a, b in self.edges if v in (a, b)]
        return neighbors[i] if i < len(neighbors) else None


@pytest.mark.parametrize("graph", [nx.Graph(LazyBroom.edges), LazyBroom()], ids=["stored", "lazy"])
def test_the_edge_of_a_spot_check_is_uniform_and_its_value_unbiased(graph):
    """The tolerances are a p-value of 0.001, and three standard errors."""
    adversary = lcasim.WholeGraph(graph, SomeYesNearby("edges", 0), spot_check=True)
    rng = np.random.default_rng(0)
    cases = [adversary.draw(rng) for _ in range(1200)]
    times_drawn = Counter(case.queries[0] for case in cases)
    assert set(times_drawn) == set(LazyBroom.edges)
    assert chisquare(list(times_drawn.values())).pvalue > 0.001
    values = [case.judge(case.instance, {case.queries[0]: True}).value for case in cases]
    assert np.mean(values) == pytest.approx(8 / 9, abs=0.07)


@pytest.mark.slow
def test_an_edge_of_gnp_is_uniform():
    """Each end of a uniform edge has Poisson(c) other edges. The tolerances are 3 standard errors.

    A uniform neighbour of a uniform vertex would have 3.3 edges touching it, and not 4.
    """
    adversary = RandomGnp(10**12, 2, SomeYesNearby("edges", 1))
    rng = np.random.default_rng(0)
    cases = [adversary.draw(rng) for _ in range(700)]
    assert np.mean([len(case.queries) - 1 for case in cases]) == pytest.approx(4, abs=0.23)
    values = [case.judge(case.instance, dict.fromkeys(case.queries, True)).value for case in cases]
    assert np.mean(values) == pytest.approx(1, abs=0.08)  # c/2 edges for each vertex


def test_a_spot_check_of_the_greedy_edge_matching_finds_its_known_size():
    """It covers 1 − e⁻² of a long cycle. The tolerance is three standard errors."""
    row = simulate(Cycle(10**18, "edge-matching"), greedy_edge_matching, 600)
    assert row["errors"] == 0
    assert row["value_mean"] == pytest.approx(1 - np.exp(-2), abs=0.12)


def test_a_lazy_graph_that_is_not_regular_must_bound_its_degrees():
    graph = LazyBroom()
    graph.max_degree = None
    with pytest.raises(lcasim.CannotRun, match="max_degree"):
        simulate(lcasim.WholeGraph(graph, "edge-matching", spot_check=True), no, 20)


# The solver, and the expected ratio


class FromLists(lcasim.GraphProblem):
    """List colouring of a triangle."""

    def __init__(self, lists):
        self.lists = lists

    def choices(self, graph, v):
        return self.lists[v]

    def check(self, graph, v, color):
        return all(color[w] != color[v] for w in graph.list_neighbors(v))


@pytest.mark.parametrize(
    ("lists", "spot_check", "error"),
    [
        (["r", "rg", "rgb"], False, 0),
        (["rg", "rg", "rg"], False, 1),
        (["rg", "rg", "rg"], True, Fraction(2, 3)),
    ],
)
def test_the_solver_chooses_among_the_problems_choices(lists, spot_check, error):
    adversary = lcasim.WholeGraph(nx.cycle_graph(3), FromLists(lists), spot_check)
    assert lcasim.optimum(adversary, 0).error == error


class CorrelationClustering(lcasim.GraphProblem):
    minimize = True

    def choices(self, graph, v):
        return None

    def value(self, graph, v, cluster):
        return sum(graph.adjacent(v, w) != (cluster[v] == cluster[w]) for w in range(v))

    def optimum(self, graph):
        return 1


def pivot(oracle, v):
    """Pivot clustering, for a graph in which the first pivot leaves at most one vertex."""
    first = oracle.hash(list(range(oracle.n))).argmin()
    return first if v == first or oracle.adjacent(v, first) else v


@pytest.mark.slow
def test_pivot_clustering_has_an_expected_ratio_of_three_less_six_over_n():
    """On a clique less one edge it costs n − 2 with probability 2/n, and otherwise OPT = 1.

    The tolerance is three standard errors.
    """
    source = nx.complete_graph(20)
    source.remove_edge(0, 1)
    row = simulate(lcasim.WholeGraph(source, CorrelationClustering), pivot, 600)
    assert row["expected_ratio"] == pytest.approx(2.7, abs=0.63)
    share_bad = (row["expected_ratio"] - 1) / 17
    assert row["ratio_mean"] == pytest.approx(1 - share_bad + share_bad / 18)


def test_the_solver_needs_the_choices_listed():
    with pytest.raises(lcasim.InputError, match=r"CorrelationClustering\.choices"):
        lcasim.optimum(lcasim.WholeGraph(nx.path_graph(2), CorrelationClustering), 0)


# Bad input


def changed(**members):
    return type("Mine", (DominatingSet,), members)


@pytest.mark.parametrize("spot_check", [False, True])
@pytest.mark.parametrize(
    ("members", "answer", "named"),
    [
        ({"radius": 0}, False, r"(?s)Mine\.check.*`radius`"),
        ({"check": lambda self, graph, v, answer: answer[(v + 2) % 6]}, True, "radius of 1"),
        ({}, 2, r"Mine\.choices"),
        ({"choices": lambda self, graph, v: range(3)}, 3, r"Mine\.choices"),
        ({"choices": lambda self, graph, v: {"a", "b"}}, "c", r"Mine\.choices"),
        ({"choices": lambda self, graph, v: None}, [1], r"Mine\.choices"),
        ({"choices": lambda self, graph, v: 3}, 1, r"Mine\.choices returned 3"),
        ({"choices": lambda self, graph, v: count()}, 1, r"Mine\.choices returned count"),
        ({"check": lambda self, graph, v, answer: None}, True, r"Mine\.check returned None"),
        ({"value": lambda self, graph, v, answer: np.nan}, True, r"Mine\.value returned nan"),
    ],
)
def test_a_fault_in_a_trial_names_the_member(members, answer, named, spot_check, monkeypatch):
    monkeypatch.setattr(rulings, "_MOST_CHOICES_LISTED", 100)
    adversary = lcasim.WholeGraph(nx.cycle_graph(6), changed(**members), spot_check)
    with pytest.raises(lcasim.TrialError, match=named):
        simulate(adversary, lambda oracle, v: answer)


@pytest.mark.parametrize(
    "members", [{"radius": -1}, {"queries": "edge"}, {"minimize": "no"}, {"choices": (0, 1, 2)}]
)
def test_a_wrong_attribute_is_named(members):
    [name] = members
    with pytest.raises(lcasim.InputError, match=rf"Mine\.{name}"):
        lcasim.WholeGraph(nx.path_graph(2), changed(**members))


@pytest.mark.parametrize("spot_check", [False, True])
def test_a_graph_that_is_not_admitted_is_refused(spot_check):
    problem = changed(admits=lambda self, graph: nx.is_bipartite(graph.to_networkx()))
    with pytest.raises(lcasim.InputError, match=r"Mine\.admits"):
        lcasim.WholeGraph(nx.cycle_graph(5), problem, spot_check)
    for adversary in (
        RandomGraph("cycle_graph", problem, spot_check=spot_check, n=5),
        Cycle(5, problem, spot_check),
    ):
        with pytest.raises(lcasim.CannotRun, match=r"Mine\.admits"):
            simulate(adversary, yes)
    assert simulate(Cycle(6, problem, spot_check), yes)["errors"] == 0
    assert "trust" in Cycle(10**18, problem).note


def test_a_problem_with_no_local_condition_has_no_spot_checks():
    with pytest.raises(lcasim.InputError, match=r"SpanningSubgraph\.check"):
        RandomRegular(100, problem="spanning-subgraph")


class LazyClique(lcasim.GraphInstance):
    n = 10**12

    def degree(self, v):
        return self.n - 1

    def neighbor(self, v, i):
        return i + (i >= v) if i < self.n - 1 else None


@pytest.mark.parametrize(
    ("graph", "queries", "radius", "size"),
    [
        (nx.star_graph(150), "vertices", 2, "151"),
        (nx.star_graph(150), "edges", 1, "150"),
        (LazyClique(), "vertices", 1, "1,000,000,000,000"),
        (LazyClique(), "edges", 1, "1,999,999,999,997"),
        (RandomRegular(10**12).draw_graph(np.random.default_rng(0)), "vertices", 20, "3,145,726"),
        (Cycle(10**18).draw_graph(np.random.default_rng(0)), "edges", 10**9, "2,000,000,001"),
    ],
)
def test_a_large_neighbourhood_is_refused_with_its_size(graph, queries, radius, size, monkeypatch):
    monkeypatch.setattr(spot_checks, "MAX_SPOT_CHECK_QUERIES", 100)
    adversary = lcasim.WholeGraph(graph, SomeYesNearby(queries, radius), spot_check=True)
    with pytest.raises(lcasim.CannotRun, match=rf" {size}\b"):
        simulate(adversary, yes)


def test_a_subclass_may_choose_its_problem_after_the_constructor():
    class Matched(lcasim.WholeGraph):
        def __init__(self):
            super().__init__(nx.path_graph(2))
            self.problem = "matching"

    row = simulate(Matched(), greedy_matching)
    assert (row["errors"], row["value_mean"]) == (0, 1)
