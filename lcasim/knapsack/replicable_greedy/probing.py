"""The rival that uses plain probes. Runs read the same items, so they agree with no rounding."""

import numpy as np

from lcasim.knapsack.keys import item_keys, keys_reach
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.read_all import best_packing
from lcasim.knapsack.records import Batch
from lcasim.knapsack.replicable_greedy.large import SOLVER_EFFORT
from lcasim.knapsack.replicable_greedy.planners import DEFAULT_MARGIN, Margin
from lcasim.knapsack.replicable_greedy.survey import FLOAT_ERROR, Mask, at_most
from lcasim.model.limits import require_batch_size
from lcasim.model.rules import Rule
from lcasim.model.strategy import planner

_FEW_ITEMS = 100  # the best packing of this many items gets the solver's full effort


@planner(problems={"knapsack"})
def probe_greedy(oracle: KnapsackOracle, *, margin: Margin = DEFAULT_MARGIN) -> Rule:
    """Greedy from uniform probes, which the shared seed chooses, so that runs always agree.

    It takes the longest greedy prefix that is estimated to fit with `margin` standard errors to
    spare, or the best packing of the probed items if that is worth more. A budget of n reads all.
    """
    n = oracle.n
    capacity = oracle.capacity
    probes = min(oracle.remaining, n)
    require_batch_size(probes)
    indices = oracle.shared("probes").choice(n, probes, replace=False, shuffle=False)
    seen = oracle.probe_many(indices)
    seen = seen[at_most(seen.weight, capacity)]

    if 0 < probes < n:
        least_key, prefix_value = _longest_prefix(oracle, seen, probes, margin)
    else:
        least_key, prefix_value = 0, 0.0  # so the packing below is always taken

    if seen.profit.sum(dtype=float) >= prefix_value:  # otherwise no packing of them could win
        effort = SOLVER_EFFORT if len(seen) > _FEW_ITEMS else None
        packing = seen[best_packing(seen, capacity, effort)]
        if packing.profit.sum(dtype=float) >= prefix_value:
            return _rule_for_packing(packing, n)
    return lambda batch: keys_reach(oracle, batch, least_key) & at_most(batch.weight, capacity)


def _rule_for_packing(packing: Batch, n: int) -> Rule:
    packed = np.append(np.sort(packing.index), n)  # so that every search ends on an entry

    def rule(batch: Batch) -> Mask:
        is_packed = packed[packed.searchsorted(batch.index)] == batch.index
        take: Mask = is_packed | (batch.weight == 0)
        return take

    return rule


def _longest_prefix(
    oracle: KnapsackOracle, seen: Batch, probes: int, margin: float
) -> tuple[int, float]:
    """The least key of the longest prefix that should fit, and that prefix's estimated profit."""
    keys = item_keys(oracle, seen)
    greedy_order = np.argsort(keys)[::-1]
    weight = seen.weight[greedy_order].astype(float)
    items_per_probe = oracle.n / probes

    # For each prefix, the estimate of its weight, and its variance in sampling without replacement.
    seen_weight = np.cumsum(weight)
    squared_deviations = np.maximum(np.cumsum(weight**2) - seen_weight**2 / probes, 0)
    variance = items_per_probe * (items_per_probe - 1) * squared_deviations
    weight_bound = items_per_probe * seen_weight + margin * np.sqrt(variance)

    may_overfill = weight_bound * (1 + FLOAT_ERROR) > oracle.capacity
    prefix = greedy_order[~np.logical_or.accumulate(may_overfill)]
    if len(prefix) == 0:
        return 0, 0.0
    return int(keys[prefix[-1]]), items_per_probe * float(seen.profit[prefix].sum(dtype=float))
