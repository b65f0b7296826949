"""The partition of the items into L(I), S(I) and G(I).

The paper scales profits and weights to total 1 each. The code scales the thresholds instead, and
leaves the records as they are, so that no rounding can decide what fits.
"""

from fractions import Fraction
from functools import lru_cache
from math import inf
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.keys import efficiency
from lcasim.knapsack.numbers import Number, UpperBound, exact
from lcasim.knapsack.records import Batch, Item
from lcasim.model.errors import InputError

LEAST_EPSILON = 1e-4  # a run computes up to 1/ε quantiles
_FEW_ITEMS = 4  # testing these one by one is quicker than NumPy's calls


def checked_epsilon(epsilon: float) -> Fraction:
    if not (isinstance(epsilon, Real) and LEAST_EPSILON <= epsilon <= 1):
        raise InputError(f"epsilon must be from {LEAST_EPSILON} to 1, got {epsilon!r}")
    return exact(epsilon)


class Partition:
    """Tells large, small and garbage items apart, from ε, the totals and the capacity."""

    def __init__(
        self, epsilon: float, total_profit: Number, total_weight: Number, capacity: Number
    ) -> None:
        exact_epsilon = checked_epsilon(epsilon)
        self.epsilon = float(epsilon)
        self.total_profit = total_profit
        self.capacity = exact(capacity)
        #: ⌊1/ε⌋, which is how many synthetic items stand for each A_k(I).
        self.copies = 1 // exact_epsilon
        #: The paper's profit of ε², in the units of the instance.
        self.small_profit = exact_epsilon**2 * exact(total_profit)
        #: The paper's efficiency of ε², in the units of the instance.
        self.least_efficiency = inf
        if total_weight:
            self.least_efficiency = float(self.small_profit / exact(total_weight))
        self._low_profit = UpperBound(self.small_profit)
        self._fitting = UpperBound(self.capacity)

    def large(self, items: Batch) -> NDArray[np.bool_]:
        """L(I): profit above ε²."""
        return ~self._low_profit.admits(items.profit) & self._fitting.admits(items.weight)

    def list_large(self, items: Batch) -> list[Item]:
        """The items that `large` picks."""
        if len(items) > _FEW_ITEMS:
            return list(items[self.large(items)])
        return [
            item
            for item in items
            if not self._low_profit.admits_one(item.profit)
            and self._fitting.admits_one(item.weight)
        ]

    def small(self, items: Batch) -> NDArray[np.bool_]:
        """S(I): profit at most ε², and efficiency at least ε²."""
        usable = (items.profit > 0) & self._fitting.admits(items.weight)
        efficient = efficiency(items) >= self.least_efficiency
        return usable & self._low_profit.admits(items.profit) & efficient

    def garbage(self, items: Batch) -> NDArray[np.bool_]:
        """G(I): the rest, with every item that has no profit or is heavier than the capacity."""
        return ~(self.large(items) | self.small(items))


#: Run after run meets the same totals, and exact arithmetic would be most of a short run's time.
partition_for = lru_cache(maxsize=64, typed=True)(Partition)
