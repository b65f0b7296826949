"""An instance as a reader finds it, and the checks that turn its text into a `Knapsack`."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from numpy.typing import NDArray

from lcasim.files.cells import CellColumn
from lcasim.files.lines import Lines
from lcasim.files.messages import warn
from lcasim.files.numbers import parse_numbers, parse_size, parse_whole
from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.numbers import LARGEST, SMALLEST, Number, checked_number, exact, plain
from lcasim.model.errors import InputError

MAX_ITEMS = 20_000_000


@dataclass(frozen=True)
class ParsedInstance:
    """One instance of a file, with what the file says about it."""

    knapsack: Knapsack
    name: str | None = None
    #: The optimum according to the file: a figure that it gives, or the profit of its solution.
    stated_optimum: Fraction | None = None


@dataclass(frozen=True)
class InstanceText:
    """One instance of a file, with its numbers still as text."""

    profit: CellColumn
    weight: CellColumn
    separator: str
    #: The capacity and the optimum are columns of one cell.
    capacity: CellColumn | None = None
    optimum: CellColumn | None = None
    #: A 0 or a 1 for each item.
    solution: CellColumn | None = None
    name: str | None = None

    def parse(self, given_capacity: Number | None) -> ParsedInstance:
        """`given_capacity` is the user's, which supplies or replaces the file's."""
        values = self._parse_columns()
        file_capacity = values["capacity"].item() if self.capacity else None
        capacity = self._choose_capacity(file_capacity, given_capacity)
        knapsack = Knapsack(values["profit"], values["weight"], capacity)
        if file_capacity is None or exact(file_capacity) != exact(knapsack.capacity):
            # The file's optimum and solution, if it has them, are for another capacity.
            return ParsedInstance(knapsack, self.name)

        solution_profit = self._profit_of_solution(knapsack)
        if self.optimum is None:
            return ParsedInstance(knapsack, self.name, solution_profit)
        stated_optimum = exact(values["optimum"].item())
        # A solution of all zeros only fills the column, and makes no claim.
        if solution_profit and solution_profit != stated_optimum:
            cause = f"is not the worth of the file's own solution, {plain(solution_profit)}."
            warn(self.optimum.remark(0, cause))
        return ParsedInstance(knapsack, self.name, stated_optimum)

    def _parse_columns(self) -> dict[str, NDArray[Any]]:
        """The columns are parsed together, because they share a decimal mark."""
        columns = {"profit": self.profit, "weight": self.weight}
        if self.capacity:
            columns["capacity"] = self.capacity
        if self.optimum:
            columns["optimum"] = self.optimum
        arrays = parse_numbers(list(columns.values()), self.separator)
        for column, values in zip(columns.values(), arrays, strict=True):
            _require_range(column, values)
        return dict(zip(columns, arrays, strict=True))

    def _choose_capacity(self, in_file: Number | None, given: Number | None) -> Number:
        path = self.profit.lines.path
        if given is None:
            if in_file is None:
                raise InputError(
                    f"{path}: the file holds no capacity. Give one with the option `capacity` "
                    "(--capacity on the command line)."
                )
            return in_file
        given = checked_number(given, "the capacity")
        if in_file is not None and exact(in_file) != exact(given):
            warn(f"{path}: the capacity {given} replaces the file's own, {in_file}.")
        return given

    def _profit_of_solution(self, knapsack: Knapsack) -> Fraction | None:
        if self.solution is None:
            return None
        entries = parse_whole(self.solution)
        is_bad = entries > 1
        if is_bad.any():
            raise self.solution.error(int(is_bad.argmax()), "is neither 0 nor 1")
        is_packed = entries == 1
        if knapsack.weight_of(is_packed) > exact(knapsack.capacity):
            warn(f"{self.solution.lines.place(0)}: the file's solution overfills the knapsack.")
        return knapsack.profit_of(is_packed)


def _require_range(column: CellColumn, values: NDArray[Any]) -> None:
    is_outside = (values != 0) & ((values < SMALLEST) | (values > LARGEST))
    if is_outside.any():
        row = int(is_outside.argmax())
        raise column.error(row, f"must be 0 or from {SMALLEST:g} to {LARGEST:g}")


def parse_item_count(cell: str, header: Lines) -> int:
    return parse_size("number of items", cell, header, MAX_ITEMS)


def require_item_count(n: int, header: Lines, items: Lines) -> None:
    if len(items) != n:
        span = f" (lines {items.numbers[0]} to {items.numbers[-1]})" if items else ""
        raise header.error(0, f"the header gives {n:,} items, but there are {len(items):,}{span}")


def require_within_item_limit(items: Lines) -> None:
    if len(items) > MAX_ITEMS:
        raise InputError(f"{items.path}: it has {len(items):,} items; the limit is {MAX_ITEMS:,}")
