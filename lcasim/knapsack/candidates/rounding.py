"""Candidates on which a float's rounding can cost an exact algorithm the optimum.

Exact algorithms prune with Dantzig's bound: the profit of the greedy prefix, plus p/w times the
room that is left, for the first item (p, w) that does not fit. A rounding error in that bound, or
in the order of the efficiencies, does harm only on a *tight* instance:

1. the bound is OPT itself, so that the least error takes its whole part down to OPT − 1; and
2. a solution worth OPT − 1 is found first, so that it then seems optimal.

Random instances are almost never tight, so these are built to be. Their efficiencies are tied, or
as close as their digits allow, and some of the items fill the capacity exactly, which gives (1).
One more item completes the greedy solution to a profit that is 1 less, which gives (2).
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import floor, gcd
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from lcasim.knapsack.candidates.groups import MOST_GROUPS, WEIGHT, Candidate, Groups
from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.numbers import as_whole, exact, whole_sum
from lcasim.model.space import pick

_ITEM_COUNTS = [2, 2, 3, 3, 4, 4, 5, 6]  # without the item that completes the greedy solution
_GREATEST_MULTIPLES = [5, 10, 10, 20, 50, 100]
_CHANCE_OF_NEAR_TIES = 0.2
_CHANCE_TO_REVERSE = 0.25  # some sorts put tied items in the opposite order
# Few bounds round badly, and for some multiples no unit makes them. Units are tried all at once.
_SHAPES_TRIED = 20
_UNITS_TRIED = 128

_Formula = Callable[[Any, Any, Any, Any], Any]
#: The ways in which programs compute the bound, from the prefix's profit, the break item and the
#: room. The last adds in floats, which often rounds the error away. p * room / w makes none.
_FLOAT_FORMULAS: list[_Formula] = [
    lambda prefix, p, w, room: prefix + np.floor(p / w * room),
    lambda prefix, p, w, room: prefix + np.floor(p * (room / w)),
    lambda prefix, p, w, room: prefix + np.floor(room / (w / p)),
    lambda prefix, p, w, room: prefix + p / w * room,
]


class _ProfitAndWeight(NamedTuple):
    profit: int
    weight: int

    def times(self, multiple: int) -> "_ProfitAndWeight":
        return _ProfitAndWeight(multiple * self.profit, multiple * self.weight)


class _GreedyOutcome(NamedTuple):
    """What greedy does when it goes on past the items that do not fit."""

    profit: int
    room: int
    #: Dantzig's bound, or None if every item fits.
    bound: Fraction | None


def _run_greedy(items: list[_ProfitAndWeight], capacity: int) -> _GreedyOutcome:
    profit = 0
    room = capacity
    bound = None
    for item in items:
        if item.weight <= room:
            profit += item.profit
            room -= item.weight
        elif bound is None:
            bound = profit + Fraction(item.profit * room, item.weight)
    return _GreedyOutcome(profit, room, bound)


def draw_tight_groups(rng: Generator, n: int, largest: int) -> tuple[Groups, float]:
    """A few items, at most n, and a capacity. They are often tight, though not always."""
    item_count = min(n, pick(rng, _ITEM_COUNTS))
    if rng.random() < _CHANCE_OF_NEAR_TIES:
        items, optimum = _nearly_tied_items(rng, item_count, largest)
    else:
        items, optimum = _tied_items(rng, item_count, largest)

    greedy = _run_greedy(items, capacity=optimum.weight)
    shortfall = optimum.profit - greedy.profit
    if shortfall > 1 and len(items) < n:
        items.append(_ProfitAndWeight(shortfall - 1, greedy.room))
    if rng.random() < _CHANCE_TO_REVERSE:
        items.reverse()
    return np.array([(1, item.profit, item.weight) for item in items]), optimum.weight


def _tied_items(
    rng: Generator, count: int, largest: int
) -> tuple[list[_ProfitAndWeight], _ProfitAndWeight]:
    """Multiples of one unit item, and the totals of some of them, which will be the optimum.

    Where the tries allow, one way of computing the bound comes out too low on them.
    """
    formula = pick(rng, _FLOAT_FORMULAS)
    # A test of greedy needs the bound on all the items. A branch and bound needs it once it has
    # left out the first.
    first_bounded = pick(rng, [0, 1]) if count > 2 else 0
    for _ in range(_SHAPES_TRIED):
        multiples, capacity = _draw_multiples(rng, count, largest)
        greatest = largest // max(multiples)
        unit = _badly_rounding_unit(rng, formula, multiples[first_bounded:], capacity, greatest)
        if unit is not None:
            break
    else:
        unit = _ProfitAndWeight(1, 1)
    return [unit.times(multiple) for multiple in multiples], unit.times(capacity)


def _draw_multiples(rng: Generator, count: int, largest: int) -> tuple[list[int], int]:
    """The sizes of the items and a capacity that some of them fill, all counted in units."""
    greatest = min(largest, pick(rng, _GREATEST_MULTIPLES))
    drawn = rng.integers(1, greatest + 1, count).tolist()
    # Programs break ties by index, or for the lighter item, or for the heavier.
    multiples = pick(rng, [drawn, sorted(drawn), sorted(drawn, reverse=True)])
    # The optimum leaves out the first item, which greedy takes, and holds the last.
    capacity = multiples[-1]
    for multiple in multiples[1:-1]:
        if rng.random() < 0.5:
            capacity += multiple
    return [multiple for multiple in multiples if multiple <= capacity], capacity


def _badly_rounding_unit(
    rng: Generator, formula: _Formula, multiples: list[int], capacity: int, greatest: int
) -> _ProfitAndWeight | None:
    """A unit item, with numbers up to `greatest`, for which the bound is too low in floats."""
    room = capacity
    for break_item in multiples:
        if break_item > room:
            break
        room -= break_item
    else:
        return None
    if room == 0:
        return None
    profit = _log_uniform(rng, greatest, _UNITS_TRIED)
    weight = _log_uniform(rng, greatest, _UNITS_TRIED)
    # With a profit of 1, the multiples themselves can come within 1 of the optimum.
    profit[rng.random(_UNITS_TRIED) < 0.5] = 1
    prefix_profit = (capacity - room) * profit
    bound = formula(prefix_profit, break_item * profit, break_item * weight, room * weight)
    too_low = np.flatnonzero(bound < capacity * profit)
    if len(too_low) == 0:
        return None
    return _ProfitAndWeight(int(profit[too_low[0]]), int(weight[too_low[0]]))


def _nearly_tied_items(
    rng: Generator, count: int, largest: int
) -> tuple[list[_ProfitAndWeight], _ProfitAndWeight]:
    """Items whose efficiencies rise by the least steps that numbers of their size allow.

    Each (p, w) and the next (p′, w′) have p′w − pw′ = 1. A sort that takes them for tied keeps the
    least efficient first, and so makes the bound too low. The last item alone is the optimum.
    """
    greatest = pick(rng, [largest, int(_log_uniform(rng, largest))])
    profit, weight = rng.integers(1, greatest + 1, 2).tolist()
    common_factor = gcd(profit, weight)
    items = [_ProfitAndWeight(profit // common_factor, weight // common_factor)]
    while len(items) < count and items[0].weight > 1:
        later = items[0]
        weight = pow(later.profit, -1, later.weight)
        profit = (later.profit * weight - 1) // later.weight
        items.insert(0, _ProfitAndWeight(profit, weight))
    return items, items[-1]


def _log_uniform(rng: Generator, greatest: int, size: int | None = None) -> Any:
    """Whole numbers from 1 to `greatest`, with each number of digits about as likely."""
    return np.minimum((greatest + 1) ** rng.random(size), greatest).astype(np.int64)


def rescale_weights(candidate: Candidate, rng: Generator, largest: int) -> tuple[Groups, float]:
    """The same instance in another unit of weight. It is as tight, but rounds in other ways."""
    groups = np.array(candidate["groups"])
    old_unit = gcd(candidate["capacity"], *groups[:, WEIGHT].tolist())
    groups[:, WEIGHT] //= old_unit
    heaviest = max(1, int(groups[:, WEIGHT].max()))
    new_unit = int(rng.integers(1, largest // heaviest + 1))
    groups[:, WEIGHT] *= new_unit
    return groups, candidate["capacity"] // old_unit * new_unit


def tightness(instance: Knapsack, answers: Any) -> Sequence[float]:
    """How near Dantzig's bound comes to passing greedy off as being as good as these answers.

    It is 1 ÷ (bound − greedy), with profits scaled to whole numbers. So it is 1 on a tight
    instance. It is 0 where greedy is optimal, since a bound that is too low then does no harm.
    """
    if instance.n > MOST_GROUPS:  # a few items are enough to be tight, and many would be slow
        return ()
    profit, _ = as_whole(instance.profit)
    weight, weight_scale = as_whole(instance.weight)
    items = list(map(_ProfitAndWeight, profit.tolist(), weight.tolist()))
    items.sort(key=lambda item: item.weight / item.profit if item.profit else np.inf)
    greedy = _run_greedy(items, capacity=floor(exact(instance.capacity) * weight_scale))
    if greedy.bound is None or greedy.profit >= whole_sum(profit[answers]):
        return (0.0,)
    # An overfull answer may be worth more than the bound, so the gap can be below 1.
    return (float(1 / max(Fraction(1), greedy.bound - greedy.profit)),)
