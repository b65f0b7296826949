"""Smaller and rounder versions of a candidate, the boldest changes first."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lcasim.knapsack.candidates.groups import COUNT, PROFIT, WEIGHT, Candidate, Groups, total_weight
from lcasim.model.space import cuts

_EVERY_GROUP = slice(None)
_COUNT_DIVISORS = (16, 2, 1.1)
_NUMBER_DIVISORS = (1000, 10, 3, 2)


class Complexity(NamedTuple):
    """How hard a candidate is to read. The earlier fields matter more."""

    items: int
    groups: int
    zeros: int  # these count against it, so that a 0 that stays is one that matters
    significant_digits: int
    sum_of_numbers: int


def complexity(candidate: Candidate) -> Complexity:
    groups = candidate["groups"]
    numbers = [candidate["capacity"]]
    for _, profit, weight in groups:
        numbers += [profit, weight]
    return Complexity(
        items=sum(group[COUNT] for group in groups),
        groups=len(groups),
        zeros=numbers.count(0),
        significant_digits=sum(len(str(number).rstrip("0")) for number in numbers),
        sum_of_numbers=sum(numbers),
    )


def simplifications(candidate: Candidate) -> Iterator[tuple[Groups, int]]:
    """Groups with a capacity. Some may turn out no simpler than the candidate."""
    groups = np.array(candidate["groups"])
    capacity = candidate["capacity"]

    def with_each_capacity(changes: Iterator[Groups]) -> Iterator[tuple[Groups, int]]:
        weight_before = total_weight(groups)
        for changed in changes:
            weight_after = total_weight(changed)
            same_share = round(capacity * weight_after / max(1, weight_before))
            same_distance = round(capacity + weight_after - weight_before)
            for new_capacity in _without_repeats([capacity, same_share, same_distance]):
                yield changed, new_capacity

    yield from with_each_capacity(_with_fewer_items(groups))
    yield from with_each_capacity(_with_a_simpler_column(groups))
    for rounder_capacity in _rounder_numbers(capacity):
        yield groups, rounder_capacity
    yield from with_each_capacity(_with_a_simpler_group(groups))


def _with_fewer_items(groups: Groups) -> Iterator[Groups]:
    counts = groups[:, COUNT]
    for divisor in _COUNT_DIVISORS:
        yield _replaced(groups, _EVERY_GROUP, COUNT, np.ceil(counts / divisor))
    for rows in cuts(len(groups)):
        yield _replaced(groups, rows, COUNT, 0)
    for row, count in enumerate(counts.tolist()):
        removed = count // 2
        while removed > 0:
            yield _replaced(groups, row, COUNT, count - removed)
            removed //= 2


def _with_a_simpler_column(groups: Groups) -> Iterator[Groups]:
    for column in (PROFIT, WEIGHT):
        yield _replaced(groups, _EVERY_GROUP, column, 1)
        _, ranks = np.unique(groups[:, column], return_inverse=True)
        yield _replaced(groups, _EVERY_GROUP, column, ranks + 1)
        for divisor in _NUMBER_DIVISORS:
            yield _replaced(groups, _EVERY_GROUP, column, np.ceil(groups[:, column] / divisor))


def _with_a_simpler_group(groups: Groups) -> Iterator[Groups]:
    for row in range(len(groups)):
        for neighbour in (row - 1, (row + 1) % len(groups)):  # the two then merge
            yield _replaced(groups, row, [PROFIT, WEIGHT], groups[neighbour, [PROFIT, WEIGHT]])
        for column in (PROFIT, WEIGHT):
            for number in _rounder_numbers(int(groups[row, column])):
                yield _replaced(groups, row, column, number)


def _rounder_numbers(number: int) -> list[int]:
    unit = 10 ** (len(str(number)) - 1)  # of the leading digit
    rounded_down = number // unit * unit
    far = [1, unit // 10, unit, number // 2]
    rounded = [rounded_down, rounded_down + unit, round(number, -1)]
    a_little_less = [number - unit, number - max(1, unit // 10), number - 1]
    return _without_repeats(far + rounded + a_little_less)


def _replaced(groups: Groups, rows: Any, columns: Any, value: Any) -> Groups:
    changed = groups.copy()
    changed[rows, columns] = value
    return changed


def _without_repeats(numbers: list[int]) -> list[int]:
    return list(dict.fromkeys(numbers))
