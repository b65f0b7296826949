"""An edge list that begins with its numbers of vertices and edges.

They stand on one line, as "n m" or a matrix's "n n m", or on two lines, as in some textbooks.
The vertices are numbered from 0 if any edge has the vertex 0, and otherwise from 1.
"""

from lcasim.files.cells import split
from lcasim.files.lines import HEAD_LINES, Lines
from lcasim.files.numbers import is_plain_integer, parse_whole
from lcasim.graphs.readers.edge_list import read_edge_columns
from lcasim.graphs.readers.listing import (
    EdgeListing,
    parse_edge_count,
    parse_vertex_count,
    parse_vertices,
)
from lcasim.graphs.readers.preview import FilePreview

#: With this many edges or fewer, the ids are too few to show that a list was cut short.
_TOO_FEW_EDGES = 10
_PADDING = ' \t\xa0,;"'


def read_counted(lines: Lines) -> EdgeListing:
    rows = lines.without_comments()
    rows = rows.skip_title(rows.title_length())
    counts = counts_on_two_lines(rows)
    header_length = 2 if counts else 1
    preview = FilePreview.of(rows[header_length:])
    edges = read_edge_columns(lines, preview)
    if not counts:
        counts = split(rows.head.texts[0], preview.separator) or [""]
    n = parse_vertex_count(counts[0], rows)
    has_vertex_zero = any((parse_whole(column) == 0).any() for column in (edges.u, edges.v))
    first_id = 0 if has_vertex_zero else 1
    listing = EdgeListing(
        labels=range(first_id, first_id + n),
        u=parse_vertices(edges.u, n, first_id),
        v=parse_vertices(edges.v, n, first_id),
        extras=edges.extras,
        comment_count=edges.comment_count - header_length,  # The counts are no comments.
    )
    line_of_m = rows.only(header_length - 1)
    stated = parse_edge_count(counts[-1], line_of_m)
    listing.require_edge_count(stated, line_of_m, allow_both_directions=False)
    return listing


def counts_on_two_lines(rows: Lines) -> list[str]:
    """The first two rows, if each of them is one whole number, or else nothing."""
    cells = [text.strip(_PADDING) for text in rows.head.texts[:2]]
    return cells if len(cells) == 2 and all(map(is_plain_integer, cells)) else []


def ids_under_two_counts(rows: Lines) -> list[int]:
    """If the rows are n, m and then edges among n vertices, the ends of those in the head."""
    counts = counts_on_two_lines(rows)
    if not counts:
        return []
    preview = FilePreview.of(rows[2:])
    if preview.start > 0 or any(len(cells) < 2 for cells in preview.cells):
        return []
    return _ids_of_edges(preview.cells, n=int(counts[0]))


def has_counts_on_two_lines(rows: Lines) -> bool:
    """Whether the rows are n, then m, and then m edges among n vertices."""
    rows = rows[rows.title_length() :]
    ids = ids_under_two_counts(rows)
    if not ids:
        return False
    m = int(counts_on_two_lines(rows)[1])
    return _is_edge_count(m, len(rows) - 2, ids)


def first_line_may_be_counts(preview: FilePreview) -> bool:
    """Whether the first row of numbers fits the rows below it as "n m" or "n n m"."""
    start = preview.rows.title_length()
    if preview.header_row is not None and preview.header_row >= start:
        return False
    if len(preview.cells) < start + 2:
        return False
    counts = _as_integers(preview.cells[start])
    is_square_size = len(counts) == 3 and counts[0] == counts[1]
    if len(counts) != 2 and not is_square_size:
        return False
    n = counts[0]
    m = counts[-1]
    ids = _ids_of_edges(preview.cells[start + 1 :], n)
    if not ids:
        return False
    listed = len(preview.rows) - start - 1
    # In a list that was cut short, m is a number far beyond all the vertices.
    is_cut_short = _TOO_FEW_EDGES < listed < m and m > n + 1 and max(ids) >= n - 1
    return _is_edge_count(m, listed, ids) or is_cut_short


def _as_integers(cells: list[str]) -> list[int]:
    """The cells as integers, or none if any of them is something else."""
    return list(map(int, cells)) if all(map(is_plain_integer, cells)) else []


def _ids_of_edges(rows: list[list[str]], n: int) -> list[int]:
    """The two ends of each row in turn, or none if the rows are not edges among n vertices."""
    if len({len(cells) for cells in rows}) > 1:
        return []
    ids = _as_integers([cell for cells in rows for cell in cells[:2]])
    last_id = n - 1 if 0 in ids else n
    return ids if all(vertex <= last_id for vertex in ids) else []


def _is_edge_count(m: int, listed: int, ids_in_head: list[int]) -> bool:
    """Whether m counts the lines, or half of them where each edge is listed in both directions."""
    if listed == m:
        return True
    if listed != 2 * m:
        return False
    if listed >= HEAD_LINES:
        return True  # The other direction of an edge may lie beyond the head.
    edges = set(zip(ids_in_head[::2], ids_in_head[1::2], strict=False))
    return all((v, u) in edges for u, v in edges)
