"""LCA-KP as a whole: the hard distributions, the ties, the promise and the estimate of OPT."""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import lcasim
from adversaries.or_normalized import OrNormalized
from adversaries.or_reduction import OrApprox, OrExact
from adversaries.pisinger import Pisinger
from adversaries.random_pair import RandomPair
from adversaries.tied_items import TiedItems
from lcasim.knapsack.lca_kp import lca_kp
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.trial import Simulator

PLENTY = 10**15
QUANTILES = ["dyadic", "log-star"]


def simulate(adversary, budget, trials, **params):
    return Simulator(adversary, partial(lca_kp, **params), budget, root_key(1)).simulate(0, trials)


def solution_of(instance, seed=0, **params):
    simulator = Simulator(lcasim.WholeKnapsack(instance), partial(lca_kp, **params), PLENTY)
    trial = TrialSeed(root_key(seed), 0)
    return simulator.one_pass(simulator.draw(trial), trial, 0)


@pytest.mark.parametrize(
    "adversary", [OrExact(10**6), OrApprox(10**12), RandomPair(10**12, "weight")]
)
def test_a_hundred_samples_beat_the_floor_for_probes(adversary):
    assert adversary.floor(100) > 0.43
    assert simulate(adversary, 100, 500).errors == 0


@pytest.mark.slow
def test_the_error_on_or_is_the_chance_of_missing_the_one():
    # Half of 4 samples look for large items, and each misses the 1 with probability ⅓.
    assert simulate(OrExact(10**12), 4, 2000).errors / 2000 == pytest.approx(1 / 18, abs=0.02)  # 4σ


@pytest.mark.slow
@pytest.mark.parametrize("adversary", [OrNormalized(10**12), RandomPair(10**12, "unit")])
def test_samples_do_not_help_where_the_floor_binds_them(adversary):
    assert simulate(adversary, 100, 200).errors / 200 > adversary.floor(100) - 0.14  # 4σ


@pytest.mark.parametrize("quantile", QUANTILES)
@pytest.mark.parametrize("budget", [0, 1, 2, 3, 17, 10**18])
def test_it_keeps_within_any_budget(quantile, budget):
    tally = simulate(Pisinger(500, "heavy-tailed"), budget, 3, quantile=quantile)
    assert tally.over_budget == 0
    assert tally.cost_max == budget


@pytest.mark.parametrize("quantile", QUANTILES)
def test_the_worthless_instance_fails_as_printed_and_passes_repaired(quantile):
    run = partial(simulate, TiedItems("worthless"), PLENTY, 5, epsilon=0.05, quantile=quantile)
    printed, repaired = run(ties="printed"), run(ties="broken")
    assert (printed.errors, printed.inconsistent.total, printed.value_mean.total) == (5, 0, 0)
    assert repaired.errors == 0
    assert repaired.value_mean.value() == pytest.approx(7700, abs=30)


@pytest.mark.slow
@pytest.mark.parametrize("quantile", QUANTILES)
def test_the_overfull_instance_fails_as_printed_and_passes_repaired(quantile):
    adversary = TiedItems("overfull")
    chosen = solution_of(adversary.instance, ties="printed", quantile=quantile)
    assert adversary.instance.weight[chosen].sum() == 1.25 * adversary.instance.capacity
    assert simulate(adversary, PLENTY, 5, ties="printed", quantile=quantile).infeasible.total == 5
    repaired = simulate(adversary, PLENTY, 5, quantile=quantile)
    assert repaired.errors == 0 and repaired.ratio_min > 0.3


def test_without_ties_the_printed_algorithm_is_as_good_as_the_repair():
    rng = np.random.default_rng(0)
    instance = lcasim.Knapsack(rng.integers(1, 10**6, 5000), rng.integers(1, 10**6, 5000), 10**9)
    printed, repaired = (
        instance.profit[solution_of(instance, epsilon=0.05, ties=ties)].sum()
        for ties in ("printed", "broken")
    )
    assert printed == pytest.approx(repaired, rel=0.01)
    assert printed > 0.75 * instance.optimum_bounds[1]


@pytest.mark.slow
def test_runs_agree_only_once_the_sample_is_large():
    adversary = Pisinger(5000, "subset-sum", beta=0.3)
    assert simulate(adversary, 10**4, 20, epsilon=0.05).inconsistent.total >= 17
    assert simulate(adversary, PLENTY, 20, epsilon=0.05).errors == 0


def test_decimal_weights_that_fill_the_knapsack_exactly_are_taken():
    assert 0.1 + 0.2 > 0.3
    assert solution_of(lcasim.Knapsack([1, 1], [0.1, 0.2], 0.3)).all()


def test_an_instance_without_profit_cannot_be_sampled():
    with pytest.raises(lcasim.CannotRun, match="nothing to sample"):
        solution_of(lcasim.Knapsack([0], [1], 1))


@pytest.mark.parametrize(
    "params", [{"epsilon": 0}, {"epsilon": 1.5}, {"ties": "print"}, {"quantile": "logstar"}]
)
def test_a_bad_parameter_is_named(params):
    with pytest.raises(lcasim.InputError, match=next(iter(params))):
        solution_of(lcasim.Knapsack([1], [1], 1), **params)


def test_an_unknown_tie_instance_is_refused():
    with pytest.raises(ValueError, match=r"worthless.*overfull"):
        TiedItems("empty")


def brute_force_optimum(profit, weight, capacity):
    """The best profit for every total weight, one item at a time."""
    best = np.zeros(min(capacity, weight.sum()) + 1, dtype=np.int64)
    for p, w in zip(profit.tolist(), weight.tolist(), strict=True):
        if w < len(best):
            best[w:] = np.maximum(best[w:], best[: len(best) - w] + p)
    return int(best[-1])


