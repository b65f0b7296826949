"""Pajek: "*Vertices n", perhaps their labels, then sections of edges, arcs, lists or a matrix.

NetworkX's reader is not used, because it needs a line for every vertex, and merges equal labels.
"""

import re
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import CellColumn, separator_of_numbers, split
from lcasim.files.lines import Lines, is_comment
from lcasim.files.messages import quoted
from lcasim.graphs.readers.adjacency_matrix import parse_entries
from lcasim.graphs.readers.listing import (
    EdgeListing,
    VertexLabels,
    parse_vertex_count,
    parse_vertices,
)
from lcasim.graphs.readers.names import labels_of
from lcasim.model.errors import InputError

VERTICES_LINE = re.compile(r'[\s"]*\*vertices[\s,;"]+(\d+)', re.IGNORECASE)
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


def read_pajek(lines: Lines) -> EdgeListing:
    rows = lines.where(not is_comment(text) for text in lines.texts)
    comment_count = len(lines) - len(rows)
    vertices_row = rows.find(VERTICES_LINE)
    if vertices_row is None:
        raise InputError(f"{lines.path}: no line gives the size, as in '*Vertices 10'")
    # A line such as "*Network name" may stand between the title and the vertices.
    rows[: rows.find(_SECTION_LINE) or 0].warn_as_title()
    rows = rows[vertices_row:]
    n = parse_vertex_count(VERTICES_LINE.findall(rows.texts[0])[0], rows)

    starts = [
        row for row, text in enumerate(rows.texts) if "*" in text and _SECTION_LINE.match(text)
    ]
    vertex_section, *sections = (rows[start:end] for start, end in pairwise([*starts, len(rows)]))
    if not sections:
        raise rows.error(-1, "the file ends here, before '*Edges' or '*Arcs'")
    u, v = np.concatenate([_read_section(section, n) for section in sections], axis=1)
    extras = []
    if any(map(_has_weights_or_directions, sections)):
        extras.append("any weights and directions")
    return EdgeListing(_read_labels(vertex_section[1:], n), u, v, extras, comment_count)


def _has_weights_or_directions(section: Lines) -> bool:
    rows = section[1:]
    if not rows:
        return False
    width = len(split(rows.texts[0], separator_of_numbers(rows)))
    return width > 2 or "arcs" in section.texts[0].lower()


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
    positions = parse_vertices(CellColumn.of("vertex", ids, rows), n)
    name_of = dict(zip(positions.tolist(), names, strict=True))
    return labels_of(name_of.get(position) or str(position + 1) for position in range(n))


def _read_section(section: Lines, n: int) -> NDArray[np.int64]:
    kind = _SECTION_LINE.findall(section.texts[0].lower())[0]
    rows = section[1:]
    separator = separator_of_numbers(rows[:1].map(lambda text: text[:_START_OF_EDGE]))
    cells = (split(text, separator) for text in rows.texts)
    if kind == "matrix":
        matrix = [parse_entries(found, rows, row) for row, found in enumerate(cells)]
        if {len(matrix), *map(len, matrix)} != {n}:
            raise section.error(0, f"the matrix is not {n:,} by {n:,}")
        return np.array(np.array(matrix).nonzero())
    if kind not in ("edges", "arcs", "edgeslist", "arcslist"):
        raise section.error(0, f"{quoted(section.texts[0])} is not a section of edges or arcs")
    u = []
    v = []
    counts = []
    for first, *others in cells:
        ends = others if kind.endswith("list") else others[:1] or [""]
        u += [first] * len(ends)
        v += ends
        counts.append(len(ends))
    places = rows.places_of_cells(counts)
    return np.array([parse_vertices(CellColumn.of("vertex", ends, places), n) for ends in (u, v)])
