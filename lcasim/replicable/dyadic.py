"""The dyadic search for a replicable quantile.

Draw a window around p from the shared seed. Bisect the fixed domain of keys, and stop at the first
midpoint such that the share of the sample below it lies in the window. If one key jumps over the
window, the search ends on that key. Two runs differ only if the share below a midpoint that they
visit lies within sampling error of an edge of the window.
"""

from numpy.random import Generator

from lcasim.replicable.distribution import LAST_KEY, KeyDistribution

#: The part of a tolerance that is spent on agreement. The rest is left for sampling error.
ROUNDING_SHARE = 0.8


def dyadic_quantile(sample: KeyDistribution, p: float, tau: float, shared: Generator) -> int:
    """A replicable tau-approximate p-quantile."""
    reach = ROUNDING_SHARE * tau
    low = p - reach * shared.random()
    high = p + reach * shared.random()
    return dyadic_search(sample, low, high)


def dyadic_search(sample: KeyDistribution, low: float, high: float) -> int:
    """Where the bisection for the window [low, high) stops, found without its 64 steps."""
    if high <= 0:
        return 0
    # The bisection may stop at any key in (first, last]: the share below those is in the window.
    first = sample.first_reaching(min(low, 1)) if low > 0 else 0
    last = sample.first_reaching(high) if high <= 1 else LAST_KEY
    if first == last:  # this key jumps over the window
        return last
    # Of those keys, it meets first the one that ends in the most zero bits. That is `last`, with
    # every bit cleared after the first in which it differs from `first`.
    zero_bits = (first ^ last).bit_length() - 1
    return (last >> zero_bits) << zero_bits
