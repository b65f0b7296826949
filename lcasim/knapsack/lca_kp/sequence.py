"""The equally partitioning sequence (EPS): lines 4 to 18 of Algorithm 2.

Its thresholds ẽ_1 ≥ ẽ_2 ≥ … cut the small items into sets A_0, A_1, … that each hold a share of
about ε + ε²/2 of all profit. They are replicable quantiles, so that runs agree on them.
"""

from math import floor

from lcasim.knapsack.lca_kp.order import Order
from lcasim.knapsack.lca_kp.partition import Partition
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.replicable.estimators import QUANTILE_METHODS
from lcasim.replicable.law import Law


def equally_partitioning_sequence(
    oracle: KnapsackOracle, partition: Partition, order: Order, large_share: float, quantile: str
) -> list[int]:
    """The thresholds, as keys, from the rest of the budget. `large_share` is p(L(Ĩ))."""
    epsilon = partition.epsilon
    if 1 - large_share < epsilon:
        return []
    q = (epsilon + epsilon**2 / 2) / (1 - large_share)
    t = floor(1 / q)
    tau = epsilon**2 / 5
    if t == 0:
        return []

    drawn, counts = oracle.sample_counts(oracle.remaining)  # the paper's Q
    not_large = ~partition.large(drawn)
    if not not_large.any():
        return []
    # Garbage comes last, since an item that cannot fit may well be efficient.
    keys = order.keys(drawn) * partition.small(drawn)
    efficiencies = Law.of(keys[not_large], counts[not_large])  # the paper's E

    r_quantile, shared = QUANTILE_METHODS[quantile], oracle.shared("lca-kp")
    thresholds = [r_quantile(efficiencies, max(0, 1 - k * q), tau, shared) for k in range(1, t + 1)]
    # The paper drops only the last. Overweight items can put any number of them below ε².
    return [e for e in thresholds if order.efficiency_at(e) >= partition.least_efficiency]
