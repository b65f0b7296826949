"""Pajek: "*Vertices n", perhaps their labels, then sections of edges, arcs, lists or a matrix.

NetworkX's reader is not used, since it needs a line for every vertex, and merges equal labels.
"""

import re
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import Column, separator_of, split
from lcasim.files.lines import Lines, is_comment, quoted
from lcasim.graphs.readers.adjacency_matrix import values
from lcasim.graphs.readers.listing import Listing, positions, vertex_count
from lcasim.graphs.readers.names import labels_of
from lcasim.model.errors import InputError

VERTICES = re.compile(r'[\s"]*\*vertices[\s,;"]+(\d+)', re.IGNORECASE)
_SECTION = re.compile(r'[\s"]*\*(\w*)')
_VERTEX = re.compile(
    r'\s*"?([^\s,;"]*)"?(?:\s+(?:"(.*?)"(?!\S)|(\S+))|[,;]\s*(?:"(.*?)"|([^,;]+)))?'
)


def read_pajek(lines: Lines) -> Listing:
    rows = lines.where(not is_comment(text) for text in lines.texts)
    comments = len(lines) - len(rows)
    if (start := rows.first(VERTICES)) is None:
        raise InputError(f"{lines.path}: no line gives the size, as in '*Vertices 10'")
    rows.below(rows.first(_SECTION) or 0)
    rows = rows[start:]
    n = vertex_count(VERTICES.findall(rows.texts[0])[0], rows)
    starts = [row for row, text in enumerate(rows.texts) if "*" in text and _SECTION.match(text)]
    vertices, *sections = (rows[a:b] for a, b in pairwise([*starts, len(rows)]))
    if not sections:
        raise rows.error(-1, "the file ends here, before '*Edges' or '*Arcs'")
    u, v = np.concatenate([_edges(section, n) for section in sections], axis=1)
    extras = ["any weights and directions"] * any(
        len(split(text, separator_of(s[1:]))) > 2 or "arcs" in s.texts[0].lower()
        for s in sections
        for text in s.texts[1:2]
    )
    return Listing(_labels(vertices[1:], n), u, v, extras, comments)


def _labels(rows: Lines, n: int) -> list[object] | range:
    if not rows:
        return range(1, n + 1)
    found = [match.groups("") for match in map(_VERTEX.match, rows.texts) if match]
    places = positions(Column.of("vertex", [cells[0] for cells in found], rows), n)
    names = dict(zip(places.tolist(), ("".join(cells[1:]) for cells in found), strict=True))
    return labels_of(names.get(k) or str(k + 1) for k in range(n))


def _edges(section: Lines, n: int) -> NDArray[np.int64]:
    kind, rows = _SECTION.findall(section.texts[0].lower())[0], section[1:]
    separator = separator_of(rows[:1].map(lambda text: text[:12]))
    cells = (split(text, separator) for text in rows.texts)
    if kind == "matrix":
        matrix = [values(found, rows, row) for row, found in enumerate(cells)]
        if {len(matrix), *map(len, matrix)} != {n}:
            raise section.error(0, f"the matrix is not {n:,} by {n:,}")
        return np.array(np.array(matrix).nonzero())
    if kind not in ("edges", "arcs", "edgeslist", "arcslist"):
        raise section.error(0, f"{quoted(section.texts[0])} is not a section of edges or arcs")
    u, v, counts = [], [], []
    for first, *others in cells:
        ends = others if kind.endswith("list") else others[:1] or [""]
        u += [first] * len(ends)
        v += ends
        counts.append(len(ends))
    places = rows.repeated(counts)
    return np.array([positions(Column.of("vertex", ends, places), n) for ends in (u, v)])
