"""What one run's samples show: the items seen, and how many unseen items each stands for."""

from dataclasses import dataclass
from math import log, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.numbers import Number, exact, stable_order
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
    #: The item has some weight, and no more than the capacity. Only these need a decision.
    open: Mask
    #: Every run sees the item, and knows that every run does.
    sure: Mask
    #: (1 − π)/π, where π is the chance of seeing the item: how many unseen items it stands for.
    odds: Floats
    samples: int
    total_profit: float
    total_weight: float

    @classmethod
    def draw(cls, oracle: KnapsackOracle) -> "Survey":
        """Spend the whole budget, which must be at least 1."""
        samples, total_profit = oracle.remaining, float(oracle.total_profit)
        items, _ = oracle.sample_counts(samples)
        profit, weight = items.profit.astype(float), items.weight.astype(float)
        with np.errstate(divide="ignore", over="ignore"):  # one item may hold all the profit
            log_miss = samples * np.log1p(np.maximum(profit / -total_profit, -1))
            odds = 1 / np.expm1(-log_miss)
        sure = _sure_items(log_miss, _MISS_RISK / sqrt(samples))
        odds[sure] = 0
        is_open = (items.weight > 0) & at_most(items.weight, oracle.capacity)
        totals = total_profit, float(oracle.total_weight)
        return cls(items, profit, weight, is_open, sure, odds, samples, *totals)

    @property
    def sample_profit(self) -> float:
        """The profit that one sample stands for."""
        return self.total_profit / self.samples

    def outside(self, items: Mask | slice = slice(None)) -> tuple[float, float]:
        """The total profit and weight of everything but these items."""
        return (
            max(0.0, self.total_profit - float(self.profit[items].sum())),
            max(0.0, self.total_weight - float(self.weight[items].sum())),
        )


def _sure_items(log_miss: Floats, risk: float) -> Mask:
    """The items least likely to be missed, for as long as those chances sum to at most `risk`.

    All runs that see these items stop at the same place: if a run missed the item that would
    have passed the limit, whichever comes next in that run passes it too.
    """
    candidates = np.flatnonzero(log_miss <= log(2 * risk))
    miss = np.exp(log_miss[candidates])
    rising = stable_order(miss)
    sure = np.zeros(len(log_miss), dtype=bool)
    sure[candidates[rising[np.cumsum(miss[rising]) <= risk]]] = True
    return sure


def at_most(weight: NDArray[Any], capacity: Number) -> Mask:
    """Whether each weight is within the capacity, exactly. NumPy would round a large integer."""
    limit = exact(capacity)
    if weight.dtype.kind != "f":
        return weight <= int(limit)
    nearest = float(capacity)
    return weight <= nearest if exact(nearest) <= limit else weight < nearest
