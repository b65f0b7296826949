"""How often each item is drawn in k samples, for every k up to 10^18.

NumPy's multinomial draw is used wherever its rounding errors are too small to show. Elsewhere the
samples are split down a balanced tree of the items, in which rounding errors cannot pile up.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.knapsack.numbers import stable_order

Counts = NDArray[np.int64]
Shares = NDArray[np.float64]

_FEW_SAMPLES = 10**6  # with no more than these, none of NumPy's rounding errors shows
_TOLERATED_BIAS = 0.1  # in one item's count, in standard deviations
_TINY_SHARE = 1e-10  # older versions of NumPy draw a smaller share too seldom
# With more trials than this, NumPy's binomial is wrong for two ranges of its mean. In the first,
# its acceptance test loses its digits. In the second, the count itself does not fit in a float.
_SAFE_TRIALS = 10**15
_BADLY_ACCEPTED_MEANS = (29, 1e6)
_BADLY_ROUNDED_FROM = 2**52
_NORMAL_MEAN = 1e12  # a binomial with this mean is within 10^-6 of a normal, in total variation


class Multinomial:
    """Draws in proportion to `masses`, which sum to `total`."""

    def __init__(self, masses: NDArray[Any], total: float) -> None:
        # NumPy subtracts each share from 1 in turn, so small ones must come first. The last item
        # gets what is left, and with it the rounding errors of all the others.
        self._order = stable_order(masses)
        self._shares = masses[self._order] / total
        self._error_of_last = float(np.subtract.reduce(self._shares, initial=1.0))
        self._variance_of_last = float(self._shares[-1] * self._shares[:-1].sum())

    def draw(self, k: int, rng: Generator) -> Counts:
        counts = np.empty(len(self._shares), np.int64)
        if k <= _FEW_SAMPLES or self._numpy_is_accurate(k):
            counts[self._order] = rng.multinomial(k, self._shares)
        else:
            counts[self._order] = _split_down_a_tree(k, self._shares, rng)
        return counts

    def _numpy_is_accurate(self, k: int) -> bool:
        # The last count has a bias of k·error, and a standard deviation of √(k·variance).
        if k * self._error_of_last**2 > _TOLERATED_BIAS**2 * self._variance_of_last:
            return False
        if k > _SAFE_TRIALS:
            least_mean, greatest_mean = _BADLY_ACCEPTED_MEANS
            if self._has_share_between(least_mean / k, greatest_mean / k):
                return False
            if self._has_share_between(_BADLY_ROUNDED_FROM / k, 1):
                return False
        return not (_numpy_loses_tiny_shares() and self._has_share_between(0, _TINY_SHARE))

    def _has_share_between(self, low: float, high: float) -> bool:
        drawn_shares = self._shares[:-1]  # the last count takes no draw
        return bool(drawn_shares.searchsorted(low, "right") < drawn_shares.searchsorted(high))


@cache
def _numpy_loses_tiny_shares() -> bool:
    """Older versions round 1 − p to 1, and so draw 0 from this binomial, whose mean is 10."""
    return not np.random.default_rng(0).binomial(10**18, 1e-17)


def _split_down_a_tree(k: int, shares: Shares, rng: Generator) -> Counts:
    """Pair the items up, draw each pair's count by recursion, and split it between the two."""
    if len(shares) == 1:
        return np.array([k])
    padding = len(shares) % 2  # an odd item out is paired with a share of 0
    pairs = np.pad(shares, (padding, 0)).reshape(-1, 2)
    smaller_shares = pairs[:, 0]  # since the shares rise
    pair_shares = pairs[:, 0] + pairs[:, 1]
    pair_counts = _split_down_a_tree(k, pair_shares, rng)
    chance_of_smaller = smaller_shares / np.where(pair_shares > 0, pair_shares, 1)
    smaller_counts = _binomial(pair_counts, chance_of_smaller, rng)
    return np.column_stack([smaller_counts, pair_counts - smaller_counts]).ravel()[padding:]


def _binomial(trials: Counts, chance: Shares, rng: Generator) -> Counts:
    """Binomial draws with any number of trials, for chances up to ½.

    Where the trials are too many for NumPy, each is first kept with some probability r, and those
    kept succeed with probability chance/r. So many are kept that their number is all but normal.
    """
    huge = np.flatnonzero(trials > 10 * _NORMAL_MEAN)
    keep_rate = np.maximum(chance[huge], _NORMAL_MEAN / trials[huge])
    # The mean's whole part is added as an integer, so that the draw keeps its last digits.
    mean_fraction, mean_whole = np.modf(trials[huge] * keep_rate)
    deviation = np.rint(rng.normal(mean_fraction, np.sqrt(mean_whole * (1 - keep_rate))))
    kept_trials = trials.copy()
    kept_trials[huge] = mean_whole.astype(np.int64) + deviation.astype(np.int64)
    chance[huge] /= keep_rate
    return rng.binomial(kept_trials, chance)
