"""The two quantile algorithms against slow and literal versions of their steps."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcasim.replicable.distribution import LAST_KEY, KeyDistribution
from lcasim.replicable.dyadic import dyadic_search
from lcasim.replicable.estimators import QUANTILE_METHODS
from lcasim.replicable.log_star import common_prefix_lengths, group_medians, padded

KEYS = st.lists(st.integers(0, LAST_KEY) | st.integers(0, 9), min_size=1, max_size=12)


def distribution_of(keys):
    return KeyDistribution.of(np.array(keys, dtype=np.uint64), np.ones(len(keys), dtype=int))


def bisect_step_by_step(keys, low, high):
    start, stop = 0, 2**64
    while stop - start > 1:
        middle = (start + stop) // 2
        below = sum(key < middle for key in keys) / len(keys)
        if low <= below < high:
            return middle
        start, stop = (middle, stop) if below < low else (start, middle)
    return start


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=300)
@given(KEYS, st.floats(-0.2, 1), st.floats(0, 0.4))
def test_the_dyadic_search_stops_where_bisection_does(keys, low, width):
    expected = bisect_step_by_step(keys, low, low + width)
    assert dyadic_search(distribution_of(keys), low, low + width) == expected


@pytest.mark.parametrize("p", [0.105, 0.5, 0.875])
def test_the_median_of_the_padded_sample_is_the_quantile(p):
    distribution = padded(distribution_of(range(1, 102)), p)
    assert distribution.first_reaching(0.5) == np.quantile(range(1, 102), p, method="inverted_cdf")
    assert distribution.share_below(1) == pytest.approx((1 - p) / 2)
    assert 1 - distribution.share_below(LAST_KEY) == pytest.approx(p / 2)


def test_the_distribution_of_group_medians_is_that_of_every_group():
    keys = [3, 5, 5, 9]
    medians = [sorted(group)[2] for group in product(keys, repeat=5)]  # τ = ½ gives groups of 5
    distribution = group_medians(distribution_of(keys), 0.5)
    for key in range(11):
        assert distribution.share_below(key) == pytest.approx(np.mean(np.less(medians, key)))


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=50)
@given(KEYS)
def test_the_distribution_of_prefix_lengths_is_that_of_every_pair(keys):
    lengths = Counter(64 - (a ^ b).bit_length() for a, b in product(keys, repeat=2))
    expected = np.cumsum([lengths[length] for length in range(65)]) / len(keys) ** 2
    assert common_prefix_lengths(distribution_of(keys), 64).cdf == pytest.approx(expected)


@pytest.mark.parametrize("method", QUANTILE_METHODS.values())
def test_the_sample_does_not_decide_how_much_shared_randomness_is_used(method):
    # Otherwise one disagreement would put all later quantiles of two runs out of step.
    next_draws = set()
    for keys in ([7], range(1000), [0, LAST_KEY]):
        shared = np.random.default_rng(0)
        method(distribution_of(keys), 0.4, 0.05, shared)
        next_draws.add(shared.random())
    assert len(next_draws) == 1
