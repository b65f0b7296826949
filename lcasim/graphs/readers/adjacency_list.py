"""Adjacency lists: a vertex and then its neighbours, all on one line or on a line each.

The vertex that begins a list is called its *owner*.
"""

import re

import numpy as np

from lcasim.files.cells import SPACE, CellColumn
from lcasim.files.lines import Lines, is_prose
from lcasim.files.messages import quoted
from lcasim.files.numbers import parse_count
from lcasim.graphs.readers.list_cells import (
    delimiter_between_spaced_names,
    has_colons,
    list_separator,
    split_lists,
    warn_of_split_names,
    without_colons,
)
from lcasim.graphs.readers.listing import EdgeListing
from lcasim.graphs.readers.names import number_vertices
from lcasim.graphs.readers.preview import FilePreview, LayoutFit
from lcasim.graphs.readers.separators import EDGE_DATA, with_networkx_cells_joined
from lcasim.model.errors import InputError

#: NetworkX begins a list with three comment lines, and the second of them gives the time.
NETWORKX_TIMESTAMP = re.compile(r'"?#[\s,;"]*GMT[\s,;"]+\w{3}[\s,;"]+\w{3}', re.IGNORECASE)
_NETWORKX_COMMENT_LINES = 3
_ENDS_IN_EDGE_DATA = re.compile(r"[\s,;]\{('.*)?\}$")
_ENDS_IN_DEGREE_ZERO = re.compile(r"\S[\s,;]0$")
_NOT_A_PLAIN_ID = re.compile(r"[^0-9\n]|\n0[0-9]")


def read_adjacency_list(lines: Lines) -> EdgeListing:
    rows, separator = _rows_and_separator(lines)
    if separator == SPACE:
        warn_of_split_names(rows)
    lists = split_lists(rows.texts, separator)
    places = rows.places_of_cells([len(cells) for cells in lists])
    return _listing(lines, rows, lists, places)


def read_multiline_list(lines: Lines) -> EdgeListing:
    """NetworkX's other list: a line "vertex k", then k lines that each begin with a neighbour."""
    rows, separator = _rows_and_separator(lines)
    cells = split_lists(rows.texts, separator)
    lists = []
    row = 0
    while row < len(rows):
        if len(cells[row]) != 2:
            raise rows.error(row, f"expected 'VERTEX DEGREE', found {quoted(rows.texts[row])}")
        rows_left = len(rows) - row - 1
        degree = parse_count("degree", cells[row][1], rows.only(row), limit=rows_left)
        end = row + 1 + degree
        lists.append([line[0] for line in cells[row:end]])
        row = end
    return _listing(lines, rows, lists, places=rows)


def _rows_and_separator(lines: Lines) -> tuple[Lines, str]:
    """The lines that hold vertices, and what separates those."""
    timestamp_row = lines.find(NETWORKX_TIMESTAMP)
    if timestamp_row is None:
        rows = _rows_of_unmarked_list(lines)
    else:
        # NetworkX writes no title and no further comment, so even "#tag" is a name.
        rows = with_networkx_cells_joined(lines[timestamp_row + 2 :])
    if not rows:
        raise InputError(f"{lines.path}: no line holds a vertex")
    return rows, list_separator(rows.head.texts)


def _rows_of_unmarked_list(lines: Lines) -> Lines:
    rows = lines.without_comments()
    if has_colons(rows):
        rows = without_colons(rows)
    rows = with_networkx_cells_joined(rows)
    # If most of the lines are prose, they are lists of names, and none is taken for a title.
    prose_count = sum(map(is_prose, rows.head.texts))
    if 2 * prose_count > len(rows.head):
        return rows
    return rows[rows.title_length() :]


def _listing(lines: Lines, rows: Lines, lists: list[list[str]], places: Lines) -> EdgeListing:
    """`lines` is the whole file, `rows` its data, and `places` has the line of each vertex."""
    is_from_networkx = lines.find(NETWORKX_TIMESTAMP) is not None
    column = CellColumn.of("vertex", [cell for cells in lists for cell in cells], places)
    # What NetworkX wrote is not damaged, so "NaN" or a word among numbers is a name.
    as_names = is_from_networkx and bool(_NOT_A_PLAIN_ID.search(column.text))
    labels, (vertices,) = number_vertices([column], as_names=as_names)

    lengths = np.array([len(cells) for cells in lists])
    list_starts = np.cumsum(lengths) - lengths
    owners = vertices[list_starts]
    if is_from_networkx and not np.array_equal(np.sort(owners), np.arange(len(labels))):
        raise lines.error(
            -1,
            f"{len(lists):,} lists name {len(labels):,} vertices, and NetworkX writes one for "
            "each. Is the file cut short, or does a name hold the separator?",
        )
    title = lines.before(rows.numbers[0]).without_comments()
    title.warn_as_title()
    return EdgeListing(
        labels=labels,
        u=np.repeat(owners, lengths - 1),
        v=np.delete(vertices, list_starts),
        comment_count=len(lines) - len(rows) - len(title),
    )


