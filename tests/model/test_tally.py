"""Tallies add up exactly, however the trials are split and stored."""

import json
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lcasim
from lcasim.model.tally import Tally
from lcasim.model.totals import Mean
from lcasim.model.trial import Simulator

TRIALS = 24


@lcasim.planner(access={"sample"})
def erratic(oracle):
    """Sometimes overruns, overfills or disagrees with itself, at costs of many sizes."""
    oracle.sample_counts(int(1500 ** oracle.hash(0)))
    least = oracle.sample(1).profit[0]
    return lambda batch: batch.profit >= least


INSTANCE = lcasim.Knapsack([0.1, 0.7, 1.3, 2.9], [0.3, 0.2, 0.4, 0.5], 0.9)
CONTEST = Simulator(lcasim.WholeKnapsack(INSTANCE, beta=0.9), erratic, 700)


@pytest.fixture(scope="module")
def whole():
    tally = CONTEST.simulate(0, TRIALS)
    assert all(
        [tally.over_budget, tally.infeasible.total, tally.inconsistent.total, tally.warnings]
    )
    assert 0 < tally.errors < TRIALS
    return tally


def stored(tally):
    return Tally.from_json(json.loads(json.dumps(tally.to_json())))


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.lists(st.integers(0, TRIALS), max_size=6), st.randoms())
def test_any_split_in_any_order_gives_the_same_tally(whole, cuts, random):
    blocks = list(pairwise([0, *sorted(cuts), TRIALS]))
    random.shuffle(blocks)
    total = sum((stored(CONTEST.simulate(*block)) for block in blocks), Tally())
    assert total == whole
    assert json.dumps(total.to_json()) == json.dumps(whole.to_json())


def test_json_keeps_everything(whole):
    for tally in (
        whole,
        Tally(),
        Tally(trials=1, errors=1, first_error=0, cost_mean=Mean(10**18 + 1, 3)),
    ):
        assert stored(tally) == tally


def test_adding_changes_neither_side(whole):
    before = stored(whole)
    assert (whole + whole).trials == 2 * TRIALS
    assert whole == before


@pytest.mark.parametrize("cost", [0, 1, 127, 128, 129, 255, 10**6 + 1, 10**18])
def test_the_histogram_is_exact_below_128_and_within_2_percent_above(cost):
    def spends(oracle, query):
        oracle.charge("probe", cost)
        return True

    one_vertex = lcasim.WholeGraph(lcasim.Graph.from_edges(1, [], []), spot_check=True)
    tally = Simulator(one_vertex, spends, cost).simulate(0, 3)
    ((shown, runs),) = tally.costs.items()
    assert (runs, tally.cost_mean.terms, tally.cost_mean.total, tally.cost_max) == (
        3,
        3,
        3 * cost,
        cost,
    )
    assert (cost if cost < 128 else 0.98 * cost) <= shown <= cost
