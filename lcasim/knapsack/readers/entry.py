"""What every layout's reader returns, and the checks that they share."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import Column
from lcasim.files.lines import Lines, notice
from lcasim.files.numbers import parse_count, parse_numbers, parse_whole
from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.numbers import LARGEST, SMALLEST, Number, checked_number, exact, plain
from lcasim.model.errors import InputError

MAX_ITEMS = 20_000_000


@dataclass(frozen=True)
class Entry:
    """One instance of a file."""

    knapsack: Knapsack
    name: str | None = None
    #: The optimum according to the file: a figure that it gives, or the worth of its solution.
    stated_optimum: Fraction | None = None


@dataclass(frozen=True)
class Fields:
    """One instance as a layout finds it, with its numbers still as text."""

    profit: Column
    weight: Column
    separator: str
    capacity: Column | None = None
    optimum: Column | None = None
    solution: Column | None = None
    name: str | None = None

    def entry(self, given_capacity: Number | None) -> Entry:
        found = [c for c in (self.profit, self.weight, self.capacity, self.optimum) if c]
        arrays = parse_numbers(found, self.separator)
        for column, values in zip(found, arrays, strict=True):
            _require_range(column, values)
        profit, weight, *singles = arrays
        own = singles.pop(0).item() if self.capacity else None
        knapsack = Knapsack(profit, weight, self._capacity(own, given_capacity))
        if own is None or exact(own) != exact(knapsack.capacity):
            return Entry(knapsack, self.name)  # what the file states is for another capacity
        worth = self._worth_of_solution(knapsack)
        stated = exact(singles[0].item()) if self.optimum else worth
        if self.optimum and worth and worth != stated:
            cause = f"is not the worth of the file's own solution, {plain(worth)}."
            notice(str(self.optimum.error(0, cause)))
        return Entry(knapsack, self.name, stated)

    def _capacity(self, own: Number | None, given: Number | None) -> Number:
        path = self.profit.lines.path
        if given is None:
            if own is None:
                raise InputError(
                    f"{path}: the file holds no capacity. Give one with the option `capacity` "
                    "(--capacity on the command line)."
                )
            return own
        given = checked_number(given, "the capacity")
        if own is not None and exact(own) != exact(given):
            notice(f"{path}: the capacity {given} replaces the file's own, {own}.")
        return given

    def _worth_of_solution(self, knapsack: Knapsack) -> Fraction | None:
        if self.solution is None:
            return None
        flags = parse_whole(self.solution)
        if flags.max() > 1:
            raise self.solution.error(int(np.argmax(flags > 1)), "is neither 0 nor 1")
        if knapsack.weight_of(flags == 1) > exact(knapsack.capacity):
            notice(f"{self.solution.lines.place(0)}: the file's solution overfills the knapsack.")
        return knapsack.profit_of(flags == 1)


def _require_range(column: Column, values: NDArray[Any]) -> None:
    outside = (values != 0) & ((values < SMALLEST) | (values > LARGEST))
    if outside.any():
        raise column.error(int(outside.argmax()), f"must be 0 or from {SMALLEST:g} to {LARGEST:g}")


def item_count(cell: str, header: Lines) -> int:
    n = parse_count("number of items", cell, header, MAX_ITEMS)
    if n == 0:
        raise header.error(0, "the number of items is 0, and at least 1 is needed")
    return n


def require_count(n: int, header: Lines, items: Lines) -> None:
    if len(items) != n:
        span = f" (lines {items.numbers[0]} to {items.numbers[-1]})" if items else ""
        raise header.error(0, f"the header gives {n:,} items, but there are {len(items):,}{span}")


def require_at_most_limit(items: Lines) -> None:
    if len(items) > MAX_ITEMS:
        raise InputError(f"{items.path}: it has {len(items):,} items; the limit is {MAX_ITEMS:,}")
