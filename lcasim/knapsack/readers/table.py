"""A table whose header names a profit (or value) column and a weight column, among any others."""

import re
from math import isclose
from typing import NamedTuple
from unicodedata import normalize

from lcasim.files.cells import SPACE, Column, columns, join_quoted_lines, split
from lcasim.files.lines import HEAD, Lines, is_comment, notice, quoted
from lcasim.knapsack.readers.entry import Fields, require_at_most_limit
from lcasim.model.errors import InputError

_NAME = re.compile(r"(?:item[ _-]?)?(profit|value|weight)s?\s*(?:[(\[].*[)\]])?")
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum)\W*", re.IGNORECASE)
_SEPARATORS = (";", "\t", ",", "|", SPACE)


class _Header(NamedTuple):
    row: int
    separator: str
    names: list[str]
    #: For each column: "profit", "weight" or None.
    roles: list[str | None]


def _roles(names: list[str]) -> list[str | None]:
    found = [_NAME.fullmatch(normalize("NFKC", name).lower()) for name in names]
    return [match[1].replace("value", "profit") if match else None for match in found]


def find_header(lines: Lines) -> _Header | None:
    """The last line that names both columns, above the rows. A title may name them too."""
    header = None
    for row, text in enumerate(lines.texts[:HEAD]):
        for separator in _SEPARATORS:
            # NumPy's savetxt writes the header as a comment.
            names = split(re.sub(r"^\s*# +", "", text), separator)
            if {"profit", "weight"} <= set(_roles(names)):
                if header is None or not is_comment(text) or is_comment(lines.texts[header.row]):
                    header = _Header(row, separator, names, _roles(names))
                break
        else:
            if header and _is_item(text, header):
                break
    return header


def names_one_column(lines: Lines) -> bool:
    """Whether the first line is a header such as "id,profit", which lacks the other column."""
    return any(any(_roles(split(lines.texts[0], separator))) for separator in ";\t,")


def _is_item(text: str, header: _Header) -> bool:
    """Whether a number stands where the profit or the weight belongs."""
    cells = zip(split(text, header.separator), header.roles, strict=False)
    return any(role and re.fullmatch(r"[-+\d.,eE]*\d", cell) for cell, role in cells)


def _without_comments(rows: Lines, header: _Header) -> Lines:
    """An item may well be called "#3", so a comment is a marked line that cannot be an item."""
    if not rows.has_comment_marks:
        return rows
    rows = rows.where(not is_comment(text) or _is_item(text, header) for text in rows.texts)
    if marked := rows.where(map(is_comment, rows.texts)):
        notice(f"{marked.place(0)}: lines such as {quoted(marked.texts[0])} are read as items.")
    return rows


def read_table(lines: Lines) -> list[Fields]:
    header = find_header(lines)
    if header is None:
        raise InputError(
            f"{lines.path}: no line names both a profit (or value) and a weight column"
        )
    lines = lines.below(header.row)
    roles = header.roles
    for role in ("profit", "weight"):
        rivals = [
            quoted(name) for name, its in zip(header.names, roles, strict=True) if its == role
        ]
        if len(rivals) > 1:
            raise lines.error(0, f"{' and '.join(rivals)} could each be the {role}. Rename one")
    rows = _without_comments(join_quoted_lines(lines[1:], header.separator), header)
    if not rows:
        raise lines.error(0, "there are no items under this header")
    require_at_most_limit(rows)
    wanted = {role: roles.index(role) for role in ("profit", "weight")}
    profit, weight = columns(rows, header.separator, header.names, wanted)
    labelled = any(map(_TOTAL.fullmatch, split(rows.texts[-1], header.separator)))
    if len(rows) > 2 - labelled and _ends_in_sum(profit) and _ends_in_sum(weight):
        if labelled:
            notice(f"{rows.place(-1)}: skipped a row of totals.")
            profit, weight = columns(rows[:-1], header.separator, header.names, wanted)
        else:
            notice(f"{rows.place(-1)}: read as an item, though it is the sum of the rows above.")
    elif labelled:
        raise rows.error(-1, "this row is called a total. Remove it, or rename it if it is an item")
    return [Fields(profit, weight, header.separator)]


def _ends_in_sum(column: Column) -> bool:
    """Whether the last cell is the sum of the others, with either decimal mark."""
    for text in (column.text.replace(",", ""), column.text.replace(".", "").replace(",", ".")):
        try:
            last = float(text[text.rindex("\n", 0, -1) :])
            total = 0.0
            for cell in re.finditer(r"[^\n]+", text):
                total += float(cell[0])
                if total > 2.001 * last:  # an ordinary item is ruled out within a few rows
                    break
        except ValueError:
            continue
        if isclose(total, 2 * last, rel_tol=1e-9):
            return True
    return False
