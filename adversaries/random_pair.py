"""The random pair: Theorem 3.4 of Canonne, Li and Umboh.

The capacity is 1. For distinct uniform i and j, w_i = ¾, and w_j is ¼ with probability p_light (the
paper's is ½), or else ¾. All other weights are 0. The queries are i, then j. A maximal solution
holds both if j is light, and exactly one if j is heavy. Below, q is the budget and f = q/(n − 1).

A deterministic strategy gives each heavy item q places to probe and a default answer. Say m items
default to yes. A default of no is wrong when a light partner goes unseen. Two heavy items with the
same default are wrong unless one sees the other, and m items can see at most m·q of their pairs.
Counting these cases gives the floor, and Yao's principle extends it to randomised strategies. The
least worst-case error is the greatest floor over p_light.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet
from fractions import Fraction
from functools import lru_cache
from operator import sub
from typing import Any, Literal

from numpy.random import Generator

import lcasim
from adversaries._common import below, probability, require_n, scan_others
from adversaries._shuffle import Scan, Shuffle, scan_ring

HEAVY, LIGHT = 0.75, 0.25
# pair-minimax shuffles this many blocks of items, and scans a share f of them one by one.
_FEWEST_BLOCKS, _MOST_BLOCKS = 2**8, 2**14


def _unseen_pairs(m: int, q: int) -> int:
    """u(m): the pairs within a group of m in which neither item can see the other."""
    return max(0, m * (m - 1) // 2 - m * q)


def _misses(n: int, q: int, m: int) -> tuple[int, int]:
    """Of the n(n − 1) places for the pair, how many go wrong if j is light, and if it is heavy."""
    return (n - m) * (n - 1 - q), 2 * _unseen_pairs(m, q) + 2 * _unseen_pairs(n - m, q)


@lru_cache(maxsize=1024)
def best_split(n: int, q: int, p_light: float | Fraction = 0.5) -> int:
    """The best m. The error is convex in m, so this is where it stops falling."""
    lights, outcomes = probability(p_light, "p_light").as_integer_ratio()

    def wrong(m: int) -> int:
        light, heavy = _misses(n, q, m)
        return lights * light + (outcomes - lights) * heavy

    return bisect_left(range(n), True, key=lambda m: wrong(m + 1) >= wrong(m))


@lru_cache(maxsize=1024)
def minimax_split(n: int, q: int) -> tuple[int, Fraction]:
    """An m, and the chance of taking m − 1 instead, at which the larger error is least.

    From m = n/2 on, the light error falls and the heavy one rises. So this is where they cross.
    """
    half = (n + 1) // 2
    m = half + bisect_left(range(half, n), True, key=lambda m: sub(*_misses(n, q, m)) <= 0)
    before, after = (sub(*_misses(n, q, split)) for split in (m - 1, m))
    return m, Fraction(0) if m == half else Fraction(after, after - before)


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

    def __init__(
        self,
        n: int,
        profits: Literal["zero", "unit", "weight"] = "zero",
        p_light: float | Fraction = 0.5,
    ) -> None:
        require_n(n, 2, "to hold the pair")
        if profits not in ("zero", "unit", "weight"):
            raise ValueError(f"profits is {profits!r}, but must be 'zero', 'unit' or 'weight'")
        self.n = n
        self.profits = profits
        self.p_light = probability(p_light, "p_light")
        self._lights, self._outcomes = self.p_light.as_integer_ratio()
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
        rest, i = divmod(below(rng, self._outcomes * n * (n - 1)), n)
        step, outcome = divmod(rest, self._outcomes)
        return self.case(i, (i + 1 + step) % n, outcome >= self._outcomes - self._lights)

    def cases(self) -> Iterator[tuple[Fraction, lcasim.Case]]:
        pairs = self.n * (self.n - 1)
        chances = {True: self.p_light / pairs, False: (1 - self.p_light) / pairs}
        for i in range(self.n):
            for step in range(1, self.n):
                for light, chance in chances.items():
                    yield chance, self.case(i, (i + step) % self.n, light)

    def floor(self, budget: int) -> Fraction:
        n, q = self.n, min(budget, self.n - 1)
        light, heavy = _misses(n, q, best_split(n, q, self.p_light))
        return (self.p_light * light + (1 - self.p_light) * heavy) / (n * (n - 1))

    def worst_case_floor(self, budget: int) -> Fraction:
        """The least error of any probing strategy on its worst case. `pair-minimax` meets it."""
        n, q = self.n, min(budget, self.n - 1)
        m, chance = minimax_split(n, q)
        heavy = chance * _misses(n, q, m - 1)[1] + (1 - chance) * _misses(n, q, m)[1]
        return heavy / (n * (n - 1))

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


def _answer_heavy(scan: Scan, n: int, q: int, m: int, query: int) -> bool:
    """Items below m default to yes. Each probes the next of its own group, and then the other."""
    default = query < m
    own, other = (range(m), range(m, n)) if default else (range(m, n), range(m))
    reach = min(q, len(own) - 1)
    found = scan_ring(scan, own, query - own.start + 1, reach, _has_weight)
    found += scan_ring(scan, other, 0, q - reach, _has_weight)
    if not found:
        return default
    partner = found[0]
    if partner.weight <= LIGHT:
        return True
    if partner.index not in own:
        return default
    sees_me = (query - partner.index) % len(own) <= reach
    return query < partner.index if sees_me else not default


@lcasim.strategy(problems={"knapsack"})
def pair_optimal(
    oracle: lcasim.KnapsackOracle, query: int, p_light: float | Fraction = 0.5
) -> bool:
    """The best probing strategy against the random pair at this p_light. Its error is the floor."""
    if oracle.item.weight <= LIGHT:
        return True
    n = oracle.n
    q = min(oracle.budget, n - 1)
    return _answer_heavy(oracle.scan, n, q, best_split(n, q, p_light), query)


@lcasim.strategy(problems={"knapsack"})
def pair_minimax(oracle: lcasim.KnapsackOracle, query: int) -> bool:
    """The least worst-case error, whatever p_light is: two splits mixed, and the items shuffled.

    Above n = 16,384 the shuffle is by blocks, and a pair in fixed places can err up to 0.002 more.
    """
    n = oracle.n
    if oracle.item.weight <= LIGHT or n == 1:
        return True
    q = min(oracle.budget, n - 1)
    # Two items of one block share their default, so a block must be short enough to see across.
    blocks = n if n <= _MOST_BLOCKS else max(_FEWEST_BLOCKS, n // max(q, 1) + 1)
    if blocks > _MOST_BLOCKS:  # a coin errs ½, and so few probes could save only 0.0002 of that
        return oracle.hash(query, "pair-minimax") < 0.5
    m, chance = minimax_split(n, q)
    m -= oracle.hash(0, "pair-minimax") < float(chance)
    shuffle = Shuffle(oracle, blocks)
    return _answer_heavy(shuffle.scan, n, q, m, shuffle.label(query))
