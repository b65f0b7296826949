"""The equally partitioning sequence (EPS): lines 4 to 18 of Algorithm 2.

Its thresholds ẽ_1 ≥ ẽ_2 ≥ … cut the small items into sets A_0, A_1, … that each hold a share of
about ε + ε²/2 of all profit. They are replicable quantiles, so that runs agree on them.
"""

from math import floor

from lcasim.knapsack.lca_kp.order import ItemOrder
from lcasim.knapsack.lca_kp.partition import Partition
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.replicable.distribution import KeyDistribution
from lcasim.replicable.estimators import QUANTILE_METHODS


def equally_partitioning_sequence(
    oracle: KnapsackOracle,
    partition: Partition,
    order: ItemOrder,
    large_share: float,
    quantile: str,
) -> list[int]:
    """The thresholds, as keys, from the rest of the budget. `large_share` is p(L(Ĩ))."""
    # Lines 4 and 5.
    epsilon = partition.epsilon
    if 1 - large_share < epsilon:
        return []
    q = (epsilon + epsilon**2 / 2) / (1 - large_share)
    t = floor(1 / q)
    tau = epsilon**2 / 5
    if t == 0:
        return []

    # Lines 6 to 8: the sample Q, and the efficiencies E of its items that are not large.
    drawn, counts = oracle.sample_counts(oracle.remaining)
    if len(drawn) == 0:
        return []
    not_large = ~partition.large(drawn)
    if not not_large.any():
        return []
    keys = order.keys(drawn)
    keys[~partition.small(drawn)] = 0  # garbage comes last, even if it is efficient but too heavy
    efficiencies = KeyDistribution.of(keys[not_large], counts[not_large])

    # Lines 9 to 11.
    r_quantile = QUANTILE_METHODS[quantile]
    shared = oracle.shared("lca-kp")
    thresholds = [r_quantile(efficiencies, max(0, 1 - k * q), tau, shared) for k in range(1, t + 1)]

    # Lines 12 to 16. The paper drops only the last threshold if it is below ε², but items that are
    # too heavy can put any number of them there.
    return [key for key in thresholds if order.efficiency_at(key) >= partition.least_efficiency]
