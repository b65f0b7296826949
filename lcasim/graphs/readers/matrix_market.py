"""Matrix Market: every stored entry of a square sparse matrix is an edge.

SciPy's reader is not used, since it takes neither decimal commas nor a title.
"""

import re

from lcasim.files.cells import columns, separator_of
from lcasim.files.lines import HEAD, Lines
from lcasim.graphs.readers.listing import Listing, edge_count, positions, vertex_count
from lcasim.model.errors import InputError

_BANNER = re.compile(r'[\s"]*%+\s*MatrixMarket', re.IGNORECASE)
_VALUES = {"pattern": [], "complex": ["real part", "imaginary part"]}


def banner_row(lines: Lines) -> int | None:
    return next((row for row, text in enumerate(lines.texts[:HEAD]) if _BANNER.match(text)), None)


def read_matrix_market(lines: Lines) -> Listing:
    if (start := banner_row(lines)) is None:
        raise InputError(f"{lines.path}: no line begins with '%%MatrixMarket'")
    lines = lines.below(start)
    words = re.findall(r"[a-z]+", lines.texts[0].lower())
    if "coordinate" not in words:
        raise lines.error(0, "only a sparse ('coordinate') matrix is read as a graph")
    rows = lines.without_comments()
    if not rows:
        raise lines.error(-1, "the file ends here, before the size of the matrix")
    header, rows, separator = rows[:1], rows[1:], separator_of(rows)
    height, width, entries = columns(header, separator, ["rows", "columns", "entries"])
    n, stated = vertex_count(height.cell(0), header), edge_count(entries.cell(0), header)
    if n != vertex_count(width.cell(0), header):
        raise header.error(0, f"the matrix is {n} by {width.cell(0)}, and a graph's is square")
    values = next((_VALUES[word] for word in words if word in _VALUES), ["value"])
    u, v = columns(rows, separator, ["row", "column", *values], {"row": 0, "column": 1})
    if stated != len(rows):
        raise header.error(0, f"the header gives {stated:,} entries, but there are {len(rows):,}")
    extras = ["the values of the entries"] * bool(values)
    extras += ["the directions of the entries"] * ("general" in words)
    return Listing(range(1, n + 1), positions(u, n), positions(v, n), extras)
