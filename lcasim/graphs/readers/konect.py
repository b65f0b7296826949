"""KONECT's files: "% sym", "% asym" or "% bip", then perhaps "% m n1 n2", and then the edges."""

import re

from lcasim.files.cells import CellColumn
from lcasim.files.lines import Lines
from lcasim.graphs.readers.edge_list import EdgeColumns, read_edge_columns
from lcasim.graphs.readers.listing import (
    COMMENT_OF_THREE_COUNTS,
    EdgeListing,
    parse_edge_count,
    parse_vertex_count,
    parse_vertices,
)
from lcasim.graphs.readers.names import VertexNumbering, number_vertices
from lcasim.graphs.readers.preview import FilePreview
from lcasim.model.errors import InputError

BANNER = re.compile(
    r'[\s"]*%[\s,;"]*(?P<kind>sym|asym|bip)([\s,;"]+(?P<weights>[a-z_-]+))?[\s,;"]*$', re.IGNORECASE
)


def read_konect(lines: Lines) -> EdgeListing:
    banner_row = lines.find(BANNER)
    if banner_row is None:
        raise InputError(f"{lines.path}: no line is '% sym', '% asym' or '% bip', as in KONECT")
    banner = BANNER.match(lines.texts[banner_row].lower())
    assert banner
    edges = read_edge_columns(lines, FilePreview.of(lines.without_comments()))

    size_line = lines.only(banner_row + 1)
    counts = COMMENT_OF_THREE_COUNTS.match(size_line.texts[0]) if size_line else None
    left_size = parse_vertex_count(counts[2], size_line) if counts else 0
    right_size = parse_vertex_count(counts[3], size_line) if counts else 0
    if banner["kind"] == "bip":
        listing = _bipartite_listing(edges, left_size, right_size)
    else:
        labels, (u, v) = _number([edges.u, edges.v], max(left_size, right_size))
        listing = edges.listing(labels, u, v)
    if counts:
        stated = parse_edge_count(counts[1], size_line)
        listing.require_edge_count(stated, size_line, allow_both_directions=False)
    return listing


def _bipartite_listing(edges: EdgeColumns, left_size: int, right_size: int) -> EdgeListing:
    """Each side is numbered from 1, so an id in the two columns means two different vertices."""
    left_ids, (u,) = _number([edges.u], left_size)
    right_ids, (v,) = _number([edges.v], right_size)
    labels = [f"left {id_}" for id_ in left_ids] + [f"right {id_}" for id_ in right_ids]
    return edges.listing(labels, u, v + len(left_ids))


def _number(columns: list[CellColumn], stated_size: int) -> VertexNumbering:
    """The vertices that the edges name, or all of 1 to n if the file states another number n.

    `stated_size` is 0 if the file states none.
    """
    numbering = number_vertices(columns)
    if stated_size in (0, len(numbering.labels)):
        return numbering
    positions = [parse_vertices(column, stated_size) for column in columns]
    return VertexNumbering(range(1, stated_size + 1), positions)
