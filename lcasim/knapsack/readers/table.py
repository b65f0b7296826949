"""A table whose header names a profit (or value) column and a weight column, among any others."""

import re
from math import isclose
from typing import NamedTuple
from unicodedata import normalize

from lcasim.files.cells import SPACE, CellColumn, join_quoted_lines, read_columns, split
from lcasim.files.lines import Lines, is_comment
from lcasim.files.lookalikes import appearance
from lcasim.files.messages import quoted, warn
from lcasim.knapsack.readers.instances import InstanceText, require_within_item_limit
from lcasim.model.errors import InputError

_SEPARATORS = (";", "\t", ",", "|", SPACE)
#: A column's name in lower case, such as "profit", "item_weights" or "value (usd)".
_COLUMN_NAME = re.compile(r"(?:item[ _-]?)?(?P<role>profit|value|weight)s?\s*(?:[(\[].*[)\]])?")
#: NumPy's `savetxt` writes the header as a comment.
_COMMENT_MARK = re.compile(r"^\s*+# +")
_LIKE_A_NUMBER = re.compile(r"[-+\d.,eE]*\d")
_TOTAL_LABEL = re.compile(r"((grand|sub) ?)?(totals?|sum)\W*", re.IGNORECASE)


class ItemHeader(NamedTuple):
    row: int
    separator: str
    names: list[str]
    #: For each column: "profit", "weight" or None.
    roles: list[str | None]


def _role_of(name: str) -> str | None:
    match = _COLUMN_NAME.fullmatch(normalize("NFKC", appearance(name)).lower())
    if not match:
        return None
    return "weight" if match["role"] == "weight" else "profit"


def _as_header(row: int, text: str) -> ItemHeader | None:
    """The line as a header, if with some separator it names both a profit and a weight."""
    text = _COMMENT_MARK.sub("", text)
    for separator in _SEPARATORS:
        names = split(text, separator)
        roles = [_role_of(name) for name in names]
        if "profit" in roles and "weight" in roles:
            return ItemHeader(row, separator, names, roles)
    return None


def find_header(lines: Lines) -> ItemHeader | None:
    """The last line above the items that names both columns, since a title may name them too.

    A comment never replaces a header that is not a comment.
    """
    header = None
    for row, text in enumerate(lines.head.texts):
        candidate = _as_header(row, text)
        if candidate is None:
            if header and _could_be_item(text, header):
                break
        elif header is None or not is_comment(text) or is_comment(lines.texts[header.row]):
            header = candidate
    return header


def first_line_names_a_column(lines: Lines) -> bool:
    """Whether the first line names a profit or a weight, as the header "id,profit" does."""
    first_line = lines.head.texts[0]
    return any(_role_of(name) for separator in ";\t," for name in split(first_line, separator))


def _could_be_item(text: str, header: ItemHeader) -> bool:
    """Whether a number stands where the profit or the weight belongs."""
    cells = split(text, header.separator)
    return any(
        role and _LIKE_A_NUMBER.fullmatch(cell)
        for cell, role in zip(cells, header.roles, strict=False)
    )


def read_table(lines: Lines) -> list[InstanceText]:
    header = find_header(lines)
    if header is None:
        raise InputError(
            f"{lines.path}: no line names both a profit (or value) and a weight column"
        )
    lines = lines.skip_title(header.row)
    wanted = {role: _position_of(role, header, lines) for role in ("profit", "weight")}
    rows = _without_comments(join_quoted_lines(lines[1:], header.separator), header)
    if not rows:
        raise lines.error(0, "there are no items under this header")
    require_within_item_limit(rows)
    profit, weight = read_columns(rows, header.separator, header.names, wanted)
    if _should_skip_last_row(rows, header.separator, profit, weight):
        profit, weight = read_columns(rows[:-1], header.separator, header.names, wanted)
    return [InstanceText(profit, weight, header.separator)]


def _position_of(role: str, header: ItemHeader, header_line: Lines) -> int:
    positions = [position for position, found in enumerate(header.roles) if found == role]
    if len(positions) > 1:
        names = " and ".join(quoted(header.names[position]) for position in positions)
        raise header_line.error(0, f"{names} could each be the {role}. Rename one")
    return positions[0]


def _without_comments(rows: Lines, header: ItemHeader) -> Lines:
    """An item may well be called "#3", so a marked line is a comment only if it is no item."""
    if not rows.has_comment_marks:
        return rows
    rows = rows.where(not is_comment(text) or _could_be_item(text, header) for text in rows.texts)
    marked = rows.where(map(is_comment, rows.texts))
    if marked:
        warn(f"{marked.place(0)}: lines such as {quoted(marked.texts[0])} are read as items.")
    return rows


def _should_skip_last_row(
    rows: Lines, separator: str, profit: CellColumn, weight: CellColumn
) -> bool:
    """Whether the last row is labelled as a total and holds the sums. Half of that is reported."""
    is_labelled = any(map(_TOTAL_LABEL.fullmatch, split(rows.texts[-1], separator)))
    # Two equal items with no label are just that, though the second is the sum of the first.
    fewest_rows = 2 if is_labelled else 3
    holds_the_sums = len(rows) >= fewest_rows and _ends_in_sum(profit) and _ends_in_sum(weight)
    if is_labelled and holds_the_sums:
        warn(f"{rows.place(-1)}: skipped a row of totals.")
        return True
    if is_labelled:
        raise rows.error(-1, "this row is called a total. Remove it, or rename it if it is an item")
    if holds_the_sums:
        warn(f"{rows.place(-1)}: read as an item, though it is the sum of the rows above.")
    return False


def _ends_in_sum(column: CellColumn) -> bool:
    """Whether the last cell is the sum of the others, with either decimal mark."""
    if _last_line_is_sum(column.text.replace(",", "")):
        return True
    return _last_line_is_sum(column.text.replace(".", "").replace(",", "."))


def _last_line_is_sum(text: str) -> bool:
    """If it is, then all the lines together add up to twice the last."""
    try:
        last_line = text[text.rindex("\n", 0, -1) :]
        expected_total = 2 * float(last_line)
        total = 0.0
        for line in re.finditer(r"[^\n]+", text):
            total += float(line[0])
            if total > expected_total and not isclose(total, expected_total):
                return False  # An ordinary last item is ruled out within a few rows.
    except ValueError:
        return False
    return isclose(total, expected_total)
