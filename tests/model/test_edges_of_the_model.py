"""Values and mistakes at the edges of the interface, where a wrong number could look right."""

import enum
from contextlib import suppress
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from running import config, simulate

import lcasim
from lcasim.model.cases import exact_probability
from lcasim.model.randomness import TrialSeed
from lcasim.model.trial import Simulator


def oracle(trial=0):
    return lcasim.Oracle(None, 0, 0, frozenset(), TrialSeed(b"root", trial), 0)


# Spot checks


def reads_neighbors(oracle, v):
    oracle.metric("degree", len(oracle.neighbors(v)))
    return True


def test_a_spot_check_measures_a_uniform_query_and_not_its_neighbours():
    star = lcasim.WholeGraph(nx.star_graph(9), "mis", spot_check=True)
    [row] = simulate(config(adversary=star, strategies=[reads_neighbors], exact=True)).rows
    assert row["metric_degree_mean"] == 1.8
    assert row["cost_mean"] == 2.8


def test_the_greatest_cost_and_metric_of_a_spot_check_include_the_neighbours():
    star = lcasim.WholeGraph(nx.star_graph(5000), "mis", spot_check=True)
    tally = Simulator(star, reads_neighbors, 10**6).simulate(0, 3)
    assert (tally.costs, tally.cost_max) == ({2: 3}, 5001)
    assert tally.cells()["metric_degree_max"] == 5000


def test_a_spot_check_stays_one_under_another_judge():
    class Lenient(lcasim.WholeGraph):
        def draw(self, rng):
            case = super().draw(rng)
            return lcasim.Case(case.instance, case.queries, lambda *_: True)

    star = Lenient(nx.star_graph(5000), "mis", spot_check=True)
    assert Simulator(star, reads_neighbors, 10**6).simulate(0, 3).costs == {2: 3}


# Hashes of large integers

LARGE = [2**64, 2**64 + 1, 2**65, 2**128, -(2**63) - 1, -(2**64), 10**5000, -(10**5000)]


def test_integers_that_are_equal_modulo_2_to_the_64_get_different_hashes():
    values = [oracle().hash(index) for index in (0, 1, 2**63 - 1, *LARGE)]
    assert len(set(values)) == len(values)


def test_large_integers_get_independent_uniform_hashes():
    """Over 2,000 seeds, with a tolerance of 4 standard errors."""
    values = np.array([oracle(trial).hash([5, 5 + 2**64, 5 + 2**65]) for trial in range(2000)])
    assert values.mean(axis=0) == pytest.approx(0.5, abs=4 * (12 * 2000) ** -0.5)
    assert np.corrcoef(values.T) == pytest.approx(np.eye(3), abs=4 * 2000**-0.5)


@pytest.mark.parametrize(
    "indices",
    [
        [1, *LARGE],
        [-1, 2**63],
        [np.int64(-1), np.uint64(2**63)],
        range(2**64 - 2, 2**64 + 2),
        range(2**63 - 2, 2**63 + 2),
        range(-(2**62), 2**62, 2**61),
        {2**70},
        np.array([3, 2**70], dtype=object),
    ],
    ids=lambda indices: type(indices).__name__,
)
def test_many_indices_get_the_values_that_each_gets_alone(indices):
    assert oracle().hash(indices).tolist() == [oracle().hash(index) for index in indices]


@pytest.mark.parametrize("indices", [[2**70, 0.5], [1.0], [True, False], ["1"]])
def test_only_integers_are_hashed(indices):
    with pytest.raises(TypeError, match="integers"):
        oracle().hash(indices)


# What a judge sees


class TakesAnything(lcasim.Adversary):
    n = 3
    whole = True

    def answer(self, value):
        return value

    def draw(self, rng):
        return lcasim.Case(lcasim.Graph(nx.path_graph(3)), range(3), self.judge)

    def judge(self, graph, answers):
        self.seen = answers
        return True


