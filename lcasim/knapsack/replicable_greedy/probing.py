"""The rival with plain probes. Runs read the same items, so they agree with no rounding."""

import numpy as np

from lcasim.knapsack.keys import item_keys, keys_reach
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.read_all import best_packing
from lcasim.knapsack.records import Batch
from lcasim.knapsack.replicable_greedy.planners import Margin
from lcasim.knapsack.replicable_greedy.survey import FLOAT_ERROR, at_most
from lcasim.model.limits import require_batch_size
from lcasim.model.rules import Rule
from lcasim.model.strategy import planner

_FEW_ITEMS = 100  # with more than these, the search for their best packing has a small allowance
_SOLVER_STATES = 200_000


@planner(problems={"knapsack"})
def probe_greedy(oracle: KnapsackOracle, *, margin: Margin = 2.5) -> Rule:
    """Greedy from uniform probes, which the shared seed chooses, so that runs always agree.

    It takes the longest greedy prefix that is estimated to fit with `margin` standard errors to
    spare, or the best packing of the probed items if that is worth more. A budget of n reads all.
    """
    n, count, capacity = oracle.n, min(oracle.remaining, oracle.n), oracle.capacity
    require_batch_size(count)
    seen = oracle.probe_many(oracle.shared("probes").choice(n, count, replace=False, shuffle=False))
    seen = seen[at_most(seen.weight, capacity)]
    least_key, estimate = _cut(oracle, seen, count, margin) if 0 < count < n else (0, 0.0)
    if seen.profit.sum(dtype=float) >= estimate:
        effort = _SOLVER_STATES if len(seen) > _FEW_ITEMS else None
        best = seen[best_packing(seen, capacity, effort)]
        if best.profit.sum(dtype=float) >= estimate:
            taken = np.append(np.sort(best.index), n)
            return lambda b: (b.weight == 0) | (taken[taken.searchsorted(b.index)] == b.index)
    return lambda batch: keys_reach(oracle, batch, least_key) & at_most(batch.weight, capacity)


def _cut(oracle: KnapsackOracle, seen: Batch, count: int, margin: float) -> tuple[int, float]:
    """The least key of the longest prefix that should fit, and that prefix's estimated profit."""
    keys = item_keys(oracle, seen)
    order = np.argsort(keys)[::-1]
    weight = seen.weight[order].astype(float)
    scale = oracle.n / count  # how many items each probe stands for
    running = np.cumsum(weight)
    variance = scale * (scale - 1) * np.maximum(np.cumsum(weight**2) - running**2 / count, 0)
    overfull = (scale * running + margin * np.sqrt(variance)) * (1 + FLOAT_ERROR) > oracle.capacity
    prefix = order[~np.logical_or.accumulate(overfull)]
    if not len(prefix):
        return 0, 0.0
    return int(keys[prefix[-1]]), scale * float(seen.profit[prefix].sum(dtype=float))
