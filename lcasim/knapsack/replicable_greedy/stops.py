"""Round a cut back to a grid on which runs agree. The points of the grid are called stops.

Say the estimate has standard error σ, the solution is worth V, and the grid has a stop for every
G, all in units of profit. Going back to the last stop loses G/2 on average, and two runs end on
different stops with probability 1.13σ/G. So G of the order √(σV) balances the two.

Runs share no scale of profit along the order, only the numbering of the bands. So each band takes
its stops from a shared grid on those numbers, spaced by the power of two that best gives it one
stop for every G. The grids are nested, so runs that pick different powers still share half their
stops. A band's ends are not stops, so runs agree no less when the capacity falls at the end of a
class of tied items.
"""

from typing import Any

import numpy as np
from numpy.random import Generator

from lcasim.knapsack.replicable_greedy.bands import BEFORE_EVERY_ITEM, Cut
from lcasim.knapsack.replicable_greedy.prefixes import Prefix, PrefixEstimates
from lcasim.knapsack.replicable_greedy.survey import Floats

# G/V = factor·(σ/V)^power. A power above ½ favours agreement when the estimate is poor.
_GAP_FACTOR = 2.55
_GAP_POWER = 0.6
_WIDEST_SPACING_POWER = 20  # stops are at most 2^20 bands apart
# A band's profit is steadied by this many bands on each side. They may change it by a fixed
# factor, plus a multiple of its relative standard error.
_NEIGHBOURS = 2
_FIXED_PULL = 1.15
_PULL_PER_ERROR = 3.0


def profit_between_stops(error: Any, value: float) -> Any:
    """G, for an estimate with this standard error and a solution of this value."""
    return _GAP_FACTOR * error**_GAP_POWER * value ** (1 - _GAP_POWER)


def last_stop(
    estimates: PrefixEstimates, prefix: Prefix, value: float, rounding: float, shared: Generator
) -> Cut:
    """The last stop within a prefix, on the grid for a solution of this value."""
    # Each array has an entry for each band of the prefix.
    ranks = np.arange(prefix.rank + 1)
    bands = estimates.bands[ranks]
    share_in_prefix = np.append(np.ones(prefix.rank), prefix.share)

    survey = estimates.survey
    weight_error = estimates.spread_between_runs(ranks, share_in_prefix)
    # An error that is worth only a few samples is itself too unsteady to size the grid by.
    least_error = survey.samples**0.25 * survey.sample_profit
    profit_error = np.hypot(weight_error * estimates.least_efficiency[ranks], least_error)
    gap = rounding * profit_between_stops(profit_error, value + survey.sample_profit)

    power_shift, fractional_shift = shared.random(2)
    whole_shift = shared.integers(2**_WIDEST_SPACING_POWER)
    bands_per_gap = gap / _steadied_profit(estimates)[ranks]
    power = np.floor(np.log2(bands_per_gap) + power_shift)
    spacing = 2.0 ** np.minimum(power, _WIDEST_SPACING_POWER)

    # A band's stops are the shares at which band + share + the shifts is a multiple of its spacing.
    # The prefix only picks the multiple, so runs that pick the same one get the very same float.
    band_start = (bands + whole_shift) % spacing + fractional_shift
    stop_share = np.floor((band_start + share_in_prefix) / spacing) * spacing - band_start
    with_a_stop = np.flatnonzero((stop_share > 0) & (stop_share <= share_in_prefix))
    if len(with_a_stop) == 0:
        return BEFORE_EVERY_ITEM
    last = with_a_stop[-1]
    return Cut(bands[last], stop_share[last])


def _steadied_profit(estimates: PrefixEstimates) -> Floats:
    """The profit of each band, replaced by its neighbours' mean where the two are much the same."""
    bands = estimates.bands
    profit = estimates.band_profit
    profit_before = np.concatenate([[0.0], np.cumsum(profit)])
    first = np.searchsorted(bands, bands - _NEIGHBOURS)
    end = np.searchsorted(bands, bands + _NEIGHBOURS, side="right")
    mean_nearby = (profit_before[end] - profit_before[first]) / (2 * _NEIGHBOURS + 1)
    greatest_pull = _FIXED_PULL + _PULL_PER_ERROR * estimates.band_error / profit
    return np.asarray(np.clip(mean_nearby, profit / greatest_pull, profit * greatest_pull))
