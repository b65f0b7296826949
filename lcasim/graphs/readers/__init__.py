"""Read graph files, telling the layout from the content. See docs/files.md."""

import re
from collections.abc import Callable
from os import PathLike

from lcasim.files.cells import separator_of, split
from lcasim.files.lines import HEAD, Lines, quoted
from lcasim.graphs.graph import Graph
from lcasim.graphs.readers import dimacs, edge_list, gml, matrix_market, metis
from lcasim.graphs.readers.listing import Listing
from lcasim.model.errors import InputError, did_you_mean

__all__ = ["LAYOUTS", "detect", "graph_of", "marked_layout", "read_graph"]

LAYOUTS: dict[str, Callable[[Lines], Listing]] = {
    "snap": edge_list.read_edge_list,
    "dimacs": dimacs.read_dimacs,
    "matrix-market": matrix_market.read_matrix_market,
    "metis": metis.read_metis,
    "gml": gml.read_gml,
}


def read_graph(path: str | PathLike[str], *, format: str | None = None) -> Graph:
    """The graph in a file, made simple and undirected. Its `labels` are the file's vertex ids.

    `format` overrules the detected layout: snap, dimacs, matrix-market, metis or gml. A bad file
    raises `InputError`, and whatever is dropped is told by a `UserWarning`.
    """
    if format is not None and format not in LAYOUTS:
        raise InputError(f"{format!r} is not a graph format. {did_you_mean(format, LAYOUTS)}")
    lines = Lines.read(path)
    return graph_of(lines, format or detect(lines))


def graph_of(lines: Lines, layout: str) -> Graph:
    listing = LAYOUTS[layout](lines)
    listing.tell_what_is_dropped(lines.path)
    return listing.graph


def marked_layout(lines: Lines) -> str | None:
    """The layout of a file that declares it."""
    if matrix_market.banner_row(lines) is not None:
        return "matrix-market"
    if dimacs.problem_row(lines) is not None:
        return "dimacs"
    if gml.matches(lines):
        return "gml"
    return "snap" if edge_list.named_header(lines[:HEAD].without_comments()) else None


def detect(lines: Lines) -> str:
    if layout := marked_layout(lines):
        return layout
    rows = lines.without_comments()
    rows = rows[edge_list.first_row(rows) :]
    if not rows or rows.texts[0].rstrip().endswith("}"):
        return "snap"
    separator = separator_of(rows)
    first, *rest = [split(text, separator) for text in rows.texts[:HEAD]]
    counts = _counts_the_rest(first, rest, len(rows) - 1)
    # An odd row or two is a damaged edge list. Many are METIS, whose reader checks the rest.
    odd = sum(len(cells) != len(first) for cells in rest)
    ragged = len(first) > 1 and odd > max(1, len(rest) / 4)
    if (ragged and not counts) or metis.is_valid(lines):
        return "metis"
    if counts:
        raise rows.error(
            0,
            f"{quoted(rows.texts[0])} may be an edge, or count the vertices and edges below. If it "
            "is an edge, give the option `format` as snap. If not, put # before it",
        )
    return "snap"


def _counts_the_rest(first: list[str], rest: list[list[str]], count: int) -> bool:
    """Whether the first row reads as "n m", or as a matrix's "n n m"."""
    if not (len(first) == 2 or (len(first) == 3 and first[0] == first[1])):
        return False
    ids = [first[0], *(cell for cells in rest for cell in cells[:2])]
    if first[-1] != str(count) or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in ids):
        return False
    return len(set(map(len, rest))) <= 1 and max(map(int, ids)) == int(first[0])
