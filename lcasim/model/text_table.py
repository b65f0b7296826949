"""The one way to lay out a table as plain text."""

import unicodedata
from collections.abc import Container, Sequence
from itertools import zip_longest

#: Combining marks and formatting characters, such as a joiner, take no room of their own.
_ZERO_WIDTH_CATEGORIES = ("Mn", "Me", "Cf")
#: Unicode's "wide" and "fullwidth" characters, such as Chinese ones, take two columns.
_DOUBLE_WIDTH_CLASSES = ("W", "F")


def format_table(
    rows: Sequence[Sequence[str]],
    *,
    right_aligned: Container[int] = (),
    gap: int = 2,
    underline_header: bool = False,
) -> str:
    """Lay out rows of cells in columns that are `gap` spaces apart.

    A header, if there is one, is the first row. `right_aligned` holds the numbers of the columns,
    from 0, that are aligned on the right. A cell may have several lines, and is never cropped.
    """
    widths = column_widths(rows)
    separator = " " * gap
    lines = []
    for row_number, row in enumerate(rows):
        lines_of_cells = [cell.split("\n") for cell in row]
        for texts in zip_longest(*lines_of_cells, fillvalue=""):
            padded = [
                _pad(text, widths[column], align_right=column in right_aligned)
                for column, text in enumerate(texts)
            ]
            lines.append(separator.join(padded).rstrip())
        if underline_header and row_number == 0:
            lines.append("-" * table_width(widths, gap))
    return "\n".join(lines)


def column_widths(rows: Sequence[Sequence[str]]) -> list[int]:
    """The width of the longest line in each column."""
    widths = []
    for column in zip(*rows, strict=True):
        lines = "\n".join(column).split("\n")
        widths.append(max(display_width(line) for line in lines))
    return widths


def table_width(widths: Sequence[int], gap: int) -> int:
    """The width of a table whose columns have these widths."""
    return sum(widths) + gap * (len(widths) - 1)


def display_width(text: str) -> int:
    """How many columns of a terminal this line of text takes."""
    if text.isascii():
        return len(text)
    return sum(_character_width(character) for character in text)


def _character_width(character: str) -> int:
    if unicodedata.category(character) in _ZERO_WIDTH_CATEGORIES:
        return 0
    if unicodedata.east_asian_width(character) in _DOUBLE_WIDTH_CLASSES:
        return 2
    return 1


def _pad(text: str, width: int, *, align_right: bool) -> str:
    padding = " " * (width - display_width(text))
    return padding + text if align_right else text + padding
