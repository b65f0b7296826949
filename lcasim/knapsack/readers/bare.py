"""The three bare layouts, which hold nothing but numbers: kplib, pairs and Jooken's."""

import re
from dataclasses import replace

from lcasim.files.cells import CellColumn, read_columns, separator_of_numbers, split
from lcasim.files.lines import Lines
from lcasim.files.messages import quoted, warn, with_format
from lcasim.files.numbers import parse_whole
from lcasim.knapsack.readers.instances import (
    MAX_ITEMS,
    InstanceText,
    parse_item_count,
    require_item_count,
)

#: The widths of this many rows tell the bare layouts apart, even if one row is damaged.
_ROWS_COMPARED = 6
_ONLY_ZEROS_AND_ONES = re.compile(r'[01\s,;"]+')


def layout_by_widths(lines: Lines) -> str | None:
    """The layout that the numbers of cells in the first rows point to."""
    rows = lines.numeric_part()
    separator = separator_of_numbers(rows)
    widths = [len(split(text, separator)) for text in rows.head.texts[:_ROWS_COMPARED]]
    match widths:
        case [2, *_]:
            return "pairs"
        case [1, *rest] if rest.count(3) > rest.count(2):
            return "jooken"
        case [1, 1, *rest] if not rest or max(rest) > 1:
            return "kplib"
    return None


def first_number_counts_items(lines: Lines) -> bool:
    """Whether the first row is two numbers, of which the first counts the items below it."""
    rows = lines.numeric_part()
    if not rows:
        return False
    separator = separator_of_numbers(rows)
    first_row = split(rows.head.texts[0], separator)
    return len(first_row) == 2 and _counts(first_row[0], rows[1:], separator)


def capacity_seems_first(lines: Lines, layout: str | None) -> bool:
    """Whether the number of items is where kplib or pairs has the capacity, as in some courses."""
    rows = lines.numeric_part()
    separator = separator_of_numbers(rows)
    if layout == "pairs":
        header_length = 1
    elif layout == "kplib":
        header_length = 2
    else:
        return False
    header = [cell for text in rows.head.texts[:header_length] for cell in split(text, separator)]
    if len(header) != 2:
        return False
    first, second = header
    items = rows[header_length:]
    if not items or len(split(items.head.texts[0], separator)) != 2:
        return False
    return _counts(second, items, separator) and not _counts(first, items, separator)


def _counts(cell: str, items: Lines, separator: str) -> bool:
    """Whether the cell is the number of these items, which a solution may follow."""
    try:
        n = int(float(cell))
    except (OverflowError, ValueError):
        return False
    item_count = len(items) - 1 if solution_cells(items, n, separator) else len(items)
    return n > 0 and n == item_count


def ask_if_capacity_is_first(lines: Lines, layout: str) -> None:
    """A file that has lost a line can look the same, so this order is never assumed."""
    if capacity_seems_first(lines, layout):
        rows = lines.numeric_part()
        raise rows.error(
            0,
            "the first number does not count the items, but the second does. Is a line lost or "
            f"repeated? If the capacity comes first, say so {with_format(layout)}",
        )


def solution_cells(rows: Lines, n: int, separator: str) -> list[str]:
    """The cells of the last of these rows if it is a solution of zeros and ones, or else none."""
    if not rows:
        return []
    text = rows.texts[-1]
    if text.count("0") + text.count("1") > MAX_ITEMS or not _ONLY_ZEROS_AND_ONES.fullmatch(text):
        return []
    cells = split(text, separator)
    if not set(cells) <= {"0", "1"}:
        return []
    is_too_wide_for_an_item = len(cells) > 2
    follows_all_the_items = len(rows) == n + 1 and len(cells) == n
    return cells if is_too_wide_for_an_item or follows_all_the_items else []


def read_kplib(lines: Lines) -> list[InstanceText]:
    """A line with n, a line with the capacity, and then "profit weight" lines."""
    rows = lines.rows_of_numbers("the number of items")
    separator = separator_of_numbers(rows)
    (count,) = read_columns(rows[:1], separator, ["number of items"])
    if len(rows) < 2:
        raise rows.error(0, "the file ends here, before the capacity")
    (capacity,) = read_columns(rows[1:2], separator, ["capacity"])
    if capacity_seems_first(lines, "kplib"):
        count, capacity = _exchange(count, capacity)
    n = parse_item_count(count.cell(0), count.lines)
    items = rows[2:]
    profit, weight = read_columns(items, separator, ["profit", "weight"])
    require_item_count(n, count.lines, items)
    return [InstanceText(profit, weight, separator, capacity)]


def read_pairs(lines: Lines) -> list[InstanceText]:
    """A line "n capacity", then "profit weight" lines, and perhaps a line of n zeros and ones."""
    rows = lines.rows_of_numbers("the number of items")
    separator = separator_of_numbers(rows)
    count, capacity = read_columns(rows[:1], separator, ["number of items", "capacity"])
    if capacity_seems_first(lines, "pairs"):
        count, capacity = _exchange(count, capacity)
    n = parse_item_count(count.cell(0), count.lines)
    items, solution = _items_and_solution(rows[1:], n, separator)
    profit, weight = read_columns(items, separator, ["profit", "weight"])
    require_item_count(n, count.lines, items)
    return [InstanceText(profit, weight, separator, capacity, solution=solution)]


def _exchange(first: CellColumn, second: CellColumn) -> tuple[CellColumn, CellColumn]:
    """The count and the capacity, from a header that has them in the other order."""
    warn(
        f"{first.lines.place(0)}: {quoted(first.cell(0))} is read as the capacity, and "
        f"{quoted(second.cell(0))} as the number of items, since only that counts them."
    )
    return replace(second, name=first.name), replace(first, name=second.name)


def _items_and_solution(rows: Lines, n: int, separator: str) -> tuple[Lines, CellColumn | None]:
    cells = solution_cells(rows, n, separator)
    if not cells:
        return rows, None
    items = rows[:-1]
    last = rows[-1:]
    if len(items) == n and len(cells) != n:
        raise last.error(0, f"the solution has {len(cells):,} entries for {n:,} items")
    if len(items) == n == 2:
        # A solution of two entries looks like one item too many.
        warn(f"{last.place(0)}: {quoted(last.texts[0])} is read as the solution, not an item.")
    return items, CellColumn.of("solution entry", cells, last.places_of_cells(len(cells)))


def read_jooken(lines: Lines) -> list[InstanceText]:
    """A line with n, then "id profit weight" lines, and then a line with the capacity."""
    rows = lines.rows_of_numbers("the number of items")
    separator = separator_of_numbers(rows)
    (count,) = read_columns(rows[:1], separator, ["number of items"])
    n = parse_item_count(count.cell(0), count.lines)
    items = rows[1:]
    capacity = None
    if items and len(split(items.texts[-1], separator)) == 1:
        (capacity,) = read_columns(items[-1:], separator, ["capacity"])
        items = items[:-1]
    ids, profit, weight = read_columns(items, separator, ["id", "profit", "weight"])
    require_item_count(n, count.lines, items)
    parse_whole(ids)  # The ids are not kept, but a bad one shows that its line is damaged.
    return [InstanceText(profit, weight, separator, capacity)]
