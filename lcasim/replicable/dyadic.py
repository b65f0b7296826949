"""The dyadic search for a replicable quantile.

Draw a window around p from the shared seed. Bisect the fixed domain of keys, and stop at the first
midpoint such that the share of the sample below it lies in the window. If one key jumps over the
window, the search ends on that key. Two runs differ only if the share below a midpoint that they
visit lies within sampling error of an edge of the window.
"""

from numpy.random import Generator

from lcasim.replicable.law import LAST_KEY, Law

#: The part of a tolerance that is spent on agreement. The rest is left for sampling error.
ROUNDING_SHARE = 0.8


def dyadic_quantile(sample: Law, p: float, tau: float, shared: Generator) -> int:
    """A replicable tau-approximate p-quantile."""
    reach = ROUNDING_SHARE * tau
    return dyadic_search(sample, p - reach * shared.random(), p + reach * shared.random())


def dyadic_search(sample: Law, low: float, high: float) -> int:
    """Where the bisection for the window [low, high) stops, found without its 64 steps."""
    if high <= 0:
        return 0
    # The keys that have a share in the window below them are those in (first, last].
    first = sample.first_reaching(min(low, 1)) if low > 0 else 0
    last = sample.first_reaching(high) if high <= 1 else LAST_KEY
    if first == last:
        return last
    # Bisection meets first the one among them that ends in the most zero bits.
    zeros = (first ^ last).bit_length() - 1
    return last >> zeros << zeros
