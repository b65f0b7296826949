"""Detect the layout of a file that is known to hold a graph.

Most layouts are *marked* by a keyword, such as "*Vertices". The others are only rows of cells, and
are told apart by their shape. Where two readings fit, the user is asked which is meant.
"""

import re
from collections.abc import Callable
from os import PathLike

from lcasim.files.lines import HEAD_LINES, Lines
from lcasim.files.messages import quoted, warn, with_format
from lcasim.graphs.readers import (
    adjacency_list,
    adjacency_matrix,
    counted,
    dimacs,
    edge_list,
    gml,
    graphml,
    konect,
    matrix_market,
    metis,
    pajek,
)
from lcasim.graphs.readers.listing import EdgeListing
from lcasim.graphs.readers.names import is_number
from lcasim.graphs.readers.preview import FilePreview, LayoutFit
from lcasim.model.errors import InputError

#: A mark that belongs at the very top counts within this many lines, in case of a short title.
_TOP_LINES = 5
#: Every mark that counts lies within this many characters of the first that is not blank.
_START_OF_TEXT = 1_000_000
_WHITE_SPACE = re.compile(r"[ \t\n]*")
#: Layouts that lcasim does not read, and that could pass for an edge list between odd names.
#: Each has its name, its mark, and the number of lines within which the mark counts.
_UNSUPPORTED_LAYOUTS = [
    ("JSON", re.compile(r'\s*(\{\s*("|$)|\[\s*([\[{]|$))'), 1),
    (
        "Graphviz's DOT",
        re.compile(r"\s*(strict\s+)?(di)?graph\b[^{]*\{\s*(?![\s'}])", re.IGNORECASE),
        HEAD_LINES,
    ),
    (
        "LEDA's, UCINET's or SteinLib's layout",
        re.compile(r"LEDA\.GRAPH|dl[\s,]+n\s*=|SECTION Graph", re.IGNORECASE),
        HEAD_LINES,
    ),
]
_CELL_OF_ZERO_OR_ONE = re.compile(r"(?<![^\n,])[01](?![^\n,])")
_EDGE_OF_ZERO_AND_ONE = re.compile("^(0,1|1,0)$", re.MULTILINE)


def detect_layout(lines: Lines) -> str:
    """The layout whose reader should try this file, and say what is wrong if it is damaged."""
    return marked_layout(lines) or layout_by_shape(lines, FilePreview.of(lines.without_comments()))


def marked_layout(lines: Lines) -> str | None:
    """The layout of a file that announces it with a keyword."""
    if lines.find(matrix_market.BANNER) is not None:
        return "matrix-market"
    if lines.find(adjacency_list.NETWORKX_TIMESTAMP, within=_TOP_LINES) is not None:
        return adjacency_list.networkx_layout(lines)
    if lines.find(graphml.OPENING, within=_TOP_LINES) is not None:
        return graphml.marked_layout(lines)
    if lines.find(konect.BANNER, within=_TOP_LINES) is not None:
        return "konect"
    if gml.matches(lines):
        return "gml"
    if lines.find(pajek.VERTICES_LINE) is not None:
        return "pajek"
    if layout := dimacs.marked_layout(lines):
        return layout
    for name, mark, within in _UNSUPPORTED_LAYOUTS:
        row = lines.find(mark, within)
        if row is not None:
            raise lines.error(row, f"this is {name}, which is not read. Save it as an edge list")
    return None


def marked_layout_of_text(path: str | PathLike[str], text: str) -> str | None:
    """The same for a large text that is not yet split into lines, from its start alone."""
    blank_start = _WHITE_SPACE.match(text)
    assert blank_start  # The pattern also matches no characters.
    start = text[blank_start.end() : blank_start.end() + _START_OF_TEXT]
    try:
        return marked_layout(Lines.of_text(path, start))
    except InputError:
        return None  # The whole file gets the same message, with the right line in it.


