"""Pisinger's CSV files, which hold one instance or many. Each looks like this:

knapPI_1_2_1000_1       its name
n 2                     the number of items
c 995                   the capacity
z 94                    the optimum
time 0.00
1,94,485,1              for each item: its number, profit, weight, and 1 if it is packed
2,506,1326,0
-----
"""

import re
from itertools import pairwise

from lcasim.files.cells import CellColumn, read_columns, separator_of_numbers, split
from lcasim.files.lines import Lines, is_prose
from lcasim.files.messages import quoted
from lcasim.knapsack.readers.instances import InstanceText, parse_item_count, require_item_count
from lcasim.model.errors import InputError

_PADDING = ' \t,;"'
_KEY_LINE = re.compile(r'[\s"]*+(?P<key>n|c|z|time)(?:[\s,;:="]+(?P<value>.*))?$', re.IGNORECASE)
_COUNT_LINE = re.compile(r'[\s"]*+[nN][\s,;:="]++[-+]?\d')
_NAME_OF_VALUE = {"n": "number of items", "c": "capacity", "z": "stated optimum", "time": "time"}
_ITEM_COLUMNS = ["item number", "profit", "weight"]
#: Whether there is a column for the solution is decided from this many items.
_ITEMS_SAMPLED = 3


def matches(lines: Lines) -> bool:
    """Whether a line such as "n 50" is followed by another line with a key."""
    return any(
        _COUNT_LINE.match(text) and _KEY_LINE.match(next_text)
        for text, next_text in pairwise(lines.head.texts)
    )


def read_pisinger(lines: Lines) -> list[InstanceText]:
    rows = lines.without_comments()
    count_rows = [row for row, match in enumerate(map(_COUNT_LINE.match, rows.texts)) if match]
    if not count_rows:
        raise InputError(f"{lines.path}: no line gives the number of items, as in 'n 50'")
    starts = [row - 1 if _has_name_above(rows, row) else row for row in count_rows]
    ends = [*starts[1:], len(rows)]
    rows[: starts[0]].warn_as_title()

    head = rows[count_rows[0] :].head
    separator = separator_of_numbers(head.where(not is_prose(text) for text in head.texts))
    instances = []
    for start, count_row, end in zip(starts, count_rows, ends, strict=True):
        name = rows.texts[start].strip(_PADDING) if start < count_row else None
        instances.append(_read_instance(rows[count_row:end], name, separator))
    return instances


def _is_dashes(text: str) -> bool:
    return not text.strip(_PADDING + "-")


def _has_name_above(rows: Lines, count_row: int) -> bool:
    """Whether the line above "n ..." is a name. Any text will do, as published names have typos."""
    if count_row == 0:
        return False
    above = rows.texts[count_row - 1]
    if _is_dashes(above) or _COUNT_LINE.match(above):
        return False
    begins_an_instance = count_row == 1 or _is_dashes(rows.texts[count_row - 2])
    return begins_an_instance or is_prose(above)


def _read_instance(rows: Lines, name: str | None, separator: str) -> InstanceText:
    """`rows` runs from the line "n ..." to the end of the instance."""
    header = _read_header(rows)
    n = parse_item_count(header["n"].cell(0), header["n"].lines)
    items = rows[len(header) :]
    if _is_dashes(rows.texts[-1]):
        items = items[:-1]

    widths = [len(split(text, separator)) for text in items.head.texts[:_ITEMS_SAMPLED]]
    if any(width > len(_ITEM_COLUMNS) for width in widths):
        names = [*_ITEM_COLUMNS, "solution entry"]
        _, profit, weight, solution = read_columns(items, separator, names)
    else:
        _, profit, weight = read_columns(items, separator, _ITEM_COLUMNS)
        solution = None
    require_item_count(n, rows, items)
    return InstanceText(
        profit=profit,
        weight=weight,
        separator=separator,
        capacity=header.get("c"),
        optimum=header.get("z"),
        solution=solution,
        name=name,
    )


def _read_header(rows: Lines) -> dict[str, CellColumn]:
    """The value of each key above the items, as a column of one cell."""
    header: dict[str, CellColumn] = {}
    for row, text in enumerate(rows.texts):
        match = _KEY_LINE.match(text)
        if not match:
            break
        key = match["key"].lower()
        if key in header:
            raise rows.error(row, f"{quoted(key)} is given twice for one instance")
        value = (match["value"] or "").strip(_PADDING)
        header[key] = CellColumn.of(_NAME_OF_VALUE.get(key, key), [value], rows.only(row))
    return header
