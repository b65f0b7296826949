"""The reduced instance Ĩ of Ito, Kiyoshima and Yoshida: step 3 of the Ĩ-construction algorithm.

It holds the large items as they are. For each threshold ẽ_k it holds ⌊1/ε⌋ synthetic items
(ε², ε²/ẽ_k), which stand for the small items just above that threshold. It holds no garbage.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import inf

from lcasim.knapsack.lca_kp.order import ItemOrder
from lcasim.knapsack.lca_kp.partition import Partition
from lcasim.knapsack.numbers import exact
from lcasim.knapsack.records import Item


@dataclass(slots=True)
class ReducedItem:
    """An item of Ĩ, with its number of copies. Profit and weight are exact and unscaled."""

    key: int
    profit: Fraction
    weight: Fraction
    copies: int = 1
    #: The index in I of a large item. A synthetic item has none.
    origin: int | None = None


@dataclass(slots=True)
class ReducedInstance:
    items: list[ReducedItem]
    capacity: Fraction
    #: The EPS that the synthetic items were made from.
    thresholds: list[int]


def reduced_instance(
    large: list[Item], thresholds: list[int], partition: Partition, order: ItemOrder
) -> ReducedInstance:
    items = []
    for item, key in zip(large, order.keys_of_large(large, thresholds), strict=True):
        items.append(ReducedItem(key, exact(item.profit), exact(item.weight), origin=item.index))
    for threshold in thresholds:
        efficiency = order.efficiency_at(threshold)
        profit = partition.small_profit
        weight = Fraction(0) if efficiency == inf else profit / Fraction(efficiency)
        items.append(ReducedItem(threshold, profit, weight, copies=partition.copies))
    return ReducedInstance(items, partition.capacity, thresholds)
