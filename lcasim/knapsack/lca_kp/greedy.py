"""CONVERT-GREEDY and MAPPING-GREEDY: Algorithms 3 and 4."""

from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.lca_kp.order import Order
from lcasim.knapsack.lca_kp.partition import Partition
from lcasim.knapsack.lca_kp.reduced import ReducedInstance, ReducedItem
from lcasim.knapsack.records import Batch


class GreedySolution(NamedTuple):
    """The output of CONVERT-GREEDY. The paper's B_indicator is true only where e_small is unset."""

    index_large: frozenset[int]
    #: The least key of a small item that is taken. None, the paper's −1, takes no small item.
    e_small: int | None


def convert_greedy(reduced: ReducedInstance) -> GreedySolution:
    """Algorithm 3: the better of Ĩ's greedy prefix and the next item, as a rule for I."""
    prefix, following = greedy_prefix(reduced)
    value = sum((item.profit * item.copies for item in prefix), Fraction(0))
    if following is not None and value < following.profit:
        return GreedySolution(_origins([following]), None)
    if not prefix:
        return GreedySolution(frozenset(), None)
    # The thresholds fall, so this is the largest k with ẽ_k > p_j/w_j, or 0 if there is none.
    k = sum(threshold > prefix[-1].key for threshold in reduced.thresholds)
    # Stopping at ẽ_(k−2) leaves room for each A_k(I) holding more profit than its stand-ins.
    e_small = reduced.thresholds[(k - 2) - 1] if k >= 3 else None
    return GreedySolution(_origins(prefix), e_small)


def greedy_prefix(reduced: ReducedInstance) -> tuple[list[ReducedItem], ReducedItem | None]:
    """Items 1 to j by falling efficiency, for the largest j that fits; and item j + 1, if any."""
    prefix: list[ReducedItem] = []
    room = reduced.capacity
    for item in sorted(reduced.items, key=attrgetter("key"), reverse=True):
        weight = item.weight * item.copies
        if weight > room:
            if fitting := room // item.weight:
                prefix.append(item._replace(copies=fitting))
            return prefix, item
        prefix.append(item)
        room -= weight
    return prefix, None


def _origins(items: list[ReducedItem]) -> frozenset[int]:
    return frozenset(item.origin for item in items if item.origin is not None)


def mapping_greedy(
    solution: GreedySolution, partition: Partition, order: Order, items: Batch
) -> NDArray[np.bool_]:
    """Algorithm 4: which of these items of I are in the solution C."""
    if solution.e_small is None:
        chosen = np.zeros(len(items), dtype=bool)
    else:
        chosen = partition.small(items) & order.reach(items, solution.e_small)
    if solution.index_large:
        large = partition.large(items)
        chosen[large] = [index in solution.index_large for index in items.index[large].tolist()]
    return chosen
