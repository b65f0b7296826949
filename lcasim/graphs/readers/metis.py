"""METIS: a line "n m [fmt [ncon]]", then line i lists the neighbours of vertex i."""

import re
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import SPACE, Column, separator_of, split
from lcasim.files.lines import HEAD, Lines, notice, quoted
from lcasim.files.numbers import parse_count
from lcasim.graphs.readers.listing import Listing, edge_count, positions, vertex_count
from lcasim.model.errors import InputError

# Only a full parse tells some METIS files from edge lists, so its result is kept for the reader.
_parsed: WeakKeyDictionary[Lines, Listing] = WeakKeyDictionary()


def is_valid(lines: Lines) -> bool:
    """Whether the counts agree and every edge is listed at both ends. Chance rarely does that."""
    rows = lines.numeric_part()
    first = split(rows.texts[0], separator_of(rows)) if len(rows) > 1 else []
    if not first or not re.fullmatch("[0-9]{1,18}", first[0]) or len(rows) - 1 > int(first[0]):
        return False
    # Most knapsacks fail here, quickly: a capacity is no count of edges, and ids have no decimals.
    if len(first) == 2 and (
        (first[1].isdecimal() and int(first[1][:30]) > sum(map(len, rows.texts)))
        or re.search(r"\.[0-9]*[1-9]", " ".join(rows.texts[1:HEAD]))
    ):
        return False
    try:
        _parsed[lines] = _parse(lines, rows)
    except InputError:
        return False
    return True


def read_metis(lines: Lines) -> Listing:
    rows = lines.without_comments()
    if rows.title_length() == len(rows):
        raise InputError(f"{lines.path}: no line holds the numbers of vertices and edges")
    rows = rows.below(rows.title_length())
    listing = _parsed.pop(lines, None) or _parse(lines, rows)
    if isolated := int((listing.graph.degrees() == 0).sum()):
        notice(f"{lines.path}: {isolated:,} vertices list no neighbour, and are kept as isolated.")
    return listing


def _parse(lines: Lines, rows: Lines) -> Listing:
    header, body, separator = rows[:1], rows[1:], separator_of(rows)
    n, stated, leading, weighted = _header(header, separator)
    vertices = _vertex_of_each_row(lines, rows, n)
    plain = separator == SPACE and '"' not in "".join(body.texts)
    pieces, degrees = [], []
    for row, text in enumerate(body.texts):
        cells = text.split() if plain else split(text, separator)
        if len(cells) < leading or (weighted and (len(cells) - leading) % 2):
            raise body.error(row, "a weight is missing, which the header's format code promises")
        if neighbours := cells[leading :: 1 + weighted]:
            pieces.append("\n".join(neighbours))
        degrees.append(len(neighbours))
    places = body.repeated(degrees)
    u, v = np.repeat(vertices, degrees), positions(Column.of("neighbour", pieces, places), n)
    forward, backward = u * n + v, v * n + u
    if not np.array_equal(np.sort(forward), np.sort(backward)):
        for k in np.flatnonzero(~np.isin(backward, forward))[:1]:
            cause = f"vertex {u[k] + 1} lists {v[k] + 1}, which does not list it in turn"
            raise places.error(int(k), f"{cause}. Is a line missing, or a blank one added?")
    extras = ["the vertex weights"] * bool(leading) + ["the edge weights"] * weighted
    comments = len(lines) - len(lines.without_comments())
    listing = Listing(range(1, n + 1), u[u <= v], v[u <= v], extras, comments)
    if stated not in (len(listing.u), len(u) / 2, listing.graph.edges):
        raise header.error(
            0, f"the header gives {stated:,} edges, but {len(listing.u):,} are listed"
        )
    return listing


def _header(header: Lines, separator: str) -> tuple[int, int, int, bool]:
    """n, m, how many numbers precede a vertex's neighbours, and whether edges have weights."""
    cells = split(header.texts[0], separator)
    code = cells[2].zfill(3) if len(cells) > 2 else "000"
    if not 2 <= len(cells) <= 4 or not re.fullmatch("[01]{3}", code):
        raise header.error(
            0, f"expected METIS's 'VERTICES EDGES [FORMAT CODE]', found {quoted(header.texts[0])}"
        )
    weights = parse_count("number of weights", cells[3], header, 10**6) if len(cells) > 3 else 1
    leading = int(code[0]) + int(code[1]) * weights
    return vertex_count(cells[0], header), edge_count(cells[1], header), leading, code[2] == "1"


def _vertex_of_each_row(lines: Lines, rows: Lines, n: int) -> NDArray[np.int64]:
    """A blank line is an isolated vertex, unless there are n rows without it. A comment is not."""
    if len(rows) - 1 == n:
        return np.arange(n)
    comments = np.setdiff1d(lines.numbers, rows.numbers, assume_unique=True)
    counted = rows.numbers - np.searchsorted(comments, rows.numbers)
    vertices: NDArray[np.int64] = counted[1:] - counted[0] - 1
    if len(vertices) and vertices[-1] >= n:
        raise rows.error(
            1 + int(np.argmax(vertices >= n)),
            f"the header gives {n:,} vertices, and this line is past them (blank lines count)",
        )
    return vertices
