"""Edge lists, which have two vertices on each line, and perhaps more columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import CellColumn, join_quoted_lines, read_columns, split
from lcasim.files.lines import Lines, has_comment
from lcasim.files.messages import quoted, warn
from lcasim.graphs.readers.column_names import columns_named_as_ends
from lcasim.graphs.readers.headers import has_words_above_numbers
from lcasim.graphs.readers.listing import EdgeListing, VertexLabels, parse_edge_count
from lcasim.graphs.readers.names import is_number, number_vertices, require_one_spelling
from lcasim.graphs.readers.preview import FilePreview
from lcasim.graphs.readers.separators import EDGE_DATA, with_networkx_cells_joined
from lcasim.model.errors import InputError

#: The format "snap" refuses a doubtful file, and each of the others settles one doubt.
EdgeListFormat = Literal["snap", "named", "headed", "indexed"]

#: SNAP's comment "# Nodes: 4 Edges: 5".
_SNAP_COUNTS = re.compile(
    r'[\s"]*+[#%/].*nodes:[\s,;"]*+(?P<vertices>[\d,]*\d)'
    r'[\s,;"]++edges:[\s,;"]*+(?P<edges>[\d,]*\d)',
    re.IGNORECASE,
)
#: The first word of a title such as "Table 1", which is no edge even if 1 is a vertex.
_CAPTION_WORD = re.compile(r"table|sheet|graph|figure|network", re.IGNORECASE)
#: The start of a cell that is clearly no vertex's name: a number, a dictionary, or nothing.
_START_OF_DATA = re.compile(r"[-+.]?\d|\{|$")


@dataclass(frozen=True)
class EdgeColumns:
    """The two columns of vertices, and what else the file held, as in `EdgeListing`."""

    u: CellColumn
    v: CellColumn
    extras: Sequence[str]
    comment_count: int
    header: str

    def listing(
        self, labels: VertexLabels, u: NDArray[np.int64], v: NDArray[np.int64]
    ) -> EdgeListing:
        """The listing of these edges, once their vertices are numbered."""
        return EdgeListing(labels, u, v, self.extras, self.comment_count, self.header)

    def name_a_vertex(self, cell: str) -> bool:
        return self.u.holds(cell) or self.v.holds(cell)


def read_edge_list(lines: Lines, format: EdgeListFormat = "snap") -> EdgeListing:
    preview = _preview_for(format, lines)
    edges = read_edge_columns(lines, preview, skip_index=format == "indexed")
    labels, (u, v) = number_vertices([edges.u, edges.v], as_names=format == "named")

    were_read_as_numbers = isinstance(labels, np.ndarray)
    if were_read_as_numbers:
        require_one_spelling([edges.u, edges.v], len(labels))
    elif preview.has_named_vertices and format != "named":
        # Any two words could be an edge, so whatever else they could be must be ruled out.
        _refuse_repeated_header(preview, edges)
        _ask_about_first_edge(preview, edges)
        _ask_about_third_name(preview, edges)
    if format == "snap":
        _ask_about_edges_in_title(preview, edges)

    listing = edges.listing(labels, u, v)
    _compare_with_snap_comment(listing, lines)
    return listing


def _preview_for(format: EdgeListFormat, lines: Lines) -> FilePreview:
    if format == "named":
        return FilePreview.of(lines.without_plain_comments(), first_row_is="edge")
    if format == "headed":
        preview = FilePreview.of(lines.without_comments(), first_row_is="header")
    else:
        preview = FilePreview.of(lines.without_comments())
    if lines.has_comment_marks and preview.has_named_vertices:
        _ask_about_names_like_comments(lines, preview)
    return preview


def read_edge_columns(
    lines: Lines, preview: FilePreview, *, skip_index: bool = False
) -> EdgeColumns:
    if not preview.body:
        raise InputError(f"{lines.path}: no line holds an edge, as two vertices")
    # Only a header that names the ends is skipped with no warning.
    if preview.named_ends:
        preview.rows[: preview.start - 1].warn_as_title()
        header = preview.rows.texts[preview.start - 1]
        names = preview.column_names
    else:
        preview.rows[: preview.start].warn_as_title()
        header = ""
        names = [f"column {position + 1}" for position in range(preview.width)]

    candidates = preview.vertex_columns
    if skip_index and len(candidates) > 2:
        candidates = candidates[1:]
    first, second = candidates[:2]
    rows = with_networkx_cells_joined(join_quoted_lines(preview.data_rows, preview.separator))
    wanted = {"first vertex": first, "second vertex": second}
    u, v = read_columns(rows, preview.separator, names, wanted)

    other_columns = set(preview.filled_columns) - {first, second}
    extras = []
    if other_columns:
        extras.append(f"{len(other_columns)} more column(s), such as weights")
        if not preview.named_ends and len(preview.column_names) == preview.width:
            taken = " and ".join(quoted(preview.column_names[end]) for end in (first, second))
            warn(f"{lines.path}: the columns {taken} are taken for the ends of the edges.")
    return EdgeColumns(u, v, extras, comment_count=len(lines) - len(preview.rows), header=header)


def _ask_about_names_like_comments(lines: Lines, preview: FilePreview) -> None:
    """Among names, "#oak ash" may be an edge, and "oak,No # 1" may end in a name."""
    rows = lines.without_plain_comments()
    doubtful = rows.where(map(has_comment, rows.texts))
    for row, text in enumerate(with_networkx_cells_joined(doubtful).texts):
        cells = split(text, preview.separator)
        if len(cells) != preview.width:
            continue
        is_a_header = columns_named_as_ends([cell.lstrip("#%") for cell in cells])
        if not is_a_header:
            raise doubtful.question(row, "may hold a comment, to be removed, or a name", "named")


def _refuse_repeated_header(preview: FilePreview, edges: EdgeColumns) -> None:
    """Files that were joined end to end repeat their header, which would become an edge."""
    first_column = preview.vertex_columns[0]
    if first_column >= len(preview.column_names):
        return
    first_name = preview.column_names[first_column]
    row = edges.u.find(re.compile(f"\n{re.escape(first_name)}\n"))
    if row is not None and edges.v.cell(row) in preview.column_names:
        raise edges.u.lines.error(row, "the header is repeated here. Remove it")


def _ask_about_first_edge(preview: FilePreview, edges: EdgeColumns) -> None:
    """If the first two names never occur again, they may be a header or a row of units."""
    rows = edges.u.lines
    if len(rows) == 1:
        return
    first_names = [edges.u.cell(0), edges.v.cell(0)]
    for column in (edges.u, edges.v):
        later_cells = column.without_first_cell()
        if any(map(later_cells.holds, first_names)):
            return
    if preview.has_header:
        if has_words_above_numbers(preview.body) or first_names[0] == first_names[1]:
            raise rows.question(0, "may be a row of units, to be removed, or an edge", "named")
    else:
        has_data = any(is_number(cell) or cell == EDGE_DATA for cell in preview.body[0][2:])
        if not has_data:
            raise rows.question(0, "may be an edge, or a header", "named", "headed")


def _ask_about_third_name(preview: FilePreview, edges: EdgeColumns) -> None:
    """A third column of words may hold a property of each edge, such as "friend", or vertices."""
    if preview.has_header or len(preview.vertex_columns) < 3:
        return
    first, second, third = (set(preview.column(end)) for end in preview.vertex_columns[:3])
    words = {cell for cell in third if not _START_OF_DATA.match(cell)}
    if not words:
        return
    # In "oak - ash", the second column is no vertex, and shares nothing with the first.
    if words & (first | second) or first.isdisjoint(second):
        readings = "may be an edge and its data, or a vertex and its neighbours"
        raise edges.u.lines.question(0, readings, "named", "adjacency-list")


def _ask_about_edges_in_title(preview: FilePreview, edges: EdgeColumns) -> None:
    for row in range(preview.start):
        if _may_be_an_edge(row, preview, edges):
            readings = "may be an edge, or a title or header"
            raise preview.rows.question(row, readings, "named", "headed")


def _may_be_an_edge(row: int, preview: FilePreview, edges: EdgeColumns) -> bool:
    """Whether a row that was taken for a title or a header names a vertex, or has edge data."""
    cells = preview.cells[row]
    if not cells:
        return False
    if EDGE_DATA in cells:
        return True
    if _CAPTION_WORD.fullmatch(cells[0]):
        return False
    if row == preview.header_row:
        numbers_the_columns = all(is_number(cell) for cell in cells if cell)
        if numbers_the_columns or has_words_above_numbers(preview.cells[row:]):
            return False
    begins_with_a_letter_code = len(cells[0]) == 1  # as "e 1 2" does
    is_shaped_like_an_edge = (
        preview.has_named_vertices or len(cells) == preview.width or begins_with_a_letter_code
    )
    return is_shaped_like_an_edge and any(map(edges.name_a_vertex, cells))


def _compare_with_snap_comment(listing: EdgeListing, lines: Lines) -> None:
    """The counts in SNAP's comment show up a download that was cut short."""
    row = lines.find(_SNAP_COUNTS)
    if row is None:
        return
    comment = lines.only(row)
    counts = _SNAP_COUNTS.match(comment.texts[0])
    assert counts
    # The vertices are only compared, so their number needs no tighter limit than the edges'.
    vertex_count = parse_edge_count(counts["vertices"].replace(",", ""), comment)
    edge_count = parse_edge_count(counts["edges"].replace(",", ""), comment)
    advice = ". If the list is whole, remove this comment"
    listing.require_edge_count(edge_count, comment, allow_both_directions=True, advice=advice)
    if vertex_count != len(listing.labels):
        warn(
            f"{comment.place(0)}: the comment gives {vertex_count:,} vertices, but the edges "
            f"name {len(listing.labels):,}, and only those are in the graph."
        )
