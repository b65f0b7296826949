"""Matrix Market: a banner, the size of a square matrix, and then its entries.

A sparse matrix ("coordinate") has a line "row column value" for each stored entry, and each of
those is an edge. A dense matrix ("array") has a line with a value for every entry.

SciPy's reader is not used, because it takes no decimal commas, no title and no size in a comment.
"""

import re
from typing import NamedTuple

import numpy as np

from lcasim.files.cells import read_columns, separator_of_numbers, split
from lcasim.files.lines import Lines
from lcasim.graphs.readers.adjacency_matrix import listing_of_matrix, parse_entries
from lcasim.graphs.readers.listing import (
    COMMENT_OF_THREE_COUNTS,
    EdgeListing,
    parse_edge_count,
    parse_vertex_count,
    parse_vertices,
)
from lcasim.model.errors import InputError

BANNER = re.compile(r'[\s"]*+%++\s*MatrixMarket', re.IGNORECASE)


class _MatrixText(NamedTuple):
    #: The words of the banner, in lower case.
    keywords: set[str]
    size_line: Lines
    #: The numbers of rows and columns, and for a sparse matrix of entries.
    size: list[str]
    entries: Lines
    separator: str
    comment_count: int


def read_matrix_market(lines: Lines) -> EdgeListing:
    matrix = _find_parts(lines)
    n = parse_vertex_count(matrix.size[0], matrix.size_line)
    if n != parse_vertex_count(matrix.size[1], matrix.size_line):
        cause = f"the matrix is {n} by {matrix.size[1]}, and a graph's is square"
        raise matrix.size_line.error(0, cause)
    if "array" in matrix.keywords:
        return _read_dense(matrix, n)
    return _read_sparse(matrix, n)


def _find_parts(lines: Lines) -> _MatrixText:
    banner_row = lines.find(BANNER)
    if banner_row is None:
        raise InputError(f"{lines.path}: no line begins with '%%MatrixMarket'")
    lines = lines.skip_title(banner_row)
    keywords = set(re.findall(r"[a-z]+", lines.head.texts[0].lower()))
    rows = lines.without_comments()
    if not rows:
        raise lines.error(-1, "the file ends here, before the size of the matrix")
    separator = separator_of_numbers(rows)

    # Network Repository may put the size of a sparse matrix in a comment.
    is_dense = "array" in keywords
    comment_row = lines.find(COMMENT_OF_THREE_COUNTS)
    if comment_row is not None and not is_dense and not _begins_with_size(rows, separator):
        size_line = lines.only(comment_row)
        size = list(COMMENT_OF_THREE_COUNTS.findall(size_line.texts[0])[0])
        entries = rows
    else:
        size_line = rows[:1]
        names = ["rows", "columns"] if is_dense else ["rows", "columns", "entries"]
        size = [column.cell(0) for column in read_columns(size_line, separator, names)]
        entries = rows[1:]
    return _MatrixText(
        keywords=keywords,
        size_line=size_line,
        size=size,
        entries=entries,
        separator=separator,
        comment_count=len(lines) - len(rows) - 1,  # The banner is no comment.
    )


def _begins_with_size(rows: Lines, separator: str) -> bool:
    """Whether the first row is "n n m", where m counts the other rows."""
    cells = split(rows.head.texts[0], separator)
    return len(cells) == 3 and cells[0] == cells[1] and cells[2] == str(len(rows) - 1)


def _require_entry_count(matrix: _MatrixText, stated: int) -> None:
    if stated != len(matrix.entries):
        cause = f"the header gives {stated:,} entries, but there are {len(matrix.entries):,}"
        raise matrix.size_line.error(0, cause)


def _read_sparse(matrix: _MatrixText, n: int) -> EdgeListing:
    _require_entry_count(matrix, parse_edge_count(matrix.size[2], matrix.size_line))
    # The first entry shows whether there are values, since many banners are wrong about that.
    rows = matrix.entries
    width = len(split(rows.head.texts[0], matrix.separator)) if rows else 0
    names = ["row", "column", "value", "imaginary part"][: max(2, width)]
    u, v = read_columns(rows, matrix.separator, names, wanted={"row": 0, "column": 1})
    extras = []
    if "value" in names:
        extras.append("the values of the entries")
    if "general" in matrix.keywords:
        extras.append("the directions of the entries")
    return EdgeListing(
        labels=range(1, n + 1),
        u=parse_vertices(u, n),
        v=parse_vertices(v, n),
        extras=extras,
        comment_count=matrix.comment_count,
    )


def _read_dense(matrix: _MatrixText, n: int) -> EdgeListing:
    """The file lists the lower triangle by columns, which is the upper triangle by rows."""
    if "general" in matrix.keywords:
        first_diagonal = -n  # Both triangles are listed.
        entry_count = n * n
    elif "skew" in matrix.keywords:
        first_diagonal = 1  # The main diagonal is zero, and is left out.
        entry_count = n * (n - 1) // 2
    else:
        first_diagonal = 0
        entry_count = n * (n + 1) // 2
    _require_entry_count(matrix, entry_count)

    rows = matrix.entries
    is_edge = np.zeros((n, n), dtype=bool)
    is_edge[np.triu_indices(n, first_diagonal)] = [
        any(parse_entries(split(text, matrix.separator), rows, row))
        for row, text in enumerate(rows.texts)
    ]
    return listing_of_matrix(is_edge | is_edge.T, range(1, n + 1), matrix.comment_count)
