"""The lazy oriented cycle. Tests of distribution are seeded, at level 0.001."""

from collections import Counter
from itertools import permutations
from math import exp

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import lcasim
from adversaries.cycle import Cycle
from lcasim.graphs.greedy import greedy_mis
from lcasim.model.trial import Simulator

LEVEL = 0.001


def graphs(n, count):
    rng = np.random.default_rng(1)
    return (Cycle(n).draw_graph(rng) for _ in range(count))


@pytest.mark.parametrize("n", [3, 4, 5, 8, 9, 257])
def test_read_in_any_order_it_is_one_cycle_with_predecessor_before_successor(n):
    rng = np.random.default_rng(2)
    for graph in graphs(n, 10):
        probes = [divmod(probe, 2) for probe in rng.permutation(2 * n).tolist()]
        reply = {(v, i): graph.neighbor(v, i) for v, i in probes}
        successors = nx.DiGraph((v, reply[v, 1]) for v in range(n))
        assert [sorted(cycle) for cycle in nx.simple_cycles(successors)] == [list(range(n))]
        for v in range(n):
            assert reply[reply[v, 1], 0] == v
            assert graph.list_neighbors(v) == [reply[v, 0], reply[v, 1]]
            assert (graph.degree(v), graph.neighbor(v, 2)) == (2, None)


@pytest.mark.parametrize("first_probes", [[], [(4, 0), (1, 1), (3, 0)]])
def test_every_oriented_cycle_is_equally_likely(first_probes):
    seen = Counter()
    for graph in graphs(5, 1200):
        for v, i in first_probes:
            graph.neighbor(v, i)
        walk = [0]
        while len(walk) < 5:
            walk.append(graph.neighbor(walk[-1], 1))
        seen[tuple(walk[1:])] += 1
    assert set(seen) == set(permutations([1, 2, 3, 4]))
    assert stats.chisquare(list(seen.values())).pvalue > LEVEL


def test_labels_of_the_largest_cycle_are_uniform_in_their_first_and_last_digits():
    n = 10**18
    (graph,) = graphs(n, 1)
    walk = [n - 1]
    for _ in range(2000):
        walk.append(graph.neighbor(walk[-1], 1))
    assert [graph.neighbor(v, 0) for v in walk[1:]] == walk[:-1]
    digits = Counter((10 * v // n, v % 10) for v in walk[1:])
    assert len(digits) == 100
    assert stats.chisquare(list(digits.values())).pvalue > LEVEL


def test_describing_the_cycle_does_not_change_it():
    (plain,), (described,) = graphs(1000, 1), graphs(1000, 1)
    assert "1,000" in described.describe()
    assert plain.list_neighbors(7) == described.list_neighbors(7)


@pytest.mark.slow
def test_spot_checks_find_the_density_of_random_greedy():
    """The tolerance is three standard errors."""
    tally = Simulator(Cycle(10**18), greedy_mis, 1000).simulate(0, 3000)
    assert tally.errors == 0
    assert tally.value_mean.value() == pytest.approx((1 - exp(-2)) / 2, abs=0.027)


@pytest.mark.parametrize("spot_check", [True, False])
def test_a_strategy_meets_the_orientation_in_spot_checks_and_whole_solutions(spot_check):
    class Successors(lcasim.GraphProblem):
        """Each vertex names a neighbour that does not name it back."""

        def choices(self, graph, v):
            return graph.list_neighbors(v)

        def check(self, graph, v, answer):
            return answer[answer[v]] != v

    def successor(oracle, v):
        return oracle.neighbor(v, 1)

    def smaller_neighbor(oracle, v):
        return min(oracle.neighbors(v))

    cycle = Cycle(31, Successors(), spot_check)
    assert cycle.whole is not spot_check
    assert Simulator(cycle, successor, 1).simulate(0, 20).errors == 0
    assert Simulator(cycle, smaller_neighbor, 3).simulate(0, 20).errors > 0


@pytest.mark.parametrize(
    ("params", "named"),
    [
        ({"n": 2}, "3"),
        ({"n": 10**18 + 1}, r"10\^18"),
        ({"n": 7, "problem": "two-coloring"}, "even"),
        ({"n": 7, "problem": "miss"}, "'miss'"),
    ],
)
def test_impossible_parameters_are_refused(params, named):
    with pytest.raises((ValueError, lcasim.InputError), match=named):
        Cycle(**params)


def test_a_whole_solution_that_would_fill_the_memory_is_skipped():
    with pytest.raises(lcasim.CannotRun, match="1,000,000,000,000"):
        Simulator(Cycle(10**12, spot_check=False), greedy_mis, 1000).simulate(0, 1)
