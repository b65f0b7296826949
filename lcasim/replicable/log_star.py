"""The recursive reproducible median, and the quantile that Algorithm 1 makes of it.

The structure is that of rMedian in Impagliazzo, Lei, Pitassi and Sorrell (arXiv 2201.08430), and
the constants are our own. The medians of small groups are nearly all accurate, and so is any point
between two of them. To agree on such a point, runs first agree on the length of the prefix that
two such medians share. That is a median again, on a domain that has shrunk from 2^d values to d+1.

A counted sample has no order to cut into groups, and may be huge. The median of a group drawn from
it is a Beta order statistic of its CDF, so the code computes the distribution of the medians and
draws none. The result depends on the sample and the shared seed alone.
"""

from math import ceil, sqrt

import numpy as np
from numpy.random import Generator

from lcasim.replicable.distribution import KEY_BITS, LAST_KEY, KeyDistribution

_SMALL_DOMAIN_BITS = 7  # a domain of 128 values needs no recursion
_LENGTH_ACCURACY = 0.1
# With that accuracy, two medians share a prefix of the agreed length with probability at least
# 0.4, so some prefix holds that share of them. A prefix is heavy from a shared level below 0.4.
_HEAVY_LEVELS = (0.2, 0.35)
# An end of the heavy prefix's interval is the answer if a shared level of medians lies beyond it.
_BEYOND_LEVELS = (0.03, 0.07)
_GROUP_SIZE_FACTOR = 1.5  # a group has about this ÷ tau² members
# By Hoeffding's bound, the median of m draws has a CDF further than √(13/m) from ½ with
# probability below 10^-11. Such medians are left out.
_TAIL_EXPONENT = 13
_REACH_IN_TAUS = 4  # so no key whose CDF is further than 4·tau from p matters


def r_quantile(sample: KeyDistribution, p: float, tau: float, shared: Generator) -> int:
    """Algorithm 1 of Canonne, Li and Umboh: a replicable tau-approximate p-quantile."""
    near_p = sample.between(p - _REACH_IN_TAUS * tau, p + _REACH_IN_TAUS * tau)
    return r_median(padded(near_p, p), KEY_BITS, tau / 2, shared)


def padded(sample: KeyDistribution, p: float) -> KeyDistribution:
    """The paper's D′, whose median is the p-quantile. The domain's ends stand for −∞ and +∞."""
    minus_infinity = np.array([0], dtype=np.uint64)
    plus_infinity = np.array([LAST_KEY], dtype=np.uint64)
    mass_at_minus_infinity = (1 - p) / 2
    return KeyDistribution(
        np.concatenate([minus_infinity, sample.keys, plus_infinity]),
        np.concatenate([[mass_at_minus_infinity], mass_at_minus_infinity + sample.cdf / 2, [1.0]]),
    )


def r_median(sample: KeyDistribution, bits: int, tau: float, shared: Generator) -> int:
    """A replicable tau-approximate median of keys below 2^bits."""
    if bits <= _SMALL_DOMAIN_BITS:
        return sample.first_reaching(0.5 + shared.uniform(-tau, tau))
    medians = group_medians(sample, tau)
    lengths = common_prefix_lengths(medians, bits)
    prefix_length = r_median(lengths, bits.bit_length(), _LENGTH_ACCURACY, shared)
    heavy_level = shared.uniform(*_HEAVY_LEVELS)
    beyond_level = shared.uniform(*_BEYOND_LEVELS)

    # The keys with the first heavy prefix form the interval [low, low + width).
    free_bits = bits - prefix_length
    prefixes = _prefixes(medians, free_bits)
    is_heavy = np.diff(prefixes.cdf, prepend=0) >= heavy_level
    width = 1 << free_bits
    low = int(prefixes.keys[is_heavy.argmax()]) * width
    if medians.share_below(low) >= beyond_level:
        return low
    if 1 - medians.share_below(low + width) >= beyond_level:
        return low + width - 1
    # Two medians share one more bit with probability at most 0.6, so neither half of the interval
    # holds nearly all of them, and its middle lies between two.
    return low + width // 2


def group_medians(sample: KeyDistribution, tau: float) -> KeyDistribution:
    """The distribution of the median of about 1.5/tau² draws from the sample."""
    from scipy.special import betainc

    median_rank = ceil(_GROUP_SIZE_FACTOR / 2 / tau**2)
    group_size = 2 * median_rank - 1
    reach = sqrt(_TAIL_EXPONENT / group_size)
    near_half = sample.between(0.5 - reach, 0.5 + reach)
    cdf = betainc(median_rank, median_rank, near_half.cdf)
    return KeyDistribution(near_half.keys, cdf / cdf[-1])


def common_prefix_lengths(distribution: KeyDistribution, bits: int) -> KeyDistribution:
    """The distribution of the number of leading bits that two independent draws share.

    Picture the keys as the leaves of a binary tree. Each two neighbouring keys part at one fork of
    it, and two draws part at that fork if one falls under each of its branches.
    """
    keys = distribution.keys
    mass_before = np.append(0, distribution.cdf)
    # Each fork is named by the position of the first key under its right branch.
    forks = np.flatnonzero(keys[1:] != keys[:-1]) + 1
    powers_of_two = np.uint64(1) << np.arange(bits, dtype=np.uint64)
    differing_bit = powers_of_two.searchsorted(keys[forks] ^ keys[forks - 1], side="right") - 1
    bits_under_fork = powers_of_two[differing_bit] | (powers_of_two[differing_bit] - np.uint64(1))
    first_under_fork = keys.searchsorted(keys[forks] & ~bits_under_fork)
    end_under_fork = keys.searchsorted(keys[forks] | bits_under_fork, side="right")

    left_mass = mass_before[forks] - mass_before[first_under_fork]
    right_mass = mass_before[end_under_fork] - mass_before[forks]
    chance_to_part = 2 * left_mass * right_mass
    shared_bits = bits - 1 - differing_bit
    cdf = np.bincount(shared_bits, chance_to_part, minlength=bits).cumsum()
    # Equal draws part nowhere, and share all their bits.
    return KeyDistribution(np.arange(bits + 1, dtype=np.uint64), np.append(cdf, 1.0))


def _prefixes(distribution: KeyDistribution, dropped_bits: int) -> KeyDistribution:
    """The distribution of a key without its last bits, with one entry for each prefix."""
    prefixes = distribution.keys >> np.uint64(dropped_bits)  # NumPy gives 0 for a shift by all 64
    is_last_with_prefix = np.append(prefixes[1:] != prefixes[:-1], True)
    return KeyDistribution(prefixes[is_last_with_prefix], distribution.cdf[is_last_with_prefix])
