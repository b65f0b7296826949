"""replicable-greedy and sample-greedy. They differ only in whether they round the cut."""

from math import sqrt
from typing import Annotated

import numpy as np
from annotated_types import Interval

from lcasim.knapsack.numbers import exact
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.records import Batch
from lcasim.knapsack.replicable_greedy.bands import BEFORE_EVERY_ITEM, BandOrder, Cut
from lcasim.knapsack.replicable_greedy.large import (
    LARGE_SHARE,
    LargeItemTable,
    proven_optimum,
    rough_optimum,
)
from lcasim.knapsack.replicable_greedy.prefixes import PrefixEstimates
from lcasim.knapsack.replicable_greedy.stops import last_stop, profit_between_stops
from lcasim.knapsack.replicable_greedy.survey import Mask, Survey, at_most
from lcasim.model.rules import Rule
from lcasim.model.strategy import planner

Margin = Annotated[float, Interval(ge=0, le=100)]
Rounding = Annotated[float, Interval(ge=0.001, le=1000)]
#: By the normal approximation, this many standard errors overfill in 0.6% of runs.
DEFAULT_MARGIN = 2.5
_NEGLIGIBLE_SHARE = 1e-14  # floats cannot tell this share of the total profit from nothing


@planner(access={"sample", "totals"}, problems={"knapsack"})
def replicable_greedy(
    oracle: KnapsackOracle, *, rounding: Rounding = 1.0, margin: Margin = DEFAULT_MARGIN
) -> Rule:
    """Greedy from samples, with the cut rounded to a shared random grid so that runs agree.

    It tunes itself from the budget. `rounding` stretches the grid: at 2, runs differ about half as
    often and rounding loses twice the value. `margin` is the room kept free against sampling
    error, in standard errors.
    """
    return _plan(oracle, rounding, margin)


@planner(access={"sample", "totals"}, problems={"knapsack"})
def sample_greedy(oracle: KnapsackOracle, *, margin: Margin = DEFAULT_MARGIN) -> Rule:
    """The control for replicable-greedy: the same estimate with no rounding, so runs differ.

    It cuts at a shared random level, from `margin` to `margin` + 1 standard errors below the
    capacity.
    """
    return _plan(oracle, rounding=0.0, margin=margin + oracle.shared("level").random())


def _plan(oracle: KnapsackOracle, rounding: float, margin: float) -> Rule:
    if _everything_fits(oracle):
        return lambda batch: np.ones(len(batch), dtype=bool)
    if oracle.remaining == 0 or oracle.total_profit == 0 or oracle.capacity == 0:
        return lambda batch: batch.weight == 0

    # Step 1. If the sure items hold all the profit, every run knows the instance and can solve it.
    capacity = exact(oracle.capacity)
    survey = Survey.draw(oracle)
    sure = survey.is_sure & survey.needs_decision
    unsure_profit, _ = survey.unsure_totals()
    if unsure_profit <= _NEGLIGIBLE_SHARE * survey.total_profit:
        best = proven_optimum(survey.items[sure], capacity)
        if best is not None:
            return lambda batch: (batch.weight == 0) | np.isin(batch.index, best.index)

    # Steps 2 to 4. The choice of large items depends on what the others would add to it.
    rough_value = rough_optimum(survey, float(capacity))
    is_large = sure & (survey.profit >= LARGE_SHARE * rough_value)
    large = survey.items[is_large]
    order = BandOrder.shared(oracle)
    estimates = PrefixEstimates(survey, survey.needs_decision & ~is_large, order, margin)
    if len(large):
        # No estimate of a value has a larger standard error, and all runs compute the same one.
        error = sqrt(min(unsure_profit, rough_value) * survey.sample_profit)
        slack = rounding * profit_between_stops(error, rough_value)
        table = LargeItemTable(large, capacity, rough_value)
        large_taken, room = table.choose(estimates.value, slack, oracle.shared("large"))
    else:
        large_taken = large
        room = float(capacity)
    prefix = estimates.longest_prefix(room)

    # Step 5.
    if prefix is None:
        cut = BEFORE_EVERY_ITEM
    elif rounding:
        value = large_taken.profit.sum(dtype=float) + estimates.value(room)
        cut = last_stop(estimates, prefix, value, rounding, oracle.shared("stops"))
    else:
        cut = Cut(estimates.bands[prefix.rank], prefix.share)

    def rule(batch: Batch) -> Mask:
        take = order.is_before(batch, cut) & at_most(batch.weight, oracle.capacity)
        if len(large):
            # Comparing profits first keeps the slower search by index to a few items.
            profitable = np.flatnonzero(batch.profit >= large.profit.min())
            large_in_batch = profitable[np.isin(batch.index[profitable], large.index)]
            take[large_in_batch] = np.isin(batch.index[large_in_batch], large_taken.index)
        take |= batch.weight == 0
        return take

    return rule


def _everything_fits(oracle: KnapsackOracle) -> bool:
    total = oracle.total_weight
    if isinstance(total, int):
        return total <= exact(oracle.capacity)
    return total < float(oracle.capacity)  # a float total is rounded, so equality proves nothing
