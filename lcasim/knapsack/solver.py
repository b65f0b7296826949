"""The optimum of a knapsack of whole numbers, or certified bounds on it.

Start from the greedy solution. With λ the efficiency of the first item that does not fit, no
solution is worth more than λ·capacity + Σ max(0, p − λw), and each departure from greedy costs
|p − λw| of that bound. So only items with efficiency near λ matter. These are flipped in or out
by a dynamic programme over undominated (weight, profit) states, nearest first, as in Pisinger's
minknap. Identical items are flipped in bundles of 1, 2, 4, ..., so many copies cost little.
If that stalls and the capacity is small, the textbook table finishes the job. Where a crowd of
items hides a few giants, each over half the capacity, the giants are tried in turn.

Effort is counted in states and never in seconds, so the bounds are the same on every machine.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.numbers import INT64_MAX, stable_order, whole_sum

_QUICK_STATES = 2_000_000
_MAX_STATES = 40_000_000
_STATES_PER_STEP = 500  # the fixed cost of one step, in states
_MAX_LIVE_STATES = 2_000_000
_MAX_CANDIDATES = 200_000
_NEAREST = 5000  # with more candidates than that, try this many on each side of the break
_MAX_TABLE_CELLS = 2_500_000_000
_MAX_TABLE_WIDTH = 20_000_000
_MAX_GIANTS, _CROWD = 16, 2000
_ROUNDING = 1e-12  # floats only prune, and only with this much room to spare


@dataclass(frozen=True)
class Solution:
    low: int
    high: int
    #: A mask of items worth `low`. It is there only when asked for.
    chosen: NDArray[np.bool_] | None = None


class _Flip(NamedTuple):
    """Identical items to add to the greedy solution or, with negative totals, to take out."""

    profit: int
    weight: int
    items: NDArray[np.intp]


def solve(
    profit: NDArray[Any],
    weight: NDArray[Any],
    capacity: int,
    want_items: bool = False,
    effort: int | None = None,
    giants_first: bool = True,
) -> Solution:
    """Bounds on the best profit within `capacity`. Arrays hold int64 or Python ints.

    With `effort`, make one search of at most that many states, and settle for its bounds.
    """
    chosen = (weight == 0) & (profit > 0)
    free = whole_sum(profit[chosen])
    useful = np.flatnonzero((profit > 0) & (weight > 0) & (weight <= capacity))
    profit, weight = profit[useful], weight[useful]
    if whole_sum(weight) <= capacity:
        chosen[useful] = True
        return Solution(free + whole_sum(profit), free + whole_sum(profit), chosen)
    if giants_first and len(useful) > _CROWD and 0 < (weight > capacity // 2).sum() <= _MAX_GIANTS:
        best = _one_giant_or_none(profit, weight, capacity, want_items, effort)
        chosen[useful] = best.chosen
        return Solution(free + best.low, free + best.high, chosen if want_items else None)
    # Common factors hide from the bound that some totals cannot be reached.
    unit, grain = int(np.gcd.reduce(profit)), int(np.gcd.reduce(weight))
    search = _Search(profit // unit, weight // grain, capacity // grain)
    proven = search.flip_near_the_break(_QUICK_STATES if effort is None else effort)
    if not proven and effort is None and not want_items:
        proven = search.fill_table()
    # On a huge instance the bounds are already within one item in a million.
    if not proven and effort is None and len(useful) <= _MAX_CANDIDATES:
        proven = search.flip_near_the_break(_MAX_STATES)
    chosen[useful] = search.best_items
    high = search.best if proven else search.upper_bound
    return Solution(free + unit * search.best, free + unit * high, chosen if want_items else None)


def _one_giant_or_none(
    profit: NDArray[Any], weight: NDArray[Any], capacity: int, want_items: bool, effort: int | None
) -> Solution:
    """No two giants fit, but the bound takes a part of a second, and so would rule nothing out."""
    is_giant = weight > capacity // 2
    others = np.where(is_giant, 0, profit)
    choices = [(int(weight[i]), int(profit[i]), [i]) for i in np.flatnonzero(is_giant)]
    low, high, lightest, chosen = 0, 0, capacity + 1, np.zeros(len(profit), dtype=bool)
    for load, value, giant in sorted([*choices, (0, 0, [])], key=lambda c: (-c[1], c[0])):
        if load >= lightest or value + whole_sum(others) <= low:
            continue
        lightest = load
        rest = solve(others, weight, capacity - load, want_items, effort, giants_first=False)
        high = max(high, value + rest.high)
        if value + rest.low > low:
            low = value + rest.low
            chosen[:] = rest.chosen
            chosen[giant] = True
    return Solution(low, high, chosen)


class _Search:
    def __init__(self, profit: NDArray[Any], weight: NDArray[Any], capacity: int) -> None:
        wide = max(whole_sum(profit), whole_sum(weight)) > INT64_MAX // 2
        self.profit = profit = profit.astype(object if wide else np.int64, copy=False)
        self.weight = weight = weight.astype(object if wide else np.int64, copy=False)
        self.capacity = capacity
        self.efficiency = profit.astype(float) / weight.astype(float)
        order = len(profit) - 1 - stable_order(self.efficiency[::-1])[::-1]  # ties by position
        fitting = int(np.searchsorted(np.cumsum(weight[order]), capacity, side="right"))
        self.greedy = np.zeros(len(profit), dtype=bool)
        self.greedy[order[:fitting]] = True
        self.nearest = order[max(0, fitting - _NEAREST) : fitting + _NEAREST].copy()
        self.best_items = self.greedy
        self.best = whole_sum(profit[self.greedy])
        # The bound holds for any λ, so a float's rounding in the sort cannot make it wrong.
        break_profit, self.break_weight = int(profit[order[fitting]]), int(weight[order[fitting]])
        if int(profit.max()) * int(weight.max()) > INT64_MAX:
            profit, weight = profit.astype(object), weight.astype(object)
        self.gain = profit * self.break_weight - weight * break_profit  # (p − λw) · break_weight
        self.scaled_bound = break_profit * capacity + whole_sum(self.gain[self.gain > 0])
        self.upper_bound = self.scaled_bound // self.break_weight
        # Items that floats sorted to the wrong side of λ let a swap gain what pruning assumes not.
        self.misplaced = np.where(self.greedy, self.gain < 0, self.gain > 0)
        self.swap_gain = _ROUNDING * whole_sum(self.profit) if self.misplaced.any() else 0.0

    def _undecided(self) -> NDArray[np.bool_]:
        """The items whose place in a better solution is not forced by the bound."""
        room = self.scaled_bound - (self.best + 1) * self.break_weight
        return np.asarray((abs(self.gain) <= room) | self.misplaced, dtype=bool)

    def _flips(self, items: NDArray[np.intp], sign: int) -> Iterator[_Flip]:
        """Bundles of these items, from the efficiency nearest the break outward."""
        items = items[stable_order(self.weight[items].astype(float))][::-sign]
        items = items[stable_order(self.efficiency[items])][::-sign]
        profit, weight = self.profit[items], self.weight[items]
        changes = np.flatnonzero((profit[1:] != profit[:-1]) | (weight[1:] != weight[:-1])) + 1
        for first, end in pairwise(chain([0], changes, [len(items)])):
            same, size = items[first:end], 1
            while len(same):
                bundle, same = same[:size], same[size:]
                factor = sign * len(bundle)
                yield _Flip(
                    factor * int(self.profit[bundle[0]]),
                    factor * int(self.weight[bundle[0]]),
                    bundle,
                )
                size *= 2

    def flip_near_the_break(self, allowance: int) -> bool:
        """Improve `best` within an allowance of states. Return whether it is proven optimal."""
        if self.best >= self.upper_bound:
            return True
        undecided = self._undecided()
        complete = bool(undecided.sum() <= _MAX_CANDIDATES)
        candidates = np.flatnonzero(undecided) if complete else self.nearest
        adds = self._flips(candidates[~self.greedy[candidates]], +1)
        drops = self._flips(candidates[self.greedy[candidates]], -1)
        exhausted = self._try_flips(_in_turn(adds, drops), allowance)
        return self.best >= self.upper_bound or (exhausted and complete)

    def _try_flips(self, turns: Iterator[tuple[_Flip, float, float]], allowance: int) -> bool:
        """Whether every combination of these flips was tried or ruled out."""
        weights = np.array([whole_sum(self.weight[self.greedy])], dtype=self.weight.dtype)
        profits = np.array([whole_sum(self.profit[self.greedy])], dtype=self.profit.dtype)
        if weights.dtype == object:
            allowance //= 20
        trail: list[tuple[int, NDArray[np.int32]]] = []
        found: tuple[int, int] | None = None
        flips: list[_Flip] = []
        for flip, gain_rate, loss_rate in turns:
            flips.append(flip)
            before = len(weights)
            allowance -= before + _STATES_PER_STEP
            if allowance < 0 or before > _MAX_LIVE_STATES or self.best >= self.upper_bound:
                break
            weights = np.concatenate([weights, weights + flip.weight])
            profits = np.concatenate([profits, profits + flip.profit])
            kept = _undominated(weights, profits)
            weights, profits = weights[kept], profits[kept]
            last_fitting = int(np.searchsorted(weights, self.capacity, side="right")) - 1
            if last_fitting >= 0 and profits[last_fitting] > self.best:
                self.best = int(profits[last_fitting])
                found = len(trail), int(kept[last_fitting])
            room = (self.capacity - weights).astype(float)
            hope = room * np.where(room >= 0, gain_rate, loss_rate) + self.swap_gain
            needed = (self.best + 1 - profits).astype(float)
            alive = hope + _ROUNDING * (abs(hope) + abs(needed)) >= needed
            weights, profits = weights[alive], profits[alive]
            trail.append((before, kept[alive].astype(np.int32)))
            if not len(weights):
                break
        if found is not None:
            self._retrace(flips, trail, *found)
        return not len(weights) or len(trail) == len(flips)

    def _retrace(
        self, flips: list[_Flip], trail: list[tuple[int, NDArray[np.int32]]], step: int, state: int
    ) -> None:
        self.best_items = self.greedy.copy()
        for earlier in range(step, -1, -1):
            flipped, state = divmod(state, trail[earlier][0])
            if flipped:
                self.best_items[flips[earlier].items] ^= True
            if earlier:
                state = int(trail[earlier - 1][1][state])

    def fill_table(self) -> bool:
        """Prove the optimum by the table of best profit for each weight, if it is small enough."""
        undecided = self._undecided()
        settled = self.greedy & ~undecided
        width = self.capacity - whole_sum(self.weight[settled]) + 1
        if (
            self.profit.dtype == object
            or width > _MAX_TABLE_WIDTH
            or undecided.sum() > _MAX_CANDIDATES
        ):
            return False
        bundles = [f for f in self._flips(np.flatnonzero(undecided), +1) if f.weight < width]
        if len(bundles) * width > _MAX_TABLE_CELLS:
            return False
        small = whole_sum(self.profit[undecided]) < 2**31
        table = np.zeros(width, dtype=np.int32 if small else np.int64)
        for profit, weight, _ in bundles:
            np.maximum(table[weight:], table[:-weight] + profit, out=table[weight:])
        self.best = max(self.best, whole_sum(self.profit[settled]) + int(table[-1]))
        return True


def _undominated(weights: NDArray[Any], profits: NDArray[Any]) -> NDArray[np.intp]:
    """The states, by rising weight, that are worth more than every lighter one."""
    order = np.argsort(weights, kind="stable")
    ordered = profits[order]
    rises = np.concatenate([[True], ordered[1:] > np.maximum.accumulate(ordered)[:-1]])
    order = order[rises]
    last_of_its_weight = np.concatenate([weights[order][1:] != weights[order][:-1], [True]])
    return np.asarray(order[last_of_its_weight], dtype=np.intp)


def _in_turn(adds: Iterator[_Flip], drops: Iterator[_Flip]) -> Iterator[tuple[_Flip, float, float]]:
    """Each flip, with the best efficiency still to be added and the worst still to be dropped.

    They are made as they are needed, since a search mostly ends after a few.
    """
    waiting = [next(adds, None), next(drops, None)]
    while any(waiting):
        for side, source in enumerate((adds, drops)):
            if flip := waiting[side]:
                waiting[side] = next(source, None)
                add, drop = waiting
                # With nothing left to drop, an overfull state is hopeless.
                loss_rate = drop.profit / drop.weight if drop else 1e150
                yield flip, add.profit / add.weight if add else 0.0, loss_rate
