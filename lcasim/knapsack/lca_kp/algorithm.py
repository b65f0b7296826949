"""LCA-KP: Algorithm 2."""

from collections.abc import Callable
from functools import partial
from math import ceil, fsum, log
from typing import Annotated

import numpy as np
from annotated_types import Interval
from numpy.typing import NDArray

from lcasim.knapsack.lca_kp.greedy import convert_greedy, convert_greedy_on_large, mapping_greedy
from lcasim.knapsack.lca_kp.order import ORDERS, ItemOrder, Ties
from lcasim.knapsack.lca_kp.partition import LEAST_EPSILON, Partition, partition_for
from lcasim.knapsack.lca_kp.reduced import reduced_instance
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

    large, thresholds = sample_large_and_thresholds(oracle, partition, order, quantile)
    # Lines 19 and 20.
    if thresholds:
        solution = convert_greedy(reduced_instance(large, thresholds, partition, order))
    else:
        solution = convert_greedy_on_large(large, partition, order)
    # The remaining lines answer the query.
    return partial(mapping_greedy, solution, partition, order)


def sample_large_and_thresholds(
    oracle: KnapsackOracle, partition: Partition, order: ItemOrder, quantile: str
) -> tuple[list[Item], list[int]]:
    """Lines 1 to 18: the large items and the equally partitioning sequence, which make up Ĩ."""
    large = sample_large_items(oracle, partition)
    large_share = 0.0
    if large:
        large_share = fsum([item.profit for item in large]) / partition.total_profit
    return large, equally_partitioning_sequence(oracle, partition, order, large_share, quantile)


def sample_large_items(oracle: KnapsackOracle, partition: Partition) -> list[Item]:
    """Lines 1 to 3: L(Ĩ), from half of the budget, or from less where less is enough."""
    # There are under 1/ε² large items, and m samples miss each with probability under e^(−mε²).
    most_large_items = partition.epsilon**-2
    enough = ceil(most_large_items * log(most_large_items / _CHANCE_TO_MISS))
    half_the_budget = (oracle.remaining + 1) // 2
    drawn, _ = oracle.sample_counts(min(enough, half_the_budget))  # the paper's R
    return partition.list_large(drawn)
