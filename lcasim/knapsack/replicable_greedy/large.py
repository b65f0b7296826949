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

#: A sure item is large if it holds this share of the `scale`.
LARGE_SHARE = 1 / 50
_ROWS = 5000  # at most 50 large items fit, so rounding their profits loses at most 1% of the scale
_MAX_SOLVED_ITEMS = 2000
_SOLVER_STATES = 200_000


def proven_optimum(items: Batch, capacity: Fraction) -> Batch | None:
    """The best set of these items, if it is quick to find and prove."""
    if len(items) > _MAX_SOLVED_ITEMS:
        return None
    (profit, _), (weight, unit) = as_whole(items.profit), as_whole(items.weight)
    best = solve(profit, weight, floor(capacity * unit), want_items=True, effort=_SOLVER_STATES)
    return items[best.chosen] if best.low == best.high else None


def value_scale(survey: Survey, capacity: float) -> float:
    """A rough value of the optimum, on which runs agree without rounding.

    It is the fractional optimum of the sure items and of all the others lumped into one.
    """
    members = survey.sure & survey.open
    rest_profit, rest_weight = survey.outside(survey.sure)
    profit = np.append(survey.profit[members], rest_profit)
    weight = np.append(survey.weight[members], rest_weight + FLOAT_ERROR * survey.total_weight)
    order = np.argsort(-profit / weight, kind="stable")
    running_weight, running_profit = (np.append(0, np.cumsum(x[order])) for x in (weight, profit))
    return float(np.interp(capacity, running_weight, running_profit))


class Table:
    """The lightest set of `items` within the capacity, for each profit in units of scale/5000."""

    def __init__(self, items: Batch, capacity: Fraction, scale: float) -> None:
        self._capacity, self._unit = capacity, scale / _ROWS
        units = np.minimum(items.profit / self._unit, _ROWS).astype(np.int64)
        useful = _lightest_of_each_profit(units, items)
        self._items, self._units = items[useful], units[useful].tolist()
        weights, per_weight = as_whole(self._items.weight)
        limit = min(floor(capacity * per_weight), whole_sum(weights))
        lightest = np.full(_ROWS + 1, limit + 1, np.int64 if limit < INT64_MAX // 2 else object)
        lightest[0] = 0
        self._improved = []
        for size, weight in zip(self._units, weights.tolist(), strict=True):
            with_item = lightest[:-size] + weight
            self._improved.append(np.packbits(with_item < lightest[size:]))
            np.minimum(lightest[size:], with_item, out=lightest[size:])
        lightest_above = np.append(np.minimum.accumulate(lightest[::-1])[-2::-1], limit + 1)
        self._rows = np.flatnonzero(lightest < lightest_above)
        spare = float(capacity - Fraction(limit, per_weight))
        self._room = ((limit - lightest[self._rows]) / per_weight).astype(float) + spare

    def choose(
        self, value_of_room: Callable[[Floats], Floats], slack: float, shared: Generator
    ) -> tuple[Batch, float]:
        """A set that is nearly best once the rest of the room is filled, and that room.

        Of the rows within a shared random part of `slack` of the best, take the first in a shared
        random order. The most profitable row goes first, since its value is no estimate.
        """
        totals = self._rows * self._unit + value_of_room(self._room)
        good = totals >= totals.max() - slack * shared.random()
        rank = shared.random(_ROWS + 1)[self._rows]
        rank[-1] = -1
        chosen = self._retrace(int(self._rows[good][rank[good].argmin()]))
        return chosen, float(self._capacity - exact_sum(chosen.weight))

    def _retrace(self, row: int) -> Batch:
        taken = np.zeros(len(self._items), dtype=bool)
        for position in reversed(range(len(taken))):
            before = row - self._units[position]
            if before >= 0 and self._improved[position][before // 8] & (128 >> before % 8):
                taken[position], row = True, before
        chosen: Batch = self._items[taken]
        return chosen


def _lightest_of_each_profit(units: NDArray[np.int64], items: Batch) -> NDArray[np.intp]:
    """Of the items with one rounded profit, only as many as a row can hold are of use."""
    order = np.lexsort((items.weight, units))
    units = units[order]
    lighter_equals = np.arange(len(units)) - np.searchsorted(units, units)
    return order[lighter_equals < _ROWS // units]
