"""The random pair: Theorem 3.4 of Canonne, Li and Umboh.

The capacity is 1. For distinct uniform i and j, w_i = ¾, and w_j is ¼ or ¾ with equal chance. All
other weights are 0. The queries are i, then j. A maximal solution holds both if j is light, and
exactly one if j is heavy. Below, q is the budget and f = q/(n − 1).

A deterministic strategy gives each heavy item q places to probe and a default answer. Say m items
default to yes. A default of no is wrong when a light partner goes unseen. Two heavy items with the
same default are wrong unless one sees the other, and m items can see at most m·q of their pairs.
Counting these cases gives the floor, and Yao's principle extends it to randomised strategies.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal

from numpy.random import Generator

import lcasim
from adversaries._common import below, require_n, scan_others

HEAVY, LIGHT = 0.75, 0.25


def _unseen_pairs(m: int, q: int) -> int:
    """u(m): the pairs within a group of m in which neither item can see the other."""
    return max(0, m * (m - 1) // 2 - m * q)


def _wrong_cases(n: int, q: int, m: int) -> int:
    """How many of the 2n(n − 1) equally likely cases go wrong when m items default to yes."""
    return (n - m) * (n - 1 - q) + 2 * _unseen_pairs(m, q) + 2 * _unseen_pairs(n - m, q)


@lru_cache(maxsize=1024)
def best_split(n: int, q: int) -> int:
    """The best m. The count is convex in m, so this is where it stops falling."""
    return bisect_left(
        range(n), True, key=lambda m: _wrong_cases(n, q, m + 1) >= _wrong_cases(n, q, m)
    )


_BOTH = lcasim.Verdict(True, "the pair fits together, and both were answered yes")
_ONE = lcasim.Verdict(True, "only one of the two heavy items fits, and one was answered yes")
_OVERFULL = lcasim.Verdict(False, "both heavy items were answered yes, and together they overfill")
_NOT_MAXIMAL = lcasim.Verdict(False, "an item was answered no although it fits: not maximal")


def _judge_light(instance: lcasim.SparseKnapsack, answers: Mapping[int, bool]) -> lcasim.Verdict:
    return _BOTH if all(answers.values()) else _NOT_MAXIMAL


def _judge_heavy(instance: lcasim.SparseKnapsack, answers: Mapping[int, bool]) -> lcasim.Verdict:
    return (_NOT_MAXIMAL, _ONE, _OVERFULL)[sum(answers.values())]


class RandomPair(lcasim.Adversary):
    """Theorem 3.4: are two hidden heavy items in a maximal solution?

    `profits` is "zero" (the paper's: nothing to sample), "unit" (a sample is no better than a
    probe) or "weight" (sampling finds the pair at once).
    """

    problem = "knapsack"
    error_level = Fraction(1, 5)

    def __init__(self, n: int, profits: Literal["zero", "unit", "weight"] = "zero") -> None:
        require_n(n, 2, "to hold the pair")
        if profits not in ("zero", "unit", "weight"):
            raise ValueError(f"profits is {profits!r}, but must be 'zero', 'unit' or 'weight'")
        self.n = n
        self.profits = profits
        self._default, self._light, self._heavy = (
            ({"zero": 0, "unit": 1, "weight": weight}[profits], weight)
            for weight in (0, LIGHT, HEAVY)
        )
        if profits == "unit":
            self.floor_binds = frozenset({"probe", "sample"})

    def case(self, i: int, j: int, light: int) -> lcasim.Case:
        pair = {i: self._heavy, j: self._light if light else self._heavy}
        instance = lcasim.SparseKnapsack(self.n, 1, self._default, pair)
        return lcasim.Case(instance, (i, j), _judge_light if light else _judge_heavy)

    def draw(self, rng: Generator) -> lcasim.Case:
        n = self.n
        rest, i = divmod(below(rng, 2 * n * (n - 1)), n)
        return self.case(i, (i + 1 + (rest >> 1)) % n, rest & 1)

    def cases(self) -> Iterator[tuple[Fraction, lcasim.Case]]:
        chance = Fraction(1, 2 * self.n * (self.n - 1))
        for i in range(self.n):
            for step in range(1, self.n):
                for light in (True, False):
                    yield chance, self.case(i, (i + step) % self.n, light)

    def floor(self, budget: int) -> Fraction:
        n, q = self.n, min(budget, self.n - 1)
        return Fraction(_wrong_cases(n, q, best_split(n, q)), 2 * n * (n - 1))

    def refuses(self, access: AbstractSet[str]) -> str | None:
        if "sample" in access and self.profits == "zero":
            return 'every profit is 0, so there is nothing to sample. Try profits = "weight".'
        return None


def _is_heavy(profit: Any, weight: Any) -> Any:
    return weight > 0.5


def _has_weight(profit: Any, weight: Any) -> Any:
    return weight > 0.0


@lcasim.strategy(problems={"knapsack"})
def pair_random(oracle: lcasim.KnapsackOracle, query: int) -> bool:
    """Probe q others from a random place; a heavy rival of lower index wins. Error: (1 − f)/2."""
    if oracle.item.weight <= LIGHT:
        return True
    skip = int(oracle.hash(query, "pair-random") * (oracle.n - 1))
    return all(query < rival.index for rival in scan_others(oracle, query, _is_heavy, skip=skip))


@lcasim.strategy(problems={"knapsack"})
def pair_window(oracle: lcasim.KnapsackOracle, query: int) -> bool:
    """Probe the next q items, and give way to a heavy rival. Error: max(0, ½ − f)."""
    if oracle.item.weight <= LIGHT:
        return True
    n, q = oracle.n, oracle.budget
    if q >= n:
        q = n - 1
    rivals = oracle.scan((query + 1) % n, q, _is_heavy).index
    if not len(rivals):
        return True
    rival = int(rivals[0])
    sees_me = (query - rival) % n <= q
    return sees_me and query < rival


def _scan_ring(
    oracle: lcasim.KnapsackOracle, ring: range, start: int, count: int
) -> list[lcasim.Item]:
    """The items with weight among `count` of the ring, from its `start`-th on and round."""
    before_wrap = min(count, len(ring) - start)
    found: list[lcasim.Item] = []
    for first, length in ((start, before_wrap), (0, count - before_wrap)):
        if length:
            found += oracle.scan(ring[first], length, _has_weight)
    return found


@lcasim.strategy(problems={"knapsack"})
def pair_optimal(oracle: lcasim.KnapsackOracle, query: int) -> bool:
    """The best probing strategy against the random pair. Its error is the floor."""
    if oracle.item.weight <= LIGHT:
        return True
    n = oracle.n
    q = min(oracle.budget, n - 1)
    m = best_split(n, q)
    default = query < m
    own, other = (range(m), range(m, n)) if default else (range(m, n), range(m))
    reach = min(q, len(own) - 1)
    found = _scan_ring(oracle, own, query - own.start + 1, reach)
    found += _scan_ring(oracle, other, 0, q - reach)
    if not found:
        return default
    partner = found[0]
    if partner.weight <= LIGHT:
        return True
    if partner.index not in own:
        return default
    sees_me = (query - partner.index) % len(own) <= reach
    return query < partner.index if sees_me else not default
