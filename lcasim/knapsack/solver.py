"""The optimum of a knapsack of whole numbers, or certified bounds on it.

The main method is the search of `core_search`, which starts from the greedy solution. If that
stalls and the capacity is small, the textbook table finishes the job. Where many items hide a few
giants, each heavier than half the capacity, the giants are tried in turn.

Effort is counted in states and never in seconds, so the bounds are the same on every machine.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.core_search import MAX_CORE_ITEMS, CoreSearch, bundle_sizes
from lcasim.knapsack.numbers import whole_sum

_QUICK_STATES = 2_000_000  # for the first search, before the table is tried
_MAX_STATES = 40_000_000  # for the last search
_MAX_TABLE_CELLS = 2_500_000_000  # this limits the table's time
_MAX_TABLE_WIDTH = 20_000_000  # and this its memory
# Each giant costs a search of its own, which pays only if the other items are many.
_MAX_GIANTS = 16
_MANY_ITEMS = 2000


@dataclass(frozen=True)
class KnapsackSolution:
    """Bounds on the optimum. They are equal when it is proven."""

    low: int
    high: int
    #: A mask of items worth `low`. It is there only when asked for.
    chosen: NDArray[np.bool_] | None = None


def solve(
    profit: NDArray[Any],
    weight: NDArray[Any],
    capacity: int,
    want_items: bool = False,
    effort: int | None = None,
    giants_first: bool = True,
) -> KnapsackSolution:
    """Bounds on the best profit within `capacity`. Arrays hold int64 or Python ints.

    With `effort`, make one search of at most that many states, and settle for its bounds.
    """
    chosen = (weight == 0) & (profit > 0)
    weightless_profit = whole_sum(profit[chosen])
    useful = np.flatnonzero((profit > 0) & (weight > 0) & (weight <= capacity))
    profit, weight = profit[useful], weight[useful]

    if whole_sum(weight) <= capacity:
        chosen[useful] = True
        total = weightless_profit + whole_sum(profit)
        return KnapsackSolution(total, total, chosen)
    if giants_first and _has_hidden_giants(weight, capacity):
        rest = _try_each_giant(profit, weight, capacity, want_items, effort)
    else:
        rest = _search(profit, weight, capacity, want_items, effort)
    chosen[useful] = rest.chosen
    return KnapsackSolution(
        low=weightless_profit + rest.low,
        high=weightless_profit + rest.high,
        chosen=chosen if want_items else None,
    )


def solve_with_copies(groups: Iterable[tuple[int, int, int]], capacity: int) -> KnapsackSolution:
    """Bounds for items given as (profit, weight, number of copies), in Python ints."""
    profits = []
    weights = []
    for profit, weight, copies in groups:
        for size in bundle_sizes(copies):
            profits.append(profit * size)
            weights.append(weight * size)
    return solve(np.array(profits, dtype=object), np.array(weights, dtype=object), capacity)


def _search(
    profit: NDArray[Any], weight: NDArray[Any], capacity: int, want_items: bool, effort: int | None
) -> KnapsackSolution:
    # Common factors are divided out, since they hide from the bound that some totals cannot occur.
    profit_unit = int(np.gcd.reduce(profit))
    weight_unit = int(np.gcd.reduce(weight))
    search = CoreSearch(profit // profit_unit, weight // weight_unit, capacity // weight_unit)
    is_proven = search.improve(_QUICK_STATES if effort is None else effort)

    if not is_proven and effort is None:
        by_table = None if want_items else _optimum_by_table(search)
        if by_table is not None:
            optimum = profit_unit * by_table
            return KnapsackSolution(optimum, optimum)
        # On a larger instance, the bounds are already within about one item in a million.
        if len(profit) <= MAX_CORE_ITEMS:
            is_proven = search.improve(_MAX_STATES)

    high = search.best_value if is_proven else search.upper_bound
    return KnapsackSolution(profit_unit * search.best_value, profit_unit * high, search.best_items)


def _optimum_by_table(search: CoreSearch) -> int | None:
    """The optimum, by the table of the best profit for each weight, if that is small enough.

    The table holds only the core. Every other item stays where the greedy solution has it.
    """
    in_core = search.core()
    fixed_in = search.greedy & ~in_core
    width = search.capacity - whole_sum(search.weight[fixed_in]) + 1
    if search.profit.dtype == object or width > _MAX_TABLE_WIDTH or in_core.sum() > MAX_CORE_ITEMS:
        return None
    bundles = search.bundles(np.flatnonzero(in_core), sign=+1)
    fitting = [bundle for bundle in bundles if bundle.weight < width]
    if len(fitting) * width > _MAX_TABLE_CELLS:
        return None

    fits_int32 = whole_sum(search.profit[in_core]) < 2**31
    best_profit = np.zeros(width, dtype=np.int32 if fits_int32 else np.int64)
    for bundle in fitting:
        with_bundle = best_profit[: -bundle.weight] + bundle.profit
        np.maximum(best_profit[bundle.weight :], with_bundle, out=best_profit[bundle.weight :])
    return max(search.best_value, whole_sum(search.profit[fixed_in]) + int(best_profit[-1]))


class _GiantChoice(NamedTuple):
    profit: int
    weight: int
    items: list[int]  # one giant, or none


def _has_hidden_giants(weight: NDArray[Any], capacity: int) -> bool:
    return len(weight) > _MANY_ITEMS and 0 < int((weight > capacity // 2).sum()) <= _MAX_GIANTS


def _try_each_giant(
    profit: NDArray[Any], weight: NDArray[Any], capacity: int, want_items: bool, effort: int | None
) -> KnapsackSolution:
    """The best over each giant, and over none, of the other items in the room that is left.

    No two giants fit. The search's bound would take part of a second one, and rule nothing out.
    """
    is_giant = weight > capacity // 2
    other_profit = np.where(is_giant, 0, profit)
    low = 0
    high = 0
    chosen = np.zeros(len(profit), dtype=bool)
    for giant in _undominated_giants(profit, weight, is_giant):
        if giant.profit + whole_sum(other_profit) <= low:
            continue
        room = capacity - giant.weight
        rest = solve(other_profit, weight, room, want_items, effort, giants_first=False)
        high = max(high, giant.profit + rest.high)
        if giant.profit + rest.low > low:
            low = giant.profit + rest.low
            chosen[:] = rest.chosen
            chosen[giant.items] = True
    return KnapsackSolution(low, high, chosen)


def _undominated_giants(
    profit: NDArray[Any], weight: NDArray[Any], is_giant: NDArray[np.bool_]
) -> Iterator[_GiantChoice]:
    """The choices by falling profit, each lighter than all before it. Taking none comes last."""
    giants = np.flatnonzero(is_giant).tolist()
    choices = [_GiantChoice(int(profit[i]), int(weight[i]), [i]) for i in giants]
    choices.append(_GiantChoice(profit=0, weight=0, items=[]))
    lightest = None
    for choice in sorted(choices, key=lambda choice: (-choice.profit, choice.weight)):
        if lightest is None or choice.weight < lightest:
            lightest = choice.weight
            yield choice