def networkx_layout(lines: Lines) -> str:
    """Which of NetworkX's two lists stands under its comments."""
    texts = [text.rstrip() for text in lines.head.texts[_NETWORKX_COMMENT_LINES:]]
    has_edge_data = any(text.endswith("}") and _ENDS_IN_EDGE_DATA.search(text) for text in texts)
    # A multiline list with no edges has no edge data either, but gives every degree as 0.
    has_only_degrees = all(map(_ENDS_IN_DEGREE_ZERO.search, texts))
    return "multiline-list" if has_edge_data or has_only_degrees else "adjacency-list"


def fit(lines: Lines, preview: FilePreview) -> LayoutFit:
    """How well a file without NetworkX's comments fits an adjacency list."""
    if not preview.body:
        return LayoutFit.NONE
    if preview.may_hold_names and not has_colons(preview.rows):
        fit_of_names = _fit_of_names(lines, preview)
        if fit_of_names is not LayoutFit.NONE:
            return fit_of_names
    return _fit_of_preview(lines, preview)


def _fit_of_names(lines: Lines, preview: FilePreview) -> LayoutFit:
    """The preview expects rows of one width, so it can go wrong on lists of names in two ways."""
    # It misses the delimiter between names that hold spaces, if a list of one name has none.
    delimiter = delimiter_between_spaced_names(preview.rows.head.texts)
    if delimiter is not None and preview.separator == SPACE:
        return _fit_of_preview(lines, preview.with_only_data(delimiter))
    # And it takes the first lists for a title or a header, if the later ones are shorter.
    if preview.start > 0:
        whole = preview.with_only_data(preview.separator)
        owners = {cells[0] for cells in whole.body if cells}
        if all(map(owners.issuperset, whole.body)):
            return _fit_of_preview(lines, whole)
    return LayoutFit.NONE


def _fit_of_preview(lines: Lines, preview: FilePreview) -> LayoutFit:
    if preview.has_header:
        return LayoutFit.NONE
    if has_colons(preview.rows):
        return _fit_of_whole_file(lines, preview)
    widths = {len(cells) for cells in preview.body}
    # Lists of one neighbour each give the same graph as an edge list.
    if widths == {2} or not _have_no_repeats(preview.body):
        return LayoutFit.NONE
    if len(widths) == 1:
        return _fit_of_equal_rows(preview)
    return _fit_of_whole_file(lines, preview)


def _fit_of_whole_file(lines: Lines, preview: FilePreview) -> LayoutFit:
    """The fit is clear if the lists account for every vertex, and are no damaged edge list."""
    widths = [len(cells) for cells in preview.body]
    rows, separator = _rows_and_separator(lines)
    lists = split_lists(rows.texts, separator)
    if not _have_no_repeats(lists):
        return LayoutFit.NONE
    owners = {cells[0] for cells in lists}
    vertices = {cell for cells in lists for cell in cells}
    # An edge list with weights has rows of three cells at most.
    is_punctuated = has_colons(preview.rows)
    has_long_rows = is_punctuated or max(widths) > 3
    is_complete = owners == vertices or (has_long_rows and _are_consecutive(vertices))
    # One odd row may be damage to an edge list, and a lone first number may count its vertices.
    odd_row_count = sum(width != preview.width for width in widths)
    may_be_an_edge_list = odd_row_count <= 1 or lists[0] == [str(len(owners) - 1)]
    if is_complete and (is_punctuated or not may_be_an_edge_list):
        return LayoutFit.CLEAR
    return LayoutFit.POSSIBLE


def _fit_of_equal_rows(preview: FilePreview) -> LayoutFit:
    """Rows of equal width may be edges with weights, but weights are seldom all owners too."""
    neighbours = {cell for cells in preview.body for cell in cells[1:]}
    if not neighbours or EDGE_DATA in neighbours:
        return LayoutFit.NONE
    owners = (text.split(preview.separator, 1)[0].strip() for text in preview.rows.texts)
    return LayoutFit.NONE if neighbours.difference(owners) else LayoutFit.POSSIBLE


def _have_no_repeats(lists: list[list[str]]) -> bool:
    """Whether no vertex owns two lists, and no list names a neighbour twice."""
    owners = {cells[0] for cells in lists if cells}
    if len(owners) != len(lists):
        return False
    return all(len(set(cells[1:])) == len(cells) - 1 for cells in lists)


def _are_consecutive(vertices: set[str]) -> bool:
    """Whether the vertices are the numbers from 0 or from 1, with none left out."""
    first = 0 if "0" in vertices else 1
    return all(str(number) in vertices for number in range(first, first + len(vertices)))
