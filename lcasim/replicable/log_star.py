"""The recursive reproducible median, and the quantile that Algorithm 1 makes of it.

The structure is that of rMedian in Impagliazzo, Lei, Pitassi and Sorrell (arXiv 2201.08430); the
constants are our own. Medians of small groups are nearly all accurate, and so is any point between
two of them. To agree on such a point, first agree on how long a prefix two of them share. That is
a median again, on a domain that has shrunk from 2^d values to d + 1.

A counted sample has no order to cut into groups, and may be huge. The median of a group drawn from
it is a Beta order statistic of its CDF, so we compute the law of the medians and draw none. The
result depends on the sample and the shared seed alone.
"""

from math import ceil, sqrt

import numpy as np
from numpy.random import Generator

from lcasim.replicable.law import KEY_BITS, LAST_KEY, Law

_SMALL_DOMAIN_BITS = 7
_LENGTH_ACCURACY = 0.1


def r_quantile(sample: Law, p: float, tau: float, shared: Generator) -> int:
    """Algorithm 1 of Canonne, Li and Umboh: a replicable tau-approximate p-quantile."""
    # No median of a group falls further from p than this, so the other keys need not be copied.
    start, stop = sample.cdf.searchsorted([p - 4 * tau, p + 4 * tau])
    near = Law(sample.keys[start : stop + 1], sample.cdf[start : stop + 1])
    return r_median(padded(near, p), KEY_BITS, tau / 2, shared)


def padded(sample: Law, p: float) -> Law:
    """The law D′, whose median is the p-quantile. The ends of the domain stand for −∞ and +∞."""
    ends = np.array([0, LAST_KEY], dtype=np.uint64)
    minus_infinity = (1 - p) / 2
    return Law(
        np.concatenate([ends[:1], sample.keys, ends[1:]]),
        np.concatenate([[minus_infinity], minus_infinity + sample.cdf / 2, [1.0]]),
    )


def r_median(sample: Law, bits: int, tau: float, shared: Generator) -> int:
    """A replicable tau-approximate median of keys below 2^bits."""
    if bits <= _SMALL_DOMAIN_BITS:
        return sample.first_reaching(0.5 + shared.uniform(-tau, tau))
    medians = group_medians(sample, tau)
    lengths = common_prefix_lengths(medians, bits)
    length = r_median(lengths, bits.bit_length(), _LENGTH_ACCURACY, shared)
    heavy, outside = shared.uniform(0.2, 0.35), shared.uniform(0.03, 0.07)

    # Two medians share `length` bits with probability at least 0.4, so some prefix is that heavy.
    width = 1 << (bits - length)
    prefixes = _prefixes(medians, bits - length)
    low = int(prefixes.keys[np.argmax(np.diff(prefixes.cdf, prepend=0) >= heavy)]) * width
    if medians.share_below(low) >= outside:
        return low
    if 1 - medians.share_below(low + width) >= outside:
        return low + width - 1
    # They share one more bit with probability at most 0.6, so neither half holds nearly all.
    return low + width // 2


def group_medians(sample: Law, tau: float) -> Law:
    """The law of the median of about 1.5/tau² draws from the sample."""
    from scipy.special import betainc

    half = ceil(0.75 / tau**2)  # the group has 2·half − 1 members
    # By Hoeffding's bound, the medians further than this from ½ have a share below 10^-11.
    reach = sqrt(13 / (2 * half - 1))
    start, stop = sample.cdf.searchsorted([0.5 - reach, 0.5 + reach])
    near = slice(start, stop + 1)
    cdf = betainc(half, half, sample.cdf[near])
    return Law(sample.keys[near], cdf / cdf[-1])


def common_prefix_lengths(law: Law, bits: int) -> Law:
    """The law of the number of leading bits that two independent draws share."""
    # Each two neighbouring keys part at one fork of the binary tree of keys. Two draws part there
    # if one falls under each of its branches.
    keys, below = law.keys, np.append(0, law.cdf)
    right = np.flatnonzero(keys[1:] != keys[:-1]) + 1
    powers = np.uint64(1) << np.arange(bits, dtype=np.uint64)
    height = powers.searchsorted(keys[right] ^ keys[right - 1], side="right") - 1
    free_bits = powers[height] | (powers[height] - np.uint64(1))
    first = keys.searchsorted(keys[right] & ~free_bits)
    end = keys.searchsorted(keys[right] | free_bits, side="right")
    parting = 2 * (below[right] - below[first]) * (below[end] - below[right])
    cdf = np.append(np.bincount(bits - 1 - height, parting, minlength=bits).cumsum(), 1.0)
    return Law(np.arange(bits + 1, dtype=np.uint64), cdf)


def _prefixes(law: Law, dropped_bits: int) -> Law:
    """The law of a key without its last bits, with one entry for each prefix."""
    keys = law.keys >> np.uint64(dropped_bits)  # NumPy gives 0 for a shift by all 64
    is_last = np.append(keys[1:] != keys[:-1], True)
    return Law(keys[is_last], law.cdf[is_last])
