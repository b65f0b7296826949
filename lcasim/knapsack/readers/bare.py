"""The three layouts that hold nothing but numbers: kplib, pairs and Jooken's."""

import re

from lcasim.files.cells import Column, columns, separator_of, split
from lcasim.files.lines import HEAD, Lines, notice, quoted
from lcasim.files.numbers import parse_whole
from lcasim.knapsack.readers.entry import Fields, item_count, require_count
from lcasim.model.errors import InputError

_FLAGS = re.compile(r'[01\s,;"]+')


def detect(lines: Lines) -> str | None:
    """The layout that the widths of the first rows point to."""
    rows = lines.numeric_part()
    separator = separator_of(rows)
    widths = [len(split(text, separator)) for text in rows.texts[:6]]
    match widths:
        case [2, *_]:
            return "pairs"
        case [1, *rest] if rest.count(3) > rest.count(2):
            return "jooken"
        case [1, 1, *rest] if not rest or max(rest) > 1:
            return "kplib"
    return None


def is_multidimensional(lines: Lines) -> bool:
    """OR-Library's layout: perhaps a count of instances, then for each "n m optimum", n profits,
    m rows of n weights and m capacities. Lines break anywhere, so only the counts show it."""
    rows = lines.numeric_part()
    widths = [len(text.split()) for text in rows.texts[:HEAD]]
    if 3 not in widths[:2] or max(widths) <= 3 or len(set(widths)) == 1:
        return False
    cells, counted = " ".join(rows.texts).split(), widths[0] == 1
    position, instances = int(counted), 0
    while size := re.fullmatch(
        "([0-9]{1,9}) ([0-9]{1,9})", " ".join(cells[position : position + 2])
    ):
        position += 2 + (int(size[1]) + 1) * (int(size[2]) + 1)
        instances += 1
    return position == len(cells) and str(instances) == (cells[0] if counted else "1")


def count_agrees(lines: Lines) -> bool:
    """Whether the first number counts the rows below it, as it does in the pairs layout."""
    rows = lines.numeric_part()
    separator = separator_of(rows)
    first = split(rows.texts[0], separator) if rows else []
    try:
        n = int(float(first[0])) if len(first) == 2 else 0
    except (OverflowError, ValueError):
        return False
    return 0 < n == len(rows) - 1 - bool(solution_flags(rows[1:], n, separator))


def read_kplib(lines: Lines) -> list[Fields]:
    """n, then the capacity, then "profit weight" lines."""
    rows, separator = _rows(lines)
    (count,) = columns(rows[:1], separator, ["number of items"])
    n = item_count(count.cell(0), rows[:1])
    if len(rows) < 2:
        raise rows.error(0, "the file ends here, before the capacity")
    (capacity,) = columns(rows[1:2], separator, ["capacity"])
    profit, weight = columns(rows[2:], separator, ["profit", "weight"])
    require_count(n, rows, profit.lines)
    return [Fields(profit, weight, separator, capacity)]


def read_pairs(lines: Lines) -> list[Fields]:
    """A line "n capacity", then "profit weight" lines, then perhaps a line of n zeros and ones."""
    rows, separator = _rows(lines)
    count, capacity = columns(rows[:1], separator, ["number of items", "capacity"])
    n = item_count(count.cell(0), rows[:1])
    items, solution = rows[1:], None
    if flags := solution_flags(items, n, separator):
        items, last = items[:-1], items[-1:]
        if len(flags) != n and len(items) == n:
            raise last.error(0, f"the solution has {len(flags):,} entries for {n:,} items")
        if n == 2 == len(items):
            notice(
                f"{last.place(0)}: {quoted(last.texts[0])} is read as the solution, not an item."
            )
        solution = Column.of("solution entry", flags, last.repeated(len(flags)))
    profit, weight = columns(items, separator, ["profit", "weight"])
    require_count(n, rows, items)
    return [Fields(profit, weight, separator, capacity, solution=solution)]


def solution_flags(items: Lines, n: int, separator: str) -> list[str]:
    """The cells of the last line if it is a 0/1 solution, and otherwise none."""
    if not items or not _FLAGS.fullmatch(items.texts[-1]):
        return []
    cells = split(items.texts[-1], separator)
    surplus = len(items) == n + 1
    is_solution = len(cells) > 2 or (surplus and len(cells) == n)
    return cells if is_solution and set(cells) <= {"0", "1"} else []


def read_jooken(lines: Lines) -> list[Fields]:
    """n, then "id profit weight" lines, then the capacity."""
    rows, separator = _rows(lines)
    (count,) = columns(rows[:1], separator, ["number of items"])
    n = item_count(count.cell(0), rows[:1])
    items, capacity = rows[1:], None
    if items and len(split(items.texts[-1], separator)) == 1:
        items, (capacity,) = items[:-1], columns(items[-1:], separator, ["capacity"])
    ids, profit, weight = columns(items, separator, ["id", "profit", "weight"])
    require_count(n, rows, items)
    parse_whole(ids)
    return [Fields(profit, weight, separator, capacity)]


def _rows(lines: Lines) -> tuple[Lines, str]:
    rows = lines.without_comments()
    if rows.title_length() == len(rows):
        raise InputError(f"{lines.path}: no line holds the number of items")
    rows = rows.below(rows.title_length())
    return rows, separator_of(rows)
