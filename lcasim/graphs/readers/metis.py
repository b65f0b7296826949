"""METIS: a header "n m [fmt [ncon]]", and then line i lists the neighbours of vertex i.

`fmt` is up to three zeros and ones. They say whether each line begins with the vertex's size,
whether `ncon` weights of the vertex come next, and whether a weight follows each neighbour.
"""

import re
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import SPACE, CellColumn, separator_of_numbers, split
from lcasim.files.lines import Lines
from lcasim.files.messages import quoted, warn
from lcasim.files.numbers import is_plain_integer, parse_count
from lcasim.graphs.readers.listing import (
    EdgeListing,
    parse_edge_count,
    parse_vertex_count,
    parse_vertices,
)
from lcasim.graphs.readers.preview import FilePreview
from lcasim.model.errors import InputError

_MAX_WEIGHTS_PER_VERTEX = 10**6
_FRACTION = re.compile(r"\.[0-9]*[1-9]")

# Only reading all of it tells some METIS files from edge lists. This saves reading them twice.
_listing_from_detection: WeakKeyDictionary[Lines, EdgeListing] = WeakKeyDictionary()


class _MetisHeader(NamedTuple):
    n: int
    edge_count: int
    #: How many numbers stand before the neighbours on each line.
    vertex_weight_count: int
    has_edge_weights: bool


def is_valid(lines: Lines) -> bool:
    """Whether the counts agree and each edge is listed at both ends, as it seldom is by chance."""
    rows = lines.numeric_part()
    if _fails_quick_tests(rows):
        return False
    try:
        _listing_from_detection[lines] = _parse(lines, rows)
    except InputError:
        return False
    return True


def _fails_quick_tests(rows: Lines) -> bool:
    """Rule out most edge lists and knapsacks without reading all their numbers."""
    if len(rows) < 2:
        return True
    header = split(rows.head.texts[0], separator_of_numbers(rows))
    if not header or not is_plain_integer(header[0]):
        return True
    if len(rows) - 1 > int(header[0]):
        return True  # There are more lines than vertices.
    if len(header) != 2:
        return False
    if is_plain_integer(header[1]) and int(header[1]) > sum(map(len, rows.texts)):
        return True  # There are more edges than characters, so this is likely a capacity.
    return any(map(_FRACTION.search, rows.head.texts[1:]))


def resembles(preview: FilePreview) -> bool:
    """Whether rows of uneven width stand under what may be a header, as in damaged METIS."""
    header, *lists = preview.body
    if not 2 <= len(header) <= 4 or not all(map(is_plain_integer, header)):
        return False
    # A few uneven rows are more likely damage to an edge list.
    uneven_count = sum(len(cells) != len(header) for cells in lists)
    if uneven_count <= max(1, len(lists) / 4):
        return False
    n = int(header[0])
    if len(header) > 2:
        return n > 1 and set(header[2]) <= {"0", "1"}
    return all(1 <= float(cell) <= n for cells in lists for cell in cells if cell.isdecimal())


def read_metis(lines: Lines) -> EdgeListing:
    rows = lines.rows_of_numbers("the numbers of vertices and edges")
    listing = _listing_from_detection.pop(lines, None) or _parse(lines, rows)
    isolated_count = int((listing.graph.degrees() == 0).sum())
    if isolated_count:
        warn(
            f"{lines.path}: {isolated_count:,} vertices list no neighbour, "
            "and are kept as isolated."
        )
    return listing


def _parse(lines: Lines, rows: Lines) -> EdgeListing:
    """`lines` is the whole file, and `rows` is its header and its lists."""
    separator = separator_of_numbers(rows)
    header = _parse_header(rows[:1], separator)
    vertices = _vertex_of_each_list(lines, rows, header.n)
    neighbours, degrees = _read_lists(rows[1:], separator, header)
    u = np.repeat(vertices, degrees)
    v = parse_vertices(neighbours, header.n)
    _require_both_directions(u, v, header.n, neighbours.lines)

    extras = []
    if header.vertex_weight_count:
        extras.append("the vertex weights")
    if header.has_edge_weights:
        extras.append("the edge weights")
    is_upward = u <= v
    listing = EdgeListing(
        labels=range(1, header.n + 1),
        u=u[is_upward],
        v=v[is_upward],
        extras=extras,
        comment_count=len(lines) - len(lines.without_comments()),
    )
    # These three counts differ only if there are self-loops or repeated edges.
    if header.edge_count not in (len(listing.u), len(u) / 2, listing.graph.edges):
        raise rows.error(
            0, f"the header gives {header.edge_count:,} edges, but {len(listing.u):,} are listed"
        )
    return listing


