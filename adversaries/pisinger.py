"""Ordinary generated instances, judged as whole solutions.

The first six families are the benchmark classes of Pisinger, "Where are the hard knapsack
problems?" (2005), with coefficients from 1 to R = 1000.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import lcasim
from adversaries._common import probability, require_n

R = 1000
_SPANNER_ITEMS = 2
_SPANNER_MULTIPLE = 10
_LEAST_PARETO_PROFIT = 10
_GREATEST_PARETO_PROFIT = 1e15  # a float holds every whole number up to this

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
    "hidden-giants",
]


def _uniform(rng: Generator, n: int) -> NDArray[np.int64]:
    return rng.integers(1, R, size=n, endpoint=True)


def _uncorrelated(rng: Generator, n: int) -> _Columns:
    profit = _uniform(rng, n)
    weight = _uniform(rng, n)
    return profit, weight


def _weakly_correlated(rng: Generator, n: int) -> _Columns:
    weight = _uniform(rng, n)
    profit = rng.integers(np.maximum(1, weight - R // 10), weight + R // 10, endpoint=True)
    return profit, weight


def _strongly_correlated(rng: Generator, n: int) -> _Columns:
    weight = _uniform(rng, n)
    return weight + R // 10, weight


def _inverse_strongly_correlated(rng: Generator, n: int) -> _Columns:
    profit = _uniform(rng, n)
    return profit, profit + R // 10


def _subset_sum(rng: Generator, n: int) -> _Columns:
    weight = _uniform(rng, n)
    return weight, weight


def _spanner(rng: Generator, n: int) -> _Columns:
    """Every item is a multiple, from 1 to 10, of one of two scaled-down uncorrelated items."""
    profit, weight = _uncorrelated(rng, _SPANNER_ITEMS)
    profit = np.ceil(2 * profit / _SPANNER_MULTIPLE).astype(np.int64)
    weight = np.ceil(2 * weight / _SPANNER_MULTIPLE).astype(np.int64)
    parent = rng.integers(_SPANNER_ITEMS, size=n)
    multiple = rng.integers(1, _SPANNER_MULTIPLE, size=n, endpoint=True)
    return profit[parent] * multiple, weight[parent] * multiple


def _identical(rng: Generator, n: int) -> _Columns:
    return np.ones(n, np.int64), np.ones(n, np.int64)


def _heavy_tailed(rng: Generator, n: int) -> _Columns:
    """Pareto profits of index 1: at n = 10^6, the top ten items hold a fifth to a half."""
    profit = np.minimum(_LEAST_PARETO_PROFIT / (1 - rng.random(n)), _GREATEST_PARETO_PROFIT)
    return profit.astype(np.int64), _uniform(rng, n)


def _hide_giants(
    rng: Generator, profit: NDArray[Any], weight: NDArray[Any], capacity_share: Fraction
) -> int:
    """Turn 2 to 4 items into giants, and return the capacity, a share of the others' weight.

    Each is worth three times all the others, so half of OPT takes a giant. Each weighs 0.6 to 0.9
    of the capacity, so two overfill it. A run must therefore know which giant the others take.
    """
    n = len(profit)
    giant_count = min(int(rng.integers(2, 4, endpoint=True)), n - 1)
    giants = rng.choice(n, giant_count, replace=False)
    # With the giants at 0, the sums below are those of the other items.
    profit[giants] = 0
    weight[giants] = 0
    capacity = int(capacity_share * int(weight.sum()))
    profit[giants] = 3 * profit.sum()
    weight[giants] = np.ceil(rng.uniform(0.6, 0.9, giant_count) * capacity)
    return capacity


_FAMILIES: dict[str, Callable[[Generator, int], _Columns]] = {
    "uncorrelated": _uncorrelated,
    "weakly-correlated": _weakly_correlated,
    "strongly-correlated": _strongly_correlated,
    "inverse-strongly-correlated": _inverse_strongly_correlated,
    "subset-sum": _subset_sum,
    "spanner": _spanner,
    "identical": _identical,
    "heavy-tailed": _heavy_tailed,
    "hidden-giants": _uncorrelated,  # before the giants are hidden in it
}


class Pisinger(lcasim.Adversary):
    """A generated instance, whose whole solution must be worth alpha·OPT − beta.

    `instance_seed` fixes one instance. With "trial", each trial draws a fresh one.
    """

    problem = "knapsack"
    whole = True

    def __init__(
        self,
        n: int,
        family: Family = "uncorrelated",
        capacity_share: float = 0.5,
        instance_seed: int | Literal["trial"] = 0,
        alpha: float = 0.5,
        beta: float = 0.0,
    ) -> None:
        require_n(n, 1, "to have an item")
        if n > lcasim.MAX_DENSE_N:
            raise ValueError(f"n is {n:,}, and the limit is {lcasim.MAX_DENSE_N:,} stored items")
        if family not in _FAMILIES:
            raise ValueError(f"family is {family!r}, but must be one of {', '.join(_FAMILIES)}")
        if instance_seed != "trial" and (isinstance(instance_seed, str) or instance_seed < 0):
            raise ValueError(f"instance_seed is {instance_seed}, but must be 0 or more, or 'trial'")
        self.n = n
        self.family = family
        self.capacity_share = probability(capacity_share, "capacity_share")
        self.instance_seed = instance_seed
        self._judge = lcasim.approximate(alpha, beta)
        if instance_seed == "trial":
            self.note = "The error is over the family: each trial draws a fresh instance."
        else:
            self.note = "The error is on one instance, and not over its family."

    def _generate(self, rng: Generator) -> lcasim.Knapsack:
        profit, weight = _FAMILIES[self.family](rng, self.n)
        if self.family == "hidden-giants":
            capacity = _hide_giants(rng, profit, weight, self.capacity_share)
        else:
            capacity = int(self.capacity_share * int(weight.sum()))
        return lcasim.Knapsack(profit, weight, capacity)

    @cached_property
    def instance(self) -> lcasim.Knapsack:
        if self.instance_seed == "trial":
            raise AttributeError("each trial has its own instance: use draw(rng).instance")
        return self._generate(np.random.default_rng(self.instance_seed))

    def draw(self, rng: Generator) -> lcasim.Case:
        instance = self._generate(rng) if self.instance_seed == "trial" else self.instance
        return lcasim.Case(instance, range(self.n), self._judge)
