"""The lazily drawn adversaries, against eager constructions and NetworkX.

The tests of distribution are seeded chi-squared tests at level 0.001.
"""

import re
from collections import Counter
from itertools import permutations, product
from math import exp, log
from random import Random

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import lcasim
from adversaries import _lazy
from adversaries._pairing import FREE
from adversaries.cycle import Cycle
from adversaries.even_cycle import EvenCycle, anchor_coloring
from adversaries.hidden_bridge import HiddenBridge, LazyCubic, _must_be_bridge, bridge_search
from adversaries.lazy_graphs import RandomGnp, RandomRegular
from lcasim.graphs.greedy import greedy_matching, greedy_mis
from lcasim.model.baselines import always_yes
from lcasim.model.trial import Simulator

LEVEL = 0.001


def draws(adversary, count):
    rng = np.random.default_rng(1)
    return (adversary.draw(rng) for _ in range(count))


def read(instance, order):
    return {v: tuple(instance.neighbor(v, i) for i in range(instance.degree(v))) for v in order}


def read_regular(instance, degree):
    """The whole graph, after checking that it is simple, symmetric, regular and unchanging."""
    lists = read(instance, range(instance.n))
    graph = nx.Graph(lists)
    assert all(len(set(lists[v]) - {v}) == degree == graph.degree(v) for v in lists)
    assert lists == read(instance, reversed(range(instance.n)))
    assert instance.neighbor(0, degree) is None
    return graph


def assert_same_law(first, second):
    """Outcomes seen fewer than 10 times are pooled."""
    first, second = Counter(first), Counter(second)
    common = [key for key, count in (first + second).items() if count >= 10]
    table = [[c[key] for key in common] for c in (first, second)]
    rare = [c.total() - sum(row) for c, row in zip((first, second), table, strict=True)]
    if sum(rare):
        table = np.column_stack([table, rare])
    assert len(common) > 1
    assert stats.chi2_contingency(table).pvalue > LEVEL


@pytest.mark.slow
def test_the_cycle_is_uniform_over_labels_orders_and_queries():
    eager = set()
    for ring, steps in product(permutations(range(4)), product([1, -1], repeat=4)):
        lists = {
            ring[p]: (ring[(p + step) % 4], ring[(p - step) % 4]) for p, step in enumerate(steps)
        }
        eager |= {(pair, *sorted(lists.items())) for pair in permutations(range(4), 2)}
    lazy = Counter(
        (case.queries, *sorted(read(case.instance, [2, 0, 3, 1]).items()))
        for case in draws(EvenCycle(4), 12_000)
    )
    assert set(lazy) == eager
    assert stats.chisquare(list(lazy.values())).pvalue > LEVEL


@pytest.mark.slow
def test_the_cycle_judge_follows_the_true_distance_which_is_uniform():
    distances = Counter()
    for case in draws(EvenCycle(10), 900):
        graph = read_regular(case.instance, 2)
        assert nx.is_connected(graph)
        distance = nx.shortest_path_length(graph, *case.queries)
        distances[distance] += 1
        assert re.search(rf"distance {distance}\b", case.instance.describe())
        for colors in product([False, True], repeat=2):
            verdict = case.judge(case.instance, dict(zip(case.queries, colors, strict=True)))
            assert verdict.right == ((sum(colors) + distance) % 2 == 0)
    observed = [distances[d] for d in range(1, 6)]
    assert stats.chisquare(observed, [200, 200, 200, 200, 100]).pvalue > LEVEL


@pytest.mark.slow
@pytest.mark.parametrize(("n", "count"), [(10, 300), (14, 100), (258, 20), (1002, 6)])
def test_the_bridge_judge_agrees_with_networkx(n, count):
    for case in draws(HiddenBridge(n), count):
        graph = read_regular(case.instance, 3)
        (edge,) = case.queries
        assert case.instance.adjacent(*edge)
        graph.remove_edge(*edge)
        is_bridge = not nx.has_path(graph, *edge)
        assert case.judge(case.instance, {edge: is_bridge})
        assert not case.judge(case.instance, {edge: not is_bridge})
        if is_bridge:
            assert max(map(len, nx.connected_components(graph))) <= n // 2


