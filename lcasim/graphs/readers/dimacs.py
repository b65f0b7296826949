"""DIMACS: "c" comments, a line "p edge n m", then "e u v" lines (or "a u v weight" arcs)."""

import re

from lcasim.files.cells import SPACE, columns, separator_of, split
from lcasim.files.lines import Lines, quoted
from lcasim.graphs.readers.listing import Listing, edge_count, positions, vertex_count
from lcasim.model.errors import InputError

_PROBLEM = re.compile(
    r'[\s"]*p[\s,;"]+(edges?|col|clq|graph|sp|max|min|mat|asn|w?cnf)\b', re.IGNORECASE
)
_NOT_AN_EDGE = re.compile(r"\n(?![eEaA]\n)")
_LONGEST_PREAMBLE = 10_000


def problem_row(lines: Lines) -> int | None:
    head = enumerate(lines.texts[:_LONGEST_PREAMBLE])
    return next((row for row, text in head if _PROBLEM.match(text)), None)


def _letters(lines: Lines) -> list[str]:
    return [text.lstrip(' \t"')[:1].lower() for text in lines.texts]


def read_dimacs(lines: Lines) -> Listing:
    lines = lines.without_comments()
    lines = lines.where(letter != "c" for letter in _letters(lines))
    if (start := problem_row(lines)) is None:
        raise InputError(f"{lines.path}: no line gives the size, as in 'p edge 10 15'")
    lines = lines.below(start)
    header, rows = lines[:1], lines[1:]
    cells = re.findall(r'[^\s;"]+', header.texts[0])
    cells = cells if len(cells) == 4 else split(header.texts[0], ",")
    if len(cells) != 4 or cells[1].lower() in ("cnf", "wcnf"):
        raise header.error(0, f"expected 'p edge VERTICES EDGES', found {quoted(header.texts[0])}")
    n, stated = vertex_count(cells[2], header), edge_count(cells[3], header)
    letters, extras = _letters(rows), []
    if "n" in letters:
        rows = rows.where(letter != "n" for letter in letters)
        extras.append("the vertex values on 'n' lines")
    separator = separator_of(rows) if rows else SPACE
    width = len(split(rows.texts[0], separator)) if rows else 3
    names = ["descriptor", "first vertex", "second vertex", "weight", "capacity", "cost"]
    wanted = {name: position for position, name in enumerate(names[:3])}
    kind, u, v = columns(rows, separator, names[: max(3, width)], wanted)
    if (row := kind.find(_NOT_AN_EDGE)) is not None:
        raise kind.error(row, "is not 'e' or 'a'")
    extras += ["the edge weights"] * (width > 3) + ["the directions of arcs"] * ("a" in letters)
    listing = Listing(range(1, n + 1), positions(u, n), positions(v, n), extras)
    listing.require_count(stated, header)
    return listing
