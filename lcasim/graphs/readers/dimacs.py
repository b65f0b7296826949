"""DIMACS: "c" comments, a line "p edge n m", then "e u v" lines (or "a u v weight" arcs).

PACE's files name their problem, as in "p tw n m", and their edges have no letter.
"""

import re

from lcasim.files.cells import SPACE, columns, separator_of, split
from lcasim.files.lines import HEAD, Lines, quoted
from lcasim.graphs.readers.listing import Listing, edge_count, positions, vertex_count
from lcasim.model.errors import InputError

_PROBLEM = re.compile(
    r'[\s"]*p[\s,;"]+((edges?|col|clq|graph|sp|max|min|mat|asn)\b|[a-z]+([\s,;"]+\d+){2})',
    re.IGNORECASE,
)
_NOT_A_GRAPH = ("cnf", "wcnf", "hs", "htd")
_NOT_AN_EDGE = re.compile(r"\n(?![eEaA]\n)")
_LONGEST_PREAMBLE = 10_000


def layout(lines: Lines) -> str | None:
    if (start := lines.first(_PROBLEM, _LONGEST_PREAMBLE)) is None:
        return None
    below = lines[start + 1 : start + HEAD]
    first = next((letter for letter in _letters(below) if letter not in "c#%/"), "e")
    if first.isdigit():
        return "pace"
    # "p oak 1 2" above "elm p 3 4" is an edge between names.
    known = _PROBLEM.findall(lines.texts[start])[0][1]
    return "dimacs" if known or not below.where(x != "c" for x in _letters(below)) else None


def _letters(lines: Lines) -> list[str]:
    return [text.lstrip(' \t"')[:1].lower() for text in lines.texts]


def read_dimacs(lines: Lines) -> Listing:
    rows = lines.without_comments()
    rows = rows.where(letter != "c" for letter in _letters(rows))
    comments = len(lines) - len(rows)
    if (start := rows.first(_PROBLEM, _LONGEST_PREAMBLE)) is None:
        raise InputError(f"{lines.path}: no line gives the size, as in 'p edge 10 15'")
    header, rows = rows.below(start)[:1], rows[start + 1 :]
    cells = re.findall(r'[^\s;"]+', header.texts[0].lower())
    cells = (
        cells if len(cells) >= 4 and "," not in cells[0] else split(header.texts[0].lower(), ",")
    )
    if cells[1:2] == ["ocr"] and len(cells) in (5, 6):
        # "p ocr left right m", where a further number announces a line for each vertex.
        n = vertex_count(cells[2], header) + vertex_count(cells[3], header)
        rows, cells = rows[n * (len(cells) == 6) :], [*cells[:2], str(n), cells[4]]
    if len(cells) != 4 or cells[1] in _NOT_A_GRAPH:
        raise header.error(0, f"expected 'p edge VERTICES EDGES', found {quoted(header.texts[0])}")
    n, stated = vertex_count(cells[2], header), edge_count(cells[3], header)
    letters, extras = _letters(rows), []
    if "n" in letters:
        rows = rows.where(letter != "n" for letter in letters)
        extras.append("the vertex values on 'n' lines")
    separator = separator_of(rows) if rows else SPACE
    bare = bool(letters) and letters[0].isdigit()
    names = ["descriptor", "first vertex", "second vertex", "weight", "capacity", "cost"][bare:]
    wanted = {name: position for position, name in enumerate(names[: 3 - bare])}
    width = max(len(wanted), len(split(rows.texts[0], separator)) if rows else 0)
    *kind, u, v = columns(rows, separator, names[:width], wanted)
    if kind and (row := kind[0].find(_NOT_AN_EDGE)) is not None:
        raise kind[0].error(row, "is not 'e' or 'a'")
    extras += ["the edge weights"] * (width > len(wanted))
    extras += ["the directions of arcs"] * ("a" in letters)
    listing = Listing(range(1, n + 1), positions(u, n), positions(v, n), extras, comments)
    listing.require_count(stated, header, strict=bare)
    return listing
