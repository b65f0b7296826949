"""replicable-greedy, its control and its rival, run through the oracle and judged from outside."""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import lcasim
from adversaries.or_reduction import OrExact
from adversaries.pisinger import Pisinger
from adversaries.random_pair import RandomPair
from lcasim.knapsack.read_all import best_packing
from lcasim.knapsack.replicable_greedy import probe_greedy, replicable_greedy, sample_greedy
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.trial import Simulator

PLENTY = 10**12
PROMISE = Fraction(94, 100)
quick = partial(settings, derandomize=True, deadline=None, database=None)
both = pytest.mark.parametrize("strategy", [replicable_greedy, sample_greedy])


def simulate(adversary, budget, trials, strategy=replicable_greedy):
    if isinstance(adversary, lcasim.Knapsack):
        adversary = lcasim.WholeKnapsack(adversary)
    return Simulator(adversary, strategy, budget, root_key(7)).simulate(0, trials)


def ratio(tally):
    return tally.ratio_mean.value()


def solutions(profit, weight, capacity, budget, seed=0, strategy=replicable_greedy):
    """The sets that two passes take."""
    adversary = lcasim.WholeKnapsack(lcasim.Knapsack(profit, weight, capacity))
    simulator, trial = Simulator(adversary, strategy, budget), TrialSeed(root_key(seed), 0)
    case = simulator.draw(trial)
    return [np.flatnonzero(simulator.one_pass(case, trial, run)).tolist() for run in range(2)]


def total(values, chosen):
    return sum(Fraction(str(values[item])) for item in chosen)


def brute_force(profit, weight, capacity):
    subsets = {(0, 0)}
    for p, w in zip(profit, weight, strict=True):
        subsets |= {(a + Fraction(str(p)), b + Fraction(str(w))) for a, b in subsets}
    return max(value for value, load in subsets if load <= Fraction(str(capacity)))


@st.composite
def small_instances(draw):
    """Few distinct numbers, so that ties, zeros and exact fills are common."""
    number = st.sampled_from([0, 1, 1, 2, 3, 4, 10, 50, 700]) | st.integers(0, 1000)
    items = draw(st.lists(st.tuples(number, number), min_size=1, max_size=9))
    profit, weight = map(list, zip(*items, strict=True))
    exact_fill = sum(w for w in weight if draw(st.booleans()))
    capacity = draw(st.just(exact_fill) | st.integers(0, sum(weight) + 5))
    if draw(st.booleans()):
        return profit, [w / 10 for w in weight], capacity / 10
    return profit, weight, capacity


@pytest.mark.slow
@both
@quick(max_examples=80)
@given(small_instances(), st.integers(0, 1000))
@example(([5], [3], 3), 0)
@example(([5], [3], 2), 0)
@example(([5, 0, 2], [0, 0, 1], 0), 0)
@example(([0, 0], [1, 2], 2), 0)
@example(([1, 0, 2], [1, 2, 3], 100), 0)
@example(([3, 4, 5], [0.1, 0.2, 0.3], 0.3), 0)
def test_when_every_item_is_sure_to_be_seen_the_solution_is_optimal(strategy, instance, seed):
    profit, weight, capacity = instance
    first, second = solutions(*instance, PLENTY, seed, strategy)
    assert first == second
    assert total(weight, first) <= Fraction(str(capacity))
    assert total(profit, first) == brute_force(*instance)


@pytest.mark.slow
@quick(max_examples=120)
@given(small_instances(), st.integers(0, 1000))
@example(([3, 4, 5], [0.1, 0.2, 0.3], 0.3), 0)
@example(([2, 2, 2, 700], [1, 1, 1, 700], 700), 0)
def test_the_promise_holds_beside_an_item_that_is_never_seen(instance, seed):
    profit, weight, capacity = instance
    dust = 1e-12 * max(profit)  # not negligible to floats, so the exact solver cannot be used
    profit, weight = [*profit, dust], [*weight, 1]
    first, second = solutions(profit, weight, capacity, 10**10, seed)
    assert first == second
    assert total(weight, first) <= Fraction(str(capacity))
    best = brute_force(profit, weight, capacity)
    assert total(profit, first) >= PROMISE * best - 1e-6 * sum(profit)


