"""Check a candidate that was read from a file, before any memory is taken for its items."""

import reprlib
from typing import Any

from lcasim.knapsack.candidates.groups import COUNT, PROFIT, WEIGHT

#: A float holds every whole number up to this, also once it is scaled to decimals.
_GREATEST_CAPACITY = 10**15


def require_candidate(candidate: Any, *, max_n: int, largest: int, needs_profit: bool) -> None:
    """Raise ValueError unless it has the form and keeps the promise that `as_candidate` gives."""
    if not isinstance(candidate, dict) or not {"capacity", "groups"} <= candidate.keys():
        raise ValueError(
            f"a knapsack must have a 'capacity' and 'groups', and this is {reprlib.repr(candidate)}"
        )
    capacity = candidate["capacity"]
    _require_whole("the capacity", capacity, 1, _GREATEST_CAPACITY)
    groups = candidate["groups"]
    if not isinstance(groups, list) or not groups:
        raise ValueError(f"'groups' is {reprlib.repr(groups)}, but must list at least one group")

    n = 0
    for number, group in enumerate(groups):
        if not isinstance(group, (list, tuple)) or len(group) != 3:
            raise ValueError(
                f"group {number} is {reprlib.repr(group)}, but must be [count, profit, weight]"
            )
        _require_whole(f"the count of group {number}", group[COUNT], 1, max_n)
        _require_whole(f"the profit of group {number}", group[PROFIT], 0, largest)
        _require_whole(f"the weight of group {number}", group[WEIGHT], 0, largest)
        if group[WEIGHT] > capacity:
            raise ValueError(
                f"the items of group {number} weigh {group[WEIGHT]:,}, and the promise is that "
                f"none is heavier than the capacity, {capacity:,}"
            )
        n += group[COUNT]
        if n > max_n:
            raise ValueError(f"it has more items than the limit, {max_n:,}")
    if needs_profit and not any(group[PROFIT] for group in groups):
        raise ValueError("every profit is 0, and values are shares of the total profit")


def _require_whole(name: str, value: Any, least: int, greatest: int) -> None:
    if type(value) is not int or not least <= value <= greatest:
        raise ValueError(
            f"{name} is {reprlib.repr(value)}, but must be a whole number from {least} to "
            f"{greatest:,}"
        )
