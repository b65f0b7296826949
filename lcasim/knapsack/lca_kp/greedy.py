"""CONVERT-GREEDY and MAPPING-GREEDY: Algorithms 3 and 4."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.lca_kp.order import ItemOrder
from lcasim.knapsack.lca_kp.partition import Partition
from lcasim.knapsack.lca_kp.reduced import ReducedInstance, ReducedItem
from lcasim.knapsack.numbers import Number, exact
from lcasim.knapsack.records import Batch, Item


class GreedySolution(NamedTuple):
    """The output of CONVERT-GREEDY. It needs no B_indicator, which is true only with no e_small."""

    index_large: frozenset[int]
    #: The least key of a small item that is taken. None, the paper's −1, takes no small item.
    e_small: int | None


def convert_greedy(reduced: ReducedInstance) -> GreedySolution:
    """Algorithm 3: the better of Ĩ's greedy prefix and the next item, as a rule for I."""
    prefix, following = greedy_prefix(reduced)
    if following is not None and _total_profit(prefix) < following.profit:
        return GreedySolution(_large_indices([following]), e_small=None)
    if not prefix:
        return GreedySolution(frozenset(), e_small=None)

    # The largest k with ẽ_k > p_j/w_j, or 0 if there is none. The thresholds fall.
    k = len([threshold for threshold in reduced.thresholds if threshold > prefix[-1].key])
    if k < 3:
        return GreedySolution(_large_indices(prefix), e_small=None)
    # Stopping at ẽ_(k−2) leaves room for each A_k(I) to hold more profit than its stand-ins.
    e_small = reduced.thresholds[(k - 2) - 1]  # the paper counts from 1
    return GreedySolution(_large_indices(prefix), e_small)


def greedy_prefix(reduced: ReducedInstance) -> tuple[list[ReducedItem], ReducedItem | None]:
    """Items 1 to j by falling efficiency, for the largest j that fits; and item j + 1, if any."""
    prefix: list[ReducedItem] = []
    room = reduced.capacity
    for item in sorted(reduced.items, key=attrgetter("key"), reverse=True):
        copies_that_fit = room // item.weight if item.weight else item.copies
        if copies_that_fit < item.copies:
            if copies_that_fit > 0:
                prefix.append(replace(item, copies=copies_that_fit))
            return prefix, item
        prefix.append(item)
        room -= item.weight * item.copies
    return prefix, None


def _total_profit(items: list[ReducedItem]) -> Fraction:
    return sum((item.profit * item.copies for item in items), Fraction(0))


def _large_indices(items: list[ReducedItem]) -> frozenset[int]:
    return frozenset(item.origin for item in items if item.origin is not None)


def convert_greedy_on_large(
    large: list[Item], partition: Partition, order: ItemOrder
) -> GreedySolution:
    """`convert_greedy` where the EPS is empty, so that Ĩ holds only the large items.

    The result then depends only on their records and their order. Every trial of a hard
    distribution meets the same one or two records, so looking the result up saves a third of a
    run's time.
    """
    taken = _positions_taken(_records(large), partition)
    if len(taken) < len(large):  # they do not all fit, so their order matters
        large = order.by_falling_key(large)
        taken = _positions_taken(_records(large), partition)
    return GreedySolution(frozenset([large[position].index for position in taken]), e_small=None)


def _records(items: list[Item]) -> tuple[tuple[Number, Number], ...]:
    return tuple([(item.profit, item.weight) for item in items])


@lru_cache(maxsize=64)
def _positions_taken(
    records: tuple[tuple[Number, Number], ...], partition: Partition
) -> frozenset[int]:
    """Which of these large items `convert_greedy` takes, if their keys fall in this order."""
    items = [
        ReducedItem(key=-position, profit=exact(profit), weight=exact(weight), origin=position)
        for position, (profit, weight) in enumerate(records)
    ]
    return convert_greedy(ReducedInstance(items, partition.capacity, thresholds=[])).index_large


def mapping_greedy(
    solution: GreedySolution, partition: Partition, order: ItemOrder, items: Batch
) -> NDArray[np.bool_]:
    """Algorithm 4: which of these items of I are in the solution C."""
    chosen = _is_among(items.index, solution.index_large)
    if solution.e_small is not None:
        chosen |= partition.small(items) & order.reach(items, solution.e_small)
    return chosen


def _is_among(indices: NDArray[np.int64], wanted: frozenset[int]) -> NDArray[np.bool_]:
    if len(indices) == 1:  # a single query, on which np.isin would take ten times as long
        return np.array([indices.item() in wanted])
    return np.isin(indices, np.array(list(wanted), dtype=np.int64))