@pytest.mark.slow
@both
@quick(max_examples=60)
@given(small_instances(), st.integers(0, 30))
def test_any_budget_is_kept_and_the_plain_cases_are_right(strategy, instance, budget):
    _, weight, capacity = instance
    for taken in solutions(*instance, budget, strategy=strategy):
        assert {i for i, w in enumerate(weight) if w == 0} <= set(taken)
        assert all(weight[item] <= capacity for item in taken)


def test_a_capacity_that_holds_everything_needs_no_samples():
    assert solutions([1, 0, 2], [1, 2, 3], 6, budget=0) == [[0, 1, 2]] * 2


def test_a_total_weight_that_only_rounds_to_the_capacity_does_not_fit():
    assert solutions([5, 1], [1.0, 1e-20], 1.0, PLENTY) == [[0]] * 2


@pytest.mark.parametrize("dust", [0, 10**6])
def test_numbers_near_the_end_of_64_bits_are_exact(dust):
    big = 9 * 10**18
    # As floats, all three weights are equal, and so is the capacity to any two of them.
    profit, weight = [big - 10**18, big - 10**18, big, dust], [big, big, big + 1, big]
    assert solutions(profit, weight, 2 * big, 10**6) == [[0, 1]] * 2


def test_an_item_one_unit_too_heavy_is_refused():
    assert solutions([10, 1], [10**18 + 1, 1], 1e18, PLENTY) == [[1]] * 2
    assert solutions([10, 1], [float(2**54), 1.0], 2**54 - 1, PLENTY) == [[1]] * 2


@pytest.mark.parametrize(("heavy_profit", "takes_heavy"), [(50_000, True), (2_000, False)])
def test_one_heavy_item_behind_many_efficient_crumbs(heavy_profit, takes_heavy):
    crumbs = 5000
    profit, weight = [heavy_profit] + [2] * crumbs, [50_000] + [1] * crumbs
    for seed in range(5):
        for taken in solutions(profit, weight, 50_000, 2000, seed):
            assert taken == [0] if takes_heavy else 0 not in taken and len(taken) > 0.7 * crumbs


@pytest.mark.slow
def test_large_items_and_crumbs_share_the_room():
    # Greedy takes the crumbs and the first item, for 17,000. Large items alone make 20,000.
    profit, weight = [11_000, 10_000, 10_000] + [2] * 3000, [10_001, 10_000, 10_000] + [1] * 3000
    tally = simulate(lcasim.Knapsack([*profit, 0], [*weight, 10**6], 23_000), 10_000, 20)
    assert tally.opt_high == 26_998
    assert ratio(tally) > 0.92
    assert tally.infeasible.total == 0


@pytest.mark.slow
def test_weight_that_samples_cannot_see_is_left_out():
    # The heavy items hold 0.2% of the profit, so most runs draw none, and together they overfill.
    profit, weight = [1000] * 5000 + [1] * 10_000, [1] * 5000 + [10] * 10_000
    tally = simulate(lcasim.Knapsack(profit, weight, 20_000), 300, 100)
    assert tally.infeasible.total == 0
    assert ratio(tally) > 0.7


@pytest.mark.slow
@pytest.mark.parametrize(
    "family", ["uncorrelated", "weakly-correlated", "subset-sum", "heavy-tailed", "spanner"]
)
def test_value_and_agreement_with_fewer_samples_than_items(family):
    # If 8% of trials were inconsistent, more than 14 of 80 would have a chance of 0.2%.
    tally = simulate(Pisinger(20_000, family), 10_000, 80)
    assert ratio(tally) >= 0.89
    assert tally.inconsistent.total <= 14
    assert tally.infeasible.total <= 1
    assert tally.cost_max == 10_000


