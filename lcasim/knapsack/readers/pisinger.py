"""Pisinger's CSV. Each instance has a name, lines n, c, z and time, its items, and dashes."""

import re
from itertools import pairwise

from lcasim.files.cells import Column, columns, separator_of, split
from lcasim.files.lines import HEAD, Lines, is_title, quoted
from lcasim.knapsack.readers.entry import Fields, item_count, require_count
from lcasim.model.errors import InputError

_PADDING = ' \t,;"'
_KEY = re.compile(r'[\s"]*(n|c|z|time)(?:[\s,;:="]+(.*))?$', re.IGNORECASE)
_COUNT = re.compile(r'[\s"]*[nN][\s,;:="]+[-+]?\d')
_ITEM = ["item number", "profit", "weight", "solution entry"]


def matches(lines: Lines) -> bool:
    pairs = pairwise(lines.texts[:HEAD])
    return any(_COUNT.match(text) and _KEY.match(following) for text, following in pairs)


def read_pisinger(lines: Lines) -> list[Fields]:
    lines = lines.without_comments()
    counts = [row for row, match in enumerate(map(_COUNT.match, lines.texts)) if match]
    if not counts:
        raise InputError(f"{lines.path}: no line gives the number of items, as in 'n 50'")
    starts = [row - _has_name(lines, row) for row in counts]
    lines[: starts[0]].below(starts[0])
    head = lines[counts[0] : counts[0] + HEAD]
    separator = separator_of(head.where(not is_title(text) for text in head.texts))
    names = [
        lines.texts[start].strip(_PADDING) if start < row else None
        for start, row in zip(starts, counts, strict=True)
    ]
    blocks = zip(counts, [*starts[1:], len(lines)], names, strict=True)
    return [_instance(lines[row:end], name, separator) for row, end, name in blocks]


def _is_rule(text: str) -> bool:
    return not text.strip(_PADDING + "-")


def _has_name(lines: Lines, row: int) -> bool:
    """Whether the line above "n ..." is a name. Any text will do: published ones have typos."""
    if row == 0 or _is_rule(lines.texts[row - 1]):
        return False
    return row == 1 or _is_rule(lines.texts[row - 2]) or is_title(lines.texts[row - 1])


def _instance(block: Lines, name: str | None, separator: str) -> Fields:
    header: dict[str, tuple[str, Lines]] = {}
    while len(header) < len(block) and (match := _KEY.match(block.texts[len(header)])):
        row, key = len(header), match[1].lower()
        if key in header:
            raise block.error(row, f"{quoted(key)} is given twice for one instance")
        header[key] = (match[2] or "").strip(_PADDING), block[row : row + 1]
    n = item_count(*header["n"])
    items = block[len(header) : len(block) - _is_rule(block.texts[-1])]
    solved = not items or any(len(split(text, separator)) > 3 for text in items.texts[:3])
    _, profit, weight, *solution = columns(items, separator, _ITEM if solved else _ITEM[:3])
    require_count(n, block, items)

    def single(key: str, what: str) -> Column | None:
        return Column.of(what, header[key][:1], header[key][1]) if key in header else None

    capacity, optimum = single("c", "capacity"), single("z", "stated optimum")
    return Fields(profit, weight, separator, capacity, optimum, next(iter(solution), None), name)
