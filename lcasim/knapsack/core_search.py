"""Improve the greedy solution to an optimal one, by changing only items near its last.

Greedy takes the items by falling efficiency until one does not fit: the break item. Let λ be its
efficiency. No solution is worth more than

    λ·capacity + Σ max(0, p − λw),

and each item on which a solution differs from greedy costs |p − λw| of that bound. So only items
whose efficiency is near λ can differ in a better solution. They are the core.

A dynamic programme flips the core items in or out, nearest to λ first, as in Pisinger's minknap.
A state is the weight and profit of a solution, which may be overfull for now. A state is dropped
if another is as light and as profitable, or if no later flips could make it the best.
"""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.numbers import INT64_MAX, stable_order, whole_sum

#: A larger core is not searched whole, so nothing is proven of it.
MAX_CORE_ITEMS = 200_000
_NEAREST_ITEMS = 5000  # in its place, this many items are tried on each side of the break item
_MAX_LIVE_STATES = 2_000_000
_STATES_PER_STEP = 500  # the fixed cost of one step, counted in states
_COST_OF_PYTHON_INTS = 20  # a state in Python's ints takes this many times as long as in int64
_FLOAT_SLACK = 1e-12  # floats only rule states out, and only with this much room to spare
_HOPELESS_LOSS_RATE = 1e150  # with nothing left to take out, an overfull state can never fit


class Bundle(NamedTuple):
    """Identical items to add to the greedy solution or, with negative totals, to take out."""

    profit: int
    weight: int
    items: NDArray[np.intp]


class _Flip(NamedTuple):
    """A bundle to try, and what the bundles after it can do for each unit of weight."""

    bundle: Bundle
    gain_rate: float  # the greatest efficiency still to be added
    loss_rate: float  # the least efficiency still to be taken out


class _Step(NamedTuple):
    """What one flip did to the list of states, so that the best solution can be traced back."""

    bundle: Bundle
    states_before: int
    #: For each state after the step, its position among the states before it, followed by those
    #: same states with the bundle flipped.
    origins: NDArray[np.int32]


def bundle_sizes(copies: int) -> Iterator[int]:
    """1, 2, 4, ... and a remainder. Some of these sum to any number up to `copies`."""
    size = 1
    while copies > 0:
        yield min(size, copies)
        copies -= size
        size *= 2


