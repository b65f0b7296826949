"""The interval of a mean, by seeded simulation. `python tests/statistics/test_means.py` prints the
table of docs/probe-complexity.md."""

from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scipy import stats

from lcasim.model.totals import PowerSums
from lcasim.statistics.means import mean_interval, percentile

POOL = 40_000


def sums_of(totals, terms=1):
    terms = np.broadcast_to(terms, len(totals)).tolist()
    return PowerSums.of(Counter(zip(np.asarray(totals).tolist(), terms, strict=True)).items())


def query_tree_costs(d, rng):
    """As a branching process: each further neighbour of a vertex of rank r joins with chance r."""
    sizes = np.ones(POOL, dtype=int)
    tree, ranks, neighbors = np.arange(POOL), rng.random(POOL), d
    while len(tree):
        children = rng.binomial(neighbors, ranks)
        tree = np.repeat(tree, children)
        ranks = np.repeat(ranks, children) * rng.random(len(tree))
        sizes += np.bincount(tree, minlength=POOL)
        neighbors = d - 1
    return (1 + d) * sizes


@cache
def population(name):
    """The totals and the numbers of runs of many trials. Samples are drawn from these."""
    rng = np.random.default_rng(1)
    ones = np.ones(POOL, dtype=int)
    if name.startswith("query tree"):
        return query_tree_costs(int(name[-1]), rng), ones
    if name.startswith("lognormal"):
        return (20 * rng.lognormal(0, float(name.split()[-1]), POOL)).astype(int), ones
    if name == "2% cost 100 times as much":
        return rng.poisson(10, POOL) + 1000 * (rng.random(POOL) < 0.02), ones
    if name == "1 to 20 runs with one lognormal cost":
        runs = rng.integers(1, 21, POOL)
        return (runs * rng.lognormal(runs / 10, 1)).astype(int), runs
    runs = rng.choice(query_tree_costs(3, rng), (5000, 300))
    if name == "whole solution, mean":
        return runs.sum(axis=1), 300 * ones[:5000]
    assert name == "whole solution, worst query"
    return runs.max(axis=1), ones[:5000]


def coverage(name, trials, samples):
    """The share of intervals that cover, and the share of samples that get an interval."""
    totals, runs = population(name)
    truth = totals.sum() / runs.sum()
    rng = np.random.default_rng(2)
    covered = []
    for _ in range(samples):
        drawn = rng.integers(len(totals), size=trials)
        sums = sums_of(totals[drawn], runs[drawn])
        if interval := mean_interval(sums, is_whole=name.startswith("whole")):
            covered.append(interval[0] <= truth <= interval[1])
    return np.mean(covered), len(covered) / samples


SINGLE = [
    *(f"query tree, d = {d}" for d in (3, 4, 5, 6)),
    "lognormal, sigma = 1",
    "lognormal, sigma = 1.5",
    "1 to 20 runs with one lognormal cost",
]
RARE = "2% cost 100 times as much"
WHOLE = ["whole solution, mean", "whole solution, worst query"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "trials"),
    [*((name, 100) for name in SINGLE), (RARE, 400), *((name, 10) for name in WHOLE)],
)
def test_the_interval_covers_heavy_tailed_means(name, trials):
    covered, given = coverage(name, trials, samples=400)
    assert covered >= 0.917  # 0.95, less three sigma
    assert covered <= 0.99 or name == RARE  # it is not wasteful
    assert given > 0.8


def test_students_interval_would_not_cover():
    totals, _ = population("lognormal, sigma = 1.5")
    samples = np.random.default_rng(2).choice(totals, (2000, 100))
    errors = abs(samples.mean(axis=1) - totals.mean()) / stats.sem(samples, axis=1)
    assert np.mean(errors <= stats.t.ppf(0.975, 99)) < 0.9


def test_a_symmetric_sample_gets_students_interval():
    sample = [3, 5, 7] * 50
    expected = stats.t.interval(0.95, 149, loc=5, scale=stats.sem(sample))
    assert mean_interval(sums_of(sample)) == pytest.approx(expected)


def test_runs_that_repeat_each_other_add_no_precision():
    costs = np.arange(200) ** 2
    assert mean_interval(sums_of(50 * costs, 50)) == pytest.approx(mean_interval(sums_of(costs)))


@pytest.mark.parametrize("scale", [-1, 10**200, Fraction(1, 2**80)])
def test_the_interval_scales_with_the_values(scale):
    values = [k * k for k in range(200)]
    scaled = mean_interval(PowerSums.of(((scale * value, 1), 1) for value in values))
    expected = sorted(float(scale) * end for end in mean_interval(sums_of(values)))
    assert list(scaled) == pytest.approx(expected, rel=1e-9, abs=0)


def test_few_trials_get_an_interval_only_for_whole_solutions_that_agree():
    assert mean_interval(sums_of(range(99))) is None
    assert mean_interval(sums_of([100, 101, 99, 102, 98]), is_whole=True)
    assert mean_interval(sums_of([100, 101, 99, 102]), is_whole=True) is None
    assert mean_interval(sums_of([100, 101, 99, 102, 900]), is_whole=True) is None


@pytest.mark.parametrize("trials", [5, 1000])
def test_equal_trials_do_not_prove_a_constant(trials):
    unseen = 1 - 0.025 ** (1 / trials)
    interval = mean_interval(sums_of([40] * trials), is_whole=True)
    assert interval == pytest.approx((40 * (1 - unseen), 40 * (1 + unseen)))


def test_a_share_of_trials_gets_the_exact_interval():
    expected = stats.binomtest(3, 500).proportion_ci(method="exact")
    assert mean_interval(sums_of([1] * 3 + [0] * 497)) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("percent", [50, 90, 99])
@pytest.mark.parametrize("size", [1, 10, 100, 333])
def test_percentiles_are_numpys(percent, size):
    sample = np.random.default_rng(size).integers(100, size=size)
    expected = np.percentile(sample, percent, method="inverted_cdf")
    assert percentile(Counter(sample.tolist()), percent) == expected


if __name__ == "__main__":
    for name in [*SINGLE, RARE, *WHOLE]:
        for trials in (5, 30) if name in WHOLE else (100, 1000):
            covered, given = coverage(name, trials, samples=2000)
            print(f"{name}, {trials} trials: {covered:.1%} of the {given:.0%} that get an interval")
