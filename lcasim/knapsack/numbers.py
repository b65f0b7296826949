"""Exact arithmetic on profits, weights and capacities.

Strategies see a number as an int64 or a float64. A float stands for the shortest decimal that
prints as it, so 0.1 + 0.2 fills a capacity of 0.3 exactly, as the person who typed it meant.
"""

from decimal import Decimal
from fractions import Fraction
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.model.errors import InputError

Number = int | float
INT64_MAX = 2**63 - 1
# Within this range, no ratio or product of two numbers overflows a float.
SMALLEST, LARGEST = 1e-50, 1e50
_EXACT_DIGITS = 15


def exact(number: Any) -> Fraction:
    """The value that a profit, weight, capacity or parameter stands for."""
    if isinstance(number, (float, np.floating)):
        return Fraction(Decimal(repr(float(number))))
    return Fraction(int(number)) if isinstance(number, np.integer) else Fraction(number)


def plain(value: Fraction) -> Number:
    """An int if the value is whole, and otherwise the nearest float."""
    return value.numerator if value.denominator == 1 else float(value)


def as_whole(values: NDArray[Any]) -> tuple[NDArray[Any], int]:
    """Whole numbers, and the scale that `values` was multiplied by to get them.

    The array is int64 where that is exact, and otherwise holds Python ints.
    """
    if values.dtype.kind != "f":
        return values, 1
    for digits in range(_EXACT_DIGITS + 1):
        scale = 10**digits
        scaled = np.rint(values * scale)
        if scaled.max(initial=0) >= 10**_EXACT_DIGITS:
            break
        if np.array_equal(scaled / scale, values):
            return scaled.astype(np.int64), scale
    ratios = [Decimal(repr(value)).as_integer_ratio() for value in values.tolist()]
    scale = lcm(*{denominator for _, denominator in ratios})
    return np.array([top * (scale // bottom) for top, bottom in ratios], dtype=object), scale


def whole_sum(values: NDArray[Any]) -> int:
    """The sum of non-negative whole numbers, with no overflow."""
    if values.dtype == object or len(values) * int(values.max(initial=0)) <= INT64_MAX:
        return int(values.sum())
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def exact_sum(values: NDArray[Any]) -> Fraction:
    whole, scale = as_whole(values)
    return Fraction(whole_sum(whole), scale)


def stable_order(values: NDArray[Any]) -> NDArray[np.intp]:
    """`np.argsort(values, kind="stable")` for numbers from 0 up, several times as fast.

    NumPy sorts values far faster than positions, so each position rides in its value's last bits.
    """
    if len(values) < 2000:
        return np.argsort(values, kind="stable")
    places = (1 << len(values).bit_length()) - 1
    order = values.astype(np.float64).view(np.int64)
    order &= INT64_MAX - places
    order |= np.arange(len(values))
    order.sort()
    order &= places
    return order[np.argsort(values[order], kind="stable")]  # all but sorted, so this is quick


def checked_number(number: Any, what: str) -> Number:
    """`number` as an int or a float, if it can be a profit, a weight or a capacity."""
    if isinstance(number, (int, np.integer, np.bool_)):
        if number >= 0:
            return int(number)
    elif isinstance(number, (float, np.floating, Fraction, Decimal)):
        # float32's 0.1 means 0.1.
        value = float(str(number)) if isinstance(number, np.floating) else float(number)
        if number == 0 or SMALLEST <= value <= LARGEST:
            if isinstance(number, (Fraction, Decimal)) and exact(value) != number:
                raise InputError(
                    f"{what} is {number}, which a float cannot hold exactly. "
                    "Scale the instance to whole numbers."
                )
            return value
    else:
        raise InputError(f"{what} must be a number, got {number!r}")
    raise InputError(f"{what} is {number}, but must be 0 or from {SMALLEST:g} to {LARGEST:g}")


def checked_column(values: Any, what: str) -> NDArray[Any]:
    """A read-only int64 or float64 copy of `values`, each of which can be a profit or a weight."""
    try:
        column = np.array(values)
    except ValueError:
        raise InputError(f"the {what}s must be a flat list of numbers") from None
    if column.ndim != 1 or column.dtype.kind not in "biufO":
        raise InputError(f"the {what}s must be a flat list of numbers")
    # NumPy rounds a list's large ints to floats without a word, so those go one by one.
    rounded = column.dtype.kind == "f" and not hasattr(values, "dtype") and (column >= 2**53).any()
    if (
        rounded
        or column.dtype == object
        or (column.dtype.kind == "u" and (column > INT64_MAX).any())
    ):
        column = _from_python_numbers(list(values), what)
    elif column.dtype.kind == "f" and column.dtype != np.float64:
        column = column.astype(str).astype(np.float64)  # float32's 0.1 means 0.1
    column = column.astype(np.float64 if column.dtype.kind == "f" else np.int64, copy=False)
    lawful = (column == 0) | ((column >= SMALLEST) & (column <= LARGEST))
    if not lawful.all():
        item = int(np.argmin(lawful))
        checked_number(column[item], f"the {what} of item {item}")
    column.flags.writeable = False
    return column


def _from_python_numbers(values: list[Any], what: str) -> NDArray[Any]:
    numbers = [checked_number(v, f"the {what} of item {i}") for i, v in enumerate(values)]
    all_whole = all(isinstance(number, int) for number in numbers)
    for item, number in enumerate(numbers):
        if isinstance(number, int) and (
            number > INT64_MAX or (not all_whole and exact(float(number)) != number)
        ):
            raise InputError(
                f"the {what} of item {item} is {number}, which cannot be held exactly: the limit "
                "is 2^63 − 1 among whole numbers, and 15 significant digits beside decimals"
            )
    return np.array(numbers, dtype=np.int64 if all_whole else np.float64)
