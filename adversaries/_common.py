"""Small pieces that several constructions share."""

from fractions import Fraction
from typing import Any

from numpy.random import Generator

import lcasim

_MAX_N = 10**18


def require_n(n: int, least: int, why: str) -> None:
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
    """A uniform int below `bound`. It takes a third of the time of `rng.integers`."""
    raw = rng.bit_generator.random_raw
    # With 64 bits to spare, the bias is below 2^-64.
    value, bits = raw(), bound.bit_length()
    while bits > 0:
        value, bits = value << 64 | raw(), bits - 64
    return value % bound


def scan_others(
    oracle: lcasim.KnapsackOracle, query: int, where: Any, *, skip: int = 0
) -> list[lcasim.Item]:
    """The matches among as many other items as the budget allows, never reading the query.

    The other n − 1 items form a ring that begins after the query. Reading starts `skip` along it.
    """
    n = oracle.n
    count = min(oracle.remaining, n - 1)
    before_wrap = min(count, n - 1 - skip)
    found = list(oracle.scan((query + 1 + skip) % n, before_wrap, where))
    if count > before_wrap:
        found += oracle.scan((query + 1) % n, count - before_wrap, where)
    return found
