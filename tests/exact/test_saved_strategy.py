"""A saved strategy is an ordinary one, and refuses what it was not solved for."""

import runpy
from fractions import Fraction
from math import sqrt

import cloudpickle
import pytest

import lcasim
from adversaries.or_reduction import OrApprox, OrExact
from adversaries.random_pair import RandomPair
from lcasim.exact import best_strategy
from lcasim.model.randomness import TrialSeed
from lcasim.model.trial import Simulator


def saved(best, folder):
    best.save(folder / "best.py")
    return runpy.run_path(str(folder / "best.py"))["best"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("adversary", "budget", "worst_case", "error"),
    [
        (RandomPair(5), 1, False, Fraction(3, 20)),
        (OrExact(9), 3, False, Fraction(5, 16)),
        (OrExact(9), 4, True, Fraction(1, 3)),
    ],
)
def test_it_measures_the_solvers_error(adversary, budget, worst_case, error, tmp_path):
    best = best_strategy(adversary, budget, worst_case=worst_case)
    assert best.error == error
    trials = 2500
    tally = Simulator(adversary, saved(best, tmp_path), budget).simulate(0, trials)
    assert abs(tally.errors / trials - error) < 4 * sqrt(error * (1 - error) / trials)
    assert (tally.over_budget, tally.cost_max) == (0, budget)
    shipped = cloudpickle.loads(cloudpickle.dumps(best.strategy))
    assert Simulator(adversary, shipped, budget).simulate(0, trials) == tally


@pytest.mark.slow
def test_a_tree_may_be_deeper_than_python_can_nest(tmp_path):
    adversary = OrExact(210)
    simulator = Simulator(adversary, saved(best_strategy(adversary, 209), tmp_path), 209)
    assert all(simulator.run_trial(case, TrialSeed(b"", 0)).right for _, case in adversary.cases())


class OtherProfit(OrExact):
    def draw(self, rng):
        instance = lcasim.SparseKnapsack(self.n, 1, (7, 1), {self.n - 1: (0.5, 1)})
        return lcasim.Case(instance, [self.n - 1], self.judge)


@pytest.mark.parametrize(
    ("adversary", "budget", "message"),
    [
        (OrExact(7), 2, "no tree for query 6 with n = 7"),
        (OrApprox(6), 2, "no tree for query 5.*profit=0.25"),
        (OtherProfit(6), 2, r"probe\(\d\) never gives .*profit=7"),
        (OrExact(6), 1, "needs a budget of at least 2"),
    ],
)
def test_it_refuses_another_game(adversary, budget, message, tmp_path):
    strategy = saved(best_strategy(OrExact(6), 2), tmp_path)
    with pytest.raises(lcasim.CannotRun, match=f"solved for OrExact with n = 6, and.*{message}"):
        Simulator(adversary, strategy, budget).simulate(0, 1)


def test_trees_read_as_text():
    assert best_strategy(OrExact(2), 1).trees().splitlines() == [
        "query 1, n = 2, capacity = 1, item = Item(index=1, profit=0.5, weight=1.0)",
        "  probe(0)",
        "    if Item(index=0, profit=0.0, weight=1.0): answer yes",
        "    if Item(index=0, profit=1.0, weight=1.0): answer no",
    ]
