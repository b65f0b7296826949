"""Round a cut back to a grid on which runs agree.

Say the estimate has standard error σ, the solution is worth V, and the grid has a stop for every
G, all in units of profit. Going back to the last stop loses G/2 on average, and two runs end on
different stops with probability 1.13σ/G. So G of the order √(σV) balances the two.

Runs share no scale of profit along the order, only the numbering of the bands. So the stops of a
band are the points of a shared grid, spaced by the power of two that best gives it one stop per G.
The grids are nested: runs that pick different powers still share half their stops. A band's ends
are not stops, so no instance can place the capacity on one.
"""

import numpy as np
from numpy.random import Generator

from lcasim.knapsack.replicable_greedy.curve import NOTHING, Curve, Cut
from lcasim.knapsack.replicable_greedy.survey import Floats

_STEP = 1.6  # G ÷ √(σV)
_COARSEST = 20  # the widest spacing is 2^20 bands
_SMOOTH = 0
_CLIP = 1.4


def step_profit(error: Floats | float, value: float) -> Floats:
    """G, for an estimate with this standard error and a solution of this value."""
    return np.asarray(_STEP * np.sqrt(error * value))


def last_stop(curve: Curve, slot: int, share: float, step: Floats, shared: Generator) -> Cut:
    """The last stop within a prefix, where each band has about one stop for each `step`."""
    jitter, fine = shared.random(2)
    coarse = shared.integers(2**_COARSEST)
    bands = curve.bands[: slot + 1]
    powers = np.floor(np.log2(step / _density(curve))[: slot + 1] + jitter)
    spacing = 2.0 ** np.minimum(powers, _COARSEST)
    ends = np.append(np.ones(slot), share)
    # The stops of a band are the shares at which band + share + coarse + fine is a multiple of
    # its spacing. Runs must get the very same float, so the stop is not computed from `ends`.
    phase = (bands + coarse) % spacing + fine
    stops = np.floor((phase + ends) / spacing) * spacing - phase
    stopping = np.flatnonzero((stops > 0) & (stops <= ends))
    return Cut(bands[stopping[-1]], stops[stopping[-1]]) if len(stopping) else NOTHING


def _density(curve: Curve) -> Floats:
    """The profit of each band, steadied by its neighbours' where they are much the same."""
    own = curve.band_profit
    running = np.concatenate([[0.0], np.cumsum(own)])
    first = np.searchsorted(curve.bands, curve.bands - _SMOOTH)
    last = np.searchsorted(curve.bands, curve.bands + _SMOOTH, side="right")
    return np.clip((running[last] - running[first]) / (2 * _SMOOTH + 1), own / _CLIP, own * _CLIP)
