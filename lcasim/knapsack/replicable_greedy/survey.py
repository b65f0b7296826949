"""What one run's samples show: the items seen, and how many unseen items each stands for."""

from dataclasses import dataclass
from math import log, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.numbers import Number, UpperBound, exact, stable_order
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.records import Batch

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

#: More than the relative error of any sum of floats here.
FLOAT_ERROR = 1e-9
_MISS_RISK = 0.1  # a run misses a sure item with probability at most this ÷ √samples


@dataclass(frozen=True)
class Survey:
    """The distinct items of a sample. Each array has one entry for each of them."""

    items: Batch
    profit: Floats
    weight: Floats
    #: The item has some weight, and no more than the capacity. The answer for any other is plain.
    needs_decision: Mask
    #: The item is *sure*: with high probability every run sees it, and knows that every run does.
    is_sure: Mask
    #: How many unseen items it stands for: (1 − π)/π, where π is the chance of seeing it.
    unseen_copies: Floats
    samples: int
    total_profit: float
    total_weight: float

    @classmethod
    def draw(cls, oracle: KnapsackOracle) -> "Survey":
        """Spend the whole budget, which must be at least 1."""
        samples = oracle.remaining
        total_profit = float(oracle.total_profit)
        items, _ = oracle.sample_counts(samples)
        profit = items.profit.astype(float)
        # An item is missed with probability (1 − p/P)^samples. That is 0 if it holds all profit.
        with np.errstate(divide="ignore", over="ignore"):
            log_miss_chance = samples * np.log1p(np.maximum(profit / -total_profit, -1))
            unseen_copies = 1 / np.expm1(-log_miss_chance)
        is_sure = _sure_items(log_miss_chance, risk=_MISS_RISK / sqrt(samples))
        unseen_copies[is_sure] = 0
        return cls(
            items=items,
            profit=profit,
            weight=items.weight.astype(float),
            needs_decision=(items.weight > 0) & at_most(items.weight, oracle.capacity),
            is_sure=is_sure,
            unseen_copies=unseen_copies,
            samples=samples,
            total_profit=total_profit,
            total_weight=float(oracle.total_weight),
        )

    @property
    def sample_profit(self) -> float:
        """The profit that one sample stands for."""
        return self.total_profit / self.samples

    def unseen_totals(self) -> tuple[float, float]:
        """The profit and weight of the instance's items that were not drawn."""
        return self._totals_without(self.profit, self.weight)

    def unsure_totals(self) -> tuple[float, float]:
        """The profit and weight of the instance's items that are not sure. Runs agree on them."""
        return self._totals_without(self.profit[self.is_sure], self.weight[self.is_sure])

    def _totals_without(self, profit: Floats, weight: Floats) -> tuple[float, float]:
        other_profit = max(0.0, self.total_profit - float(profit.sum()))
        other_weight = max(0.0, self.total_weight - float(weight.sum()))
        return other_profit, other_weight


def _sure_items(log_miss_chance: Floats, risk: float) -> Mask:
    """The items least likely to be missed, for as long as those chances sum to at most `risk`.

    All runs that see these items stop at the same place. A run may miss the item that would have
    passed the limit, but then whichever item comes next in that run passes it too.
    """
    # Only items near or below the limit are sorted. The factor of 2 leaves room for rounding.
    candidates = np.flatnonzero(log_miss_chance <= log(2 * risk))
    miss_chance = np.exp(log_miss_chance[candidates])
    rising = stable_order(miss_chance)
    within_risk = rising[np.cumsum(miss_chance[rising]) <= risk]
    is_sure = np.zeros(len(log_miss_chance), dtype=bool)
    is_sure[candidates[within_risk]] = True
    return is_sure


def at_most(weight: NDArray[Any], capacity: Number) -> Mask:
    """Whether each weight is within the capacity, exactly."""
    return UpperBound(exact(capacity)).admits(weight)
