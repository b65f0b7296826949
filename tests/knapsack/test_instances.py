"""Stored and sparse instances: exact numbers in, and clear refusals."""

import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lcasim

NUMBERS = st.sampled_from([0, 1, 3, 0.1, 0.2, 0.3, 1 / 3, 1e-9, 123456.789])


def typed(number):
    return Fraction(str(number))


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=80)
@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=6), NUMBERS)
def test_totals_and_the_optimum_are_exact_in_the_decimals_typed(records, capacity):
    exact = np.array([[typed(p), typed(w)] for p, w in records])
    sums = [np.dot(subset, exact) for subset in product((0, 1), repeat=len(records))]
    best = max(profit for profit, weight in sums if weight <= typed(capacity))
    dense = lcasim.Knapsack(*zip(*records, strict=True), capacity)
    sparse = lcasim.SparseKnapsack(len(records), capacity, (7, 7), dict(enumerate(records)))
    assert dense.optimum_bounds == (best, best)
    assert dense.census() == sparse.census()
    for instance in (dense, sparse, pickle.loads(pickle.dumps(dense))):
        assert [instance.total_profit, instance.total_weight] == list(sums[-1])
        assert [instance.record(i)[1:] for i in range(instance.n)] == records


def test_sums_do_not_overflow():
    big = 2**63 - 1
    assert lcasim.Knapsack([big] * 3, [1] * 3, 2).optimum_bounds == (2 * big, 2 * big)
    sparse = lcasim.SparseKnapsack(10**18, 1, (big, 0.1), {0: (1, 0)})
    assert sparse.total_profit == big * (10**18 - 1) + 1
    assert sparse.total_weight == Fraction(10**18 - 1, 10)


def test_a_float32_means_the_decimal_that_it_prints_as():
    tenths = np.array([0.1, 0.2], np.float32)
    assert lcasim.Knapsack([1, 1], tenths, 0.3).optimum_bounds == (2, 2)


def test_a_float32_capacity_means_the_decimal_that_it_prints_as():
    weight = np.array([0.7], np.float32)
    assert lcasim.Knapsack([1], weight, weight[0]).optimum_bounds == (1, 1)


def test_items_that_fill_the_capacity_exactly_as_fractions_fit():
    try:
        instance = lcasim.Knapsack([1] * 6, [Fraction(5, 6)] * 6, 5)
    except lcasim.InputError:
        return  # refusing what profit of item 0 would do too
    assert instance.optimum_bounds == (6, 6)


def test_an_instance_keeps_its_own_copy():
    profit, exceptions = np.array([1, 2]), {0: (1, 1)}
    forms = lcasim.Knapsack(profit, [1, 1], 1), lcasim.SparseKnapsack(2, 1, (2, 1), exceptions)
    profit[0], exceptions[0] = 9, (9, 9)
    assert [instance.record(0) for instance in forms] == [(0, 1, 1)] * 2


def test_many_exceptions_are_found_in_a_batch():
    exceptions = {i * i: (i + 1, 1) for i in range(30, 1, -1)}
    batch = lcasim.SparseKnapsack(1000, 1, (0, 2), exceptions).batch(np.arange(1000))
    assert [item[1:] for item in batch] == [exceptions.get(i, (0, 2)) for i in range(1000)]


def test_a_batch_is_indexed_like_an_array():
    batch = lcasim.Knapsack([5, 6, 7], [1, 2, 3], 1).batch(np.array([2, 0, 2]))
    assert (len(batch), batch[1]) == (3, lcasim.Item(index=0, profit=5, weight=1))
    assert list(batch[batch.weight > 1]) == list(batch[::2]) == [(2, 7, 3)] * 2


@pytest.mark.parametrize(
    ("profit", "weight", "capacity", "message"),
    [
        ([1, 2], [1], 1, "2 profits.*1 weight"),
        ([], [], 1, "0 items"),
        (1, 1, 1, "profit and weight"),
        ([1, -2], [1, 1], 1, "profit of item 1 is -2"),
        ([1], [np.nan], 1, "weight of item 0 is nan"),
        ([np.inf], [1], 1, "profit of item 0 is inf"),
        (["1"], [1], 1, "profits"),
        ([[1, 2]], [1], 1, "profits"),
        ([None], [1], 1, "None"),
        ([2**63], [1], 1, "profit of item 0"),
        ([2**53 + 3, 0.5], [1, 1], 1, "profit of item 0"),
        ([2**53 + 1, 0.5], [1, 1], 1, "profit of item 0"),
        ([1], [1], -1, "capacity is -1"),
        ([1], [1], np.nan, "capacity is nan"),
    ],
)
def test_a_bad_stored_instance_is_refused(profit, weight, capacity, message):
    with pytest.raises(lcasim.InputError, match=message):
        lcasim.Knapsack(profit, weight, capacity)


@pytest.mark.parametrize(
    ("n", "default", "exceptions", "message"),
    [
        (0, (1, 1), {}, "n is 0"),
        (10**18 + 1, (1, 1), {}, "from 1 to 10"),
        (5, (1, 1, 1), {}, "pair"),
        (5, (1, 1), {2: (1, -1)}, "weight is -1"),
        (5, (1, 1), {5: (1, 1)}, "index 5"),
        (5, (1, 1), {-1: (1, 1)}, "index -1"),
    ],
)
def test_a_bad_sparse_instance_is_refused(n, default, exceptions, message):
    with pytest.raises((lcasim.InputError, IndexError), match=message):
        lcasim.SparseKnapsack(n, 1, default, exceptions)


class OneInstance(lcasim.Adversary):
    def __init__(self, instance):
        self.instance = instance
        self.n = instance.n

    def draw(self, rng):
        return lcasim.Case(self.instance, [0, 1], lcasim.optimal)


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["read-all", "lca-kp"])
@pytest.mark.parametrize(
    "make",
    [
        lambda: lcasim.WholeKnapsack(lcasim.Knapsack([5, 4], [1, 1], 1)),
        lambda: OneInstance(lcasim.Knapsack([5, 4], [1, 1], 1)),
        lambda: OneInstance(lcasim.SparseKnapsack(20, 1, (1, 1), {0: (5, 1)})),
    ],
    ids=["whole", "dense", "sparse"],
)
def test_what_an_instance_caches_is_not_taken_for_a_change(make, strategy):
    experiment = {"adversary": make(), "strategies": [strategy], "budgets": [2, 50]}
    for _ in range(2):
        rows = lcasim.run({"trials": 3, "experiment": [experiment]}, progress=False)
        assert [row["warnings"] for row in rows] == [None, None]
