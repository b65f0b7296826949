"""Pajek: "*Vertices n", perhaps their labels, then sections of edges, arcs, lists or a matrix.

A *two-mode* network, which is a bipartite graph, begins with "*Vertices n k". The vertices 1 to k
are its first side. Its matrix has a row for each of those, and a column for each of the others.

NetworkX's reader is not used, because it needs a line for every vertex, and merges equal labels.
"""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import CellColumn, separator_of_numbers, split
from lcasim.files.lines import Lines, is_comment
from lcasim.files.messages import quoted, warn
from lcasim.files.numbers import parse_count
from lcasim.graphs.readers.adjacency_matrix import listing_of_matrix, parse_entries
from lcasim.graphs.readers.listing import (
    MAX_STATED_COUNT,
    EdgeListing,
    VertexLabels,
    parse_vertex_count,
    parse_vertices,
)
from lcasim.graphs.readers.names import labels_of
from lcasim.model.errors import InputError

VERTICES_LINE = re.compile(
    r'[\s"]*\*vertices[\s,;"]+(?P<n>\d+)([\s,;"]+(?P<first_side>\d+))?', re.IGNORECASE
)
_SECTION_LINE = re.compile(r'[\s"]*\*(\w*)')
#: A vertex's id, and then its label in whichever of the four other groups matches.
_ID_AND_LABEL = re.compile(
    r"""
    \s* "? ([^\s,;"]*) "?
    (?: \s+     (?: "(.*?)"(?!\S) | (\S+)    )    # after spaces: quoted, or one word
      | [,;]\s* (?: "(.*?)"       | ([^,;]+) )    # after a delimiter: quoted, or up to the next
    )?
    """,
    re.VERBOSE,
)
#: The separator is taken from this many characters, since a label further on may hold anything.
_START_OF_EDGE = 12


class _NetworkSize(NamedTuple):
    n: int
    #: The number of vertices on the first side, or None if the network is not two-mode.
    first_side: int | None


class _SectionEdges(NamedTuple):
    u: NDArray[np.int64]
    v: NDArray[np.int64]
    #: The line of each edge.
    places: Lines
    #: As in `EdgeListing`.
    extras: list[str]


def read_pajek(lines: Lines) -> EdgeListing:
    rows = lines.where(not is_comment(text) for text in lines.texts)
    comment_count = len(lines) - len(rows)
    vertices_row = rows.find(VERTICES_LINE)
    if vertices_row is None:
        raise InputError(f"{lines.path}: no line gives the size, as in '*Vertices 10'")
    # A line such as "*Network name" may stand between the title and the vertices.
    rows[: rows.find(_SECTION_LINE) or 0].warn_as_title()
    vertex_section, *edge_sections = _split_into_sections(rows[vertices_row:])
    size = _parse_size(vertex_section)
    if not edge_sections:
        raise rows.error(-1, "the file ends here, before '*Edges' or '*Arcs'")

    parts = [_read_section(section, size) for section in edge_sections]
    if size.first_side is not None:
        _warn_of_edges_within_a_side(parts, size.first_side)
    return EdgeListing(
        labels=_read_labels(vertex_section[1:], size.n),
        u=np.concatenate([part.u for part in parts]),
        v=np.concatenate([part.v for part in parts]),
        extras=list(dict.fromkeys(extra for part in parts for extra in part.extras)),
        comment_count=comment_count,
    )


def _split_into_sections(rows: Lines) -> list[Lines]:
    starts = [
        row for row, text in enumerate(rows.texts) if "*" in text and _SECTION_LINE.match(text)
    ]
    return [rows[start:end] for start, end in pairwise([*starts, len(rows)])]


def _parse_size(section: Lines) -> _NetworkSize:
    counts = VERTICES_LINE.match(section.texts[0])
    assert counts
    n = parse_vertex_count(counts["n"], section)
    if counts["first_side"] is None:
        return _NetworkSize(n, first_side=None)
    first_side = parse_count("size of a side", counts["first_side"], section, MAX_STATED_COUNT)
    if first_side > n:
        warn(
            f"{section.place(0)}: skipped the number {first_side:,}, which cannot be the size of "
            f"one side of a two-mode network with {n:,} vertices."
        )
    return _NetworkSize(n, first_side if 0 < first_side < n else None)


def _read_labels(rows: Lines, n: int) -> VertexLabels:
    """A vertex with no label is known by its id."""
    if not rows:
        return range(1, n + 1)
    ids = []
    names = []
    for text in rows.texts:
        match = _ID_AND_LABEL.match(text)
        assert match  # Every part of the pattern is optional.
        vertex_id, *alternatives = match.groups(default="")
        ids.append(vertex_id)
        names.append("".join(alternatives))
    positions = parse_vertices(CellColumn.of("vertex", ids, rows), n).tolist()
    name_of = dict(zip(positions, names, strict=True))
    if len(name_of) < len(positions):
        _warn_of_repeated_vertex(positions, names, rows)
    return labels_of(name_of.get(position) or str(position + 1) for position in range(n))


