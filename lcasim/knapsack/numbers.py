"""Exact arithmetic on profits, weights and capacities.

Strategies see a number as an int64 or a float64. A float stands for the shortest decimal that
prints as it, so 0.1 + 0.2 fills a capacity of 0.3 exactly, as the person who typed it meant.
"""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import floor, lcm, nextafter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.model.errors import InputError

Number = int | float
INT64_MAX = 2**63 - 1
# Within this range, no ratio or product of two numbers overflows a float.
SMALLEST = 1e-50
LARGEST = 1e50
#: A float64 holds every decimal with this many significant digits.
FLOAT_DIGITS = 15
_FLOATS_SKIP_INTEGERS_FROM = 2**53
_QUICK_SORT_FROM = 2000  # on fewer values, NumPy's own stable sort is as fast


def exact(number: Any) -> Fraction:
    """The value that a profit, weight, capacity or parameter stands for."""
    if isinstance(number, (float, np.floating)):
        return _decimal_value(float(number))
    if isinstance(number, np.integer):
        return Fraction(int(number))
    return Fraction(number)


@lru_cache(maxsize=256)  # the trials of a hard distribution meet the same few numbers
def _decimal_value(number: float) -> Fraction:
    return Fraction(Decimal(repr(number)))


def plain(value: Fraction) -> Number:
    """An int if the value is whole, and otherwise the nearest float."""
    numerator, denominator = value.as_integer_ratio()
    if denominator == 1:
        return numerator
    return numerator / denominator


class UpperBound:
    """Compares profits or weights with a bound exactly. NumPy would round one side or the other."""

    def __init__(self, bound: Fraction) -> None:
        self._greatest_int = floor(bound)
        self._greatest_float = float(bound)
        if exact(self._greatest_float) > bound:
            self._greatest_float = nextafter(self._greatest_float, 0)

    def admits_one(self, number: Number) -> bool:
        return number <= (self._greatest_float if type(number) is float else self._greatest_int)

    def admits(self, column: NDArray[Any]) -> NDArray[np.bool_]:
        """Whether each number is at most the bound."""
        if column.dtype.kind == "f":
            return column <= self._greatest_float
        return column <= self._greatest_int


def as_whole(values: NDArray[Any]) -> tuple[NDArray[Any], int]:
    """Whole numbers, and the scale that `values` was multiplied by to get them.

    The array is int64 where that is exact, and otherwise holds Python ints.
    """
    if values.dtype.kind != "f":
        return values, 1
    for decimal_places in range(FLOAT_DIGITS + 1):
        scale = 10**decimal_places
        scaled = np.rint(values * scale)
        if scaled.max(initial=0) >= 10**FLOAT_DIGITS:
            break
        if np.array_equal(scaled / scale, values):
            return scaled.astype(np.int64), scale
    # The decimals are too long for floats to scale, so each is converted by itself.
    ratios = [Decimal(repr(value)).as_integer_ratio() for value in values.tolist()]
    scale = lcm(*{denominator for _, denominator in ratios})
    whole = [numerator * (scale // denominator) for numerator, denominator in ratios]
    return np.array(whole, dtype=object), scale


def whole_sum(values: NDArray[Any]) -> int:
    """The sum of non-negative whole numbers, with no overflow."""
    if values.dtype == object or len(values) * int(values.max(initial=0)) <= INT64_MAX:
        return int(values.sum())
    high_halves = int((values >> 32).sum())
    low_halves = int((values & 0xFFFFFFFF).sum())
    return (high_halves << 32) + low_halves


def exact_sum(values: NDArray[Any]) -> Fraction:
    whole, scale = as_whole(values)
    return Fraction(whole_sum(whole), scale)


def stable_order(values: NDArray[Any]) -> NDArray[np.intp]:
    """`np.argsort(values, kind="stable")` for numbers from 0 up, several times as fast.

    NumPy sorts values far faster than positions. So each value's last bits are replaced by its
    position, the values are sorted, and the positions are read back.
    """
    if len(values) < _QUICK_SORT_FROM:
        return np.argsort(values, kind="stable")
    position_bits = (1 << len(values).bit_length()) - 1
    order = values.astype(np.float64).view(np.int64)  # the bits of a float rise with its value
    order &= INT64_MAX - position_bits
    order |= np.arange(len(values))
    order.sort()
    order &= position_bits
    # Only values that differ in their last bits alone can be out of order, so this sort is quick.
    return order[np.argsort(values[order], kind="stable")]


def checked_number(number: Any, what: str) -> Number:
    """`number` as an int or a float, if it can be a profit, a weight or a capacity."""
    if isinstance(number, (int, np.integer, np.bool_)):
        if number < 0:
            raise _out_of_range(number, what)
        return int(number)
    if not isinstance(number, (float, np.floating, Fraction, Decimal)):
        raise InputError(f"{what} must be a number, got {number!r}")
    # Going through its text makes a float32's 0.1 mean 0.1.
    value = float(str(number)) if isinstance(number, np.floating) else float(number)
    if number != 0 and not SMALLEST <= value <= LARGEST:
        raise _out_of_range(number, what)
    if isinstance(number, (Fraction, Decimal)) and exact(value) != number:
        raise InputError(
            f"{what} is {number}, which a float cannot hold exactly. "
            "Scale the instance to whole numbers."
        )
    return value


def _out_of_range(number: Any, what: str) -> InputError:
    return InputError(f"{what} is {number}, but must be 0 or from {SMALLEST:g} to {LARGEST:g}")


def checked_column(values: Any, what: str) -> NDArray[Any]:
    """A read-only int64 or float64 copy of `values`, each of which can be a profit or a weight."""
    not_flat = f"the {what}s must be a flat list of numbers"
    try:
        column = np.array(values)
    except ValueError:
        raise InputError(not_flat) from None
    if column.ndim != 1 or column.dtype.kind not in "biufO":
        raise InputError(not_flat)

    if _may_lose_digits(values, column):
        column = _converted_one_by_one(list(values), what)
    elif column.dtype.kind != "f":
        column = column.astype(np.int64, copy=False)
    elif column.dtype != np.float64:
        column = column.astype(str).astype(np.float64)  # a float32's 0.1 means 0.1

    in_range = (column == 0) | ((column >= SMALLEST) & (column <= LARGEST))
    if not in_range.all():
        item = int(np.argmin(in_range))
        raise _out_of_range(column[item], f"the {what} of item {item}")
    column.flags.writeable = False
    return column


def _may_lose_digits(values: Any, column: NDArray[Any]) -> bool:
    """Whether converting `values` to int64 or float64 all at once could change one of them."""
    if column.dtype.kind == "u":
        return bool((column > INT64_MAX).any())
    if column.dtype.kind == "f" and not hasattr(values, "dtype"):
        # NumPy silently rounds the large ints of a list that also holds a float.
        return bool((column >= _FLOATS_SKIP_INTEGERS_FROM).any())
    return bool(column.dtype == object)


def _converted_one_by_one(values: list[Any], what: str) -> NDArray[Any]:
    numbers = [checked_number(value, f"the {what} of item {i}") for i, value in enumerate(values)]
    all_whole = all(isinstance(number, int) for number in numbers)
    for item, number in enumerate(numbers):
        if not isinstance(number, int):
            continue
        if number > INT64_MAX or (not all_whole and exact(float(number)) != number):
            raise InputError(
                f"the {what} of item {item} is {number}, which cannot be held exactly: the limit "
                "is 2^63 − 1 among whole numbers, and 15 significant digits beside decimals"
            )
    return np.array(numbers, dtype=np.int64 if all_whole else np.float64)
