"""Read graph files, detecting the layout from the content. See docs/files.md."""

from collections.abc import Callable
from functools import partial
from os import PathLike

from lcasim.files.lines import Lines
from lcasim.files.loading import load_text, refusing_if_memory_runs_out
from lcasim.graphs.graph import Graph
from lcasim.graphs.readers import gml
from lcasim.graphs.readers.adjacency_list import read_adjacency_list, read_multiline_list
from lcasim.graphs.readers.adjacency_matrix import read_adjacency_matrix
from lcasim.graphs.readers.counted import read_counted
from lcasim.graphs.readers.detection import detect_layout, marked_layout_of_text
from lcasim.graphs.readers.dimacs import read_dimacs
from lcasim.graphs.readers.edge_list import read_edge_list
from lcasim.graphs.readers.graphml import read_xml
from lcasim.graphs.readers.konect import read_konect
from lcasim.graphs.readers.listing import MAX_VERTICES, EdgeListing
from lcasim.graphs.readers.matrix_market import read_matrix_market
from lcasim.graphs.readers.metis import read_metis
from lcasim.graphs.readers.names import warn_of_lookalikes
from lcasim.graphs.readers.pajek import read_pajek
from lcasim.model.errors import InputError, did_you_mean

#: The reader for each value of the option `format`.
READERS: dict[str, Callable[[Lines], EdgeListing]] = {
    "snap": read_edge_list,
    "named": partial(read_edge_list, format="named"),
    "headed": partial(read_edge_list, format="headed"),
    "indexed": partial(read_edge_list, format="indexed"),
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
    "gml": gml.read_gml,
    "graphml": read_xml,
    "gexf": read_xml,
}


def read_graph(path: str | PathLike[str], *, format: str | None = None) -> Graph:
    """The graph in a file, made simple and undirected. Its `labels` are the file's own names.

    A bad or ambiguous file raises `InputError`, and whatever is dropped gets a `UserWarning`.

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
    if format is not None and format not in READERS:
        raise InputError(f"{format!r} is not a graph format. {did_you_mean(format, READERS)}")
    with refusing_if_memory_runs_out(path):
        lines = read_lines(path, format)
        layout = format or detect_layout(lines)
        return read_listing(lines, layout).graph


def read_lines(path: str | PathLike[str], format: str | None) -> Lines:
    """The lines of a file that may be GML, which is held to its lower limit before it is split."""
    text = load_text(path)
    if len(text) > gml.MAX_CHARACTERS and (format or marked_layout_of_text(path, text)) == "gml":
        gml.require_within_limit(path, len(text) - text.count("\n"))
    return Lines.of_text(path, text)


def read_listing(lines: Lines, layout: str) -> EdgeListing:
    """The edges in a file, after the checks and the warnings that all layouts share."""
    listing = READERS[layout](lines)
    n = len(listing.labels)
    if n > MAX_VERTICES:
        raise InputError(f"{lines.path}: it has {n:,} vertices, and the limit is {MAX_VERTICES:,}")
    listing.warn_of_what_is_dropped(lines.path)
    warn_of_lookalikes(listing.labels, lines.path)
    return listing
