"""Turn columns of text into non-negative numbers: exactly, or with a message that says why not."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import CellColumn
from lcasim.files.decimal_marks import (
    GROUPING_ONLY,
    decimal_mark_of,
    grouped_digits,
    refuse_ambiguous_points,
)
from lcasim.files.lines import Lines
from lcasim.files.messages import warn
from lcasim.model.errors import InputError

_INT64_MAX = 2**63 - 1
#: From here on, a float cannot hold every whole number.
_FLOATS_SKIP_INTEGERS_FROM = 2**53
#: Every number of this many digits fits in an int64, or comes back from a float unchanged.
_INT64_DIGITS = 18
_FLOAT_DIGITS = 15
#: No number in range needs more characters, and Python is slow to convert very long ones.
_LONGEST_NUMBER = 100

_STANDARD_NUMBER = r"\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?0*[0-9]{1,2})?"
_NOT_A_STANDARD_NUMBER = re.compile(rf"\n(?!{_STANDARD_NUMBER}\n)")
#: A cell with more than 15 significant digits, once its decimal point is removed.
_TOO_MANY_DIGITS = re.compile(r"\n\+?0*[1-9][0-9]{14}0*[1-9]")


def parse_numbers(columns: Sequence[CellColumn], separator: str) -> list[NDArray[Any]]:
    """Each column as int64 if all of it is whole, and otherwise as float64.

    The columns come from one file, so they share a decimal mark.
    """
    decimal_mark = decimal_mark_of(columns, separator)
    return [_parse(column, _standardize(column, decimal_mark)) for column in columns]


def parse_whole(column: CellColumn) -> NDArray[np.int64]:
    """A column of counts or ids."""
    refuse_ambiguous_points(column)
    values = _parse(column, column)
    if values.dtype.kind == "f":
        is_bad = (values != np.floor(values)) | (values > _INT64_MAX)
        raise column.error(int(is_bad.argmax()), "is not a whole number below 2^63")
    return values


def parse_count(name: str, cell: str, line: Lines, limit: int) -> int:
    """A count from a header line. It is checked against `limit` before any array is made."""
    if is_plain_integer(cell):
        count = int(cell)
    else:
        count = int(parse_whole(CellColumn.of(name, [cell], line))[0])
    if count > limit:
        raise line.error(0, f"the {name} is {count:,}, and the limit is {limit:,}")
    return count


def parse_size(name: str, cell: str, line: Lines, limit: int) -> int:
    """The number of items or vertices, from a header line."""
    size = parse_count(name, cell, line, limit)
    if size == 0:
        raise line.error(0, f"the {name} is 0, and at least 1 is needed")
    return size


def is_plain_integer(cell: str) -> bool:
    """Whether the cell holds only the digits 0 to 9, and few enough of them for an int64."""
    return len(cell) <= _INT64_DIGITS and cell.isascii() and cell.isdigit()


def _standardize(column: CellColumn, decimal_mark: str) -> CellColumn:
    """The same cells with a decimal point, and with no marks between the thousands."""
    grouping_marks = GROUPING_ONLY + ("," if decimal_mark == "." else ".")
    text = column.text
    marks_in_use = [mark for mark in grouping_marks if mark in text]
    if marks_in_use:
        well_grouped = rf"{grouped_digits(grouping_marks)}(?:[{decimal_mark}][0-9]+)?"
        has_a_mark = rf"[^\n{grouping_marks}]*[{grouping_marks}]"
        row = column.find(re.compile(rf"\n(?!{well_grouped}\n){has_a_mark}"))
        if row is not None:
            raise _not_a_number_error(column, row)
        for mark in marks_in_use:
            text = text.replace(mark, "")
    return replace(column, text=text.replace(",", "."))


def _parse(written: CellColumn, standard: CellColumn) -> NDArray[Any]:
    """The numbers in `standard`. Messages quote `written`, the same cells as the file has them."""
    if standard.text == "\n":
        return np.empty(0, dtype=np.int64)
    data = standard.text.encode(errors="replace")
    newlines = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    lengths = np.diff(newlines) - 1
    longest = int(lengths.max())
    if longest > _LONGEST_NUMBER:
        raise written.error(int(lengths.argmax()), "is too long to be a number")

    has_only_digits = lengths.min() > 0 and not data.translate(None, delete=b"0123456789\n")
    if has_only_digits and longest <= _INT64_DIGITS:
        return np.fromstring(standard.text, dtype=np.int64, sep="\n")
    if has_only_digits:
        return _array_of_large_numbers(written, list(map(int, standard.cells())))

    row = standard.find(_NOT_A_STANDARD_NUMBER)
    if row is not None:
        raise _not_a_number_error(written, row)
    values = np.fromstring(standard.text, dtype=np.float64, sep="\n")
    if values.max() >= _FLOATS_SKIP_INTEGERS_FROM:
        return _array_of_large_numbers(written, list(map(Decimal, standard.cells())))
    if longest > _FLOAT_DIGITS:
        digits = replace(standard, text=standard.text.replace(".", ""))
        row = digits.find(_TOO_MANY_DIGITS)
        if row is not None:
            _warn_of_rounding(written, row)
    if (values == np.floor(values)).all():
        return values.astype(np.int64)
    return values


def _array_of_large_numbers(column: CellColumn, numbers: Sequence[int | Decimal]) -> NDArray[Any]:
    """An array of exact numbers. A decimal may be rounded, but a whole number never is."""
    if max(numbers) <= _INT64_MAX:
        whole_parts = list(map(int, numbers))
        if whole_parts == list(numbers):
            return np.array(whole_parts, dtype=np.int64)
    rounded_rows = [
        row for row, number in enumerate(numbers) if Decimal(repr(float(number))) != number
    ]
    rounded_whole_rows = [row for row in rounded_rows if numbers[row] == int(numbers[row])]
    if rounded_whole_rows:
        row_of_largest = max(rounded_whole_rows, key=lambda row: numbers[row])
        raise column.error(
            row_of_largest,
            "cannot be held exactly: the limit is 2^63 − 1 in a column of whole numbers, and "
            "otherwise 15 significant digits",
        )
    if rounded_rows:
        _warn_of_rounding(column, rounded_rows[0])
    return np.array(numbers, dtype=np.float64)


def _warn_of_rounding(column: CellColumn, row: int) -> None:
    cause = "has over 15 significant digits. Such decimals are held as the nearest 64-bit float."
    warn(column.remark(row, cause))


def _not_a_number_error(column: CellColumn, row: int) -> InputError:
    cell = column.cell(row).lower()
    if not cell:
        return column.lines.error(row, f"the {column.name} is missing")
    if cell.lstrip("+-") == "nan":
        return column.error(row, "is NaN, not a number")
    if cell.lstrip("+-") in ("inf", "infinity", "∞"):
        return column.error(row, "is infinite")
    if re.fullmatch(r"[-−][.,]?[0-9][-+0-9.,e]*", cell):
        return column.error(row, "is negative")
    if re.fullmatch(r"[0-9.]+e[-+]?[0-9]+", cell):
        return column.error(row, "is out of range")
    return column.error(row, "is not a number")
