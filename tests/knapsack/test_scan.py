"""`scan` gives what its predicate picks from `probe_many`, or stops with a message."""

import math
from functools import partial

import numpy as np
import pytest

import lcasim
from lcasim.model.randomness import TrialSeed, root_key

SPECIAL = {3: (1, 0.75), 4: (2, 0.25), 700: (1, 0.75), 2500: (0, 2)}


def oracle_for(n, dense=False):
    instance = lcasim.SparseKnapsack(n, 1, (0, 0), SPECIAL)
    if dense:
        items = instance.batch(np.arange(n))
        instance = lcasim.Knapsack(items.profit, items.weight, 1)
    seed = TrialSeed(root_key(0), 0)
    return instance.oracle_type(instance, 3, 10**18, frozenset({"probe"}), seed, 0)


def above(values, limit):
    return values > limit


def above_converted(values):
    return np.asarray(values, dtype=float) > 0.5


def outlier(values, factor):
    values = np.asarray(values)
    return values > factor * values.mean()


def built_up(p, w):
    mask = np.zeros_like(w, dtype=bool)
    for weight in (0.25, 2):
        mask |= w == weight
    return mask


def masked(p, w):
    mask = w > 0
    mask[p > 1] = False
    return mask


def early(p, w):
    mask = w > 0
    mask[2000:] = False
    return mask


def forgiving(p, w):
    try:
        return w > w.max() / 2
    except Exception:
        return w > 0


ORACLE = oracle_for(3000)
ELEMENTWISE = [
    lambda p, w: (w > 0.5) & ~(2 * p >= 3),
    lambda p, w: np.isin(w, [0.25, 2]),
    lambda p, w: np.isclose(w, 0.75, atol=0.01),
    lambda p, w: above(abs(w), 0.5),
    lambda p, w: w + ORACLE.item.weight > ORACLE.capacity,
    lambda p, w: np.where(p > 0, w, 0).round(1).astype(float) > 0.5,
    lambda p, w: np.divide(p, w, out=np.zeros_like(w), where=w > 0) > 2,
    lambda p, w: np.searchsorted([0.1, 1], w) == 1,
    lambda p, w: np.logical_and.reduce([w > 0, p > 0]),
    lambda p, w: np.any([w > 1, p > 1], axis=0),
    lambda p, w: above_converted(w),
    lambda p, w: [math.isclose(x, 0.75) for x in w],
    np.vectorize(lambda p, w: 0.5 < w < 1),
    partial(lambda limit, p, w: w > limit, 0.5),
    np.less,
    built_up,
    masked,
]
ACROSS = [
    lambda p, w: w > 10 * w.mean(),
    lambda p, w: w > 1e9 * np.mean(w),
    lambda p, w: outlier(w, 10),
    lambda p, w: outlier(w, 1e9),
    lambda p, w: w > 1000 / len(w),
    lambda p, w: w * w.size > 2000,
    lambda p, w: np.roll(w, 1) > 0.5,
    lambda p, w: np.roll(np.asarray(w), 1) > 0.5,
    lambda p, w: w[::-1] > 0.5,
    lambda p, w: w > w[0],
    lambda p, w: np.sort(w) > 0.5,
    lambda p, w: w == max(w),
    lambda p, w: (w > 0) & (np.cumsum(w) < 1),
    lambda p, w: (w > 0) & (np.arange(len(w)) < 10**9),
    lambda p, w: [x > 0 and i % 2 == 0 for i, x in enumerate(w)],
    lambda p, w: w > (w @ w) / 4,
    lambda p, w: (w > 0) & np.isin(w, p),
    early,
    forgiving,
]
WINDOWS = [(2, 50, 1), (2990, 2999, 1), (0, 1400, 2), (1, 7000, 1), (3, 2, 1), (5, 1, 10**30)]


def by_probes(oracle, start, count, step, where):
    window = oracle.probe_many([(start + k * step) % oracle.n for k in range(count)])
    return list(window[np.asarray(where(window.profit, window.weight))])


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("where", ELEMENTWISE + ACROSS)
def test_any_predicate_picks_what_it_would_from_probes(where, dense):
    oracle = oracle_for(3000, dense)
    for start, count, step in WINDOWS:
        expected = by_probes(oracle, start, count, step, where)
        assert list(oracle.scan(start, count, where, step)) == expected


@pytest.mark.parametrize("count", [3, 2000, 4000])
def test_an_array_of_positions_in_plain_code(count):
    even = np.arange(count) % 2 == 0

    def where(p, w):
        return (w > 0) & even

    assert list(ORACLE.scan(2, count, where)) == by_probes(ORACLE, 2, count, 1, where)


@pytest.mark.parametrize("seed", range(8))
def test_a_predicate_tosses_its_coin_once(seed):
    def tossing():
        rng = np.random.default_rng(seed)
        return lambda p, w: w > rng.normal()

    assert list(ORACLE.scan(0, 3000, tossing())) == by_probes(ORACLE, 0, 3000, 1, tossing())


@pytest.mark.parametrize("where", ELEMENTWISE)
def test_elementwise_predicates_scan_a_trillion_items(where):
    expected = by_probes(ORACLE, 0, 3000, 1, where)
    assert expected
    assert list(oracle_for(10**12).scan(0, 10**12, where)) == expected
    assert list(oracle_for(10**12).scan(0, 2 * 10**12, where)) == 2 * expected


@pytest.mark.parametrize("where", ACROSS)
@pytest.mark.parametrize(("n", "count"), [(10**12, 10**11), (3000, 10**9)])
def test_other_predicates_are_refused_where_the_window_cannot_be_read(where, n, count):
    with pytest.raises(TypeError, match="elementwise"):
        oracle_for(n).scan(0, count, where)
