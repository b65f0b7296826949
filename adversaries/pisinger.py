"""Ordinary generated instances, judged as whole solutions.

The first six families are the benchmark classes of Pisinger, "Where are the hard knapsack
problems?" (2005), with coefficients from 1 to R = 1000.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import lcasim
from adversaries._common import probability, require_n

R = 1000
_Columns = tuple[NDArray[Any], NDArray[Any]]  # profits, weights
Family = Literal[
    "uncorrelated",
    "weakly-correlated",
    "strongly-correlated",
    "inverse-strongly-correlated",
    "subset-sum",
    "spanner",
    "identical",
    "heavy-tailed",
]


def _uniform(rng: Generator, n: int) -> NDArray[np.int64]:
    return rng.integers(1, R, size=n, endpoint=True)


def _weakly_correlated(rng: Generator, n: int) -> _Columns:
    weight = _uniform(rng, n)
    return rng.integers(np.maximum(1, weight - R // 10), weight + R // 10, endpoint=True), weight


def _offset(profit_offset: int, weight_offset: int) -> Callable[[Generator, int], _Columns]:
    def generate(rng: Generator, n: int) -> _Columns:
        base = _uniform(rng, n)
        return base + profit_offset, base + weight_offset

    return generate


def _spanner(rng: Generator, n: int) -> _Columns:
    """Every item is a multiple, from 1 to 10, of one of two uncorrelated items."""
    profit, weight = (-(-2 * _uniform(rng, 2) // 10) for _ in range(2))
    parent, multiple = rng.integers(2, size=n), rng.integers(1, 10, size=n, endpoint=True)
    return profit[parent] * multiple, weight[parent] * multiple


def _heavy_tailed(rng: Generator, n: int) -> _Columns:
    """Pareto profits of index 1: at n = 10^6, the top ten items hold a fifth to a half."""
    profit = np.minimum(10 / (1 - rng.random(n)), 1e15)
    return profit.astype(np.int64), _uniform(rng, n)


_FAMILIES: dict[str, Callable[[Generator, int], _Columns]] = {
    "uncorrelated": lambda rng, n: (_uniform(rng, n), _uniform(rng, n)),
    "weakly-correlated": _weakly_correlated,
    "strongly-correlated": _offset(R // 10, 0),
    "inverse-strongly-correlated": _offset(0, R // 10),
    "subset-sum": _offset(0, 0),
    "spanner": _spanner,
    "identical": lambda rng, n: (np.ones(n, np.int64), np.ones(n, np.int64)),
    "heavy-tailed": _heavy_tailed,
}


class Pisinger(lcasim.Adversary):
    """One generated instance, whose whole solution must be worth alpha·OPT − beta."""

    problem = "knapsack"
    whole = True

    def __init__(
        self,
        n: int,
        family: Family = "uncorrelated",
        capacity_share: float = 0.5,
        instance_seed: int = 0,
        alpha: float = 0.5,
        beta: float = 0.0,
    ) -> None:
        require_n(n, 1, "to have an item")
        if n > lcasim.MAX_DENSE_N:
            raise ValueError(f"n is {n:,}, and the limit is {lcasim.MAX_DENSE_N:,} stored items")
        if family not in _FAMILIES:
            raise ValueError(f"family is {family!r}, but must be one of {', '.join(_FAMILIES)}")
        if instance_seed < 0:
            raise ValueError(f"instance_seed is {instance_seed}, but must be 0 or more")
        self.n = n
        self.family = family
        self.capacity_share = probability(capacity_share, "capacity_share")
        self.instance_seed = instance_seed
        self._judge = lcasim.approximate(alpha, beta)

    @cached_property
    def instance(self) -> lcasim.Knapsack:
        profit, weight = _FAMILIES[self.family](np.random.default_rng(self.instance_seed), self.n)
        return lcasim.Knapsack(profit, weight, int(self.capacity_share * int(weight.sum())))

    def draw(self, rng: Generator) -> lcasim.Case:
        return lcasim.Case(self.instance, range(self.n), self._judge)
