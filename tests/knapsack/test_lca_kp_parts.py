"""The parts of LCA-KP, one by one, against the paper's definitions."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from adversaries.pisinger import Pisinger
from lcasim import Batch, Knapsack, KnapsackOracle
from lcasim.knapsack.lca_kp.algorithm import ACCESS, sample_large_items
from lcasim.knapsack.lca_kp.greedy import (
    GreedySolution,
    convert_greedy,
    convert_greedy_on_large,
    mapping_greedy,
)
from lcasim.knapsack.lca_kp.order import PrintedOrder, TieBreakingOrder
from lcasim.knapsack.lca_kp.partition import Partition
from lcasim.knapsack.lca_kp.reduced import ReducedInstance, ReducedItem, reduced_instance
from lcasim.knapsack.lca_kp.sequence import equally_partitioning_sequence
from lcasim.model.randomness import TrialSeed, root_key


def batch(*records):
    profit, weight = np.array(records).T
    return Batch(np.arange(len(records)), profit, weight)


def start_run(instance, epsilon, budget=10**13):
    oracle = KnapsackOracle(instance, None, budget, ACCESS, TrialSeed(root_key(1), 0), 0)
    return oracle, Partition(epsilon, oracle.total_profit, oracle.total_weight, oracle.capacity)


PRINTED = PrintedOrder(start_run(Knapsack([1], [1], 1), 0.1)[0])


def key_of(efficiency):
    return int(PRINTED.keys(batch((efficiency, 1)))[0])


@pytest.mark.parametrize(
    ("record", "kind"),
    [
        ((101, 5000), "large"),
        ((101, 5001), "garbage"),  # heavier than the capacity
        ((100, 1), "small"),  # a profit of exactly ε²
        ((1, 200), "small"),  # an efficiency of exactly ε²
        ((1, 201), "garbage"),
        ((100, 5001), "garbage"),
        ((1, 0), "small"),
        ((0, 0), "garbage"),
    ],
)
@pytest.mark.parametrize("number", [int, float])
def test_large_small_and_garbage(record, kind, number):
    partition = Partition(0.1, total_profit=10_000, total_weight=20_000, capacity=5000)
    item = batch(tuple(map(number, record)))
    assert [k for k in ("large", "small", "garbage") if getattr(partition, k)(item)[0]] == [kind]


def test_no_rounding_moves_an_item_across_a_boundary():
    assert 0.7**2 * 100 < 49
    assert Partition(0.7, 100, 1, 1).small(batch((49, 1)))[0]
    partition = Partition(0.1, 1, 2**61, capacity=2.0**53)
    assert partition.large(batch((1, 2**53), (1, 2**53 + 1))).tolist() == [True, False]


@pytest.mark.parametrize("order_type", [PrintedOrder, TieBreakingOrder])
def test_keys_rise_with_efficiency_and_tell_it(order_type):
    order = order_type(start_run(Knapsack([1], [1], 1), 0.1)[0])
    keys = order.keys(batch((1, 1000), (1, 3), (2, 6), (7, 1), (1, 0))).tolist()
    assert keys[0] < min(keys[1:3]) and max(keys[1:3]) < keys[3] < keys[4]
    assert (keys[1] == keys[2]) == (order_type is PrintedOrder)
    for key, efficiency in zip(keys, [1e-3, 1 / 3, 1 / 3, 7, np.inf], strict=True):
        assert efficiency * (1 - 1e-6) <= order.efficiency_at(key) <= efficiency


def test_the_first_sample_finds_every_large_item_and_spends_little():
    profit = np.array([101] * 90 + [1] * 910)
    oracle, partition = start_run(Knapsack(profit, np.ones(1000), 10), 0.1)
    assert [item.index for item in sample_large_items(oracle, partition)] == list(range(90))
    assert oracle.budget - oracle.remaining < 4000


@pytest.mark.parametrize("quantile", ["dyadic", "log-star"])
@pytest.mark.parametrize("family", ["uncorrelated", "subset-sum", "identical", "spanner"])
@pytest.mark.parametrize("large_profit", [0, 0.4])
def test_the_sequence_is_equally_partitioning(quantile, family, large_profit):
    base, epsilon = Pisinger(10_000, family).instance, 0.1
    profit = base.profit.copy()
    profit[0] += int(profit.sum() * large_profit / (1 - large_profit))
    instance = Knapsack(profit, base.weight, base.capacity)
    oracle, partition = start_run(instance, epsilon)
    order, items = TieBreakingOrder(oracle), instance.batch(np.arange(instance.n))
    large_share = profit[partition.large(items)].sum() / profit.sum()
    thresholds = equally_partitioning_sequence(oracle, partition, order, large_share, quantile)

    small = items[partition.small(items)]
    keys = order.keys(small)
    *full, last = (
        small.profit[(keys < above) & (keys >= below)].sum() / profit.sum()
        for above, below in pairwise([2**64 - 1, *thresholds, 0])
    )
    assert len(full) == (5 if large_profit else 9)
    assert all(epsilon <= share < epsilon + epsilon**2 for share in full)
    assert last < epsilon + epsilon**2


def test_every_threshold_that_falls_on_garbage_is_dropped():
    # The efficient item that cannot fit holds 60% of the profit, and so six of nine quantiles.
    oracle, partition = start_run(Knapsack([6000] + [1] * 4000, [101] + [1] * 4000, 100), 0.1)
    order = TieBreakingOrder(oracle)
    thresholds = equally_partitioning_sequence(oracle, partition, order, 0, "dyadic")
    assert [order.efficiency_at(threshold) for threshold in thresholds] == [1, 1, 1]


def test_there_is_no_sequence_when_large_items_hold_nearly_all_the_profit():
    oracle, partition = start_run(Knapsack([950] + [1] * 50, [1] * 51, 10), 0.1)
    assert equally_partitioning_sequence(oracle, partition, PRINTED, 0.95, "dyadic") == []
    assert oracle.remaining == oracle.budget


def test_the_reduced_instance():
    partition = Partition(0.3, total_profit=100, total_weight=50, capacity=0.1)
    thresholds = [key_of(np.inf), key_of(4)]
    reduced = reduced_instance(list(batch((20, 0.1))), thresholds, partition, PRINTED)
    assert reduced.capacity == Fraction(1, 10)
    assert reduced.items == [
        ReducedItem(key_of(200), 20, Fraction(1, 10), copies=1, origin=0),
        ReducedItem(key_of(np.inf), 9, 0, copies=3),
        ReducedItem(key_of(4), 9, Fraction(9, 4), copies=3),
    ]


def greedy_on(capacity, large=(), efficiencies=()):
    """CONVERT-GREEDY where each threshold has two synthetic items of profit 60."""
    thresholds = [key_of(e) for e in efficiencies]
    items = [
        ReducedItem(key_of(p / w), Fraction(p), Fraction(w), origin=origin)
        for origin, (p, w) in enumerate(large)
    ]
    items += [ReducedItem(key_of(e), Fraction(60), Fraction(60, e), 2) for e in efficiencies]
    return convert_greedy(ReducedInstance(items, Fraction(capacity), thresholds))


@pytest.mark.parametrize(
    ("capacity", "e_small"),
    [
        (9, None),  # the prefix is empty, and the lone best item is synthetic
        (10, None),  # no k exists
        (74, None),  # k = 2
        (93, None),
        (94, 6),  # one item of the fourth kind fits, so k = 3
        (144, 5),
        (1000, 4),  # everything fits
    ],
)
def test_convert_greedy_stops_two_thresholds_early(capacity, e_small):
    # The pairs weigh 20, 24, 30, 40, 60 and 120.
    solution = greedy_on(capacity, efficiencies=[6, 5, 4, 3, 2, 1])
    assert solution == (frozenset(), e_small and key_of(e_small))


def test_convert_greedy_takes_the_large_items_of_the_prefix_and_none_after_it():
    solution = greedy_on(200, [(70, 70), (350, 100), (90, 10), (61, 62)], [6, 5, 4, 3])
    assert solution == ({1, 2}, key_of(6))


def test_convert_greedy_prefers_the_next_item_only_if_it_is_worth_more():
    assert greedy_on(200, [(480, 200)], [6, 5, 4, 3]) == (frozenset(), key_of(6))
    assert greedy_on(200, [(481, 200)], [6, 5, 4, 3]) == ({0}, None)


def test_convert_greedy_on_nothing():
    assert greedy_on(5) == (frozenset(), None)


def test_mapping_greedy():
    partition = Partition(0.1, total_profit=10_000, total_weight=10_000, capacity=20)
    items = batch((200, 20), (900, 1), (8, 2), (7, 2), (1, 0), (0, 0), (100, 21))

    def taken(e_small):
        solution = GreedySolution(frozenset({0}), e_small)
        return np.flatnonzero(mapping_greedy(solution, partition, PRINTED, items)).tolist()

    assert taken(key_of(4)) == [0, 2, 4]
    assert taken(None) == [0]


@pytest.mark.parametrize("order_type", [PrintedOrder, TieBreakingOrder])
@pytest.mark.parametrize("numbers", [[0, 1, 2, 3, 6, 2**60 + 1], [0, 0.1, 0.2, 0.3, 0.6]])
def test_the_short_cuts_for_a_few_large_items_agree_with_the_long_way(order_type, numbers):
    rng = np.random.default_rng(0)
    order = order_type(start_run(Knapsack([1], [1], 1), 0.1)[0])
    for _ in range(100):
        items = batch(*rng.choice(numbers, size=(rng.integers(1, 7), 2)))
        partition = Partition(0.1, 100 * numbers[1], 1, capacity=rng.choice(numbers).item())
        large = items[partition.large(items)]
        assert partition.list_large(items) == list(large)

        keys = order.keys(large).tolist()
        long_way = [
            ReducedItem(key, Fraction(str(item.profit)), Fraction(str(item.weight)), 1, item.index)
            for item, key in zip(large, keys, strict=True)
        ]
        expected = convert_greedy(ReducedInstance(long_way, partition.capacity, []))
        assert convert_greedy_on_large(list(large), partition, order) == expected


def test_a_large_item_that_ties_with_a_threshold_gets_its_whole_key():
    order = TieBreakingOrder(start_run(Knapsack([1], [1], 1), 0.1)[0])
    key, threshold = order.keys(batch((200, 100), (2, 1))).tolist()
    assert order.keys_of_large(list(batch((200, 100))), [threshold]) == [key]
