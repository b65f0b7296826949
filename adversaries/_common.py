"""Small pieces that several constructions share."""

from fractions import Fraction
from typing import Any

from numpy.random import Generator

import lcasim

_MAX_N = 10**18


def require_n(n: int, least: int, why: str) -> None:
    """Refuse an n that is too small, for the reason given, or too large for 64-bit indices."""
    if n < least:
        raise ValueError(f"n is {n}, but must be at least {least}, {why}")
    if n > _MAX_N:
        raise ValueError(f"n is {n}, and the limit is 10^18")


def probability(value: float | Fraction, name: str) -> Fraction:
    """The parameter as the exact decimal that was typed."""
    if not 0 <= value <= 1:
        raise ValueError(f"{name} is {value}, but must be from 0 to 1")
    return Fraction(str(value))


def below(rng: Generator, bound: int) -> int:
    """A uniform int from 0 to `bound` − 1. It takes a third of the time of `rng.integers`."""
    next_64_bits = rng.bit_generator.random_raw
    # The value has at least 64 bits more than the bound, so the remainder's bias is below 2^-64.
    value: int = next_64_bits()
    bits_missing = bound.bit_length()
    while bits_missing > 0:
        value = (value << 64) | next_64_bits()
        bits_missing -= 64
    return value % bound


def scan_others(
    oracle: lcasim.KnapsackOracle, query: int, where: Any, *, skip: int = 0
) -> list[lcasim.Item]:
    """The matches among as many other items as the budget allows, never reading the query.

    The other n − 1 items form a ring that begins after the query. Reading starts `skip` along it.
    """
    n = oracle.n
    count = min(oracle.remaining, n - 1)
    count_to_end_of_ring = min(count, n - 1 - skip)
    found: list[lcasim.Item] = []
    # Most scans find nothing, and testing for that is quicker than listing an empty batch.
    if matches := oracle.scan((query + 1 + skip) % n, count_to_end_of_ring, where):
        found += matches
    count_left = count - count_to_end_of_ring
    if count_left and (matches := oracle.scan((query + 1) % n, count_left, where)):
        found += matches
    return found
