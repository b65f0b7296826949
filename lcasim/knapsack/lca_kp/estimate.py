"""The constant-time estimate of the optimal value, by Ito, Kiyoshima and Yoshida (2012).

It is Lemma 4.4 of Canonne, Li and Umboh: with the total profit taken as 1, OPT(Ĩ) − ε lies between
OPT(I) − 6ε and OPT(I).
"""

from fractions import Fraction
from math import ceil, floor, lcm

import numpy as np

from lcasim.knapsack.lca_kp.algorithm import ACCESS, sample_large_and_thresholds
from lcasim.knapsack.lca_kp.order import TieBreakingOrder
from lcasim.knapsack.lca_kp.partition import Partition, checked_epsilon
from lcasim.knapsack.lca_kp.reduced import ReducedInstance, reduced_instance
from lcasim.knapsack.numbers import exact
from lcasim.knapsack.oracle import KnapsackInstance, KnapsackOracle
from lcasim.knapsack.solver import solve_with_copies
from lcasim.model.errors import CannotRun, InputError
from lcasim.model.limits import MAX_BUDGET
from lcasim.model.randomness import TrialSeed, root_key

_DEFAULT_SAMPLES = 100  # times 1/ε⁴
_WEIGHT_STEPS = 2**40  # a synthetic weight is rounded up by at most the capacity ÷ this


def estimate_optimal_value(
    instance: KnapsackInstance, *, epsilon: float = 0.1, samples: int | None = None, seed: int = 0
) -> float:
    """Estimate OPT from weighted samples alone, in the instance's own units of profit.

    Given enough samples, it lies between OPT − 6·epsilon·(total profit) and OPT. By default it
    takes 100/epsilon⁴ of them, whatever the size of the instance.

    Parameters
    ----------
    instance : Knapsack or SparseKnapsack
        What is sampled.
    epsilon : float
        From 0.0001 to 1.
    samples : int, optional
        How many to draw.
    seed : int
        The seed of all the randomness.

    Examples
    --------
    >>> lcasim.estimate_optimal_value(lcasim.Knapsack([30, 70], [1, 1], capacity=1))
    60.0
    """
    if not isinstance(instance, KnapsackInstance):
        raise InputError(
            f"instance must be a lcasim.Knapsack or SparseKnapsack, got {type(instance).__name__}"
        )
    exact_epsilon = checked_epsilon(epsilon)
    if samples is None:
        budget = ceil(_DEFAULT_SAMPLES / exact_epsilon**4)
    else:
        budget = _checked_samples(samples)
    if not isinstance(seed, (int, np.integer)):
        raise InputError(f"seed must be a whole number, got {seed!r}")
    if not instance.total_profit:
        return 0.0

    trial_seed = TrialSeed(root_key(seed), 0)
    oracle = KnapsackOracle(
        instance, query=None, budget=budget, access=ACCESS, seed=trial_seed, run=0
    )
    partition = Partition(epsilon, oracle.total_profit, oracle.total_weight, oracle.capacity)
    order = TieBreakingOrder(oracle)
    large, thresholds = sample_large_and_thresholds(oracle, partition, order, "dyadic")
    low, high = reduced_optimum(reduced_instance(large, thresholds, partition, order))
    allowance = exact_epsilon * exact(oracle.total_profit)
    if high - low > allowance:
        raise CannotRun("the reduced instance is too hard to solve. Use a larger epsilon.")
    return max(0.0, float(low - allowance))


def _checked_samples(samples: float) -> int:
    is_number = isinstance(samples, (int, float, np.integer))
    if not (is_number and 1 <= samples <= MAX_BUDGET and samples == int(samples)):
        raise InputError(f"samples must be a whole number from 1 to 10^18, got {samples!r}")
    return int(samples)


def reduced_optimum(reduced: ReducedInstance) -> tuple[Fraction, Fraction]:
    """Bounds on OPT(Ĩ). They are equal unless the solver gave up."""
    profit_scale = lcm(*(item.profit.denominator for item in reduced.items))
    # Large items' weights stay exact. Synthetic ones have no useful common denominator, so they
    # are rounded up on a fine grid.
    large = [item for item in reduced.items if item.origin is not None]
    weight_scale = lcm(*(item.weight.denominator for item in large))
    if reduced.capacity:
        weight_scale *= ceil(_WEIGHT_STEPS / (reduced.capacity * weight_scale))
    groups = [
        (int(item.profit * profit_scale), ceil(item.weight * weight_scale), item.copies)
        for item in reduced.items
    ]
    best = solve_with_copies(groups, floor(reduced.capacity * weight_scale))
    return Fraction(best.low, profit_scale), Fraction(best.high, profit_scale)