def test_drawing_one_edge_at_a_time_never_closes_off_a_side():
    # The queried edge takes stub 0 of places 0 and 13. The next six edges make places 0 to 4 a half
    # but for one edge. That edge is then offered (stub 14), and must be passed over for place 20.
    offered_stubs = iter([3, 6, 9, 12, 10, 13, 14, 3 * 20])

    class Scripted(Random):
        def randrange(self, stop):
            return 0

        def getrandbits(self, bits):
            is_stub = bits == (3 * 26).bit_length()
            return next(offered_stubs) if is_stub else super().getrandbits(bits)

    graph = LazyCubic(26, False, Scripted(0))
    graph._lazy_edges_left = 10
    labels = graph._labels
    stubs = [divmod(stub, 3) for stub in (1, 2, 4, 5, 7, 8, 11)]
    found = [labels.place(graph.neighbor(labels.label(place), i)) for place, i in stubs]
    assert found == [1, 2, 3, 4, 3, 4, 20]


def test_the_search_for_a_forced_bridge_agrees_with_networkx():
    verdicts = Counter()
    for seed in range(300):
        graph = nx.gnm_random_graph(9, 7, seed)
        graph.remove_edges_from([(0, 1)])
        sides = [nx.node_connected_component(graph, end) for end in (0, 1)]
        has_free_stub = set(Random(seed).sample(range(9), seed % 4))
        expected = sides[0] != sides[1] and any(has_free_stub.isdisjoint(side) for side in sides)
        graph.add_edge(0, 1)
        lists = {v: [*graph[v], FREE] if v in has_free_stub else [*graph[v]] for v in graph}
        assert _must_be_bridge((0, 1), lists.__getitem__) == expected
        verdicts[expected] += 1
    assert min(verdicts[True], verdicts[False]) > 50


