"""The reduced instance Ĩ of Ito, Kiyoshima and Yoshida: step 3 of the Ĩ-construction algorithm.

It holds the large items as they are. For each threshold ẽ_k it holds ⌊1/ε⌋ synthetic items
(ε², ε²/ẽ_k), which stand for the small items just above that threshold. It holds no garbage.
"""

from fractions import Fraction
from math import inf
from typing import NamedTuple

from lcasim.knapsack.lca_kp.order import Order
from lcasim.knapsack.lca_kp.partition import Partition
from lcasim.knapsack.numbers import exact
from lcasim.knapsack.records import Batch


class ReducedItem(NamedTuple):
    """An item of Ĩ, with its number of copies. Profit and weight are exact and unscaled."""

    key: int
    profit: Fraction
    weight: Fraction
    copies: int = 1
    #: The index in I of a large item. A synthetic item has none.
    origin: int | None = None


class ReducedInstance(NamedTuple):
    items: list[ReducedItem]
    capacity: Fraction
    #: The EPS that the synthetic items were made from.
    thresholds: list[int]


def reduced_instance(
    large: Batch, thresholds: list[int], partition: Partition, order: Order
) -> ReducedInstance:
    items = [
        ReducedItem(key, exact(item.profit), exact(item.weight), origin=item.index)
        for item, key in zip(large, order.keys(large).tolist(), strict=True)
    ]
    profit = partition.small_profit
    for threshold in thresholds:
        efficiency = order.efficiency_at(threshold)
        weight = Fraction(0) if efficiency == inf else profit / Fraction(efficiency)
        items.append(ReducedItem(threshold, profit, weight, partition.copies))
    return ReducedInstance(items, partition.capacity, thresholds)