@pytest.mark.slow
def test_agreement_holds_where_the_sample_nearly_covers_the_instance():
    tally = simulate(Pisinger(3000, "spanner"), 100_000, 80)
    assert tally.inconsistent.total <= 3
    assert ratio(tally) >= 0.97


@pytest.mark.slow
def test_a_capacity_at_the_edge_of_a_tied_class_is_not_a_coin_toss():
    # The capacities sweep the few standard errors in which the bound on the first class lies.
    profit, weight = np.ones(10_000, int), np.repeat([1, 5], 5000)
    for capacity in (5150, 5200, 5250):
        assert (
            simulate(lcasim.Knapsack(profit, weight, capacity), 4000, 50).inconsistent.total <= 13
        )


@pytest.mark.slow
def test_without_rounding_passes_differ_nearly_always_but_on_few_items():
    adversary = Pisinger(20_000, "weakly-correlated")
    control, rounded = (
        simulate(adversary, 10_000, 30, s) for s in (sample_greedy, replicable_greedy)
    )
    assert control.inconsistent.total >= 27
    assert control.disagreement.total / control.trials < 0.02
    assert ratio(control) > ratio(rounded)


@pytest.mark.slow
def test_rounding_trades_value_for_agreement_and_the_margin_guards_the_capacity():
    adversary = Pisinger(5000, "weakly-correlated")

    def tuned(**params):
        return simulate(adversary, 2000, 80, partial(replicable_greedy, **params))

    fine, coarse, reckless = tuned(rounding=0.1), tuned(rounding=2), tuned(rounding=0.1, margin=0)
    assert fine.inconsistent.total > 3 * coarse.inconsistent.total
    assert ratio(fine) > ratio(coarse) + 0.05
    assert reckless.infeasible.total > fine.infeasible.total + 5


@both
@pytest.mark.parametrize("adversary", [OrExact(10**12), RandomPair(10**12, profits="weight")])
@pytest.mark.parametrize("budget", [100, 10**18])
def test_sparse_instances_of_a_trillion_items(strategy, adversary, budget):
    assert simulate(adversary, budget, 30, strategy).errors == 0


@pytest.mark.slow
@quick(max_examples=80)
@given(small_instances(), st.integers(0, 12))
def test_probes_always_agree_and_are_optimal_and_maximal_once_they_cover_all(instance, budget):
    profit, weight, capacity = instance
    for count in (budget, len(profit)):
        taken, again = solutions(*instance, count, strategy=probe_greedy)
        assert taken == again
        assert {i for i, w in enumerate(weight) if w == 0} <= set(taken)
        assert all(weight[item] <= capacity for item in taken)
    room = Fraction(str(capacity)) - total(weight, taken)
    assert total(profit, taken) == brute_force(*instance)
    assert room >= 0
    assert all(total(weight, [i]) > room for i in range(len(weight)) if i not in taken)


def test_a_packing_is_worth_half_the_optimum_even_with_no_search():
    items = lcasim.Batch(np.arange(4), np.array([2, 2, 90, 200]), np.array([1, 1, 100, 0]))
    assert best_packing(items, 100, effort=0).tolist() == [False, False, True, True]


@pytest.mark.parametrize("family", ["uncorrelated", "subset-sum", "identical", "heavy-tailed"])
def test_probes_fill_an_ordinary_knapsack(family):
    # The margin of 2.5 standard errors overfills 0.6% of the time: 3 of 40 has a chance of 0.2%.
    tally = simulate(Pisinger(10_000, family), 1000, 40, probe_greedy)
    assert tally.errors <= 2
    assert ratio(tally) > 0.88
    assert tally.cost_max == 1000


@pytest.mark.slow
def test_samples_find_the_giants_that_probes_miss():
    # At the true rates of about 0.8 and 0.2, either bound fails with a chance under 0.1%.
    giants = Pisinger(30_000, "hidden-giants", instance_seed="trial")
    assert simulate(giants, 2000, 30, probe_greedy).errors >= 16
    assert simulate(giants, 2000, 30).errors <= 14
