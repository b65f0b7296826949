"""The two planners. They differ only in whether they round."""

from math import sqrt
from typing import Annotated

import numpy as np
from annotated_types import Interval

from lcasim.knapsack.numbers import exact
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.records import Batch
from lcasim.knapsack.replicable_greedy.curve import NOTHING, Curve, Cut, Order
from lcasim.knapsack.replicable_greedy.large import LARGE_SHARE, Table, proven_optimum, value_scale
from lcasim.knapsack.replicable_greedy.stops import last_stop, step_profit
from lcasim.knapsack.replicable_greedy.survey import Mask, Survey, at_most
from lcasim.model.rules import Rule
from lcasim.model.strategy import planner

Margin = Annotated[float, Interval(ge=0, le=100)]
Rounding = Annotated[float, Interval(ge=0.001, le=1000)]
_MARGIN = 2.5
_NEGLIGIBLE = 1e-14  # of the total profit: what floats cannot tell from nothing


@planner(access={"sample", "totals"}, problems={"knapsack"})
def replicable_greedy(
    oracle: KnapsackOracle, *, rounding: Rounding = 1.0, margin: Margin = _MARGIN
) -> Rule:
    """Greedy from samples, with the cut rounded to a shared random grid so that runs agree.

    It tunes itself from the budget. `rounding` stretches the grid: at 2, runs differ about half as
    often and rounding loses twice the value. `margin` is the room kept free against sampling
    error, in standard errors.
    """
    return _plan(oracle, rounding, margin)


@planner(access={"sample", "totals"}, problems={"knapsack"})
def sample_greedy(oracle: KnapsackOracle, *, margin: Margin = _MARGIN) -> Rule:
    """The control for replicable-greedy: the same estimate with no rounding, so runs differ.

    It cuts at a shared random level, from `margin` to `margin` + 1 standard errors below the
    capacity.
    """
    return _plan(oracle, 0.0, margin + oracle.shared("level").random())


def _plan(oracle: KnapsackOracle, rounding: float, margin: float) -> Rule:
    if _everything_fits(oracle):
        return lambda batch: np.ones(len(batch), dtype=bool)
    if not (oracle.remaining and oracle.total_profit and oracle.capacity):
        return lambda batch: batch.weight == 0
    capacity = exact(oracle.capacity)
    survey = Survey.draw(oracle)
    sure = survey.sure & survey.open
    unsure_profit, _ = survey.outside(survey.sure)
    if unsure_profit <= _NEGLIGIBLE * survey.total_profit:
        best = proven_optimum(survey.items[sure], capacity)
        if best is not None:
            return lambda batch: (batch.weight == 0) | np.isin(batch.index, best.index)

    scale = value_scale(survey, float(capacity))
    is_large = sure & (survey.profit >= LARGE_SHARE * scale)
    large = chosen = survey.items[is_large]
    order = Order.shared(oracle)
    curve = Curve(survey, survey.open & ~is_large, order, margin)
    room = float(capacity)
    if len(large):
        # No estimate of a value has a larger standard error, and all runs compute the same one.
        error = sqrt(min(unsure_profit, scale) * survey.sample_profit)
        slack = rounding * step_profit(error, scale)
        table = Table(large, capacity, scale)
        chosen, room = table.choose(curve.value, slack, oracle.shared("large"))

    prefix = curve.longest_prefix(room)
    if prefix is None:
        cut = NOTHING
    elif rounding:
        value = chosen.profit.sum(dtype=float) + curve.value(room)
        cut = last_stop(curve, prefix, value, rounding, oracle.shared("stops"))
    else:
        cut = Cut(curve.bands[prefix.slot], prefix.share)

    def rule(batch: Batch) -> Mask:
        take = order.within(batch, cut) & at_most(batch.weight, oracle.capacity)
        if len(large):
            among_large = np.flatnonzero(batch.profit >= large.profit.min())
            among_large = among_large[np.isin(batch.index[among_large], large.index)]
            take[among_large] = np.isin(batch.index[among_large], chosen.index)
        take |= batch.weight == 0
        return take

    return rule


def _everything_fits(oracle: KnapsackOracle) -> bool:
    total = oracle.total_weight
    if isinstance(total, int):
        return total <= exact(oracle.capacity)
    return total < float(oracle.capacity)  # a float total is rounded, so equality proves nothing