Color = enum.IntEnum("Color", "RED GREEN")


@pytest.mark.parametrize("as_planner", [False, True])
@pytest.mark.parametrize(
    "given",
    [
        [0, 2**63 + 1, 2**63 + 2],
        [-1, 2**63 + 1, 2**70],
        [0.5, 2**53 + 1, 2**53],
        [np.int64(-1), np.uint64(2**63 + 1), np.uint64(2**63)],
        [(), (0,), (0, 1)],
        [(0, 1), (0, 2), (1, 2)],
        [1, "1", None],
        ["a\0", "a", "b"],
        [Fraction(1, 3), 0.5, 1],
        [1, 0, False],
        [3, float("inf"), 0],
        [Color.RED, Color.GREEN, Color.RED],
        [frozenset(), frozenset({1}), b"x"],
    ],
    ids=repr,
)
def test_a_judge_sees_what_the_strategy_answered(given, as_planner):
    adversary = TakesAnything()
    strategy = lambda oracle, v: given[v]  # noqa: E731
    if as_planner:
        strategy = lcasim.planner(lambda oracle: lambda batch: [given[v] for v in batch])
    assert Simulator(adversary, strategy, 0).simulate(0, 1).errors == 0
    assert [(type(one), one) for one in adversary.seen] == [(type(one), one) for one in given]


@pytest.mark.parametrize(
    ("given", "dtype"),
    [
        ([True, np.False_, True], bool),
        ([1, np.int32(2), 3], np.int64),
        ([0.0, 0.5, np.float64(1)], float),
    ],
)
def test_plain_numbers_still_come_as_an_array_of_numbers(given, dtype):
    adversary = TakesAnything()
    Simulator(adversary, lambda oracle, v: given[v], 0).simulate(0, 1)
    assert (adversary.seen.dtype, adversary.seen.tolist()) == (dtype, given)


def test_passes_differ_even_if_only_past_the_precision_of_a_float():
    script = iter([2**53 + 1, 0, 0, float(2**53), 0.0, 0.0])
    assert Simulator(TakesAnything(), lambda oracle, v: next(script), 0).simulate(0, 1).errors == 1


def test_nan_is_the_same_answer_in_every_pass():
    assert Simulator(TakesAnything(), lambda oracle, v: float("nan"), 0).simulate(0, 1).errors == 0


# Refusals that a strategy catches

KNAPSACK = lcasim.WholeKnapsack(lcasim.Knapsack([1, 2], [1, 1], 1))


def catching(call):
    def strategy(oracle, query):
        with suppress(Exception):
            call(oracle)
        return False

    return strategy


@lcasim.planner
def probes_in_its_rule(oracle):
    def rule(batch):
        with suppress(lcasim.AccessDenied):
            oracle.probe(0)
        return batch.profit > 1

    return rule


@pytest.mark.parametrize(
    "strategy",
    [catching(lambda o: o.sample(1)), catching(lambda o: o.total_profit), probes_in_its_rule],
)
def test_a_denied_call_stops_the_simulation_even_if_it_is_caught(strategy):
    with pytest.raises(lcasim.TrialError, match="AccessDenied"):
        Simulator(KNAPSACK, strategy, 9).simulate(0, 1)
    assert Simulator(KNAPSACK, catching(lambda o: o.probe_many(range(2))), 1).simulate(0, 1).trials


def test_a_limit_of_the_simulator_skips_the_row_even_if_it_is_caught():
    with pytest.raises(lcasim.CannotRun, match="limit"):
        Simulator(KNAPSACK, catching(lambda o: o.probe_many(range(10**9))), 10**9).simulate(0, 1)


def test_a_strategy_may_catch_what_it_raised_itself():
    def gives_up(oracle):
        raise lcasim.CannotRun("too hard")

    assert Simulator(KNAPSACK, catching(gives_up), 0).simulate(0, 1).trials == 1


# Mistakes that get a message


