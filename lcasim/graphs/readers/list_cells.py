"""Split the lines of an adjacency list into vertices.

The lines differ in length, and some hold no separator at all, so the widths show nothing. What
shows the right separator is that the neighbours then own lists themselves.
"""

import re
from collections.abc import Sequence

from lcasim.files.cells import SPACE, split
from lcasim.files.lines import Lines, clipped
from lcasim.files.messages import quoted, warn
from lcasim.graphs.readers.names import is_number
from lcasim.graphs.readers.separators import DELIMITERS, EDGE_DATA

#: The start of a list such as "0: 1, 2" or "0: [1, 2]", and of one such as "Old Fort: Mill".
_WORD_AND_COLON = re.compile(r"\s*+\w++\s*+:(\s|$)")
_NAME_AND_COLON = re.compile(r'[^:{",;\t]++:(\s|$)')
_PUNCTUATION = re.compile(r"[:,\[\]]")
_NO_BREAK_SPACE_IN_NAME = re.compile(r"[^\W\d][\xa0\u2007\u202f]\w")


def has_colons(rows: Lines) -> bool:
    """Whether a colon follows the vertex that begins each list."""
    # The last lines are tested, since the first may be a title.
    last_texts = [clipped(text) for text in rows.texts[-2:]]
    if not last_texts:
        return False
    if _WORD_AND_COLON.match(last_texts[-1]):
        return True
    # One line with several words and a colon may be a closing remark, such as "Total edges: 5".
    return all(map(_NAME_AND_COLON.match, last_texts))


def without_colons(rows: Lines) -> Lines:
    """Turn "0: [1, 2]" into plain cells: between spaces, or between tabs if names hold spaces."""
    lists = [_cells_between_punctuation(text) for text in rows.head.texts if ":" in text]
    if _have_spaced_names(lists):
        return rows.map(lambda text: "\t".join(_cells_between_punctuation(text)))
    return rows.map(lambda text: _PUNCTUATION.sub(" ", text))


def _cells_between_punctuation(text: str) -> list[str]:
    return [cell.strip() for cell in _PUNCTUATION.split(text) if cell.strip()]


def _have_spaced_names(lists: list[list[str]]) -> bool:
    """Whether the spaces in these cells lie inside names. In "a: b c" they lie between names."""
    if any(_is_several_numbers(cell) for cells in lists for cell in cells):
        return False
    return any(map(_shows_a_spaced_name, lists))


def split_lists(texts: Sequence[str], separator: str) -> list[list[str]]:
    """A line with no cells gets an empty owner, which is then refused as missing."""
    return [split(text, separator) or [""] for text in texts]


def list_separator(texts: Sequence[str]) -> str:
    if delimiter := delimiter_between_spaced_names(texts):
        return delimiter

    def evidence_for(separator: str) -> tuple[int, int]:
        return _count_neighbours(split_lists(texts, separator))

    return max((*DELIMITERS, SPACE), key=evidence_for)


def _count_neighbours(lists: list[list[str]]) -> tuple[int, int]:
    """How many of the neighbours own a list, and how many neighbours there are."""
    known = {EDGE_DATA} | {cells[0] for cells in lists}
    neighbours = [cell for cells in lists for cell in cells[1:]]
    return sum(cell in known for cell in neighbours), len(neighbours)


def delimiter_between_spaced_names(texts: Sequence[str]) -> str | None:
    """The delimiter of lists such as "Old Fort,Mill", whose spaces lie inside the names.

    Counting would favour spaces there, since the first word of a name also begins its list.
    """
    for delimiter in DELIMITERS:
        lists = split_lists([text for text in texts if delimiter in text], delimiter)
        has_spaced_names = any(_is_spaced_name(cell) for cells in lists for cell in cells)
        if has_spaced_names and _is_better_than_spaces(delimiter, texts):
            return delimiter
    return None


def _is_several_numbers(cell: str) -> bool:
    words = cell.split()
    return len(words) > 1 and all(map(is_number, words))


def _is_spaced_name(cell: str) -> bool:
    return len(cell.split()) > 1 and not _is_several_numbers(cell)


def _shows_a_spaced_name(cells: list[str]) -> bool:
    """Some files have a delimiter only after the owner, so a lone second cell shows nothing."""
    telling_cells = cells[:1] if len(cells) == 2 else cells
    return any(map(_is_spaced_name, telling_cells))


def _is_better_than_spaces(delimiter: str, texts: Sequence[str]) -> bool:
    by_delimiter = split_lists(texts, delimiter)
    share_by_spaces = _share_of_neighbours_with_lists(split_lists(texts, SPACE))
    if share_by_spaces == 1:
        return False
    has_distinct_owners = len({cells[0] for cells in by_delimiter}) == len(by_delimiter)
    if has_distinct_owners and _share_of_neighbours_with_lists(by_delimiter) > share_by_spaces:
        return True
    # Names and titles may hold commas and semicolons, but no tabs, so those need less evidence.
    lists_with_delimiter = (cells for cells in by_delimiter if len(cells) > 1)
    return delimiter == "\t" and any(map(_shows_a_spaced_name, lists_with_delimiter))


def _share_of_neighbours_with_lists(lists: list[list[str]]) -> float:
    with_lists, total = _count_neighbours(lists)
    return with_lists / total if total else 0.0


def warn_of_split_names(rows: Lines) -> None:
    """Between spaces, a no-break space ends a name too. If a file has both, it may not mean to."""
    for row, text in enumerate(rows.texts):
        if not text.isascii() and _NO_BREAK_SPACE_IN_NAME.search(text):
            if any(" " in other.strip() for other in rows.head.texts):
                warn(
                    f"{rows.place(row)}: the no-break space in {quoted(text)} is read as "
                    "separating two names. If names hold spaces, put tabs between them."
                )
            return
