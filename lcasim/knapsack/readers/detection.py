"""Detect the layout of a file that is known to hold a knapsack."""

import re
from collections.abc import Iterable

from lcasim.files.cells import SPACE
from lcasim.files.lines import Lines, is_comment, is_prose
from lcasim.files.messages import quoted
from lcasim.knapsack.readers import bare, burkardt, pisinger, table
from lcasim.model.errors import InputError

_SMALL_COUNT = re.compile("[0-9]{1,9}")
#: How far to look for a line that is no comment, to quote it in a message.
_LINES_SEARCHED = 1000


def likely_layout(lines: Lines) -> str | None:
    """The layout whose reader should try this file, and say what is wrong if it is damaged."""
    if pisinger.matches(lines):
        return "pisinger"
    if burkardt.matches(lines):
        return "burkardt"
    if _is_multidimensional(lines):
        raise InputError(
            f"{lines.path}: this is a multidimensional knapsack, in OR-Library's layout. "
            "lcasim's knapsacks have one weight for each item, and one capacity."
        )
    header = table.find_header(lines)
    if header is None:
        return _layout_with_no_header(lines)
    # A comment or a title such as "n capacity, then profit weight" describes a bare layout.
    is_like_a_sentence = header.separator == SPACE and len(header.names) > 2
    if is_comment(lines.texts[header.row]) or is_like_a_sentence:
        layout = bare.layout_by_widths(lines)
        if layout in ("kplib", "jooken"):
            return layout
        if layout == "pairs" and bare.first_number_counts_items(lines):
            return layout
    return "table"


def _layout_with_no_header(lines: Lines) -> str | None:
    layout = bare.layout_by_widths(lines)
    may_be_a_table = layout == "pairs" and table.first_line_names_a_column(lines)
    if may_be_a_table and not bare.first_number_counts_items(lines):
        return "table"  # whose reader will say that the header lacks a column
    return layout


def _is_multidimensional(lines: Lines) -> bool:
    """Whether the file is in OR-Library's layout, for knapsacks with m weights for each item.

    It may begin with a count of instances. Each instance is "n m optimum", then n profits, m rows
    of n weights, and m capacities. Lines break anywhere, so only these counts show the layout.
    """
    rows = lines.numeric_part()
    widths = [len(text.split()) for text in rows.head.texts]
    if 3 not in widths[:2] or max(widths) <= 3 or len(set(widths)) == 1:
        return False
    cells = " ".join(rows.texts).split()
    stated_instances = cells.pop(0) if widths[0] == 1 else "1"
    instances = 0
    position = 0
    while position < len(cells):
        sizes = cells[position : position + 2]
        if len(sizes) < 2 or not all(map(_SMALL_COUNT.fullmatch, sizes)):
            return False
        n, m = map(int, sizes)
        position += 3 + n + m * n + m
        instances += 1
    return position == len(cells) and str(instances) == stated_instances


def unknown_layout_error(lines: Lines, layouts: Iterable[str]) -> InputError:
    rows = lines[:_LINES_SEARCHED].without_comments() or lines
    first_line = rows.head.texts[0]
    hint = ""
    if is_prose(first_line):
        hint = " A table needs a header with a profit (or value) column and a weight column."
    return rows.error(
        0,
        f"no known layout begins with {quoted(first_line)} and goes on as this file does.{hint} "
        f"To be told what does not fit, give the option `format`: {', '.join(layouts)}.",
    )
