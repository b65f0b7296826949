"""LCA-KP: Algorithm 2."""

from collections.abc import Callable
from functools import partial
from math import ceil, fsum, log
from typing import Annotated

import numpy as np
from annotated_types import Interval
from numpy.typing import NDArray

from lcasim.knapsack.lca_kp.greedy import convert_greedy, mapping_greedy
from lcasim.knapsack.lca_kp.order import ORDERS, ItemOrder, Ties
from lcasim.knapsack.lca_kp.partition import LEAST_EPSILON, Partition, partition_for
from lcasim.knapsack.lca_kp.reduced import ReducedInstance, reduced_instance
from lcasim.knapsack.lca_kp.sequence import equally_partitioning_sequence
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.records import Batch, Item
from lcasim.model.errors import InputError, did_you_mean
from lcasim.model.strategy import planner
from lcasim.replicable.estimators import QUANTILE_METHODS, Method

ACCESS = frozenset({"sample", "totals"})
_CHANCE_TO_MISS = 1e-12  # the search for large items stops once it is this unlikely to miss one


@planner(access=ACCESS, problems={"knapsack"})
def lca_kp(
    oracle: KnapsackOracle,
    *,
    epsilon: Annotated[float, Interval(ge=LEAST_EPSILON, le=1)] = 0.1,
    ties: Ties = "broken",
    quantile: Method = "dyadic",
) -> Callable[[Batch], NDArray[np.bool_]]:
    """The paper's weighted-sampling LCA (Theorem 4.1), with ties in efficiency broken.

    Given enough samples, runs agree on a feasible solution worth at least OPT/2 − 6·epsilon, with
    the total profit taken as 1. That says nothing unless epsilon < 1/12. It never probes.

    ties = "printed" leaves ties unbroken, as the paper does, and then the promise can fail.
    quantile = "log-star" uses the paper's recursive median in place of the dyadic search.
    """
    if ties not in ORDERS:
        raise InputError(f"ties cannot be {ties!r}. {did_you_mean(ties, ORDERS)}")
    if quantile not in QUANTILE_METHODS:
        hint = did_you_mean(quantile, QUANTILE_METHODS)
        raise InputError(f"quantile cannot be {quantile!r}. {hint}")
    partition = partition_for(epsilon, oracle.total_profit, oracle.total_weight, oracle.capacity)
    order = ORDERS[ties](oracle)
    reduced = sample_reduced_instance(oracle, partition, order, quantile)  # lines 1 to 19
    solution = convert_greedy(reduced)  # line 20
    return partial(mapping_greedy, solution, partition, order)  # the remaining lines, for any query


def sample_reduced_instance(
    oracle: KnapsackOracle, partition: Partition, order: ItemOrder, quantile: str
) -> ReducedInstance:
    """Find the large items, then the equally partitioning sequence, and build Ĩ from both."""
    large = sample_large_items(oracle, partition)
    large_share = 0.0
    if large:
        large_share = fsum([item.profit for item in large]) / partition.total_profit
    thresholds = equally_partitioning_sequence(oracle, partition, order, large_share, quantile)
    return reduced_instance(large, thresholds, partition, order)


def sample_large_items(oracle: KnapsackOracle, partition: Partition) -> list[Item]:
    """Lines 1 to 3: L(Ĩ), from half of the budget, or from less where less is enough."""
    # There are under 1/ε² large items, and m samples miss each with probability under e^(−mε²).
    most_large_items = partition.epsilon**-2
    enough = ceil(most_large_items * log(most_large_items / _CHANCE_TO_MISS))
    half_the_budget = (oracle.remaining + 1) // 2
    drawn, _ = oracle.sample_counts(min(enough, half_the_budget))  # the paper's R
    return list(drawn[partition.large(drawn)])