def layout_by_shape(lines: Lines, preview: FilePreview) -> str:
    """The layout of an unmarked file. It is an edge list ("snap") unless something else fits."""
    matrix_fit = adjacency_matrix.fit(lines, preview)
    if matrix_fit is LayoutFit.CLEAR:
        return "adjacency-matrix"
    if not preview.data_rows:
        return "snap"
    if metis.is_valid(lines):
        return "metis"
    if counted.has_counts_on_two_lines(preview.rows):
        return "counted"
    if counted.first_line_may_be_counts(preview):
        readings = "may be an edge, or count the vertices and edges"
        raise preview.data_rows.question(0, readings, "snap", "counted")

    list_fit = adjacency_list.fit(lines, preview)
    if metis.resembles(preview):
        if list_fit is not LayoutFit.NONE:
            _try_or_suggest_lists(metis.read_metis, lines)
        return "metis"
    if list_fit is LayoutFit.CLEAR:
        return "adjacency-list"
    has_uneven_rows = len({len(cells) for cells in preview.body}) > 1
    if has_uneven_rows and list_fit is LayoutFit.POSSIBLE:
        _try_or_suggest_lists(edge_list.read_edge_list, lines)
        return "snap"

    _ask_about_other_readings(preview, list_fit, matrix_fit)
    _check_for_pandas_header(preview)
    return "snap"


def _try_or_suggest_lists(read: Callable[[Lines], EdgeListing], lines: Lines) -> None:
    """If the likelier reader refuses the file, add that it may be an adjacency list."""
    try:
        read(lines)
    except InputError as error:
        raise InputError(
            f"{str(error).rstrip('.')}. If each line is a vertex and its neighbours, "
            f"say so {with_format('adjacency-list')}"
        ) from None


def _ask_about_other_readings(
    preview: FilePreview, list_fit: LayoutFit, matrix_fit: LayoutFit
) -> None:
    """Ask if rows that read as edges could just as well be something else."""
    reading_by_format = {"snap": "may be an edge"}
    if list_fit is LayoutFit.POSSIBLE:
        reading_by_format["adjacency-list"] = "a vertex and its neighbours"
    if matrix_fit is LayoutFit.POSSIBLE:
        reading_by_format["adjacency-matrix"] = "a row of a matrix"
    if _may_have_an_index(preview):
        reading_by_format["indexed"] = "a row number and then an edge"
    if len(reading_by_format) > 1:
        readings = ", or ".join(reading_by_format.values())
        # A list of names has no title, so the question is about its very first line.
        is_list_of_names = list_fit is LayoutFit.POSSIBLE and preview.has_named_vertices
        rows = preview.rows if is_list_of_names else preview.data_rows
        raise rows.question(0, readings, *reading_by_format)


def _may_have_an_index(preview: FilePreview) -> bool:
    """Whether the first of three columns numbers the rows, as pandas' index does."""
    if len(preview.vertex_columns) < 3 or not preview.body:
        return False
    if not preview.numbers_the_rows(preview.vertex_columns[0]):
        return False
    index, u, v = map(preview.column, preview.vertex_columns[:3])
    if not preview.has_header and index[0] != "0":
        return False  # pandas counts from 0. R counts from 1, but writes a header.
    if not any(map(is_number, u + v)):
        return True
    # The edges of a path with weights, "0 1 5", "1 2 7" and so on, count up too.
    is_a_path = u[:-1] == index[1:]
    return all(map(str.isdecimal, u + v)) and not is_a_path


def _check_for_pandas_header(preview: FilePreview) -> None:
    """pandas writes "0,1" above two columns that have no names, and that looks like an edge."""
    if preview.has_header or preview.separator != "," or preview.body[0] != ["0", "1"]:
        return
    rows = preview.data_rows
    other_rows = "\n".join(rows.texts[1:])
    if not other_rows:
        return
    if not _CELL_OF_ZERO_OR_ONE.search(other_rows):
        raise rows.question(0, "may be an edge, or pandas' header", "snap", "headed")
    # If the same edge is listed again, both readings give the same graph.
    if not _EDGE_OF_ZERO_AND_ONE.search(other_rows):
        warn(
            f"{rows.place(0)}: {quoted(rows.texts[0])} is read as an edge. "
            f"If it is a header, say so {with_format('headed')}"
        )
