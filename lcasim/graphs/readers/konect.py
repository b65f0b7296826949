"""KONECT's files: "% sym", "% asym" or "% bip", then perhaps "% m n1 n2", and then the edges.

The second word of the first line says what a third column means. With "dynamic", each line is an
event: +1 adds its edge and -1 removes it, at the time in a fourth column if there is one.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import CellColumn, read_columns
from lcasim.files.lines import Lines
from lcasim.files.numbers import parse_numbers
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
_NOT_A_CHANGE = re.compile(r"\n(?![-+−]?1([.,]0*)?\n)")


def read_konect(lines: Lines) -> EdgeListing:
    banner_row = lines.find(BANNER)
    if banner_row is None:
        raise InputError(f"{lines.path}: no line is '% sym', '% asym' or '% bip', as in KONECT")
    banner = BANNER.match(lines.texts[banner_row].lower())
    assert banner
    preview = FilePreview.of(lines.without_comments())
    edges = read_edge_columns(lines, preview)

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
    if banner["weights"] == "dynamic" and preview.width > 2:
        listing = _after_all_events(listing, preview, is_directed=banner["kind"] == "asym")
    if banner["kind"] == "asym":
        listing = replace(listing, extras=[*listing.extras, "the directions of the edges"])
    return listing


def _after_all_events(listing: EdgeListing, preview: FilePreview, is_directed: bool) -> EdgeListing:
    """The edges whose last event adds them. A vertex stays when its last edge is removed."""
    is_addition, times = _read_events(preview)
    u = listing.u
    v = listing.v
    # In a directed graph, removing the arc from u to v leaves the arc from v to u.
    if not is_directed:
        u, v = np.minimum(u, v), np.maximum(u, v)
    edge_of_event = u * len(listing.labels) + v
    # The sort is stable, so that events at the same time keep the order of the file.
    order = np.lexsort((times, edge_of_event))
    is_last_of_its_edge = np.append(np.diff(edge_of_event[order]) != 0, True)
    last_events = order[is_last_of_its_edge]
    kept = last_events[is_addition[last_events]]
    removed_count = len(last_events) - len(kept)
    history = f"the history of changes, with {removed_count:,} edge(s) that end up removed"
    return replace(listing, u=listing.u[kept], v=listing.v[kept], extras=[history])


def _read_events(preview: FilePreview) -> tuple[NDArray[np.bool_], NDArray[Any]]:
    """Whether each line adds its edge, and its time."""
    names = [f"column {position + 1}" for position in range(preview.width)]
    wanted = {"change": 2, "time": 3} if preview.width > 3 else {"change": 2}
    changes, *times = read_columns(preview.data_rows, preview.separator, names, wanted)
    row = changes.find(_NOT_A_CHANGE)
    if row is not None:
        raise changes.error(row, "is neither +1, which adds an edge, nor -1, which removes it")
    is_addition = np.array([not cell.startswith(("-", "−")) for cell in changes.iterate_cells()])
    if not times:
        return is_addition, np.arange(len(is_addition))
    return is_addition, parse_numbers(times, preview.separator)[0]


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
