"""Round a cut back to a grid on which runs agree.

Say the estimate has standard error σ, the solution is worth V, and the grid has a stop for every
G, all in units of profit. Going back to the last stop loses G/2 on average, and two runs end on
different stops with probability 1.13σ/G. So G of the order √(σV) balances the two.

Runs share no scale of profit along the order, only the numbering of the bands. So the stops of a
band are the points of a shared grid, spaced by the power of two that best gives it one stop per G.
The grids are nested: runs that pick different powers still share half their stops. A band's ends
are not stops, so runs agree no less when the capacity falls at the end of a class of tied items.
"""

from typing import Any

import numpy as np
from numpy.random import Generator

from lcasim.knapsack.replicable_greedy.curve import NOTHING, Curve, Cut, Prefix
from lcasim.knapsack.replicable_greedy.survey import Floats

# G/V = _STEP·(σ/V)^_POWER. A power above ½ favours agreement when the estimate is poor.
_STEP, _POWER = 2.55, 0.6
_COARSEST = 20  # the widest spacing is 2^20 bands
_NEIGHBOURS = 2  # a band is compared with this many on each side
_PULL = 1.15  # they may change its profit by this factor,
_PULL_PER_ERROR = 3.0  # plus this many times its relative standard error


def step_profit(error: Any, value: float) -> Any:
    """G, for an estimate with this standard error and a solution of this value."""
    return _STEP * error**_POWER * value ** (1 - _POWER)


def last_stop(curve: Curve, prefix: Prefix, value: float, stretch: float, shared: Generator) -> Cut:
    """The last stop within a prefix, on the grid for a solution of this value."""
    slots = np.arange(prefix.slot + 1)
    bands, ends = curve.bands[slots], np.append(np.ones(prefix.slot), prefix.share)
    # A scatter worth few samples is itself too unsteady to size the grid by.
    survey = curve.survey
    least = survey.samples**0.25 * survey.sample_profit
    error = np.hypot(curve.scatter(slots, ends) * curve.efficiency[slots], least)
    step = stretch * step_profit(error, value + survey.sample_profit)

    jitter, fine = shared.random(2)
    coarse = shared.integers(2**_COARSEST)
    powers = np.floor(np.log2(step / _density(curve)[slots]) + jitter)
    spacing = 2.0 ** np.minimum(powers, _COARSEST)
    # The stops of a band are the shares at which band + share + coarse + fine is a multiple of
    # its spacing. `ends` only picks the multiple, so runs that agree on it get the same float.
    phase = (bands + coarse) % spacing + fine
    stops = np.floor((phase + ends) / spacing) * spacing - phase
    stopping = np.flatnonzero((stops > 0) & (stops <= ends))
    return Cut(bands[stopping[-1]], stops[stopping[-1]]) if len(stopping) else NOTHING


def _density(curve: Curve) -> Floats:
    """The profit of each band, steadied by its neighbours' where they are much the same."""
    own = curve.band_profit
    running = np.concatenate([[0.0], np.cumsum(own)])
    first = np.searchsorted(curve.bands, curve.bands - _NEIGHBOURS)
    last = np.searchsorted(curve.bands, curve.bands + _NEIGHBOURS, side="right")
    nearby = (running[last] - running[first]) / (2 * _NEIGHBOURS + 1)
    doubt = _PULL + _PULL_PER_ERROR * curve.band_error / own
    return np.asarray(np.clip(nearby, own / doubt, own * doubt))
