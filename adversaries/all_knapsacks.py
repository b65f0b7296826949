"""Every knapsack whose weights come from a list, all equally likely.

This is no hard distribution in itself. `lcasim optimum --worst-case` finds the hardest distribution
over these instances.
"""

from collections.abc import Iterator, Sequence
from collections.abc import Set as AbstractSet
from fractions import Fraction
from itertools import combinations, product
from math import comb, inf, lgamma, log, log10
from typing import Any

import numpy as np
from numpy.random import Generator

import lcasim

_MOST_CASES_LISTED = 10**6


def _read_weights(given: Any) -> list[float]:
    """The weights, from a list or from text with commas.

    A single number is refused, because a config turns a plain list into a grid of single numbers.
    """
    parts = given.removesuffix(",").split(",") if isinstance(given, str) else given
    try:
        weights = sorted(map(float, parts))
    except (TypeError, ValueError):
        raise ValueError(
            f"weights is {given!r}, but must be numbers with commas between them. In a config a "
            'plain list is a grid, so write weights = "0,0.25,0.75"'
        ) from None
    are_distinct = len(set(weights)) == len(weights)
    are_in_range = all(0 <= weight < inf for weight in weights)
    if not (weights and are_distinct and are_in_range):
        raise ValueError(f"weights is {given!r}, but must be distinct finite numbers, 0 or more")
    return weights


class AllKnapsacks(lcasim.Adversary):
    """Every instance with these weights and capacity 1: are the queries in a maximal solution?

    All instances are equally likely, and so are all sets of `queries` items. By default every item
    is queried. `weights` is a list, or text such as "0,1". All the profits are 0.
    """

    problem = "knapsack"

    def __init__(
        self,
        n: int,
        weights: Sequence[float] | str | float = "0,0.25,0.75",
        queries: int | None = None,
    ) -> None:
        if not 1 <= n <= lcasim.MAX_DENSE_N:
            raise ValueError(f"n is {n}, but must be from 1 to {lcasim.MAX_DENSE_N:,}")
        self.n = n
        self.weights = _read_weights(weights)
        self.queries = n if queries is None else queries
        if not 1 <= self.queries <= n:
            raise ValueError(f"queries is {queries}, but must be from 1 to n = {n}")

    def _instance(self, weights: Any) -> lcasim.Knapsack:
        return lcasim.Knapsack(np.zeros(self.n), weights, capacity=1)

    def draw(self, rng: Generator) -> lcasim.Case:
        instance = self._instance(rng.choice(self.weights, self.n))
        asked = sorted(rng.choice(self.n, self.queries, replace=False).tolist())
        return lcasim.Case(instance, asked, lcasim.maximal)

    def cases(self) -> Iterator[tuple[Fraction, lcasim.Case]]:
        self._require_few_cases()
        chance = Fraction(1, len(self.weights) ** self.n * comb(self.n, self.queries))
        for weights in product(self.weights, repeat=self.n):
            instance = self._instance(weights)
            for asked in combinations(range(self.n), self.queries):
                yield chance, lcasim.Case(instance, asked, lcasim.maximal)

    def _require_few_cases(self) -> None:
        """The cases are counted in logarithms, since at a large n the count itself takes long."""
        n, k = self.n, self.queries
        log_instances = n * log10(len(self.weights))
        log_query_sets = (lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)) / log(10)
        log_cases = log_instances + log_query_sets
        if log_cases > log10(_MOST_CASES_LISTED + 0.5):  # the half allows for rounding
            raise lcasim.InputError(
                f"the game is too large to list: with n = {n:,} it has about "
                f"{10 ** (log_cases % 1):.1f}·10^{int(log_cases)} cases, and the limit is "
                f"{_MOST_CASES_LISTED:,}. Try a smaller n, or fewer weights."
            )

    def refuses(self, access: AbstractSet[str]) -> str | None:
        if "sample" in access:
            return "every profit is 0, so there is nothing to sample."
        return None
