"""KONECT: "% sym", "% asym" or "% bip", then perhaps "% edges rows columns", then the edges."""

import re
from dataclasses import replace

from lcasim.files.cells import Column
from lcasim.files.lines import Lines
from lcasim.graphs.readers.edge_list import ends_of
from lcasim.graphs.readers.listing import THREE_COUNTS, Listing, edge_count, positions, vertex_count
from lcasim.graphs.readers.names import Numbering, numbering
from lcasim.graphs.readers.table import Table
from lcasim.model.errors import InputError

BANNER = re.compile(r'[\s"]*%[\s,;"]*(sym|asym|bip)([\s,;"]+[a-z_-]+)?[\s,;"]*$', re.IGNORECASE)


def read_konect(lines: Lines) -> Listing:
    if (start := lines.first(BANNER)) is None:
        raise InputError(f"{lines.path}: no line is '% sym', '% asym' or '% bip', as in KONECT")
    (u, v), listing = ends_of(lines, Table.of(lines.without_comments()))
    header = lines[start + 1 : start + 2]
    counts = THREE_COUNTS.match(header.texts[0]) if header else None
    sizes = [vertex_count(size, header) for size in counts.groups()[1:]] if counts else [0, 0]
    if "bip" in lines.texts[start].lower():  # each side is numbered from 1
        (left, (tails,)), (right, (heads,)) = _side([u], sizes[0]), _side([v], sizes[1])
        labels = [*(f"left {x}" for x in left), *(f"right {x}" for x in right)]
        listing = replace(listing, labels=labels, u=tails, v=heads + len(left))
    else:
        ids, (tails, heads) = _side([u, v], max(sizes))
        listing = replace(listing, labels=ids, u=tails, v=heads)
    if counts:
        listing.require_count(edge_count(counts[1], header), header, strict=True)
    return listing


def _side(ends: list[Column], n: int) -> Numbering:
    """The vertices that the edges name, or all from 1 to n if a different number is stated."""
    labels, places = numbering(ends)
    if n in (0, len(labels)):
        return labels, places
    return range(1, n + 1), [positions(column, n) for column in ends]
