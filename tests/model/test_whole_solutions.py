"""Whole-solution trials, on an instance small enough to work by hand."""

from fractions import Fraction

import numpy as np
import pytest

import lcasim
from lcasim.model.rules import RuleLooksAcross
from lcasim.model.trial import Simulator

# The optimum is 16, from items 0 and 1. The total profit is 20.
INSTANCE = lcasim.Knapsack(profit=[10, 6, 3, 1], weight=[4, 3, 2, 1], capacity=7)


def scripted(*passes):
    """A planner that picks these sets in turn, and overruns for None. It is not stateless."""
    script = iter(passes)

    @lcasim.planner
    def plan(oracle):
        chosen = next(script)
        oracle.probe_many([0] * (9 if chosen is None else 2))
        return lambda batch: np.isin(batch.index, chosen)

    return plan


def test_every_column_on_five_trials():
    strategy = scripted(
        *([0, 1], [0, 1]),  # optimal twice
        *([0], [0, 3]),  # worth 10 and 11, but differing on one item
        *([0, 1, 2], [0, 1, 2]),  # overfull
        *([1, 3], [1, 3]),  # worth 7, below half the optimum
        *([0, 1], None),  # the second pass overruns
    )
    tally = Simulator(lcasim.WholeKnapsack(INSTANCE), strategy, 2).simulate(0, 5)
    assert (tally.trials, tally.errors, tally.first_error, tally.over_budget) == (5, 4, 1, 1)
    assert (tally.infeasible.total, tally.inconsistent.total, tally.undecided) == (1, 1, 0)
    assert tally.disagreement.total == Fraction(1, 4)
    assert (tally.opt_low, tally.opt_high) == (16, 16)
    assert (tally.value_mean.terms, tally.ratio_mean.terms, tally.ratio_mean.unfinished) == (
        9,
        9,
        1,
    )
    assert tally.value_mean.total == 16 + 16 + 10 + 11 + 0 + 0 + 7 + 7 + 16
    assert (tally.ratio_mean.total, tally.ratio_min) == (Fraction(83, 16), 0)
    assert (tally.cost_mean.terms, tally.cost_mean.total, tally.cost_max) == (10, 18, 2)


def test_with_three_passes_an_item_differs_if_any_two_disagree_on_it():
    strategy = scripted([0], [0, 2], [0, 3])
    tally = Simulator(lcasim.WholeKnapsack(INSTANCE), strategy, 2, passes=3).simulate(0, 1)
    assert (tally.inconsistent.total, tally.disagreement.total) == (1, Fraction(1, 2))


@pytest.mark.parametrize(
    ("alpha", "beta", "errors", "warned"),
    [(0.375, 0, 0, 0), (0.376, 0, 1, 0), (0.5, 0.1, 0, 0), (0.5, 0.099, 1, 0), (0.5, 0.4, 0, 1)],
)
def test_the_target_is_alpha_opt_less_beta_of_the_total(alpha, beta, errors, warned):
    adversary = lcasim.WholeKnapsack(INSTANCE, alpha, beta)
    tally = Simulator(adversary, scripted([1], [1]), 2).simulate(0, 1)
    assert (tally.errors, len(tally.warnings or ())) == (errors, warned)


def test_a_ruling_between_the_bounds_on_opt_is_undecided_and_no_error():
    class Unproven(lcasim.Knapsack):
        optimum_bounds = (Fraction(12), Fraction(16))

    adversary = lcasim.WholeKnapsack(Unproven(INSTANCE.profit, INSTANCE.weight, 7))
    for chosen, errors, undecided in (([2, 3], 1, 0), ([1], 0, 1), ([1, 2], 0, 0)):
        tally = Simulator(adversary, scripted(chosen, chosen), 2).simulate(0, 1)
        assert (tally.errors, tally.undecided) == (errors, undecided)
        assert tally.ratio_min == Fraction(int(INSTANCE.profit[chosen].sum()), 16)


def test_a_plain_strategy_gets_one_run_for_each_item_in_each_pass():
    def best_two(oracle, query):
        return oracle.item.profit > oracle.probe(2).profit

    tally = Simulator(lcasim.WholeKnapsack(INSTANCE), best_two, 1).simulate(0, 1)
    assert (tally.errors, tally.cost_mean.terms, tally.cost_mean.total, tally.ratio_min) == (
        0,
        8,
        8,
        1,
    )
    assert Simulator(lcasim.WholeKnapsack(INSTANCE), best_two, 0).simulate(0, 1).over_budget == 1


MANY = lcasim.WholeKnapsack(lcasim.Knapsack(np.arange(1, 1001), np.ones(1000), 500))


def remembers(oracle):
    best = [0]

    def rule(batch):
        best[0] = max(best[0], batch.profit.max())
        return batch.profit * 2 > best[0] if best[0] == 1000 else batch.profit < 0

    return rule


@pytest.mark.parametrize(
    "plan",
    [
        lambda o: lambda batch: batch.profit > np.median(batch.profit),
        lambda o: lambda batch: batch.profit == batch.profit.max(),
        lambda o: lambda batch: np.cumsum(batch.weight) <= 999,
        lambda o: lambda batch: (batch.index == 617) & (len(batch) > 1),
        lambda o: lambda batch: np.arange(len(batch)) % 2 == 0,
    ],
)
def test_a_rule_that_looks_across_its_batch_is_stopped_in_every_trial(plan):
    simulator = Simulator(MANY, lcasim.planner(plan), 0)
    for trial in range(10):
        with pytest.raises(lcasim.TrialError) as caught:
            simulator.simulate(trial, trial + 1)
        assert isinstance(caught.value.__cause__, RuleLooksAcross)


def test_a_rule_that_remembers_its_batch_is_stopped():
    with pytest.raises(lcasim.TrialError, match="alone"):
        Simulator(MANY, lcasim.planner(remembers), 0).simulate(0, 5)


def test_a_rule_may_use_the_shared_seed():
    plan = lcasim.planner(lambda oracle: lambda batch: oracle.hash(batch.index) < 0.4)
    tally = Simulator(MANY, plan, 0).simulate(0, 5)
    assert (tally.inconsistent.total, tally.errors) == (0, 0)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (lambda o: lambda batch: batch.profit > o.probe(0).profit, "run is over"),
        (lambda o: True, "must return a rule"),
        (lambda o: lambda batch: True, "one answer for each"),
        (lambda o: lambda batch: batch.weight / 2, "expected True or False"),
    ],
)
def test_invalid_planners_stop_the_run(plan, message):
    with pytest.raises(lcasim.TrialError, match=message):
        Simulator(MANY, lcasim.planner(plan), 10).simulate(0, 1)
