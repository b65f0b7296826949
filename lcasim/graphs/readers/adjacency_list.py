"""Adjacency lists: a vertex and then its neighbours, on one line or on one line each."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from lcasim.files.cells import Column, split
from lcasim.files.lines import HEAD, Lines, quoted
from lcasim.files.numbers import parse_count
from lcasim.graphs.readers.listing import Listing
from lcasim.graphs.readers.names import numbering
from lcasim.graphs.readers.table import Table, plain
from lcasim.model.errors import InputError

#: NetworkX puts the time on the second of three comment lines.
NETWORKX_STAMP = re.compile(r'"?#[\s,;"]*GMT[\s,;"]+\w{3}[\s,;"]+\w{3}', re.IGNORECASE)
_COLON = re.compile(r"\s*\w+\s*:(\s|$)")


def _rows(lines: Lines) -> tuple[Lines, list[list[str]]]:
    """The lines and their cells. Under NetworkX's comments, "#tag" is a name."""
    stamp = lines.first(NETWORKX_STAMP)
    rows = lines.without_comments() if stamp is None else lines[stamp + 2 :]
    if not rows:
        raise InputError(f"{lines.path}: no line holds a vertex")
    if stamp is None and _COLON.match(rows.texts[-1]):  # as in "0: 1, 2"
        rows = rows.map(lambda text: re.sub(r"[:,\[\]]", " ", text))
    rows = plain(rows)
    if stamp is None and 2 * rows.title_length() <= min(len(rows), HEAD):
        rows = rows[rows.title_length() :]
    separator = max(";\t, ", key=partial(_evidence, rows.texts[:HEAD]))
    return rows, [split(text, separator) or [""] for text in rows.texts]


def _evidence(texts: Sequence[str], separator: str) -> tuple[int, int]:
    """With the right separator, the neighbours are vertices that have lines of their own."""
    cells = [split(text, separator) or [""] for text in texts]
    heads, others = {row[0] for row in cells}, [cell for row in cells for cell in row[1:]]
    return sum(cell in heads or cell == "{}" for cell in others), len(others)


def read_adjacency_list(lines: Lines) -> Listing:
    rows, cells = _rows(lines)
    return _listing(lines, rows, cells, rows.repeated(list(map(len, cells))))


def read_multiline_list(lines: Lines) -> Listing:
    """NetworkX's other list: "vertex k", then k lines that each begin with a neighbour."""
    rows, cells = _rows(lines)
    lists, row = [], 0
    while row < len(rows):
        if len(cells[row]) != 2:
            raise rows.error(row, f"expected 'VERTEX DEGREE', found {quoted(rows.texts[row])}")
        degree = parse_count("degree", cells[row][1], rows[row : row + 1], len(rows) - row - 1)
        lists.append([found[0] for found in cells[row : row + degree + 1]])
        row += degree + 1
    return _listing(lines, rows, lists, rows)


def _listing(lines: Lines, rows: Lines, lists: list[list[str]], places: Lines) -> Listing:
    stamped = lines.first(NETWORKX_STAMP) is not None
    column = Column.of("vertex", [cell for cells in lists for cell in cells], places)
    labels, (ids,) = numbering([column], as_names=stamped and not _all_digits(column))
    sizes = np.array(list(map(len, lists)))
    starts = np.cumsum(sizes) - sizes
    if stamped and not len(lists) == len(labels) == len(np.unique(ids[starts])):
        raise lines.error(
            -1,
            f"{len(lists):,} lists name {len(labels):,} vertices, and NetworkX writes one for "
            "each. Is the file cut short, or does a name hold the separator?",
        )
    title = lines[: int(np.searchsorted(lines.numbers, rows.numbers[0]))].without_comments()
    title.below(len(title))
    u, v = np.repeat(ids[starts], sizes - 1), np.delete(ids, starts)
    return Listing(labels, u, v, comments=len(lines) - len(rows) - len(title))


def _all_digits(column: Column) -> bool:
    return not re.search(r"[^0-9\n]|\n0[0-9]", column.text)


def fit(lines: Lines, table: Table) -> str | None:
    """Whether an unmarked file is an adjacency list: "surely", "perhaps" or None."""
    if not table.body or table.header is not None:
        return None
    widths = [len(cells) for cells in table.body]
    colons = bool(_COLON.match(table.rows.texts[-1]))
    if not colons and (set(widths) == {2} or not _are_lists(table.body)):
        return None
    if len(set(widths)) == 1 and not colons:
        # Weights are seldom all vertices that have a line of their own.
        others = {cell for cells in table.body for cell in cells[1:]}
        firsts = (text.split(table.separator, 1)[0].strip() for text in table.rows.texts)
        return (
            "perhaps" if others and "{}" not in others and not others.difference(firsts) else None
        )
    _, cells = _rows(lines)
    if not _are_lists(cells):
        return None
    heads, vertices = {row[0] for row in cells}, {cell for row in cells for cell in row}
    numbers = {str(k + ("0" not in vertices)) for k in range(len(vertices))}
    complete = heads == vertices or (vertices == numbers and (colons or max(widths) > 3))
    # One odd row may be damage to an edge list, and a lone first number may count its vertices.
    odd = sum(width != table.width for width in widths) > 1 and cells[0] != [str(len(heads) - 1)]
    return "surely" if complete and (odd or colons) else "perhaps"


def _are_lists(cells: list[list[str]]) -> bool:
    """Whether no vertex has two lines, and no line names a neighbour twice."""
    distinct = all(len(set(row[1:])) == len(row) - 1 for row in cells)
    return distinct and len({row[0] for row in cells}) == len(cells)