def _warn_of_repeated_vertex(positions: list[int], names: list[str], rows: Lines) -> None:
    first_row_of: dict[int, int] = {}
    for row, position in enumerate(positions):
        first_row = first_row_of.setdefault(position, row)
        if first_row != row:
            warn(
                f"{rows.place(row)}: vertex {position + 1} is declared again, as "
                f"{quoted(names[row])}, after {quoted(names[first_row])} on line "
                f"{rows.numbers[first_row]}. Each vertex keeps its last label."
            )
            return


def _read_section(section: Lines, size: _NetworkSize) -> _SectionEdges:
    kind = _SECTION_LINE.findall(section.texts[0])[0].lower()
    rows = section[1:]
    separator = separator_of_numbers(rows[:1].map(lambda text: text[:_START_OF_EDGE]))
    if kind == "matrix":
        return _read_matrix(section, separator, size)
    if kind in ("edges", "arcs"):
        edges = _read_edges(rows, separator, size.n)
    elif kind in ("edgeslist", "arcslist"):
        edges = _read_lists(rows, separator, size.n)
    else:
        raise section.error(0, f"{quoted(section.texts[0])} is not a section of edges or arcs")
    if kind.startswith("arcs") and len(edges.u) > 0:
        edges.extras.append("the directions of arcs")
    return edges


def _read_edges(rows: Lines, separator: str, n: int) -> _SectionEdges:
    """Each line is two vertices, and then perhaps a weight and how to draw the edge."""
    first_ends = []
    second_ends = []
    has_weights = False
    for row, text in enumerate(rows.texts):
        cells = split(text, separator)
        if len(cells) < 2:
            raise rows.error(row, "the vertex is missing")
        first_ends.append(cells[0])
        second_ends.append(cells[1])
        if len(cells) > 2:
            has_weights = True
    return _SectionEdges(
        u=parse_vertices(CellColumn.of("vertex", first_ends, rows), n),
        v=parse_vertices(CellColumn.of("vertex", second_ends, rows), n),
        places=rows,
        extras=["the edge weights"] if has_weights else [],
    )


def _read_lists(rows: Lines, separator: str, n: int) -> _SectionEdges:
    """Each line is a vertex and its neighbours."""
    owners = []
    neighbours = []
    degrees = []
    for text in rows.texts:
        cells = split(text, separator)
        if len(cells) > 1:
            owners.extend([cells[0]] * (len(cells) - 1))
            neighbours.extend(cells[1:])
        degrees.append(len(cells[1:]))
    places = rows.places_of_cells(degrees)
    return _SectionEdges(
        u=parse_vertices(CellColumn.of("vertex", owners, places), n),
        v=parse_vertices(CellColumn.of("vertex", neighbours, places), n),
        places=places,
        extras=[],
    )


def _read_matrix(section: Lines, separator: str, size: _NetworkSize) -> _SectionEdges:
    rows = section[1:]
    n, first_side = size
    # Some programs write the whole square matrix even for a two-mode network.
    if first_side is None or len(rows) == n:
        height = width = n
    else:
        height = first_side
        width = n - first_side
    shape = f"{height:,} by {width:,}"
    if len(rows) != height:
        raise section.error(0, f"the matrix has {len(rows):,} rows, and must be {shape}")
    entries = []
    for row, text in enumerate(rows.texts):
        cells = split(text, separator)
        if len(cells) != width:
            raise rows.error(row, f"this row has {len(cells):,} cells, and the matrix is {shape}")
        entries.append(np.array(parse_entries(cells, rows, row)))
    matrix = np.array(entries)

    if height == n:
        listing = listing_of_matrix(matrix, range(n), comment_count=0)
        return _SectionEdges(listing.u, listing.v, _row_of_each(listing.u, rows), [*listing.extras])
    u, columns = np.nonzero(matrix)
    extras = [] if np.isin(matrix, (0, 1)).all() else ["the values of the entries"]
    return _SectionEdges(u, height + columns, _row_of_each(u, rows), extras)


def _row_of_each(sorted_vertices: NDArray[np.int64], matrix_rows: Lines) -> Lines:
    return matrix_rows.places_of_cells(np.bincount(sorted_vertices, minlength=len(matrix_rows)))


def _warn_of_edges_within_a_side(parts: list[_SectionEdges], first_side: int) -> None:
    """Such an edge suggests that the file numbers its second side from 1, which Pajek does not."""
    for part in parts:
        is_within_a_side = (part.u < first_side) == (part.v < first_side)
        if is_within_a_side.any():
            index = int(is_within_a_side.argmax())
            warn(
                f"{part.places.place(index)}: the edge from {part.u[index] + 1} to "
                f"{part.v[index] + 1} is kept, though it lies within one side of this two-mode "
                f"network. The ids of the second side begin at {first_side + 1:,}."
            )
            return
