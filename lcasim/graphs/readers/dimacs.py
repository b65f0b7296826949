"""DIMACS: "c" comments, a problem line "p edge n m", then "e u v" edges or "a u v weight" arcs.

PACE's files are alike. They name another problem, as in "p tw n m", and their edges have no letter.
"""

import re
from typing import NamedTuple

from lcasim.files.cells import CellColumn, read_columns, separator_of_numbers, split
from lcasim.files.lines import HEAD_LINES, Lines
from lcasim.files.messages import quoted
from lcasim.graphs.readers.listing import (
    EdgeListing,
    parse_edge_count,
    parse_vertex_count,
    parse_vertices,
)
from lcasim.model.errors import InputError

#: "p" and one of DIMACS's problems, or "p", any word and two numbers.
_PROBLEM_LINE = re.compile(
    r'[\s"]*p[\s,;"]+'
    r'((?P<known>edges?|col|clq|graph|sp|max|min|mat|asn)\b|[a-z]+([\s,;"]+\d+){2})',
    re.IGNORECASE,
)
#: Formulas and hypergraphs have a problem line too.
_PROBLEMS_NOT_ON_GRAPHS = ("cnf", "wcnf", "hs", "htd")
#: The comments above the problem line may run to this many lines.
_LONGEST_PREAMBLE = 10_000
_COMMENT_LETTERS = "c#%/"
_NOT_AN_EDGE_LETTER = re.compile(r"\n(?![eEaA]\n)")
_WORD = re.compile(r'[^\s;"]+')


class _ProblemLine(NamedTuple):
    n: int
    edge_count: int
    #: How many lines stand between the problem line and the edges.
    lines_to_skip: int = 0


def marked_layout(lines: Lines) -> str | None:
    """The layout of a file that has a problem line: "dimacs" or "pace"."""
    problem_row = lines.find(_PROBLEM_LINE, within=_LONGEST_PREAMBLE)
    if problem_row is None:
        return None
    letters = _first_letters(lines[problem_row + 1 : problem_row + HEAD_LINES])
    data_letters = [letter for letter in letters if letter not in _COMMENT_LETTERS]
    if data_letters and data_letters[0].isdigit():
        return "pace"
    problem = _PROBLEM_LINE.match(lines.texts[problem_row])
    assert problem
    if problem["known"] or set(letters) <= {"c"}:
        return "dimacs"
    return None  # "p oak 1 2" above "elm p 3 4" is an edge between names.


def _first_letters(lines: Lines) -> list[str]:
    return [text.lstrip(' \t"')[:1].lower() for text in lines.texts]


def read_dimacs(lines: Lines) -> EdgeListing:
    rows = lines.without_comments()
    rows = rows.where(letter != "c" for letter in _first_letters(rows))
    comment_count = len(lines) - len(rows)
    problem_row = rows.find(_PROBLEM_LINE, within=_LONGEST_PREAMBLE)
    if problem_row is None:
        raise InputError(f"{lines.path}: no line gives the size, as in 'p edge 10 15'")
    rows = rows.skip_title(problem_row)
    header = rows[:1]
    n, edge_count, lines_to_skip = _parse_problem_line(header)
    rows = rows[1 + lines_to_skip :]

    extras = []
    letters = _first_letters(rows)
    if "n" in letters:
        rows = rows.where(letter != "n" for letter in letters)
        extras.append("the vertex values on 'n' lines")
    is_pace = bool(letters) and letters[0].isdigit()
    u, v, has_weights = _read_edges(rows, is_pace)
    if has_weights:
        extras.append("the edge weights")
    if "a" in letters:
        extras.append("the directions of arcs")
    listing = EdgeListing(
        labels=range(1, n + 1),
        u=parse_vertices(u, n),
        v=parse_vertices(v, n),
        extras=extras,
        comment_count=comment_count,
    )
    listing.require_edge_count(edge_count, header, allow_both_directions=not is_pace)
    return listing


def _parse_problem_line(header: Lines) -> _ProblemLine:
    text = header.head.texts[0].lower()
    words = _WORD.findall(text)
    if len(words) < 4 or "," in words[0]:
        words = split(text, ",")
    match words:
        case [_, "ocr", left, right, edge_count, *cutwidth] if len(cutwidth) <= 1:
            # PACE's bipartite graphs. With a cutwidth, a line for each vertex gives their order.
            sides = parse_vertex_count(left, header) + parse_vertex_count(right, header)
            n = parse_vertex_count(str(sides), header)
            return _ProblemLine(n, parse_edge_count(edge_count, header), n if cutwidth else 0)
        case [_, problem, vertex_count, edge_count] if problem not in _PROBLEMS_NOT_ON_GRAPHS:
            n = parse_vertex_count(vertex_count, header)
            return _ProblemLine(n, parse_edge_count(edge_count, header))
    raise header.error(0, f"expected 'p edge VERTICES EDGES', found {quoted(header.texts[0])}")


def _read_edges(rows: Lines, is_pace: bool) -> tuple[CellColumn, CellColumn, bool]:
    """The two columns of vertices, and whether more columns follow them."""
    required = ["first vertex", "second vertex"]
    if not is_pace:
        required.insert(0, "descriptor")
    separator = separator_of_numbers(rows)
    first_width = len(split(rows.head.texts[0], separator)) if rows else 0
    optional_count = max(0, first_width - len(required))
    names = required + ["weight", "capacity", "cost"][:optional_count]
    wanted = {name: position for position, name in enumerate(required)}
    columns = read_columns(rows, separator, names, wanted)
    if not is_pace:
        descriptors = columns.pop(0)
        row = descriptors.find(_NOT_AN_EDGE_LETTER)
        if row is not None:
            raise descriptors.error(row, "is not 'e' or 'a'")
    u, v = columns
    return u, v, optional_count > 0
