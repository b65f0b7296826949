"""Counts of huge samples, against the binomial law. Tolerances are 4.5 standard errors."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import chisquare, poisson

import lcasim
from lcasim.knapsack.multinomial import Multinomial


def counts_of(instance, k, seed=0):
    indices, counts = instance.sample_counts(k, np.random.default_rng(seed))
    assert sum(counts.tolist()) == k
    everything = np.zeros(instance.n, np.int64)
    everything[indices] = counts
    return everything


@pytest.mark.slow
@pytest.mark.parametrize("k", [10**15, 10**17, 10**18])
@pytest.mark.parametrize("dense", [False, True])
def test_rounding_does_not_pile_up_on_one_of_many_items(k, dense):
    n = 500_000
    ones = np.ones(n, int)
    instance = lcasim.Knapsack(ones, ones, 1) if dense else lcasim.SparseKnapsack(n, 1, (1, 1), {})
    scores = (counts_of(instance, k) - k // n) / (k / n) ** 0.5
    assert abs(scores).max() < 6
    assert scores.var() == pytest.approx(1, abs=4.5 * (2 / n) ** 0.5)


@pytest.mark.parametrize("k", [10**13, 10**16, 10**18])
@pytest.mark.parametrize("mean", [0.01, 3, 100])
def test_tiny_shares_beside_a_giant(k, mean):
    n = 40_000
    masses = np.append(np.full(n, mean / k), 1 - n * mean / k)
    counts = Multinomial(masses, 1).draw(k, np.random.default_rng(0))[:n]
    assert counts.mean() == pytest.approx(mean, abs=4.5 * (mean / n) ** 0.5)
    edges = np.unique(poisson.ppf(np.linspace(0.05, 0.95, 19), mean))
    expected = n * np.diff(poisson.cdf(edges, mean), prepend=0, append=1)
    assert chisquare(np.bincount(edges.searchsorted(counts)), expected).pvalue > 1e-5


@pytest.mark.slow
def test_counts_beyond_the_digits_of_a_float():
    k, profits, draws = 10**18, [5, 0, 1, 3, 10**-9], 500
    instance = lcasim.Knapsack(profits, profits, 1)
    counts = np.array([counts_of(instance, k, seed) for seed in range(draws)])
    assert not counts[:, 1].any()
    for item in (0, 2, 3, 4):
        share = Fraction(str(profits[item])) / instance.total_profit
        scores = (counts[:, item] - int(k * share)) / float(k * share * (1 - share)) ** 0.5
        assert scores.mean() == pytest.approx(0, abs=4.5 / draws**0.5)
        assert scores.var() == pytest.approx(1, abs=4.5 * (2 / draws) ** 0.5)
        assert (counts[:, item] % 2).mean() == pytest.approx(0.5, abs=2.25 / draws**0.5)


@pytest.mark.parametrize(("n", "k"), [(10**5, 10**13), (1000, 10**15), (1000, 10**18)])
def test_a_seed_keeps_numpys_draws_where_they_are_right(n, k):
    profit = np.sort(np.random.default_rng(0).integers(1, 1000, n))
    expected = np.random.default_rng(0).multinomial(k, profit / profit.sum())
    assert (counts_of(lcasim.Knapsack(profit, profit, 1), k) == expected).all()
