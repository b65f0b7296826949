"""Every knapsack with weights from a list: an adversary with no idea in it.

`lcasim optimum --worst-case` finds the hard distribution among these instances for itself.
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

_MOST_LISTED = 10**6


def _read_weights(given: Any) -> list[float]:
    """One number is refused, since that is what a config's grid makes of a plain list."""
    parts = given.removesuffix(",").split(",") if isinstance(given, str) else given
    try:
        weights = sorted(map(float, parts))
    except (TypeError, ValueError):
        raise ValueError(
            f"weights is {given!r}, but must be numbers with commas between them. In a config a "
            'plain list is a grid, so write weights = "0,0.25,0.75"'
        ) from None
    if not weights or len(set(weights)) < len(weights) or not all(0 <= w < inf for w in weights):
        raise ValueError(f"weights is {given!r}, but must be distinct finite numbers, 0 or more")
    return weights


class AllKnapsacks(lcasim.Adversary):
    """Every instance with these weights and capacity 1: are the queries in a maximal solution?

    All instances are equally likely, and so are all sets of `queries` items. By default every item
    is queried. `weights` is a list, or text such as "0,1". The profits are 0, as in the pair.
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
        n, k = self.n, self.queries
        # In logarithms, since at a large n the count itself takes long to work out.
        query_sets = (lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)) / log(10)
        digits = n * log10(len(self.weights)) + query_sets
        if digits > log10(_MOST_LISTED + 0.5):
            raise lcasim.InputError(
                f"the game is too large to list: with n = {n:,} it has about "
                f"{10 ** (digits % 1):.1f}·10^{int(digits)} cases, and the limit is "
                f"{_MOST_LISTED:,}. Try a smaller n, or fewer weights."
            )
        chance = Fraction(1, len(self.weights) ** n * comb(n, k))
        for weights in product(self.weights, repeat=n):
            instance = self._instance(weights)
            for asked in combinations(range(n), k):
                yield chance, lcasim.Case(instance, asked, lcasim.maximal)

    def refuses(self, access: AbstractSet[str]) -> str | None:
        return "every profit is 0, so there is nothing to sample." if "sample" in access else None
