"""Decide whether a file writes 1,234.5 or 1.234,5.

A file has one decimal mark, and the other mark may group thousands. A cell such as "2,5" or
"1.234.567" proves which is which. A cell such as "1,234" proves nothing, and is *ambiguous*.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lcasim.files.cells import CellColumn
from lcasim.files.messages import quoted, warn
from lcasim.model.errors import InputError

#: These may group thousands, and are never a decimal mark.
GROUPING_ONLY = "\xa0\u202f\u2009 '’"


def grouped_digits(marks: str) -> str:
    """A pattern for a whole number whose thousands are grouped by any of these marks."""
    return rf"[1-9][0-9]{{0,2}}(?:[{marks}][0-9]{{3}})+"


def _ambiguous_number(mark: str) -> str:
    return rf"[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}"


def _whole_cell(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\n(?:{pattern})(?=\n)")


def _proof(decimal_mark: str, other_mark: str) -> re.Pattern[str]:
    """A pattern for a cell that is a number only if the decimal mark is `decimal_mark`."""
    not_ambiguous = rf"(?!{_ambiguous_number(decimal_mark)}\n)"
    whole_part = rf"[0-9{GROUPING_ONLY}{other_mark}]*+"
    with_decimals = rf"{not_ambiguous}{whole_part}[{decimal_mark}][0-9]++(?:[eE][-+]?[0-9]+)?"
    with_millions = rf"{grouped_digits(other_mark)}[{other_mark}][0-9]{{3}}"
    return _whole_cell(f"{with_decimals}|{with_millions}")


_PROVES_POINT = _proof(".", ",")
_PROVES_COMMA = _proof(",", ".")
_AMBIGUOUS_POINT = _whole_cell(_ambiguous_number("."))
_AMBIGUOUS_COMMA = _whole_cell(_ambiguous_number(","))
_TWO_POINTS = re.compile(r"\.[0-9]{3}\.")


class _FoundCell(NamedTuple):
    column: CellColumn
    row: int


def _find_in_any(columns: Sequence[CellColumn], pattern: re.Pattern[str]) -> _FoundCell | None:
    for column in columns:
        row = column.find(pattern)
        if row is not None:
            return _FoundCell(column, row)
    return None


def decimal_mark_of(columns: Sequence[CellColumn], separator: str) -> str:
    """The decimal mark that these columns of one file share: "." or ","."""
    # The patterns are slow, so each is tried only on the columns where it could match.
    with_marks = [column for column in columns if "," in column.text or "." in column.text]
    with_commas = [column for column in with_marks if "," in column.text]
    may_prove_comma = [
        column for column in with_marks if "," in column.text or _TWO_POINTS.search(column.text)
    ]
    point = _find_in_any(with_marks, _PROVES_POINT)
    comma = _find_in_any(may_prove_comma, _PROVES_COMMA)
    if point and comma:
        cell = quoted(point.column.cell(point.row))
        number = point.column.lines.numbers[point.row]
        raise comma.column.error(
            comma.row, f"and {cell} on line {number} use different decimal marks. Use one"
        )
    if comma:
        return ","
    if point:
        return "."
    if ambiguous := _find_in_any(with_commas, _AMBIGUOUS_COMMA):
        raise _ambiguity_error(ambiguous)
    # A file with commas between its cells comes from a country that writes a decimal point.
    if separator != ",":
        _check_ambiguous_points(with_marks, separator)
    return "."


def _check_ambiguous_points(columns: Sequence[CellColumn], separator: str) -> None:
    """Read "1.500" as 1.5, unless the file looks like a spreadsheet that means 1500.

    Such a spreadsheet separates its cells by semicolons or tabs, and writes 35 with no point.
    """
    ambiguous = _find_in_any(columns, _AMBIGUOUS_POINT)
    if ambiguous is None:
        return
    column, row = ambiguous
    has_tabs = "\t" in column.lines.texts[row]
    has_cells_with_no_point = any(other.text.count(".") < len(other.lines) for other in columns)
    if separator == ";" or (has_tabs and has_cells_with_no_point):
        raise _ambiguity_error(ambiguous)
    if has_tabs or has_cells_with_no_point:
        warn(column.remark(row, "is read with a decimal point, not as thousands."))


def refuse_ambiguous_points(column: CellColumn) -> None:
    """Refuse "1.000" where a whole number is needed, since both 1 and 1000 are whole."""
    if "." in column.text and (ambiguous := _find_in_any([column], _AMBIGUOUS_POINT)):
        raise _ambiguity_error(ambiguous)


def _ambiguity_error(ambiguous: _FoundCell) -> InputError:
    column, row = ambiguous
    cell = column.cell(row)
    as_thousands = re.sub("[.,]", "", cell)
    as_decimal = cell.replace(",", ".") + "0"
    return column.error(
        row,
        f"is ambiguous: its mark may group thousands or begin decimals. Write {as_thousands} or "
        f"{as_decimal}, and the other numbers likewise",
    )