def eager_cubic(n, is_bridge, rng):
    """The textbook way: pair all stubs, and start again unless every condition holds."""
    while True:
        if is_bridge:
            halves = [np.repeat(np.arange(n // 2), 3)[1:] + start for start in (0, n // 2)]
            stubs = np.concatenate([[0, n // 2], *map(rng.permutation, halves)])
        else:
            stubs = rng.permutation(np.repeat(np.arange(n), 3))
        u, v = np.sort(stubs.reshape(-1, 2)).T
        if (u == v).any() or len(set((u * n + v).tolist())) < len(u):
            continue
        lists = [[] for _ in range(n)]
        for a, b in zip(u.tolist(), v.tolist(), strict=True):
            lists[a].append(b)
            lists[b].append(a)
        edge = stubs[:2].tolist()
        if is_bridge or shape_around(lists.__getitem__, *edge, n)[0]:
            return lists.__getitem__, *edge


def shape_around(neighbors, u, v, depth):
    """Without the edge: the distance from u to v if it is within `depth`, and the ball's size."""
    seen, layer, distance = {u}, {u}, 0
    for step in range(1, depth + 1):
        layer = {w for x in layer for w in neighbors(x) if (x, w) != (u, v)} - seen
        seen |= layer
        distance = step if v in layer else distance
    return distance, len(seen)


@pytest.mark.slow
@pytest.mark.parametrize("is_bridge", [False, True])
@pytest.mark.parametrize(("n", "depth", "count"), [(14, 2, 800), (258, 4, 600)])
def test_the_cubic_graph_looks_like_the_eager_one(n, depth, count, is_bridge):
    """At n = 258 these balls pass from edges drawn singly into those drawn all at once."""
    rng = np.random.default_rng(2)
    eager = [shape_around(*eager_cubic(n, is_bridge, rng), depth) for _ in range(count)]
    lazy = [
        shape_around(lambda v, g=case.instance: read(g, [v])[v], *case.queries[0], depth)
        for case in draws(HiddenBridge(n), 2 * count)
        if case.instance.is_bridge == is_bridge
    ]
    assert_same_law(eager, lazy)


@pytest.mark.slow
def test_labels_and_neighbour_orders_say_nothing_of_the_answer():
    n = 1002
    seen = {False: [], True: []}
    for case in draws(HiddenBridge(n), 4000):
        u, v = case.queries[0]
        ends = read(case.instance, [u, v])
        beyond = next(w for w in ends[u] if w != v)
        halves = tuple(2 * w // n for w in (u, v, beyond))
        seen[case.instance.is_bridge].append((*halves, ends[u].index(v), ends[v].index(u)))
    assert stats.binomtest(len(seen[True]), 4000).pvalue > LEVEL
    for outcomes in seen.values():
        assert len(Counter(outcomes)) == 8 * 9
        assert stats.chisquare(list(Counter(outcomes).values())).pvalue > LEVEL


PAIRINGS = [(EvenCycle, anchor_coloring), (HiddenBridge, bridge_search)]


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "lca"), PAIRINGS)
def test_enough_budget_is_always_right_and_none_is_a_guess(kind, lca):
    assert Simulator(kind(30), lca, 4 * 30).simulate(0, 200).errors == 0
    for blind in (Simulator(kind(10**18 - 2), lca, 20), Simulator(kind(1002), always_yes, 0)):
        tally = blind.simulate(0, 600)
        assert tally.over_budget == 0
        assert stats.binomtest(tally.errors, 600).pvalue > LEVEL


@pytest.mark.slow
@pytest.mark.parametrize("n", [50, 200])
def test_anchors_agree_as_often_as_the_two_walks_overlap(n):
    """A walk covers a share f of the cycle. The lowest rank in either is in both, or it's a guess.

    The tolerance is three standard errors.
    """
    f = 2 / 3
    overlap = 4 * f * log(1 / f) - 2 * (1 - f) + (2 * f - 1) ** 2  # mean of |A ∩ B| / |A ∪ B|
    tally = Simulator(EvenCycle(n), anchor_coloring, n).simulate(0, 600)
    assert tally.errors / 600 == pytest.approx((1 - overlap) / 2, abs=0.052)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "q"), [(1002, 200), (16002, 800)])
def test_the_searches_meet_as_the_birthday_bound_says(n, q):
    """They follow q/2 new stubs, and the other side has q/8 of all 3n open on average.

    The tolerance is three standard errors.
    """
    tally = Simulator(HiddenBridge(n), bridge_search, q).simulate(0, 600)
    assert tally.errors / 600 == pytest.approx(exp(-(q**2) / (48 * n)) / 2, abs=0.051)


@pytest.mark.parametrize("kind", [EvenCycle, HiddenBridge])
def test_describing_an_instance_does_not_change_it(kind):
    (plain,), (described,) = draws(kind(302), 1), draws(kind(302), 1)
    assert "302 vertices" in described.instance.describe()
    assert read(plain.instance, range(302)) == read(described.instance, range(302))


@pytest.mark.parametrize("kind", [Cycle, EvenCycle, RandomRegular, RandomGnp])
def test_a_trial_that_would_fill_the_memory_is_skipped(kind, monkeypatch):
    monkeypatch.setattr(_lazy, "MAX_REVEALED", 123)
    with pytest.raises(lcasim.CannotRun, match="123 vertices"):
        Simulator(kind(10**12), anchor_coloring, 10**12).simulate(0, 9)


@pytest.mark.parametrize(
    ("n", "d", "limit"),
    [(10**12, 1000, "100 vertices"), (10**12, 16, "3,150 vertices"), (2000, 10, "1,890 vertices")],
)
def test_a_high_degree_lowers_the_limit_that_the_refusal_names(n, d, limit, monkeypatch):
    """A revealed vertex counts as 1 + d // 16, and a whole graph as n·d/3."""
    monkeypatch.setattr(_lazy, "MAX_REVEALED", 6300)
    with pytest.raises(lcasim.CannotRun, match=limit):
        read(RandomRegular(n, d).draw_graph(np.random.default_rng(1)), range(n))


@pytest.mark.parametrize(
    ("kind", "n", "message"),
    [
        (EvenCycle, 7, "even"),
        (EvenCycle, 2, "4"),
        (HiddenBridge, 1000, "1002"),
        (HiddenBridge, 6, "10"),
        (RandomRegular, 7, "even"),
        (RandomRegular, 2, "4"),
        (lambda n: RandomRegular(n, 6), 10, "random-graph"),
        (lambda n: RandomRegular(n, 0), 10, "d is 0"),
        (lambda n: RandomRegular(n, 1001), 10**6, "1,000"),
        (RandomGnp, 3, "c is 3"),
    ],
)
def test_impossible_sizes_are_refused(kind, n, message):
    with pytest.raises(ValueError, match=message):
        kind(n)


@pytest.mark.parametrize(
    ("n", "d"),
    [(2, 1), (5, 4), (10, 5), (12, 6), (60, 30), (258, 1), (300, 3), (260, 7)],
)
def test_a_regular_graph_is_simple_and_keeps_what_was_read(n, d):
    for case in draws(RandomRegular(n, d), 5):
        graph = read_regular(case.instance, d)
        v, *near = case.queries
        assert set(near) == set(graph[v])


def test_a_high_degree_draws_no_double_edge_from_either_end():
    """The 344 edges that are drawn singly must not repeat one that the other end drew."""
    rng = np.random.default_rng(1)
    for _ in range(10):
        graph = RandomRegular(258, 64).draw_graph(rng)
        for v, near in read(graph, range(5)).items():
            assert len(set(near) - {v}) == 64


@pytest.mark.slow
def test_small_regular_graphs_are_uniform():
    """There are 70 labelled cubic graphs on 6 vertices."""
    graphs = (read(case.instance, range(6)) for case in draws(RandomRegular(6), 1400))
    seen = Counter(tuple(frozenset(near) for near in lists.values()) for lists in graphs)
    assert len(seen) == 70
    assert stats.chisquare(list(seen.values())).pvalue > LEVEL


@pytest.mark.slow
@pytest.mark.parametrize(
    ("adversary", "eager", "depth"),
    [
        (RandomRegular(258, 3), lambda seed: nx.random_regular_graph(3, 258, seed), 4),
        (RandomRegular(40, 5), lambda seed: nx.random_regular_graph(5, 40, seed), 2),
        (RandomGnp(12, 2.5), lambda seed: nx.gnp_random_graph(12, 2.5 / 12, seed), 3),
    ],
)
def test_balls_are_as_large_as_in_the_graphs_of_networkx(adversary, eager, depth):
    lazy = [
        shape_around(case.instance.list_neighbors, case.queries[0], None, depth)
        for case in draws(adversary, 400)
    ]
    graphs = map(eager, range(400))
    assert_same_law(lazy, [shape_around(graph.neighbors, 0, None, depth) for graph in graphs])


def test_the_lazy_gnp_is_symmetric_and_has_every_graph_as_often_as_it_should():
    seen = Counter()
    for case in draws(RandomGnp(3, 1.5), 800):
        lists = read(case.instance, [2, 0, 1])
        assert all(v != w and v in lists[w] for v in lists for w in lists[v])
        seen[tuple(lists.values())] += 1
    assert len(seen) == 8
    assert stats.chisquare(list(seen.values())).pvalue > LEVEL


@pytest.mark.slow
@pytest.mark.parametrize(
    ("adversary", "lca", "density"),
    [
        (RandomRegular(10**12), greedy_mis, 3 / 8),
        (RandomRegular(10**12, 2, "matching"), greedy_matching, 1 - exp(-2)),
        (RandomGnp(10**18, 1), greedy_mis, log(2)),
    ],
)
def test_spot_checks_find_the_known_densities(adversary, lca, density):
    """The tolerance is three standard errors."""
    tally = Simulator(adversary, lca, 10**6).simulate(0, 3000)
    assert tally.errors == 0
    assert tally.value_mean.value() == pytest.approx(density, abs=0.027)


@pytest.mark.slow
def test_local_minima_fail_at_two_in_fifteen_vertices_of_a_cycle():
    def local_minimum(oracle, v):
        return all(oracle.hash(v) < oracle.hash(w) for w in oracle.neighbors(v))

    tally = Simulator(RandomRegular(10**12, 2), local_minimum, 3).simulate(0, 5000)
    assert stats.binomtest(tally.errors, 5000, 2 / 15).pvalue > LEVEL
