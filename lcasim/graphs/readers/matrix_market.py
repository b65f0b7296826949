"""Matrix Market: every stored entry of a square sparse matrix is an edge.

SciPy's reader is not used, since it takes no decimal commas, title or size in a comment.
"""

import re

import numpy as np

from lcasim.files.cells import columns, separator_of, split
from lcasim.files.lines import Lines
from lcasim.graphs.readers.adjacency_matrix import listing_of_matrix, values
from lcasim.graphs.readers.listing import THREE_COUNTS, Listing, edge_count, positions, vertex_count
from lcasim.model.errors import InputError

BANNER = re.compile(r'[\s"]*%+\s*MatrixMarket', re.IGNORECASE)


def read_matrix_market(lines: Lines) -> Listing:
    if (start := lines.first(BANNER)) is None:
        raise InputError(f"{lines.path}: no line begins with '%%MatrixMarket'")
    lines = lines.below(start)
    words = re.findall(r"[a-z]+", lines.texts[0].lower())
    rows = lines.without_comments()
    if not rows:
        raise lines.error(-1, "the file ends here, before the size of the matrix")
    separator, comments, dense = separator_of(rows), len(lines) - len(rows) - 1, "array" in words
    header, size = rows[:1], split(rows.texts[0], separator)
    # Network Repository may put the size in a comment.
    row = lines.first(THREE_COUNTS)
    if dense or row is None or size == [*size[:1] * 2, str(len(rows) - 1)]:
        rows = rows[1:]
        names = ["rows", "columns", "entries"][: 3 - dense]
        size = [column.cell(0) for column in columns(header, separator, names)]
    else:
        header, size = lines[row : row + 1], THREE_COUNTS.findall(lines.texts[row])[0]
    n = vertex_count(size[0], header)
    if n != vertex_count(size[1], header):
        raise header.error(0, f"the matrix is {n} by {size[1]}, and a graph's is square")
    skew, general = "skew" in words, "general" in words
    full = n * n if general else n * (n + 1) // 2 - n * skew
    stated = full if dense else edge_count(size[2], header)
    if stated != len(rows):
        raise header.error(0, f"the header gives {stated:,} entries, but there are {len(rows):,}")
    if dense:
        entries = np.zeros((n, n))
        found = [any(values(split(t, separator), rows, k)) for k, t in enumerate(rows.texts)]
        entries[np.triu_indices(n, -n if general else int(skew))] = found
        return listing_of_matrix(entries + entries.T > 0, range(1, n + 1), comments)
    # The rows say whether there are values, since many banners are wrong about it.
    more = ["value", "imaginary part"][: max(0, len(split("".join(rows.texts[:1]), separator)) - 2)]
    u, v = columns(rows, separator, ["row", "column", *more], {"row": 0, "column": 1})
    extras = ["the values of the entries"] * bool(more)
    extras += ["the directions of the entries"] * general
    return Listing(range(1, n + 1), positions(u, n), positions(v, n), extras, comments)
