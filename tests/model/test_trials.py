"""Trials with a few queries: what counts as an error, and what stops the run instead."""

from collections import Counter
from functools import partial

import numpy as np
import pytest

import lcasim
from lcasim.model.baselines import always_no, always_yes
from lcasim.model.trial import Simulator


class WantsYes(lcasim.Adversary):
    n = 5

    def __init__(self, queries=(0, 1), judge=lambda instance, answers: all(answers.values())):
        self.case = lcasim.Case(lcasim.Knapsack([1, 2, 3, 4, 5], [1] * 5, 2), queries, judge)

    def draw(self, rng):
        return self.case


def stopped_by(cause, strategy, adversary=None):
    with pytest.raises(lcasim.TrialError) as caught:
        Simulator(adversary or WantsYes(), strategy, 3).simulate(7, 9)
    assert caught.value.trial == 7
    assert isinstance(caught.value.__cause__, cause)
    return str(caught.value)


def test_the_judge_decides_what_is_an_error():
    right, wrong = (Simulator(WantsYes(), s, 0).simulate(3, 8) for s in (always_yes, always_no))
    assert (right.trials, right.errors, right.first_error) == (5, 0, None)
    assert (wrong.trials, wrong.errors, wrong.first_error, wrong.over_budget) == (5, 5, 3, 0)


def test_each_query_gets_a_full_budget_and_its_own_item():
    seen = []

    def spend(oracle, query):
        seen.append((query, oracle.item.profit, oracle.remaining))
        oracle.probe_many([0] * (query + 1))
        return True

    tally = Simulator(WantsYes((2, 0)), spend, 3).simulate(0, 2)
    assert seen == [(2, 3, 3), (0, 1, 3)] * 2
    assert (tally.cost_mean.terms, tally.cost_mean.total, tally.cost_max) == (4, 8, 3)
    assert tally.costs == Counter({1: 2, 3: 2})


def test_an_overrun_is_one_error_and_later_queries_still_run():
    def greedy(oracle, query):
        return all(oracle.probe(0) for _ in range(4 * query))

    tally = Simulator(WantsYes((1, 2, 0)), greedy, 3).simulate(0, 4)
    assert (tally.errors, tally.over_budget, tally.cost_mean.terms, tally.cost_max) == (4, 4, 12, 3)


def test_an_overrun_that_the_strategy_catches_is_no_error():
    def careful(oracle, query):
        with pytest.raises(lcasim.BudgetExceeded):
            oracle.probe_many(range(4))
        return oracle.remaining == 3

    tally = Simulator(WantsYes(), careful, 3).simulate(0, 2)
    assert (tally.errors, tally.over_budget, tally.cost_mean.total) == (0, 0, 0)


def test_two_answers_to_one_query_are_an_error():
    answers = iter([True, True, True, False])
    tally = Simulator(WantsYes((0, 0)), lambda oracle, query: next(answers), 0).simulate(0, 2)
    assert (tally.errors, tally.first_error) == (1, 1)


@pytest.mark.parametrize("answer", [True, 1, np.True_, np.int64(1)])
def test_ways_to_say_yes(answer):
    assert Simulator(WantsYes(), lambda oracle, query: answer, 0).simulate(0, 1).errors == 0


@pytest.mark.parametrize("answer", [None, "yes", 2, 0.5, [True], np.array([True])])
def test_what_is_no_answer_stops_the_run(answer):
    assert "expected True or False" in stopped_by(lcasim.UnlawfulAnswer, lambda o, q: answer)


@pytest.mark.parametrize("kind", [ZeroDivisionError, SystemExit])
def test_a_strategy_that_raises_stops_the_run_with_its_traceback(kind):
    def broken(oracle, query):
        raise kind("oops")

    assert "in broken" in stopped_by(kind, broken)


def test_a_faulty_adversary_stops_the_run():
    assert "a judge must" in stopped_by(TypeError, always_yes, WantsYes(judge=lambda i, a: None))
    assert "no queries" in stopped_by(ValueError, always_yes, WantsYes(queries=()))


def test_access_is_probes_alone_unless_declared():
    assert "'sample'" in stopped_by(lcasim.AccessDenied, lambda o, q: o.sample(1))
    assert "'totals'" in stopped_by(lcasim.AccessDenied, lambda o, q: o.total_profit)
    sampler = lcasim.strategy(access={"sample"})(lambda o, q: o.probe(0))
    assert "'probe'" in stopped_by(lcasim.AccessDenied, sampler)


def test_access_survives_the_binding_of_parameters():
    @lcasim.strategy(access="totals")
    def total_is(oracle, query, *, total):
        return oracle.total_profit == total

    assert Simulator(WantsYes(), partial(total_is, total=15), 0).simulate(0, 1).errors == 0


def test_a_misspelt_kind_of_access():
    with pytest.raises(lcasim.InputError, match="Did you mean 'sample'"):
        lcasim.strategy(access={"samples"})


def test_an_oracle_kept_from_an_earlier_run_is_closed():
    kept = []

    def hoarder(oracle, query):
        kept.append(oracle)
        return kept[0].probe(0).profit > 0

    assert "run is over" in stopped_by(lcasim.AccessDenied, hoarder)
    assert len(kept) == 2


def test_a_planner_plans_anew_for_each_query_and_never_sees_it():
    @lcasim.planner
    def plan(oracle):
        least = oracle.probe(1).profit
        return lambda batch: batch.profit >= least

    tally = Simulator(WantsYes((1, 4)), plan, 1).simulate(0, 3)
    assert (tally.errors, tally.cost_mean.terms, tally.cost_mean.total) == (0, 6, 6)
    assert Simulator(WantsYes((0, 4)), plan, 1).simulate(0, 3).errors == 3
    assert "sees no query" in stopped_by(lcasim.AccessDenied, lcasim.planner(lambda o: o.item))


def test_out_of_time_a_block_still_simulates_one_trial():
    assert Simulator(WantsYes(), always_yes, 0).simulate(0, 100, seconds=-1).trials == 1


@pytest.mark.parametrize("right", ["overfull", [False], None, 0.5])
def test_a_verdict_is_true_or_false(right):
    adversary = WantsYes(judge=lambda instance, answers: lcasim.Verdict(right))
    assert "True or False first" in stopped_by(TypeError, always_yes, adversary)
