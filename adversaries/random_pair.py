"""The random pair: Theorem 3.4 of Canonne, Li and Umboh.

The capacity is 1. For distinct uniform i and j, w_i = ¾, and w_j is ¼ with probability p_light (the
paper's is ½), or else ¾. All other weights are 0. The queries are i, then j. A maximal solution
holds both if j is light, and exactly one if j is heavy. Below, q is the budget and f = q/(n − 1).

A deterministic strategy gives each heavy item q places to probe and a default answer. Say m items
default to yes. A default of no is wrong when a light partner goes unseen. Two heavy items with the
same default are wrong unless one sees the other, and m items can see at most m·q of their pairs.
Counting these cases gives the lower bound on the error, which lcasim calls the floor. Yao's
principle extends it to randomised strategies. The least worst-case error is the greatest floor over
p_light. The functions below call m the split.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from numpy.random import Generator

import lcasim
from adversaries._common import below, probability, require_n, scan_others
from adversaries._shuffle import Scan, Shuffle, scan_ring

HEAVY = 0.75
LIGHT = 0.25
# pair-minimax shuffles the items in blocks. More blocks mix them better, but each that it reads
# takes a scan of its own.
_FEWEST_BLOCKS = 2**8
_MOST_BLOCKS = 2**14


class _WrongPairs(NamedTuple):
    """Of the n(n − 1) choices of i and j, on how many the best strategy for a split errs."""

    if_light: int
    if_heavy: int


def _unseen_pairs(m: int, q: int) -> int:
    """u(m): the pairs within a group of m in which neither item can see the other."""
    return max(0, m * (m - 1) // 2 - m * q)


def _wrong_pairs(n: int, q: int, m: int) -> _WrongPairs:
    return _WrongPairs(
        if_light=(n - m) * (n - 1 - q),
        if_heavy=2 * _unseen_pairs(m, q) + 2 * _unseen_pairs(n - m, q),
    )


@lru_cache(maxsize=1024)
def best_split(n: int, q: int, p_light: float | Fraction = 0.5) -> int:
    """The m with the least error. The error is convex in m, so this is where it stops falling."""
    light_outcomes, outcomes = probability(p_light, "p_light").as_integer_ratio()

    def scaled_error(m: int) -> int:
        wrong = _wrong_pairs(n, q, m)
        return light_outcomes * wrong.if_light + (outcomes - light_outcomes) * wrong.if_heavy

    return bisect_left(range(n), True, key=lambda m: scaled_error(m + 1) >= scaled_error(m))


@lru_cache(maxsize=1024)
def minimax_split(n: int, q: int) -> tuple[int, Fraction]:
    """An m, and the chance of taking m − 1 instead, at which the larger of the two errors is least.

    From m = n/2 on, the light error falls and the heavy one rises. So this is where they cross.
    """

    def light_minus_heavy(m: int) -> int:
        wrong = _wrong_pairs(n, q, m)
        return wrong.if_light - wrong.if_heavy

    half = (n + 1) // 2
    m = half + bisect_left(range(half, n), True, key=lambda m: light_minus_heavy(m) <= 0)
    if m == half:
        return m, Fraction(0)
    # Mix the splits on each side of the crossing so that the two errors are equal.
    before = light_minus_heavy(m - 1)
    after = light_minus_heavy(m)
    return m, Fraction(after, after - before)


# These judges rule as `lcasim.maximal` does on the pair, in a fraction of its time.
_BOTH_FIT = lcasim.Verdict(True, "the items of weight ¾ and ¼ fit together, and both are taken")
_ONE_FITS = lcasim.Verdict(True, "only one of the two items of weight ¾ fits, and one is taken")
_LIGHT_PAIR_NOT_MAXIMAL = lcasim.Verdict(
    False, "the items of weight ¾ and ¼ fit together, but not both are taken: that is not maximal"
)
_HEAVY_PAIR_NOT_MAXIMAL = lcasim.Verdict(
    False, "one of the two items of weight ¾ fits, but neither is taken: that is not maximal"
)
_OVERFULL = lcasim.Verdict(
    False, "both items of weight ¾ are taken, and together they overfill the capacity of 1"
)


def _judge_light(instance: lcasim.SparseKnapsack, answers: Mapping[int, bool]) -> lcasim.Verdict:
    return _BOTH_FIT if all(answers.values()) else _LIGHT_PAIR_NOT_MAXIMAL


def _judge_heavy(instance: lcasim.SparseKnapsack, answers: Mapping[int, bool]) -> lcasim.Verdict:
    taken = sum(answers.values())
    if taken == 1:
        return _ONE_FITS
    return _OVERFULL if taken == 2 else _HEAVY_PAIR_NOT_MAXIMAL


def _record(weight: float, profits: str) -> tuple[float, float]:
    profit = {"zero": 0, "unit": 1, "weight": weight}[profits]
    return profit, weight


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
        # The second item is light in this many of that many equally likely outcomes.
        self._light_outcomes, self._outcomes = self.p_light.as_integer_ratio()
        self._default = _record(0, profits)
        self._light = _record(LIGHT, profits)
        self._heavy = _record(HEAVY, profits)
        if profits == "unit":
            self.floor_binds = frozenset({"probe", "sample"})

    def case(self, i: int, j: int, light: int) -> lcasim.Case:
        """The case in which item i is heavy, and item j is light or heavy."""
        pair = {i: self._heavy, j: self._light if light else self._heavy}
        instance = lcasim.SparseKnapsack(self.n, 1, self._default, pair)
        return lcasim.Case(instance, (i, j), _judge_light if light else _judge_heavy)

    def draw(self, rng: Generator) -> lcasim.Case:
        # One uniform number holds all three choices, since each call of the generator is slow.
        n = self.n
        choices = below(rng, self._outcomes * n * (n - 1))
        choices, i = divmod(choices, n)
        items_between, outcome = divmod(choices, self._outcomes)
        j = (i + 1 + items_between) % n
        is_light = outcome >= self._outcomes - self._light_outcomes
        return self.case(i, j, is_light)

    def cases(self) -> Iterator[tuple[Fraction, lcasim.Case]]:
        pairs = self.n * (self.n - 1)
        chances = {True: self.p_light / pairs, False: (1 - self.p_light) / pairs}
        for i in range(self.n):
            for step in range(1, self.n):
                for light, chance in chances.items():
                    yield chance, self.case(i, (i + step) % self.n, light)

    def floor(self, budget: int) -> Fraction:
        n = self.n
        q = min(budget, n - 1)
        wrong = _wrong_pairs(n, q, best_split(n, q, self.p_light))
        return (self.p_light * wrong.if_light + (1 - self.p_light) * wrong.if_heavy) / (n * (n - 1))

    def worst_case_floor(self, budget: int) -> Fraction:
        """The least error of any probing strategy on its worst case. `pair-minimax` meets it."""
        n = self.n
        q = min(budget, n - 1)
        m, chance_of_smaller = minimax_split(n, q)
        # At this mixture, the error on a heavy pair is the larger of the two, or equal.
        with_smaller = _wrong_pairs(n, q, m - 1).if_heavy
        with_m = _wrong_pairs(n, q, m).if_heavy
        wrong = chance_of_smaller * with_smaller + (1 - chance_of_smaller) * with_m
        return wrong / (n * (n - 1))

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
    rivals = scan_others(oracle, query, _is_heavy, skip=skip)
    return all(query < rival.index for rival in rivals)


@lcasim.strategy(problems={"knapsack"})
def pair_window(oracle: lcasim.KnapsackOracle, query: int) -> bool:
    """Probe the next q items, and give way to a heavy rival. Error: max(0, ½ − f)."""
    if oracle.item.weight <= LIGHT:
        return True
    n = oracle.n
    q = min(oracle.budget, n - 1)
    rivals = oracle.scan((query + 1) % n, q, _is_heavy).index
    if not len(rivals):
        return True
    rival = int(rivals[0])
    # A rival that cannot see the query says yes. Where each sees the other, the lower index wins.
    rival_sees_query = (query - rival) % n <= q
    return rival_sees_query and query < rival


def _answer_heavy(scan: Scan, n: int, q: int, m: int, query: int) -> bool:
    """The best answer for a heavy item, where the items below m default to yes and the rest to no.

    It probes the items that follow it in its own group, cyclically, and then the other group.
    """
    default = query < m
    if default:
        own_group, other_group = range(m), range(m, n)
    else:
        own_group, other_group = range(m, n), range(m)
    probes_in_group = min(q, len(own_group) - 1)
    found = scan_ring(scan, own_group, query - own_group.start + 1, probes_in_group, _has_weight)
    if q > probes_in_group:
        found += scan_ring(scan, other_group, 0, q - probes_in_group, _has_weight)
    if not found:
        return default

    partner = found[0]
    if partner.weight <= LIGHT:
        return True
    if partner.index not in own_group:  # the two defaults differ, so exactly one is yes
        return default
    partner_sees_query = (query - partner.index) % len(own_group) <= probes_in_group
    if partner_sees_query:
        return query < partner.index
    return not default  # the partner gives the default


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
    blocks = n
    if n > _MOST_BLOCKS:
        # Two items of one block share their default, so a block must be short enough to see across.
        blocks = max(_FEWEST_BLOCKS, n // max(q, 1) + 1)
    if blocks > _MOST_BLOCKS:
        # A coin errs with probability ½, and so few probes could save only 0.0002 of that.
        return oracle.hash(query, "pair-minimax") < 0.5
    m, chance_of_smaller = minimax_split(n, q)
    if oracle.hash(0, "pair-minimax") < float(chance_of_smaller):
        m -= 1
    shuffle = Shuffle(oracle, blocks)
    return _answer_heavy(shuffle.scan, n, q, m, shuffle.label(query))
