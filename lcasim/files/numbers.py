"""Turn columns of text into non-negative numbers: exactly, or with a message that says why not."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import Column
from lcasim.files.lines import Lines, notice, quoted
from lcasim.model.errors import InputError

_INT64_MAX = 2**63 - 1
_FLOAT_IS_WHOLE_FROM = 2**53
_SAFE_INT_DIGITS, _SAFE_FLOAT_DIGITS, _LONGEST_CELL = 18, 15, 100

_NUMBER = r"\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?0*[0-9]{1,2})?"
_NOT_A_NUMBER = re.compile(rf"\n(?!{_NUMBER}\n)")
_SIXTEEN_DIGITS = re.compile(r"\n\+?0*[1-9][0-9]{14}0*[1-9]")  # once the point is removed
_TWO_POINTS = re.compile(r"\.[0-9]{3}\.")
_SPACES = "\xa0\u202f\u2009 '’"  # these group thousands, and are never a decimal mark


def _cell(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\n(?:{pattern})(?=\n)")


def _grouped(marks: str) -> str:
    return rf"[1-9][0-9]{{0,2}}(?:[{marks}][0-9]{{3}})+"


def _proof(decimal: str, other: str) -> re.Pattern[str]:
    """Matches a cell that is a number only if `decimal` is the decimal mark."""
    either = rf"[1-9][0-9]{{0,2}}[{decimal}][0-9]{{3}}\n"
    fraction = rf"(?!{either})[0-9{_SPACES}{other}]*[{decimal}][0-9]+(?:[eE][-+]?[0-9]+)?"
    return _cell(rf"{fraction}|{_grouped(other)}[{other}][0-9]{{3}}")


_PROOF_OF = {".": _proof(".", ","), ",": _proof(",", ".")}
_ONE_GROUP = {mark: _cell(rf"[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}") for mark in ".,"}


def parse_numbers(columns: Sequence[Column], separator: str) -> list[NDArray[Any]]:
    """Each column as int64 if all of it is whole, and otherwise as float64.

    The columns come from one file, so they share a decimal mark, which any one cell may prove.
    """
    mark = _decimal_mark(columns, separator)
    return [_parse(column, _standard_text(column, mark)) for column in columns]


def parse_whole(column: Column) -> NDArray[np.int64]:
    """A column of counts or ids. "1.000" and "1,000" are refused, as they may be 1 or 1000."""
    if "." in column.text and (row := column.find(_ONE_GROUP["."])) is not None:
        raise _ambiguous(column, row)
    values = _parse(column, column.text)
    if values.dtype.kind == "f":
        row = int(np.argmax((values != np.floor(values)) | (values > _INT64_MAX)))
        raise column.error(row, "is not a whole number below 2^63")
    return values


def parse_count(name: str, cell: str, line: Lines, limit: int) -> int:
    """A count from a header line. It is checked before any memory is taken on its word."""
    plain = cell.isascii() and cell.isdigit() and len(cell) <= _SAFE_INT_DIGITS
    count = int(cell if plain else parse_whole(Column.of(name, [cell], line))[0])
    if count > limit:
        raise line.error(0, f"the {name} is {count:,}, and the limit is {limit:,}")
    return count


def _first(columns: Sequence[Column], pattern: re.Pattern[str]) -> tuple[Column, int] | None:
    rows = ((column, column.find(pattern)) for column in columns)
    return next(((column, row) for column, row in rows if row is not None), None)


def _decimal_mark(columns: Sequence[Column], separator: str) -> str:
    marked = [column for column in columns if "," in column.text or "." in column.text]
    with_commas = [column for column in marked if "," in column.text]
    point = _first(marked, _PROOF_OF["."])
    candidates = [c for c in marked if "," in c.text or _TWO_POINTS.search(c.text)]
    comma = _first(candidates, _PROOF_OF[","])
    if point and comma:
        other = f"{quoted(point[0].cell(point[1]))} on line {point[0].lines.numbers[point[1]]}"
        raise comma[0].error(comma[1], f"and {other} use different decimal marks. Use one")
    if point or comma:
        return "." if point else ","
    if doubt := _first(with_commas, _ONE_GROUP[","]):
        raise _ambiguous(*doubt)
    if separator != "," and (doubt := _first(marked, _ONE_GROUP["."])):
        # Spreadsheets that write 1.500 for 1500 use semicolons or tabs, and write 35 as 35.
        tabs = "\t" in doubt[0].lines.texts[doubt[1]]
        mixed = any(column.text.count(".") < len(column.lines) for column in marked)
        if separator == ";" or (tabs and mixed):
            raise _ambiguous(*doubt)
        if tabs or mixed:
            notice(str(doubt[0].error(doubt[1], "is read with a decimal point, not as thousands.")))
    return "."


def _ambiguous(column: Column, row: int) -> InputError:
    cell = column.cell(row)
    whole, decimal = re.sub("[.,]", "", cell), cell.replace(",", ".")
    return column.error(
        row,
        f"is ambiguous: its mark may group thousands or begin decimals. Write {whole} or "
        f"{decimal}0, and the other numbers likewise",
    )


def _standard_text(column: Column, mark: str) -> str:
    """The cells with a decimal point and no grouping."""
    text, grouping = column.text, _SPACES + ("," if mark == "." else ".")
    if used := [symbol for symbol in grouping if symbol in text]:
        lawful = rf"{_grouped(grouping)}(?:[{mark}][0-9]+)?"
        unlawful = re.compile(rf"\n(?!{lawful}\n)[^\n{grouping}]*[{grouping}]")
        if (row := column.find(unlawful)) is not None:
            raise _not_a_number(column, row)
        for symbol in used:
            text = text.replace(symbol, "")
    return text.replace(",", ".")


def _parse(column: Column, text: str) -> NDArray[Any]:
    if text == "\n":
        return np.empty(0, dtype=np.int64)
    data = text.encode(errors="replace")
    lengths = np.diff(np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))) - 1
    longest = int(lengths.max())
    if longest > _LONGEST_CELL:
        raise column.error(int(lengths.argmax()), "is too long to be a number")
    only_digits = lengths.min() > 0 and not data.translate(None, b"0123456789\n")
    if only_digits and longest <= _SAFE_INT_DIGITS:
        return np.fromstring(text, dtype=np.int64, sep="\n")
    standard = replace(column, text=text)
    if only_digits:
        return _exactly(column, list(map(int, standard.cells())))
    if (row := standard.find(_NOT_A_NUMBER)) is not None:
        raise _not_a_number(column, row)
    values = np.fromstring(text, dtype=np.float64, sep="\n")
    if values.max() >= _FLOAT_IS_WHOLE_FROM:
        return _exactly(column, list(map(Decimal, standard.cells())))
    if longest > _SAFE_FLOAT_DIGITS:
        digits = replace(column, text=text.replace(".", ""))
        if (row := digits.find(_SIXTEEN_DIGITS)) is not None:
            _tell_of_rounding(column, row)
    return values.astype(np.int64) if (values == np.floor(values)).all() else values


def _exactly(column: Column, numbers: Sequence[int | Decimal]) -> NDArray[Any]:
    """Numbers of which some are too large for a float to hold every whole one."""
    if max(numbers) <= _INT64_MAX and list(numbers) == (whole := list(map(int, numbers))):
        return np.array(whole, dtype=np.int64)
    rounded = [row for row, x in enumerate(numbers) if Decimal(repr(float(x))) != x]
    if lost := [row for row in rounded if numbers[row] == int(numbers[row])]:
        raise column.error(
            max(lost, key=numbers.__getitem__),
            "cannot be held exactly: the limit is 2^63 − 1 in a column of whole numbers, and "
            "otherwise 15 significant digits",
        )
    if rounded:
        _tell_of_rounding(column, rounded[0])
    return np.array(numbers, dtype=np.float64)


def _tell_of_rounding(column: Column, row: int) -> None:
    cause = "has over 15 significant digits. Such decimals are held as the nearest 64-bit float."
    notice(str(column.error(row, cause)))


def _not_a_number(column: Column, row: int) -> InputError:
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
