"""Choose among the large items, for which greedy can be arbitrarily bad.

Large items are sure items, so all runs build the same table of them: the lightest set for each
rounded profit, as in Ibarra and Kim's approximation scheme. Weights are exact, so a set may fill
the capacity to the last digit. Only the choice of a row depends on the samples.
"""

from collections.abc import Callable
from fractions import Fraction
from math import floor

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.knapsack.numbers import INT64_MAX, as_whole, exact_sum, whole_sum
from lcasim.knapsack.records import Batch
from lcasim.knapsack.replicable_greedy.survey import FLOAT_ERROR, Floats, Survey
from lcasim.knapsack.solver import solve

#: A sure item is large if it holds this share of the rough optimum.
LARGE_SHARE = 1 / 50
# Profits are rounded down to units of the rough optimum ÷ this. At most 50 large items fit, so
# that loses at most 1% of it.
_ROWS = 5000
_MAX_SOLVED_ITEMS = 2000
#: The states that one run may give the exact solver.
SOLVER_EFFORT = 200_000


def proven_optimum(items: Batch, capacity: Fraction) -> Batch | None:
    """The best set of these items, if it is quick to find and prove."""
    if len(items) > _MAX_SOLVED_ITEMS:
        return None
    profit, _ = as_whole(items.profit)
    weight, weight_scale = as_whole(items.weight)
    room = floor(capacity * weight_scale)
    best = solve(profit, weight, room, want_items=True, effort=SOLVER_EFFORT)
    return items[best.chosen] if best.low == best.high else None


def rough_optimum(survey: Survey, capacity: float) -> float:
    """A rough value of the optimum, on which runs agree without rounding.

    It is the fractional optimum of the sure items and of all the others lumped into one.
    """
    sure = survey.is_sure & survey.needs_decision
    lump_profit, lump_weight = survey.unsure_totals()
    profit = np.append(survey.profit[sure], lump_profit)
    weight = np.append(survey.weight[sure], lump_weight + FLOAT_ERROR * survey.total_weight)
    greedy_order = np.argsort(-profit / weight, kind="stable")
    running_weight = np.append(0, np.cumsum(weight[greedy_order]))
    running_profit = np.append(0, np.cumsum(profit[greedy_order]))
    return float(np.interp(capacity, running_weight, running_profit))


class LargeItemTable:
    """For each rounded profit, the lightest set of `items` that has it and fits.

    Row r of the table is for a profit of r units.
    """

    def __init__(self, items: Batch, capacity: Fraction, rough_value: float) -> None:
        self._capacity = capacity
        self._unit = rough_value / _ROWS
        units = np.minimum(items.profit / self._unit, _ROWS).astype(np.int64)
        useful = _lightest_of_each_profit(units, items)
        self._items = items[useful]
        self._units_of_item = units[useful].tolist()

        weights, weight_scale = as_whole(self._items.weight)
        weight_limit = min(floor(capacity * weight_scale), whole_sum(weights))
        too_heavy = weight_limit + 1
        number_type = np.int64 if weight_limit < INT64_MAX // 2 else object
        lightest = np.full(_ROWS + 1, too_heavy, number_type)
        lightest[0] = 0
        #: For each item, one bit for each row: whether adding it to that row's set made a lighter
        #: set for the row that it reaches.
        self._made_lighter = []
        for item_units, weight in zip(self._units_of_item, weights.tolist(), strict=True):
            with_item = lightest[:-item_units] + weight
            self._made_lighter.append(np.packbits(with_item < lightest[item_units:]))
            np.minimum(lightest[item_units:], with_item, out=lightest[item_units:])

        # A row is worth choosing only if it is lighter than every more profitable one.
        lightest_from_here = np.minimum.accumulate(lightest[::-1])[::-1]
        lightest_above = np.append(lightest_from_here[1:], too_heavy)
        self._rows = np.flatnonzero(lightest < lightest_above)
        room_below_limit = ((weight_limit - lightest[self._rows]) / weight_scale).astype(float)
        room_above_limit = float(capacity - Fraction(weight_limit, weight_scale))
        self._room_left = room_below_limit + room_above_limit

    def choose(
        self, value_of_room: Callable[[Floats], Floats], slack: float, shared: Generator
    ) -> tuple[Batch, float]:
        """A set that is nearly best once the room that it leaves is filled, and that room.

        A row is nearly best if it is within a shared random part of `slack` of the best. Of those,
        take the first in a shared random order. The most profitable row goes first in that order,
        since its value depends least on estimates.
        """
        totals = self._rows * self._unit + value_of_room(self._room_left)
        is_nearly_best = totals >= totals.max() - slack * shared.random()
        priority = shared.random(_ROWS + 1)[self._rows]
        priority[-1] = -1
        row = self._rows[is_nearly_best][priority[is_nearly_best].argmin()]
        chosen = self._set_of(int(row))
        return chosen, float(self._capacity - exact_sum(chosen.weight))

    def _set_of(self, row: int) -> Batch:
        taken = np.zeros(len(self._items), dtype=bool)
        for position in reversed(range(len(taken))):
            row_without_item = row - self._units_of_item[position]
            if row_without_item >= 0 and _bit_at(self._made_lighter[position], row_without_item):
                taken[position] = True
                row = row_without_item
        chosen: Batch = self._items[taken]
        return chosen


def _bit_at(packed: NDArray[np.uint8], position: int) -> bool:
    """One bit of what `np.packbits` made."""
    byte, bit = divmod(position, 8)
    return bool(packed[byte] & (0b1000_0000 >> bit))


def _lightest_of_each_profit(units: NDArray[np.int64], items: Batch) -> NDArray[np.intp]:
    """Of the items with one rounded profit, only the lightest that a row can hold are of use."""
    order = np.lexsort((items.weight, units))
    units = units[order]
    lighter_with_same_profit = np.arange(len(units)) - np.searchsorted(units, units)
    return order[lighter_with_same_profit < _ROWS // units]
