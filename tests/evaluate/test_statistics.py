"""Intervals, stopping at a precision, and the warning for a row below its floor."""

import numpy as np
import pytest
from running import config, simulate
from scipy import stats

import lcasim
from lcasim.evaluate.precision import looks_for_precision
from lcasim.statistics.looks import Look


@pytest.mark.parametrize(("errors", "trials"), [(0, 1), (0, 50), (7, 50), (50, 50), (3, 10**6)])
def test_a_fixed_number_of_trials_gets_the_clopper_pearson_interval(errors, trials):
    expected = stats.binomtest(errors, trials).proportion_ci(method="exact")
    assert Look(trials).interval(errors) == pytest.approx(tuple(expected), abs=1e-10)


def test_the_interval_keeps_its_coverage_when_a_row_stops_early():
    """Exactly, by following the law of the count of errors from look to look."""
    precision = 0.12
    looks = looks_for_precision(1000, precision)
    ends = [np.array([look.interval(k) for k in range(look.trials + 1)]).T for look in looks]
    assert len(looks) > 2
    for rate in np.linspace(0.002, 0.5, 120):
        running, covered = np.ones(1), 0
        for look, (low, high) in zip(looks, ends, strict=True):
            more = look.trials - len(running) + 1
            running = np.convolve(running, stats.binom.pmf(np.arange(more + 1), more, rate))
            stops = (high - low <= precision) | (look is looks[-1])
            covered += running[stops & (low <= rate) & (rate <= high)].sum()
            running[stops] = 0
        assert covered >= 0.95


def test_precision_stops_each_row_once_it_is_narrow_and_trials_is_the_cap():
    hard, easy = simulate(config(budgets=[0, 60], precision=0.06, trials=10**6)).rows
    assert easy["trials"] < hard["trials"] <= 4096
    assert all(row["ci_high"] - row["ci_low"] <= 0.06 for row in (hard, easy))
    assert hard["ci_method"] == "clopper-pearson-bonferroni"
    assert simulate(config(precision=0.001, trials=300)).rows[0]["trials"] == 300


def test_a_strategy_that_peeks_gets_a_loud_warning():
    def peeks(oracle, query):
        rivals = oracle._instance.scan(0, query, lambda profit, weight: weight > 0.5, 1)
        return oracle.item.weight < 0.5 or not rivals

    rows = simulate(config(strategies=[peeks], budgets=[0], trials=500)).rows
    [warning] = rows.warnings
    assert warning.startswith("BELOW THE FLOOR")
    assert "below the floor" in rows[0]["warnings"]


@pytest.mark.slow
def test_an_honest_optimal_strategy_on_a_large_grid_gets_none():
    adversary = {"name": "random-pair", "n": list(range(20, 220))}
    grid = config(adversary=adversary, strategies=["pair-optimal"], budgets=["20%"], trials=100)
    rows = simulate(grid).rows
    assert any(row["ci_high"] < row["floor"] for row in rows), "a naive test would have warned"
    assert rows.warnings == []


def test_a_floor_that_never_allows_the_target_has_no_least_budget():
    rows = simulate(config(adversary=Misses(0.4), strategies=["always-yes"])).rows
    assert rows[0]["floor"] == 0.4
    assert rows._record.experiments[0].settings[0].floor_budget is None


def test_a_floor_that_does_not_bind_the_access_gives_no_warning():
    rows = simulate(config(adversary={"name": "or-exact", "n": 99}, strategies=["or-totals"])).rows
    assert rows[0]["errors"] == 0 < rows[0]["floor"]
    assert rows.warnings == []


class Misses(lcasim.Adversary):
    """Yes errs with probability 1/2, but the floor claims more."""

    n = 2

    def __init__(self, claimed: float):
        self.floor = lambda budget: claimed

    def draw(self, rng):
        right = rng.random() < 0.5
        return lcasim.Case(lcasim.SparseKnapsack(2, 1, (1, 1), {}), [0], lambda *_: right)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "warned"), [({}, True), ({"budgets": range(100)}, False), ({"precision": 1e-3}, False)]
)
def test_the_floor_warning_allows_for_the_number_of_rows_and_of_looks(keys, warned):
    adversary = Misses(0.5)
    given = config(adversary=adversary, strategies=["always-yes"], trials=130)
    errors = simulate(given).rows[0]["errors"]
    # One row with one look is found below this floor, at a risk of 10^-4, but only just.
    claimed = stats.beta.isf(0.6e-4, errors + 1, 130 - errors)
    adversary.floor = lambda budget: claimed
    given["experiment"][0] |= keys
    assert bool(simulate(given).rows.warnings) == warned
