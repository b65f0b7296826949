"""A square matrix, perhaps with names above it or beside it. Every entry but 0 is an edge."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import split
from lcasim.files.lines import HEAD, Lines, quoted
from lcasim.graphs.readers.listing import Listing
from lcasim.graphs.readers.names import labels_of
from lcasim.graphs.readers.table import Table, is_number
from lcasim.model.errors import InputError

_BIT = re.compile(r"[01]([.,]0*)?(e\+0+)?")


class _Matrix(NamedTuple):
    entries: NDArray[np.float64]
    above: list[str]
    beside: list[str]


def read_adjacency_matrix(lines: Lines) -> Listing:
    table = Table.of(lines.without_plain_comments())
    entries, above, beside = _parse(table)
    table.rows.below(len(table.rows) - len(entries) - bool(above))
    labels = labels_of(beside or above) or range(len(entries))
    return listing_of_matrix(entries, labels, len(lines) - len(table.rows))


def listing_of_matrix(entries: NDArray[Any], labels: Any, comments: int) -> Listing:
    present = entries != 0
    directed = not np.array_equal(present, present.T)
    extras = ["the values of the entries"] * bool((entries[present] != 1).any())
    extras += ["the directions of the entries"] * directed
    u, v = np.nonzero(present if directed else np.triu(present))
    return Listing(labels, u, v, extras, comments)


def values(cells: list[str], rows: Lines, row: int) -> list[float]:
    for cell in set(cells):
        if not is_number(cell):
            raise rows.error(row, f"the entry {quoted(cell)} is not a number")
    return [float(cell.replace(",", ".").replace("−", "-")) for cell in cells]


def _parse(table: Table) -> _Matrix:
    width = max(map(len, table.cells[-3:]), default=0)
    fits = (r for r, c in enumerate(table.cells) if len(c) == width and all(map(is_number, c[1:])))
    if (start := next(fits, None)) is None or width == 0:
        raise InputError(f"{table.rows.path}: no line holds a row of a matrix")
    # A header of numbers shows by its corner, or by being one row too many.
    height, corner = len(table.rows) - start, table.cells[start][0]
    start += not corner or height == width + 1 or (height == width and not is_number(corner))
    rows = table.rows[start:]
    n = len(rows)
    firsts = [cells[:1] for cells in table.cells[start:]]
    # An extra column holds the rows' names, unless they repeat.
    if n == 0 or width != n + (width > n and all(firsts.count(name) == 1 for name in firsts)):
        raise table.rows.error(0, f"the matrix is {n:,} by {width:,}, and a graph's is square")
    entries, beside = [], []
    for row, text in enumerate(rows.texts):
        if len(cells := split(text, table.separator)) != width:
            raise rows.error(row, f"this row has {len(cells):,} cells, and others have {width:,}")
        entries.append(np.array(values(cells[-n:], rows, row)))
        beside += cells[:-n]
    last = table.cells[start - 1] if start else []
    above = last[-n:] if len(last) - n in (0, 1) else []
    if not above and last and all(map(is_number, last)) and set(last) != {str(n)}:
        raise table.rows.error(start - 1, f"this is neither a row of the matrix nor its size, {n}")
    if beside and above and "\n".join(above).lower() != "\n".join(beside).lower():
        raise table.rows.error(start - 1, "the columns do not have the rows' names, in their order")
    return _Matrix(np.array(entries), above if len(set(above)) == n else [], beside)


def fit(lines: Lines, table: Table) -> str | None:
    """Whether an unmarked file is an adjacency matrix: "surely", "perhaps" or None."""
    width = table.width
    # These may be damaged matrices, but are no edge lists. The reader will say what is wrong.
    bits = [all(map(_BIT.fullmatch, cells[width > 4 : 5])) for cells in table.body]
    if width > 2 and len(bits) > 2 and (all(bits) or (width > 4 and 2 * sum(bits) > len(bits))):
        return "surely"
    above, beside = ([name.lower() for name in n] for n in (table.names[1:], table.column(0)))
    if len(above) > 2 and above[:3] == beside[:3] and above != list("012"):
        return "surely"
    if len(table.rows) > width + HEAD:
        return None
    try:
        matrix, above, beside = _parse(Table.of(lines.without_plain_comments()))
    except InputError:
        return None
    symmetric, hollow = np.array_equal(matrix, matrix.T), not matrix.diagonal().any()
    if len(matrix) <= 2:
        return "surely" if symmetric and hollow and (beside or not matrix.any()) else None
    if (symmetric and hollow) or np.isin(matrix, (0, 1)).all():
        return "surely"
    if not (symmetric or hollow or len(matrix) > 4 or (above and beside)):
        return None
    # No edge list has a fraction for a vertex.
    return "surely" if (matrix[:, : 2 - bool(beside)] % 1).any() else "perhaps"