def _parse_header(line: Lines, separator: str) -> _MetisHeader:
    cells = split(line.head.texts[0], separator)
    code = cells[2].zfill(3) if len(cells) > 2 else "000"
    if not 2 <= len(cells) <= 4 or not re.fullmatch("[01]{3}", code):
        raise line.error(
            0, f"expected METIS's 'VERTICES EDGES [FORMAT CODE]', found {quoted(line.texts[0])}"
        )
    has_sizes, has_vertex_weights, has_edge_weights = (digit == "1" for digit in code)
    weights_per_vertex = 1
    if len(cells) == 4:
        weights_per_vertex = parse_count(
            "number of weights", cells[3], line, _MAX_WEIGHTS_PER_VERTEX
        )
    vertex_weight_count = weights_per_vertex if has_vertex_weights else 0
    if has_sizes:
        vertex_weight_count += 1
    return _MetisHeader(
        n=parse_vertex_count(cells[0], line),
        edge_count=parse_edge_count(cells[1], line),
        vertex_weight_count=vertex_weight_count,
        has_edge_weights=has_edge_weights,
    )


def _vertex_of_each_list(lines: Lines, rows: Lines, n: int) -> NDArray[np.int64]:
    """A blank line is an isolated vertex, unless there are n lists without it. A comment is not."""
    if len(rows) - 1 == n:
        return np.arange(n)
    comment_numbers = np.setdiff1d(lines.numbers, rows.numbers, assume_unique=True)
    comments_above = np.searchsorted(comment_numbers, rows.numbers)
    numbers_without_comments = rows.numbers - comments_above
    header_number = numbers_without_comments[0]
    vertices: NDArray[np.int64] = numbers_without_comments[1:] - header_number - 1
    is_beyond_n = vertices >= n
    if is_beyond_n.any():
        raise rows[1:].error(
            int(is_beyond_n.argmax()),
            f"the header gives {n:,} vertices, and this line is past them (blank lines count)",
        )
    return vertices


def _read_lists(rows: Lines, separator: str, header: _MetisHeader) -> tuple[CellColumn, list[int]]:
    """All the neighbours as one column, and how many of them each row has."""
    cells_per_neighbour = 2 if header.has_edge_weights else 1
    # `str.split` gives the same cells as `split` here, and is much faster.
    is_plain = separator == SPACE and '"' not in "".join(rows.texts)
    joined_lists = []
    degrees = []
    for row, text in enumerate(rows.texts):
        cells = text.split() if is_plain else split(text, separator)
        cells_left = len(cells) - header.vertex_weight_count
        if cells_left < 0 or cells_left % cells_per_neighbour:
            raise rows.error(row, "a weight is missing, which the header's format code promises")
        neighbours = cells[header.vertex_weight_count :: cells_per_neighbour]
        if neighbours:
            joined_lists.append("\n".join(neighbours))
        degrees.append(len(neighbours))
    return CellColumn.of("neighbour", joined_lists, rows.places_of_cells(degrees)), degrees


def _require_both_directions(
    u: NDArray[np.int64], v: NDArray[np.int64], n: int, places: Lines
) -> None:
    """Refuse an edge that is listed at only one of its ends."""
    forward = u * n + v
    backward = v * n + u
    if np.array_equal(np.sort(forward), np.sort(backward)):
        return
    is_one_way = ~np.isin(backward, forward)
    if is_one_way.any():
        index = int(is_one_way.argmax())
        raise places.error(
            index,
            f"vertex {u[index] + 1} lists {v[index] + 1}, which does not list it in turn. "
            "Is a line missing, or a blank one added?",
        )
