"""Two instances on which LCA-KP as printed (Theorem 4.1 of Canonne, Li and Umboh) fails.

The algorithm takes the small items whose efficiency reaches a threshold, and no threshold can cut
a set of tied items. No number of samples helps. Breaking ties by the shared seed repairs both.

worthless: 10,000 items (profit 1, weight 1), capacity 9,000. All thresholds are equal, so none
lies above the greedy cut-off and nothing is taken. At ε = 0.05 the promise is 0.9/2 − 6ε = 0.15.

overfull: 7,800 items (1, 20) and 12,200 items (1, 21), capacity 124,800. At ε = 0.1 three
thresholds fall on the first kind, so the reduced instance holds it for 30% of the profit, which
fits. It is really 39%, and taking all of it overfills the knapsack by a quarter.
"""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator

import lcasim


class _TiedInstance(NamedTuple):
    items_of_weight: dict[int, int]  # every item has profit 1
    capacity: int
    beta: float  # 6ε, at the ε for which the printed algorithm fails


_INSTANCES = {
    "worthless": _TiedInstance({1: 10_000}, capacity=9_000, beta=0.3),
    "overfull": _TiedInstance({20: 7_800, 21: 12_200}, capacity=124_800, beta=0.6),
}


class TiedItems(lcasim.Adversary):
    """Equal efficiencies, on which LCA-KP as printed takes nothing, or overfills.

    With ties = "printed", lca-kp takes nothing of "worthless" at epsilon ≥ 0.01, and overfills
    "overfull" at epsilon = 0.1. The whole solution must be worth alpha·OPT − beta. By default
    that is the promise of Theorem 4.1 at epsilon = 0.05 for "worthless", beta = 0.3, and at
    epsilon = 0.1 for "overfull", beta = 0.6, which asks only that the solution fit.
    """

    problem = "knapsack"
    whole = True

    def __init__(
        self,
        instance: Literal["worthless", "overfull"] = "worthless",
        alpha: float = 0.5,
        beta: float | None = None,
    ) -> None:
        if instance not in _INSTANCES:
            raise ValueError(f"instance is {instance!r}, but must be 'worthless' or 'overfull'")
        self._tied = _INSTANCES[instance]
        self.n = sum(self._tied.items_of_weight.values())
        self._judge = lcasim.approximate(alpha, self._tied.beta if beta is None else beta)

    @cached_property
    def instance(self) -> lcasim.Knapsack:
        items_of_weight = self._tied.items_of_weight
        weight = np.repeat(list(items_of_weight.keys()), list(items_of_weight.values()))
        return lcasim.Knapsack(np.ones_like(weight), weight, self._tied.capacity)

    def draw(self, rng: Generator) -> lcasim.Case:
        return lcasim.Case(self.instance, range(self.n), self._judge)
