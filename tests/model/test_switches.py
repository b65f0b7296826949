"""`far_probes = false` and `independence = k`."""

from contextlib import suppress

import networkx as nx
import pytest
from running import config, simulate

import lcasim
from lcasim.model.switches import PRIME, ShortSeed

CUBIC = {"name": "random-regular", "n": 10**12}


def local_minimum(oracle, v):
    return all(oracle.hash(v) < oracle.hash(w) for w in oracle.neighbors(v))


def test_a_strategy_that_stays_near_keeps_its_numbers_without_far_probes():
    given = config(adversary=CUBIC, strategies=["greedy-mis"], budgets=[16], trials=100)
    [absent] = simulate(given).rows
    given["experiment"][0]["far_probes"] = [True, False]
    rows = simulate(given).rows
    assert [row["far_probes"] for row in (absent, *rows)] == [None, True, False]
    assert [row | {"far_probes": None} for row in rows] == [absent, absent]


def catches(oracle, v):
    with suppress(Exception):
        oracle.degree(v + 1)
    return True


@pytest.mark.parametrize(
    "strategy",
    [
        lambda oracle, v: oracle.degree(v + 1) > 0,
        lambda oracle, v: oracle.neighbors(v + 1) == [],
        lambda oracle, v: oracle.neighbor(v + 1, 0) > 0,
        lambda oracle, v: oracle.adjacent(v, v + 1),
        catches,
    ],
)
def test_a_far_probe_stops_the_run(strategy):
    with pytest.raises(lcasim.TrialError, match="far_probes"):
        simulate(config(adversary=CUBIC, strategies=[strategy], far_probes=False))


def test_a_run_on_an_edge_may_probe_both_its_ends():
    edges = CUBIC | {"problem": "edge-matching"}
    given = config(adversary=edges, strategies=[lambda o, e: o.adjacent(*e)], trials=3)
    given["experiment"][0]["far_probes"] = False
    assert simulate(given).rows[0]["cost_mean"] == 1


def test_an_adversary_with_no_graph_is_refused_with_the_line(write):
    text = """
        [[experiment]]
        adversary = { name = "random-pair", n = 9 }
        strategies = ["always-yes"]
        far_probes = false
        budgets = [0]
    """
    with pytest.raises(lcasim.InputError, match=r"line 4.*far_probes"):
        simulate(write("c.toml", text))


@pytest.mark.slow
def test_a_local_minimum_has_density_a_quarter_with_pairwise_and_a_third_with_more_independence():
    """On a long path labelled in order. The tolerance is 3.5 standard errors."""
    path = lcasim.WholeGraph(nx.cycle_graph(10**4), "mis", spot_check=True)
    given = config(adversary=path, strategies=[local_minimum], independence=[2, 3], trials=3000)
    rows = simulate(given).rows
    assert [row["value_mean"] for row in rows] == pytest.approx([1 / 4, 1 / 3], abs=0.03)
    assert [(row["independence"], row["seed_bits"]) for row in rows] == [(2, 254), (3, 381)]


@pytest.mark.parametrize("k", [1, 2, 5])
def test_the_hash_is_a_polynomial_of_degree_k_less_1(k):
    seed = ShortSeed(b"root", 0, k)
    coefficients = seed._coefficients("")[::-1]
    assert len(coefficients) == k
    for index in (0, 7, -3, 10**36):
        value = sum(c * index**power for power, c in enumerate(coefficients)) % PRIME
        assert seed.hash_one(index, "") == pytest.approx(value / PRIME, abs=2**-52)


def test_each_label_has_a_polynomial_of_its_own():
    def two_labels(oracle, v):
        assert oracle.hash([v], "a")[0] == oracle.hash(v, "a") != oracle.hash(v, "b")
        return True

    given = config(adversary=CUBIC, strategies=[two_labels, "always-yes"], independence=4, trials=2)
    assert [row["seed_bits"] for row in simulate(given).rows] == [2 * 4 * 127, 0]


def test_a_strategy_that_needs_a_long_seed_is_skipped_even_if_it_catches_that():
    def shuffles(oracle, query):
        with suppress(Exception):
            oracle.shared()
        return True

    rows = simulate(config(strategies=[shuffles, "coin"], independence=2)).rows
    assert [row["strategy"] for row in rows] == ["coin"]
    assert "oracle.shared" in rows.notices[0]


def test_stored_rows_are_kept_apart_by_their_switches(write):
    def errors(**switch):
        return simulate(config(strategies=["coin"], **switch), "out").rows[0]["errors"]

    assert len({errors(), errors(independence=1), errors(independence=2)}) == 3


@pytest.mark.slow
def test_check_honours_both():
    assert lcasim.check(local_minimum, CUBIC, budget=9, trials=2, far_probes=False, independence=2)
    report = lcasim.check(catches, CUBIC, budget=9, trials=2, far_probes=False)
    assert "far_probes" in report.failures[0].case
