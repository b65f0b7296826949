"""lcasim.replicable as a user meets it: accuracy, agreement and bad input."""

import doctest
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import lcasim
from lcasim import InputError, replicable
from lcasim.replicable import estimators

METHODS = ["dyadic", "log-star"]
GRID = np.linspace(-3, 7, 1001)


def counted_uniform(rng, size):
    return rng.multinomial(size, np.full(len(GRID), 1 / len(GRID)))


def share_of_pairs_that_differ(estimate, pairs):
    return np.mean([estimate(seed) != estimate(seed) for seed in range(pairs)])


def test_the_examples_in_the_docstrings_hold():
    failed, attempted = doctest.testmod(estimators, globs={"lcasim": lcasim})
    assert attempted and not failed


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@settings(derandomize=True, deadline=None, max_examples=120)
@given(
    values=st.one_of(
        st.lists(st.floats(allow_nan=False), min_size=1, max_size=40),
        st.lists(st.integers(-(2**63), 2**63 - 1), min_size=1, max_size=40),
        st.lists(st.integers(-3, 3), min_size=1, max_size=40),
    ),
    p=st.floats(0.1, 0.9),
    tolerance=st.sampled_from([0.1, 0.01]),
    seed=st.integers(0, 1000),
)
def test_a_quantile_is_always_accurate_on_its_sample(method, values, p, tolerance, seed):
    x = replicable.quantile(values, p, tolerance=tolerance, seed=seed, method=method)
    assert type(x) is type(values[0])
    assert min(values) <= x <= max(values)
    assert sum(value <= x for value in values) >= (p - tolerance) * len(values)
    assert sum(value >= x for value in values) >= (1 - p - tolerance) * len(values)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("distribution", [stats.norm(-5, 2), stats.cauchy(), stats.lognorm(10)])
def test_a_quantile_is_accurate_on_the_true_distribution(method, distribution):
    # The standard error of the CDF is at most 0.0025, and rounding leaves 0.01 for it.
    values = distribution.rvs(40_000, random_state=1)
    for seed, p in enumerate([0.05, 0.3, 0.5, 0.95]):
        x = replicable.quantile(values, p, seed=seed, method=method)
        assert abs(distribution.cdf(x) - p) <= 0.05


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_medians_agree_more_as_the_samples_grow(method):
    rng = np.random.default_rng(2)

    def differing(size):
        def estimate(seed):
            counts = counted_uniform(rng, size)
            return replicable.median(GRID, counts=counts, seed=seed, method=method)

        return share_of_pairs_that_differ(estimate, 100)

    assert differing(100) > 0.4
    assert differing(10**7) <= 0.05  # about 0.01 is expected


@pytest.mark.slow
def test_medians_of_fresh_floats_agree_though_no_value_repeats():
    rng = np.random.default_rng(3)

    def estimate(seed):
        return replicable.median(rng.normal(3, 1, 20_000), seed=seed, tolerance=0.2)

    assert share_of_pairs_that_differ(estimate, 100) <= 0.1  # about 0.03 is expected


@pytest.mark.parametrize("method", METHODS)
def test_counts_mean_the_same_as_repeats_in_any_order(method):
    rng = np.random.default_rng(4)
    values, counts = rng.normal(size=50), rng.integers(0, 9, size=50)
    spelt_out = rng.permutation(np.repeat(values, counts))
    for seed in range(5):
        counted = replicable.quantile(values, 0.3, counts=counts, seed=seed, method=method)
        assert counted == replicable.quantile(spelt_out, 0.3, seed=seed, method=method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "value", [np.uint64(2**64 - 1), np.int64(-(2**63)), np.int8(-7), np.float32(0.25), -math.inf]
)
def test_the_median_of_one_value_is_that_value(method, value):
    assert replicable.median(np.full(3, value), seed=0, method=method) == value


def test_a_generator_serves_as_the_seed():
    by_number = replicable.mean([1, 2], tolerance=1, seed=5)
    assert by_number == replicable.mean([1, 2], tolerance=1, seed=np.random.default_rng(5))


def test_a_mean_is_unbiased_and_within_its_tolerance():
    errors = [
        replicable.mean([-9, 1, 500], counts=[3, 1, 0], tolerance=0.5, seed=seed) + 6.5
        for seed in range(1000)
    ]
    assert 0.39 < np.abs(errors).max() <= 0.4
    assert abs(np.mean(errors)) < 4 * 0.8 / math.sqrt(12 * 1000)


@pytest.mark.slow
def test_means_differ_as_often_as_the_docstring_says():
    rng = np.random.default_rng(6)

    def estimate(seed):
        return replicable.mean(rng.normal(size=100), tolerance=0.5, seed=seed)

    expected = 0.7 * 0.1 / 0.5
    assert share_of_pairs_that_differ(estimate, 2000) == pytest.approx(expected, abs=0.03)  # 4σ


def test_a_mean_does_not_overflow():
    assert replicable.mean([2**63 - 1] * 4, tolerance=1, seed=0) == 2.0**63
    assert replicable.mean([1e308] * 4, tolerance=1e-300, seed=0) == 1e308


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"values": []}, "empty"),
        ({"counts": [0, 0]}, "empty"),
        ({"values": [1, math.nan]}, r"values\[1\] is NaN"),
        ({"values": [[1, 2]]}, "shape"),
        ({"values": [[1], [2, 3]]}, "ragged"),
        ({"values": ["1"]}, "values.*U1"),
        ({"values": [10**30]}, "64 bits"),
        ({"values": np.ma.array([1, 2], mask=[0, 1])}, "masked"),
        ({"counts": [1]}, "2 values.*1 count"),
        ({"counts": [1, -1]}, r"counts\[1\] is -1"),
        ({"counts": [0.5, 1]}, r"counts\[0\] is 0.5"),
        ({"counts": [math.nan, 1]}, r"counts\[0\] is nan"),
        ({"tolerance": 0}, "tolerance"),
        ({"tolerance": math.nan}, "tolerance"),
        ({"seed": None}, "seed"),
        ({"seed": -1}, "seed"),
    ],
)
@pytest.mark.parametrize("function", [replicable.mean, replicable.median])
def test_bad_input_is_named(function, change, message):
    with pytest.raises(InputError, match=message):
        function(**{"values": [1, 2], "tolerance": 0.1, "seed": 0} | change)


def test_bad_input_of_one_function_is_named():
    with pytest.raises(InputError, match="infinity"):
        replicable.mean([math.inf], tolerance=1, seed=0)
    with pytest.raises(InputError, match=r"\bp\b.*50"):
        replicable.quantile([1], 50, seed=0)
    with pytest.raises(InputError, match=r"0.99.*tolerance"):
        replicable.quantile([1], 0.99, seed=0)
    with pytest.raises(InputError, match="log-star"):
        replicable.median([1], seed=0, method="logstar")
