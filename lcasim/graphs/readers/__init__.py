"""Read graph files, telling the layout from the content. See docs/files.md."""

from collections.abc import Callable
from functools import partial
from os import PathLike

from lcasim.files.lines import Lines
from lcasim.graphs.graph import Graph
from lcasim.graphs.readers.adjacency_list import read_adjacency_list, read_multiline_list
from lcasim.graphs.readers.adjacency_matrix import read_adjacency_matrix
from lcasim.graphs.readers.detection import detect
from lcasim.graphs.readers.dimacs import read_dimacs
from lcasim.graphs.readers.edge_list import read_counted, read_edge_list
from lcasim.graphs.readers.gml import read_gml
from lcasim.graphs.readers.graphml import read_xml
from lcasim.graphs.readers.konect import read_konect
from lcasim.graphs.readers.listing import MAX_VERTICES, Listing
from lcasim.graphs.readers.matrix_market import read_matrix_market
from lcasim.graphs.readers.metis import read_metis
from lcasim.graphs.readers.pajek import read_pajek
from lcasim.model.errors import InputError, did_you_mean

LAYOUTS: dict[str, Callable[[Lines], Listing]] = {
    "snap": read_edge_list,
    **{name: partial(read_edge_list, reading=name) for name in ("named", "headed", "indexed")},
    "counted": read_counted,
    "konect": read_konect,
    "adjacency-list": read_adjacency_list,
    "multiline-list": read_multiline_list,
    "adjacency-matrix": read_adjacency_matrix,
    "matrix-market": read_matrix_market,
    "dimacs": read_dimacs,
    "pace": read_dimacs,
    "metis": read_metis,
    "pajek": read_pajek,
    "gml": read_gml,
    "graphml": read_xml,
    "gexf": read_xml,
}


def read_graph(path: str | PathLike[str], *, format: str | None = None) -> Graph:
    """The graph in a file, made simple and undirected. Its `labels` are the file's own names.

    A bad or ambiguous file raises `InputError`, and whatever is dropped is told by a `UserWarning`.

    Parameters
    ----------
    path
        The file, which may be compressed with gzip, bzip2 or xz.
    format
        Overrules the detected layout: snap, named, headed, indexed, counted, konect,
        adjacency-list, multiline-list, adjacency-matrix, matrix-market, dimacs, pace, metis,
        pajek, gml, graphml or gexf.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("trees.csv").write_text("source,target\\noak,ash\\nash,elm\\n")
    >>> graph = lcasim.read_graph("trees.csv")
    >>> graph.edges, graph.labels
    (2, ['oak', 'ash', 'elm'])
    """
    if format is not None and format not in LAYOUTS:
        raise InputError(f"{format!r} is not a graph format. {did_you_mean(format, LAYOUTS)}")
    lines = Lines.read(path)
    return listing_of(lines, format or detect(lines)).graph


def listing_of(lines: Lines, layout: str) -> Listing:
    listing = LAYOUTS[layout](lines)
    if (n := len(listing.labels)) > MAX_VERTICES:
        raise InputError(f"{lines.path}: it has {n:,} vertices, and the limit is {MAX_VERTICES:,}")
    listing.tell_what_is_dropped(lines.path)
    return listing