@pytest.mark.parametrize("error", [GeneratorExit, pytest.fail.Exception, BaseException])
def test_whatever_a_strategy_raises_is_reported_as_its_own(error):
    def raises(oracle, query):
        raise error("mine")

    with pytest.raises(lcasim.TrialError, match="in raises"):
        simulate(config(strategies=[raises]))


class OneCase(lcasim.Adversary):
    n = 2

    def __init__(self, judge, queries=(0,)):
        self.case = lcasim.Case(lcasim.Knapsack([1, 2], [1, 1], 1), queries, judge)

    def draw(self, rng):
        return self.case


@pytest.mark.parametrize(
    ("adversary", "cause"),
    [
        (OneCase(lcasim.approximate), r"approximate\(alpha"),
        (OneCase(lambda answers: True), r"\(instance, answers\)"),
        (OneCase(None), "judge must be a function"),
        (OneCase(lambda *_: lcasim.Verdict(True, value=float("nan"))), "value is nan"),
        (OneCase(lambda *_: lcasim.Verdict(True, value="3")), "value is '3'"),
        (OneCase(lambda *_: lcasim.Verdict(True, value=1, opt_low=1, opt_high=np.inf)), "opt_high"),
        (OneCase(lcasim.optimal, [7]), "query 7"),
        (OneCase(lcasim.maximal, [2**70]), f"query {2**70}"),
    ],
)
def test_a_mistake_in_a_case_is_named(adversary, cause):
    with pytest.raises(lcasim.TrialError, match=cause):
        Simulator(adversary, lambda oracle, query: True, 0).simulate(0, 1)


# Probabilities


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (1e-7, Fraction(1, 10**7)),
        (1 - 1e-7, 1 - Fraction(1, 10**7)),
        (1 - 1e-11, 1 - Fraction(1, 10**11)),
        (3e-30, Fraction(3, 10**30)),
        (0.123456789, Fraction(123456789, 10**9)),
        (1 / 3, Fraction(1, 3)),
        (1 / (5000 * 4999), Fraction(1, 5000 * 4999)),
        (1e-7 / 3, Fraction(1, 3 * 10**7)),
        ((1 - 1e-7) / 7, Fraction(10**7 - 1, 7 * 10**7)),
        (1 / 10000010, Fraction(1, 10000010)),
        (1 - 1 / 3998000, Fraction(3997999, 3998000)),
        (1 - 1e-13, 1 - Fraction(1, 10**13)),
        (1 - 0.9999999, Fraction(1, 10**7)),
        (2.0**-70, Fraction(1, 2**70)),
        (np.float64(0.1), Fraction(1, 10)),
    ],
)
def test_a_float_is_read_as_the_probability_that_was_meant(written, meant):
    assert exact_probability(written) == meant


def test_an_exact_error_of_over_4300_digits_is_stored_and_shown(write):
    rare = Fraction(1, 10**5000)

    class Rare(OneCase):
        def cases(self):
            yield 1 - rare, self.case
            yield rare, lcasim.Case(self.case.instance, [0], lambda *_: False)

    given = config(adversary=Rare(lambda *_: True), strategies=["always-yes"], exact=True)
    simulate(given, "out")
    assert lcasim.load("out")[0]["error_exact"] == "1/1" + "0" * 5000


def test_a_strategy_may_catch_that_there_is_nothing_to_sample():
    """That is a fact about the instance, and no breach of the model."""

    @lcasim.strategy(access={"sample"})
    def takes_all_if_worthless(oracle, query):
        try:
            oracle.sample(1)
        except lcasim.CannotRun:
            return True
        return False

    class Worthless(lcasim.Adversary):
        n = 2

        def draw(self, rng):
            return lcasim.Case(lcasim.Knapsack([0, 0], [1, 1], capacity=2), [0], lcasim.maximal)

    assert Simulator(Worthless(), takes_all_if_worthless, 1).simulate(0, 3).errors == 0