def made_of(kinds, capacity):
    """An instance from triples (profit, weight, how many)."""
    profit, weight, counts = np.array(kinds).T
    return lcasim.Knapsack(np.repeat(profit, counts), np.repeat(weight, counts), capacity)


@st.composite
def instances(draw):
    """Many tied crumbs, which are small items, and a few items that may be large or overweight."""
    crumbs = st.tuples(st.integers(0, 4), st.integers(0, 4), st.sampled_from([30, 300, 700]))
    rocks = st.tuples(st.integers(0, 1500), st.integers(0, 2000), st.integers(1, 2))
    kinds = draw(st.lists(crumbs, max_size=4)) + draw(st.lists(rocks, max_size=3))
    kinds.append((draw(st.integers(1, 9)), draw(st.integers(0, 9)), 1))
    share = draw(st.sampled_from([0.5, 0.8, 0.95, 0.3, 0.1, 1, 2, 0]))
    return made_of(kinds, int(share * sum(weight * count for _, weight, count in kinds)))


AWKWARD = {
    "ties": made_of([(2, 2, 1500), (1, 1, 1500)], 4000),
    "only zero weights": made_of([(1, 0, 3000)], 0),
    "some zero weights, capacity 0": made_of([(1, 0, 2900), (1, 1, 100)], 0),
    "zero profits": made_of([(0, 0, 50), (0, 1, 500), (1, 1, 3000)], 2900),
    "an overweight prize": made_of([(1000, 3001, 1), (1, 1, 4000)], 3000),
    "overweight crumbs": made_of([(1, 0, 2500), (1, 9, 800)], 8),
    "one item": made_of([(5, 3, 1)], 3),
    "one overweight item": made_of([(5, 3, 1)], 2),
    "capacity 0": made_of([(1, 1, 3000)], 0),
    "room for everything": made_of([(3, 1, 1000), (1, 2, 2000), (500, 40, 1)], 10**6),
    "a heavy prize behind efficient crumbs": made_of([(1, 1, 500), (9000, 10_000, 1)], 10_000),
}


def check_the_promise(instance, epsilon, **params):
    profit, weight = instance.profit, instance.weight
    optimum = brute_force_optimum(profit, weight, instance.capacity)
    slack = 6 * Fraction(str(epsilon)) * int(profit.sum())
    chosen = solution_of(instance, epsilon=epsilon, **params)
    assert weight[chosen].sum() <= instance.capacity
    assert int(profit[chosen].sum()) >= Fraction(optimum, 2) - slack
    assert optimum - slack <= lcasim.estimate_optimal_value(instance, epsilon=epsilon) <= optimum


@pytest.mark.parametrize("quantile", QUANTILES)
@pytest.mark.parametrize("name", AWKWARD)
def test_the_promise_and_the_estimate_hold_on_awkward_instances(name, quantile):
    check_the_promise(AWKWARD[name], 0.04, quantile=quantile)


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    instances(),
    st.sampled_from([0.04, 0.025, 0.07, 0.1, 0.3]),
    st.sampled_from(QUANTILES),
    st.integers(0, 100),
)
@example(AWKWARD["ties"], 1, "dyadic", 0)
def test_the_promise_and_the_estimate_hold_on_random_instances(instance, epsilon, quantile, seed):
    check_the_promise(instance, epsilon, quantile=quantile, seed=seed)


def test_the_promise_check_catches_the_printed_algorithm():
    with pytest.raises(AssertionError):
        check_the_promise(AWKWARD["ties"], 0.04, ties="printed")


@pytest.mark.slow
@pytest.mark.parametrize("family", ["uncorrelated", "strongly-correlated", "heavy-tailed"])
@pytest.mark.parametrize("epsilon", [0.05, 0.01])
def test_the_estimate_is_close_on_generated_instances(family, epsilon):
    instance = Pisinger(5000, family).instance
    low, high = instance.optimum_bounds
    estimate = lcasim.estimate_optimal_value(instance, epsilon=epsilon)
    assert high - 3 * epsilon * instance.total_profit <= estimate <= low


def test_the_estimate_needs_no_stored_instance():
    n = 10**12
    instance = lcasim.SparseKnapsack(n, n // 2, default=(1, 1), exceptions={7: (n // 4, 1)})
    estimate = lcasim.estimate_optimal_value(instance, epsilon=0.1, samples=1e5)
    assert estimate == pytest.approx(0.75 * n - 0.1 * 1.25 * n, rel=0.03)


def test_the_estimate_without_profit_is_zero():
    assert lcasim.estimate_optimal_value(lcasim.Knapsack([0], [1], 1)) == 0


@pytest.mark.parametrize(
    "change", [{"instance": [1]}, {"epsilon": 0}, {"samples": 0}, {"samples": 2.5}, {"seed": None}]
)
def test_bad_input_to_the_estimate_is_named(change):
    with pytest.raises(lcasim.InputError, match=next(iter(change))):
        lcasim.estimate_optimal_value(**{"instance": AWKWARD["one item"]} | change)


def test_the_papers_sample_size():
    # At ε = 0.1: 1/τ² = 250,000, 1/(ρ − β)² = 3600², and log* of 2^64 is 5. |R| is 23,026.
    n_rq = 250_000 * 3600**2 * (12 * 250_000) ** 6
    assert lcasim.paper_sample_size(0.1) == 23_026 + 3 * n_rq // 2
    assert lcasim.paper_sample_size(0.1, key_bits=16) == 23_026 + n_rq // 2_000_000
    with pytest.raises(lcasim.InputError, match="key_bits"):
        lcasim.paper_sample_size(0.1, key_bits=0)
