"""How often each item is drawn in k samples, for every k up to 10^18.

NumPy's multinomial draw is used wherever its rounding does not show. Elsewhere the samples are
split down a balanced tree of the items, in which rounding errors cannot pile up.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.knapsack.numbers import stable_order

Counts = NDArray[np.int64]
_BIAS = 0.1  # the most that is tolerated in one count, in standard deviations
_SAFE_TRIALS = 10**15  # beyond this, NumPy's binomial loses the digits of its acceptance test
_NORMAL_MEAN = 1e12  # a binomial with this mean is within 10^-6 of a normal, in total variation


class Multinomial:
    """Draws in proportion to `masses`, which sum to `total`."""

    def __init__(self, masses: NDArray[Any], total: float) -> None:
        # NumPy subtracts each share from 1 in turn, so small ones must come first. The last item
        # gets what is left, and with it the rounding errors of all the others.
        self._order = stable_order(masses)
        self._shares = shares = masses[self._order] / total
        self._drift = float(np.subtract.reduce(shares, initial=1.0))
        self._last_variance = float(shares[-1] * shares[:-1].sum())

    def draw(self, k: int, rng: Generator) -> Counts:
        shares, counts = self._shares, np.empty(len(self._shares), np.int64)
        is_right = k <= 10**6 or self._numpy_is_right(k)
        counts[self._order] = rng.multinomial(k, shares) if is_right else _split(k, shares, rng)
        return counts

    def _numpy_is_right(self, k: int) -> bool:
        others = self._shares[:-1]

        def has_share(low: float, high: float) -> bool:
            return bool(others.searchsorted(low, "right") < others.searchsorted(high))

        return not (
            k * self._drift**2 > _BIAS**2 * self._last_variance
            or (k > _SAFE_TRIALS and (has_share(29 / k, 1e6 / k) or has_share(2**52 / k, 1)))
            or (_numpy_loses_tiny_shares() and has_share(0, 1e-10))
        )


@cache
def _numpy_loses_tiny_shares() -> bool:
    """Older versions round 1 − p to 1, and so never draw this mean of 10."""
    return not np.random.default_rng(0).binomial(10**18, 1e-17)


def _split(k: int, shares: NDArray[np.float64], rng: Generator) -> Counts:
    """The counts of pairs of items come first, and each is then split between its two."""
    if len(shares) == 1:
        return np.array([k])
    pairs = np.pad(shares, (len(shares) % 2, 0)).reshape(-1, 2)  # rising, so the first is smaller
    sums = pairs[:, 0] + pairs[:, 1]
    both = _split(k, sums, rng)
    first = _binomial(both, pairs[:, 0] / np.where(sums, sums, 1), rng)
    return np.column_stack([first, both - first]).ravel()[-len(shares) :]


def _binomial(trials: Counts, chance: NDArray[np.float64], rng: Generator) -> Counts:
    """For chances up to ½. Too many trials are first thinned, by a draw that is all but normal."""
    huge = np.flatnonzero(trials > 10 * _NORMAL_MEAN)
    kept = np.maximum(chance[huge], _NORMAL_MEAN / trials[huge])
    part, whole = np.modf(trials[huge] * kept)
    offset = np.rint(rng.normal(part, np.sqrt(whole * (1 - kept))))
    trials = trials.copy()
    trials[huge] = whole.astype(np.int64) + offset.astype(np.int64)
    chance[huge] /= kept
    return rng.binomial(trials, chance)
