"""A square matrix, perhaps with names above it or beside it. Every entry but 0 is an edge."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import split
from lcasim.files.lines import HEAD_LINES, Lines
from lcasim.files.messages import quoted
from lcasim.graphs.readers.listing import EdgeListing, VertexLabels
from lcasim.graphs.readers.names import is_number, labels_of
from lcasim.graphs.readers.preview import FilePreview, LayoutFit
from lcasim.model.errors import InputError

#: A 0 or a 1, also as "1.0" or NumPy's "1.000e+00".
_ZERO_OR_ONE = re.compile(r"[01]([.,]0*)?(e\+0+)?")
#: An edge list seldom has more columns than these: two vertices, a weight and a time.
_WIDEST_EDGE_LIST = 4
#: The width is taken from this many rows at the end of the head, in case one is damaged.
_ROWS_MEASURED = 3
#: Names above the columns show a matrix if this many of them repeat the names beside the rows.
_NAMES_COMPARED = 3


class _LabelledMatrix(NamedTuple):
    entries: NDArray[np.float64]
    #: Each of these is empty if the file does not have it.
    column_names: list[str]
    row_names: list[str]


def read_adjacency_matrix(lines: Lines) -> EdgeListing:
    rows = lines.without_plain_comments()
    matrix = _parse_matrix(FilePreview.of(rows))
    n = len(matrix.entries)
    rows_used = n + 1 if matrix.column_names else n
    rows[:-rows_used].warn_as_title()
    labels = labels_of(matrix.row_names or matrix.column_names) or range(n)
    return listing_of_matrix(matrix.entries, labels, comment_count=len(lines) - len(rows))


def listing_of_matrix(
    entries: NDArray[Any], labels: VertexLabels, comment_count: int
) -> EdgeListing:
    is_edge = entries != 0
    extras = []
    if (entries[is_edge] != 1).any():
        extras.append("the values of the entries")
    if np.array_equal(is_edge, is_edge.T):
        is_edge = np.triu(is_edge)  # so that no edge counts as listed twice
    else:
        extras.append("the directions of the entries")
    u, v = np.nonzero(is_edge)
    return EdgeListing(labels, u, v, extras, comment_count)


def parse_entries(cells: list[str], rows: Lines, row: int) -> list[float]:
    """The numbers in these cells, which come from one row of a matrix."""
    for cell in dict.fromkeys(cells):  # Most rows hold only a few distinct cells.
        if not is_number(cell):
            raise rows.error(row, f"the entry {quoted(cell)} is not a number")
    return [float(cell.replace(",", ".").replace("−", "-")) for cell in cells]


def _parse_matrix(preview: FilePreview) -> _LabelledMatrix:
    width = max(map(len, preview.cells[-_ROWS_MEASURED:]), default=0)
    start = _first_row_of_entries(preview, width)
    rows = preview.rows[start:]
    n = len(rows)
    # One more column holds the names of the rows, unless its cells repeat.
    first_cells = [tuple(cells[:1]) for cells in preview.cells[start:]]
    has_row_names = width > n and len(set(first_cells)) == len(first_cells)
    expected_width = n + 1 if has_row_names else n
    if n == 0 or width != expected_width:
        raise preview.rows.error(0, f"the matrix is {n:,} by {width:,}, and a graph's is square")

    entries = []
    row_names = []
    for row, text in enumerate(rows.texts):
        cells = split(text, preview.separator)
        if len(cells) != width:
            raise rows.error(row, f"this row has {len(cells):,} cells, and others have {width:,}")
        if has_row_names:
            row_names.append(cells.pop(0))
        entries.append(np.array(parse_entries(cells, rows, row)))
    column_names = _column_names(preview, start - 1, n, row_names) if start > 0 else []
    return _LabelledMatrix(np.array(entries), column_names, row_names)


def _first_row_of_entries(preview: FilePreview, width: int) -> int:
    for row, cells in enumerate(preview.cells):
        if width == 0 or len(cells) != width or not all(map(is_number, cells[1:])):
            continue
        # A header of numbers shows itself by its corner cell, or by being one row too many.
        corner = cells[0]
        height = len(preview.rows) - row
        is_a_header = (
            not corner or height == width + 1 or (height == width and not is_number(corner))
        )
        return row + 1 if is_a_header else row
    raise InputError(f"{preview.rows.path}: no line holds a row of a matrix")


def _column_names(preview: FilePreview, row: int, n: int, row_names: list[str]) -> list[str]:
    """The names in the row just above the entries, or none if that is a title or the size."""
    cells = preview.cells[row]
    if len(cells) not in (n, n + 1):
        if cells and all(map(is_number, cells)) and set(cells) != {str(n)}:
            raise preview.rows.error(row, f"this is neither a row of the matrix nor its size, {n}")
        return []
    names = cells[-n:]
    if names[0] == "" and not row_names:
        # An empty corner stands above the names of the rows, which were just read as entries.
        raise preview.rows.error(row, f"the matrix is {n:,} by {n - 1:,}, and a graph's is square")
    if row_names and _lower_case(names) != _lower_case(row_names):
        raise preview.rows.error(row, "the columns do not have the rows' names, in their order")
    return names if len(set(names)) == n else []


def _lower_case(names: list[str]) -> list[str]:
    return [name.lower() for name in names]


def fit(lines: Lines, preview: FilePreview) -> LayoutFit:
    """How well a file fits an adjacency matrix."""
    # A file that passes either test is no edge list. If it is damaged, the reader will say how.
    if _begins_with_zeros_and_ones(preview) or _has_the_same_names_on_both_sides(preview):
        return LayoutFit.CLEAR
    if len(preview.rows) > preview.width + HEAD_LINES:
        return LayoutFit.NONE  # It has far too many rows to be square.
    try:
        matrix = _parse_matrix(FilePreview.of(lines.without_plain_comments()))
    except InputError:
        return LayoutFit.NONE
    return _fit_of_square_matrix(matrix)


def _begins_with_zeros_and_ones(preview: FilePreview) -> bool:
    if preview.width <= 2 or len(preview.body) <= 2:
        return False
    if preview.width <= _WIDEST_EDGE_LIST:
        return all(_are_zeros_and_ones(cells[:5]) for cells in preview.body)
    # A wide matrix may have names in its first column, and some rows that are damaged.
    row_count = sum(_are_zeros_and_ones(cells[1:5]) for cells in preview.body)
    return 2 * row_count > len(preview.body)


def _are_zeros_and_ones(cells: list[str]) -> bool:
    return all(map(_ZERO_OR_ONE.fullmatch, cells))


def _has_the_same_names_on_both_sides(preview: FilePreview) -> bool:
    column_names = _lower_case(preview.column_names[1:])
    row_names = _lower_case(preview.column(0))
    # pandas writes these numbers on both sides of an edge list with weights.
    if len(column_names) < _NAMES_COMPARED or column_names == ["0", "1", "2"]:
        return False
    return column_names[:_NAMES_COMPARED] == row_names[:_NAMES_COMPARED]


def _fit_of_square_matrix(matrix: _LabelledMatrix) -> LayoutFit:
    """A short edge list may be square by chance, so the entries must look like a graph's."""
    entries = matrix.entries
    is_symmetric = np.array_equal(entries, entries.T)
    has_zero_diagonal = not entries.diagonal().any()
    if len(entries) <= 2:
        # "0 1" above "1 0" is more likely an edge that is listed in both directions.
        could_be_edges = not matrix.row_names and entries.any()
        if is_symmetric and has_zero_diagonal and not could_be_edges:
            return LayoutFit.CLEAR
        return LayoutFit.NONE
    if (is_symmetric and has_zero_diagonal) or np.isin(entries, (0, 1)).all():
        return LayoutFit.CLEAR

    is_wide = len(entries) > _WIDEST_EDGE_LIST
    has_names_on_both_sides = bool(matrix.column_names and matrix.row_names)
    if not (is_symmetric or has_zero_diagonal or is_wide or has_names_on_both_sides):
        return LayoutFit.NONE
    # In an edge list, the first two cells of a line are vertices, which are never fractions.
    would_be_vertices = entries[:, :1] if matrix.row_names else entries[:, :2]
    has_fractions = (would_be_vertices % 1).any()
    return LayoutFit.CLEAR if has_fractions else LayoutFit.POSSIBLE
