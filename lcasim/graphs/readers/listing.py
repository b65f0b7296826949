"""The edges as a file lists them, and how they become a simple undirected graph."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import CellColumn
from lcasim.files.lines import Lines
from lcasim.files.messages import warn
from lcasim.files.numbers import parse_count, parse_size, parse_whole
from lcasim.graphs.graph import Graph

MAX_VERTICES = 20_000_000
#: The limit for a count that sizes no array, such as the stated number of edges.
MAX_STATED_COUNT = 10**18
#: A comment such as "% 78 34 34", in which KONECT and Network Repository give a graph's size.
COMMENT_OF_THREE_COUNTS = re.compile(r'[\s"]*%+[\s,;"]*(\d+)[\s,;"]+(\d+)[\s,;"]+(\d+)[\s,;"]*$')

#: The file's name for each vertex.
VertexLabels = Sequence[Any] | NDArray[Any]


@dataclass(frozen=True)
class EdgeListing:
    """Edges from `u[k]` to `v[k]`, which are positions in `labels`. Every reader returns one."""

    labels: VertexLabels
    u: NDArray[np.int64]
    v: NDArray[np.int64]
    #: What else the file held, such as "the edge weights". A warning says that it is dropped.
    extras: Sequence[str] = ()
    #: What was skipped with no warning, which `lcasim inspect` shows.
    comment_count: int = 0
    header: str = ""

    @cached_property
    def graph(self) -> Graph:
        return Graph.from_edges(len(self.labels), self.u, self.v, self.labels)

    @cached_property
    def loop_count(self) -> int:
        return int((self.u == self.v).sum())

    def warn_of_what_is_dropped(self, path: Path) -> None:
        dropped = []
        if self.loop_count:
            dropped.append(f"{self.loop_count:,} self-loop(s)")
        repeat_count = len(self.u) - self.loop_count - self.graph.edges
        if repeat_count:
            dropped.append(f"{repeat_count:,} edge(s) listed again, in either direction")
        dropped.extend(self.extras)
        if dropped:
            warn(f"{path}: read as a simple undirected graph. Dropped: {'; '.join(dropped)}.")

    def require_edge_count(
        self, stated: int, header: Lines, *, allow_both_directions: bool, advice: str = ""
    ) -> None:
        """Compare with a header's count, which may be of the lines or of the distinct edges.

        In some layouts, published files count each edge once but list it in both directions, or
        the reverse. A file that was cut in half looks the same, so this gets a warning at least.
        """
        listed = len(self.u)
        distinct = self.graph.edges
        if stated in (listed, distinct, distinct + self.loop_count):
            return
        cause = f"the header gives {stated:,} edges, but {listed:,} are listed"
        counts_both_directions = listed == distinct and stated == 2 * listed
        lists_both_directions = listed == 2 * distinct + self.loop_count and stated == listed // 2
        if allow_both_directions and (counts_both_directions or lists_both_directions):
            warn(f"{header.place(0)}: {cause}. One count is taken to include both directions.")
        else:
            raise header.error(0, cause + advice)


def parse_vertex_count(cell: str, header: Lines) -> int:
    return parse_size("number of vertices", cell, header, MAX_VERTICES)


def parse_edge_count(cell: str, header: Lines) -> int:
    return parse_count("number of edges", cell, header, MAX_STATED_COUNT)


def parse_vertices(column: CellColumn, n: int, first_id: int = 1) -> NDArray[np.int64]:
    """The positions of vertices in a file that numbers its n vertices from `first_id`."""
    positions = parse_whole(column) - first_id
    is_outside = (positions < 0) | (positions >= n)
    if is_outside.any():
        last_id = first_id + n - 1
        raise column.error(int(is_outside.argmax()), f"is not from {first_id} to {last_id:,}")
    return positions
