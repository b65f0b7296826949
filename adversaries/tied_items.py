"""Two instances on which LCA-KP as printed (Theorem 4.1 of Canonne, Li and Umboh) fails.

The algorithm takes the small items whose efficiency reaches a threshold, and no threshold can cut
a set of tied items. No number of samples helps. Breaking ties by the shared seed repairs both.

worthless: 10,000 items (profit 1, weight 1), capacity 9,000. All thresholds are equal, so none
lies above the greedy cut-off and nothing is taken. At ε = 0.05 the promise is 0.9/2 − 6ε = 0.15.

overfull: 7,800 items (1, 20) and 12,200 items (1, 21), capacity 124,800. At ε = 0.1 three
thresholds fall on the first kind, so the reduced instance holds it for 30% of the profit, which
fits. It is really 39%, and taking all of it overfills the knapsack by a quarter.
"""

from typing import Literal

import numpy as np

import lcasim

# How many items of profit 1 have each weight, and the capacity.
_INSTANCES = {
    "worthless": ({1: 10_000}, 9_000),
    "overfull": ({20: 7_800, 21: 12_200}, 124_800),
}


class TiedItems(lcasim.WholeKnapsack):
    """Equal efficiencies, on which LCA-KP as printed takes nothing, or overfills.

    With ties = "printed", lca-kp takes nothing of "worthless" at epsilon ≥ 0.01, and overfills
    "overfull" at epsilon = 0.1. The whole solution must be worth alpha·OPT − beta. By default
    that is the promise of Theorem 4.1 at epsilon = 0.05 for "worthless", beta = 0.3, and at
    epsilon = 0.1 for "overfull", beta = 0.6, which asks only that the solution fit.
    """

    def __init__(
        self,
        instance: Literal["worthless", "overfull"] = "worthless",
        alpha: float = 0.5,
        beta: float | None = None,
    ) -> None:
        if instance not in _INSTANCES:
            raise ValueError(f"instance is {instance!r}, but must be 'worthless' or 'overfull'")
        if beta is None:
            beta = 0.3 if instance == "worthless" else 0.6
        counts, capacity = _INSTANCES[instance]
        weight = np.repeat(list(counts), list(counts.values()))
        super().__init__(lcasim.Knapsack(np.ones_like(weight), weight, capacity), alpha, beta)
