"""`quantile-greedy` as a user meets it, and `proven_sample_size`."""

from decimal import Decimal, localcontext
from fractions import Fraction
from math import ceil

import numpy as np
import pytest

import lcasim
from lcasim.knapsack.quantile_greedy import quantile_greedy
from lcasim.model.randomness import TrialSeed, root_key

PROVEN = lcasim.proven_sample_size(0.1, 0.1)


def oracle_for(instance, budget, seed=0):
    access = frozenset({"sample", "totals"})
    return lcasim.KnapsackOracle(instance, None, budget, access, TrialSeed(root_key(seed), 0), 0)


def solution(instance, budget=PROVEN, seed=0, **params):
    rule = quantile_greedy(oracle_for(instance, budget, seed), **params)
    return rule(instance.batch(np.arange(instance.n)))


def rows(adversary, budgets, trials):
    experiment = {"adversary": adversary, "strategies": ["quantile-greedy"], "budgets": budgets}
    return lcasim.run({"trials": trials, "experiment": [experiment]}, progress=False)


@pytest.mark.parametrize(
    ("profit", "weight", "capacity", "epsilon", "taken"),
    [
        ([159, 161], [1, 1], 2, 0.01, 2),
        ([1, 1], [0.1, 0.2], 0.3, 0.1, 2),
        ([1, 1], [2**53, 2**53 + 1], 2**54, 0.1, 1),
        ([1, 1], [2**63 - 1, 2**63 - 1], 2**64 - 2, 0.1, 2),
        ([1, 1], [2**63 - 1, 2**63 - 1], 2**64 - 3, 0.1, 1),
        ([1, 1], [2**62, 2**62 - 1], 2**63 - 2, 0.1, 1),
        ([1, 1], [1e-50, 1e50], 1e50, 0.1, 1),
        ([1e-50, 1e-50], [1, 1], 2.5, 0.1, 2),
    ],
)
def test_large_items_are_fitted_exactly(profit, weight, capacity, epsilon, taken):
    instance = lcasim.Knapsack(profit, weight, capacity)
    assert solution(instance, epsilon=epsilon).sum() == taken


def test_with_no_samples_or_no_profit_it_takes_nothing():
    assert not solution(lcasim.Knapsack([1, 2], [1, 1], 2), budget=0).any()
    assert not solution(lcasim.Knapsack([0, 0], [1, 1], 2)).any()


def test_with_no_capacity_it_takes_most_of_what_weighs_nothing():
    instance = lcasim.Knapsack([500] + [1] * 1000, [0] + [0, 1] * 500, 0)
    assert lcasim.approximate(1, 0.1)(instance, solution(instance)).right


@pytest.mark.parametrize("budget", [0, 1, 2, 1000, 10**18])
def test_it_spends_exactly_its_budget(budget):
    oracle = oracle_for(lcasim.Knapsack([100] + [1] * 100, [1] * 101, 50), budget)
    quantile_greedy(oracle)
    assert oracle.remaining == 0


def test_it_finds_the_few_profitable_items_among_a_trillion():
    exceptions = {5: (3, 2), 10**11: (2, 1), 10**12 - 1: (2, 1)}
    instance = lcasim.SparseKnapsack(10**12, 2, default=(0, 1), exceptions=exceptions)
    rule = quantile_greedy(oracle_for(instance, PROVEN))
    assert rule(instance.batch(np.array([0, *exceptions]))).tolist() == [False, False, True, True]


def test_it_takes_the_right_share_of_a_trillion_equal_items():
    instance = lcasim.SparseKnapsack(10**12, 5 * 10**11, default=(1, 1), exceptions={})
    rule = quantile_greedy(oracle_for(instance, 10**5))
    queries = np.random.default_rng(0).integers(10**12, size=10**5)
    # The proof puts the share between 0.435 and 0.495. Both samples add under 0.005 to that.
    assert 0.43 < rule(instance.batch(queries)).mean() < 0.5


@pytest.mark.slow
def test_hundreds_of_large_items_are_packed_within_epsilon():
    rng = np.random.default_rng(0)
    profit, weight = rng.integers(100, 120, size=150), rng.integers(1, 1000, size=150)
    instance = lcasim.Knapsack(profit, weight, int(weight.sum()) // 3)
    assert lcasim.approximate(1, 0.02)(instance, solution(instance, epsilon=0.02)).right


@pytest.mark.slow
def test_runs_differ_with_few_samples_and_agree_with_the_proven_number():
    adversary = {"name": "pisinger", "n": 2000, "alpha": 1, "beta": 0.1}
    few, proven = rows(adversary, [100, PROVEN], trials=30)
    assert few["errors"] >= 15
    assert proven["errors"] == 0


@pytest.mark.slow
def test_it_is_a_valid_lca():
    report = lcasim.check("quantile-greedy", "pisinger", budget=1000, trials=5, n=60)
    assert report.failures == []


def test_the_proven_size_follows_the_formula_to_the_last_digit():
    # At ε = 0.01 and ρ = 0.001: k = 800,001, H = 0.003, C = 4,001, B = 3.2·10^10 and d = 47.
    with localcontext(prec=60):
        rho, window = Decimal("0.001"), Decimal("0.003")
        mean_bonus = window / (8 * 800_001 / rho).ln()
        tau = (rho / 2) / (2 / mean_bonus + 4 * 47 / window)
        expected = ceil((20 * 7 / rho).ln() / (2 * tau**2))
    assert expected > 2**53
    assert lcasim.proven_sample_size(0.01, 0.001, runs=7) == expected


def test_the_proven_size_takes_any_kind_of_number():
    assert lcasim.proven_sample_size(Fraction(1, 10), np.float64(0.1), runs=np.int64(2)) == PROVEN
    assert PROVEN == 30_253_107_682


@pytest.mark.parametrize(
    ("epsilon", "rho", "runs", "named"),
    [
        *((bad, 0.1, 2, r"epsilon.*0\.005") for bad in (0, 1, -1, 0.001, np.nan, "0.1")),
        *((0.1, bad, 2, "rho.*1e-06") for bad in (0, 1, 1e-300, np.inf, None, True)),
        *((0.1, 0.1, bad, "runs") for bad in (0, 1.5, True, "2")),
        (0.005, 1e-6, 2, r"10\^18"),
    ],
)
def test_bad_values_are_refused_with_the_limit(epsilon, rho, runs, named):
    with pytest.raises(lcasim.InputError, match=named):
        lcasim.proven_sample_size(epsilon, rho, runs=runs)


@pytest.mark.parametrize("params", [{"epsilon": 0.001}, {"epsilon": 1}, {"rho": 0}, {"rho": 1}])
def test_a_config_with_a_bad_value_is_refused_before_any_trial(params):
    experiment = {
        "adversary": "tied-items",
        "strategies": [{"name": "quantile-greedy", **params}],
        "budgets": [10],
    }
    with pytest.raises(lcasim.InputError, match=next(iter(params))):
        lcasim.run({"experiment": [experiment]}, progress=False)


def test_the_least_epsilon_and_rho_can_be_run():
    instance = lcasim.Knapsack([1] * 2000, range(1, 2001), 10**6)
    chosen = solution(instance, budget=10**18, epsilon=0.005, rho=1e-6)
    assert lcasim.approximate(1, 0.005)(instance, chosen).right