class CoreSearch:
    """The search on items that each fit alone, have a profit, and do not all fit together."""

    def __init__(self, profit: NDArray[Any], weight: NDArray[Any], capacity: int) -> None:
        may_overflow = max(whole_sum(profit), whole_sum(weight)) > INT64_MAX // 2
        number_type = object if may_overflow else np.int64
        self.profit = profit.astype(number_type, copy=False)
        self.weight = weight.astype(number_type, copy=False)
        self.capacity = capacity
        self._efficiency = self.profit.astype(float) / self.weight.astype(float)

        order = _falling_order(self._efficiency)
        greedy_count = int(np.searchsorted(np.cumsum(self.weight[order]), capacity, side="right"))
        self.greedy = np.zeros(len(profit), dtype=bool)
        self.greedy[order[:greedy_count]] = True
        first_near = max(0, greedy_count - _NEAREST_ITEMS)
        self._nearest = order[first_near : greedy_count + _NEAREST_ITEMS].copy()
        #: The best solution so far.
        self.best_items = self.greedy
        self.best_value = whole_sum(self.profit[self.greedy])

        # To stay in whole numbers, p − λw and the bound are scaled by the break item's weight. The
        # bound holds for any λ, so a float's rounding in the sort cannot make it wrong.
        break_item = order[greedy_count]
        break_profit = int(self.profit[break_item])
        self._scale = int(self.weight[break_item])
        profit, weight = self.profit, self.weight
        if int(profit.max()) * int(weight.max()) > INT64_MAX:
            profit, weight = profit.astype(object), weight.astype(object)
        self._surplus = profit * self._scale - weight * break_profit  # p − λw
        self._scaled_bound = break_profit * capacity + whole_sum(self._surplus[self._surplus > 0])
        self.upper_bound = self._scaled_bound // self._scale

        # If floats sorted an item to the wrong side of λ, a swap can gain a little more than the
        # rates of a flip allow for.
        self._is_misplaced = np.where(self.greedy, self._surplus < 0, self._surplus > 0)
        self._swap_gain = 0.0
        if self._is_misplaced.any():
            self._swap_gain = _FLOAT_SLACK * whole_sum(self.profit)

    def core(self) -> NDArray[np.bool_]:
        """The items on which a solution better than the best so far could differ from greedy."""
        affordable_loss = self._scaled_bound - (self.best_value + 1) * self._scale
        return np.asarray((abs(self._surplus) <= affordable_loss) | self._is_misplaced, dtype=bool)

    def bundles(self, items: NDArray[np.intp], sign: int) -> Iterator[Bundle]:
        """These items in bundles of identical ones, from the efficiency nearest λ outward.

        `sign` is +1 for items to add, and −1 for items to take out.
        """
        # Sorting by weight first brings identical items together, the lightest first.
        items = items[stable_order(self.weight[items].astype(float))][::-sign]
        items = items[stable_order(self._efficiency[items])][::-sign]
        profit, weight = self.profit[items], self.weight[items]
        changes = np.flatnonzero((profit[1:] != profit[:-1]) | (weight[1:] != weight[:-1])) + 1
        for start, end in pairwise(chain([0], map(int, changes), [len(items)])):
            for size in bundle_sizes(end - start):
                yield Bundle(
                    profit=sign * size * int(profit[start]),
                    weight=sign * size * int(weight[start]),
                    items=items[start : start + size],
                )
                start += size

    def improve(self, allowance: int) -> bool:
        """Search within an allowance of states. Return whether `best_value` is proven optimal."""
        if self.best_value >= self.upper_bound:
            return True
        in_core = self.core()
        is_whole_core = bool(in_core.sum() <= MAX_CORE_ITEMS)
        items = np.flatnonzero(in_core) if is_whole_core else self._nearest
        additions = self.bundles(items[~self.greedy[items]], sign=+1)
        removals = self.bundles(items[self.greedy[items]], sign=-1)
        tried_all = self._try_flips(_alternate(additions, removals), allowance)
        return self.best_value >= self.upper_bound or (tried_all and is_whole_core)

    def _try_flips(self, flips: Iterator[_Flip], allowance: int) -> bool:
        """Return whether every combination of these flips was tried or ruled out."""
        weights = np.array([whole_sum(self.weight[self.greedy])], dtype=self.weight.dtype)
        profits = np.array([whole_sum(self.profit[self.greedy])], dtype=self.profit.dtype)
        if weights.dtype == object:
            allowance //= _COST_OF_PYTHON_INTS
        steps: list[_Step] = []
        best_state: tuple[int, int] | None = None  # the number of its step, and its origin
        tried_all = True
        for flip in flips:
            state_count = len(weights)
            allowance -= state_count + _STATES_PER_STEP
            is_too_costly = allowance < 0 or state_count > _MAX_LIVE_STATES
            if is_too_costly or self.best_value >= self.upper_bound:
                tried_all = False
                break

            weights = np.concatenate([weights, weights + flip.bundle.weight])
            profits = np.concatenate([profits, profits + flip.bundle.profit])
            origins = _undominated(weights, profits)
            weights, profits = weights[origins], profits[origins]

            last_fitting = int(np.searchsorted(weights, self.capacity, side="right")) - 1
            if last_fitting >= 0 and profits[last_fitting] > self.best_value:
                self.best_value = int(profits[last_fitting])
                best_state = len(steps), int(origins[last_fitting])

            is_promising = self._may_beat_the_best(weights, profits, flip)
            weights, profits = weights[is_promising], profits[is_promising]
            steps.append(_Step(flip.bundle, state_count, origins[is_promising].astype(np.int32)))
            if len(weights) == 0:
                break

        if best_state is not None:
            last_step, origin = best_state
            self.best_items = self._trace_back(steps[: last_step + 1], origin)
        return tried_all

    def _may_beat_the_best(
        self, weights: NDArray[Any], profits: NDArray[Any], flip: _Flip
    ) -> NDArray[np.bool_]:
        """At best, a state fills its room at the gain rate, or sheds weight at the loss rate."""
        room = (self.capacity - weights).astype(float)
        possible = room * np.where(room >= 0, flip.gain_rate, flip.loss_rate) + self._swap_gain
        needed = (self.best_value + 1 - profits).astype(float)
        slack = _FLOAT_SLACK * (abs(possible) + abs(needed))
        return np.asarray(possible + slack >= needed)

    def _trace_back(self, steps: list[_Step], origin: int) -> NDArray[np.bool_]:
        """The items of the state that had this origin in the last of these steps."""
        items = self.greedy.copy()
        for number in reversed(range(len(steps))):
            was_flipped, earlier_state = divmod(origin, steps[number].states_before)
            if was_flipped:
                items[steps[number].bundle.items] ^= True
            if number > 0:
                origin = int(steps[number - 1].origins[earlier_state])
        return items


def _falling_order(values: NDArray[np.float64]) -> NDArray[np.intp]:
    """Positions by falling value. Of equal values, the earlier comes first."""
    return len(values) - 1 - stable_order(values[::-1])[::-1]


def _undominated(weights: NDArray[Any], profits: NDArray[Any]) -> NDArray[np.intp]:
    """The states, by rising weight, that are worth more than every other that is as light."""
    order = np.argsort(weights, kind="stable")
    ordered_profits = profits[order]
    beats_earlier = ordered_profits[1:] > np.maximum.accumulate(ordered_profits)[:-1]
    order = order[np.concatenate([[True], beats_earlier])]
    ordered_weights = weights[order]
    is_last_of_its_weight = np.concatenate([ordered_weights[1:] != ordered_weights[:-1], [True]])
    return np.asarray(order[is_last_of_its_weight], dtype=np.intp)


def _alternate(additions: Iterator[Bundle], removals: Iterator[Bundle]) -> Iterator[_Flip]:
    """An addition and a removal in turn. Each is made when needed, as most searches end early."""
    next_addition = next(additions, None)
    next_removal = next(removals, None)

    def with_rates(bundle: Bundle) -> _Flip:
        gain_rate = 0.0
        if next_addition is not None:
            gain_rate = next_addition.profit / next_addition.weight
        loss_rate = _HOPELESS_LOSS_RATE
        if next_removal is not None:
            loss_rate = next_removal.profit / next_removal.weight
        return _Flip(bundle, gain_rate, loss_rate)

    while next_addition is not None or next_removal is not None:
        if next_addition is not None:
            bundle = next_addition
            next_addition = next(additions, None)
            yield with_rates(bundle)
        if next_removal is not None:
            bundle = next_removal
            next_removal = next(removals, None)
            yield with_rates(bundle)
