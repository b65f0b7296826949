"""The edges as a file lists them, and how they become a simple undirected graph."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import Column
from lcasim.files.lines import Lines, notice
from lcasim.files.numbers import parse_count, parse_whole
from lcasim.graphs.graph import Graph

MAX_VERTICES = 20_000_000
MAX_EDGES = 10**18  # the size of the file is the real bound
THREE_COUNTS = re.compile(r'[\s"]*%+[\s,;"]*(\d+)[\s,;"]+(\d+)[\s,;"]+(\d+)[\s,;"]*$')


@dataclass(frozen=True)
class Listing:
    """Edges from `u[k]` to `v[k]`, which are positions in `labels`."""

    labels: Sequence[Any] | NDArray[Any]
    u: NDArray[np.int64]
    v: NDArray[np.int64]
    #: What else the file held, such as "the edge weights".
    extras: Sequence[str] = ()
    #: What was skipped with no warning: so many comment lines, and the names of the columns.
    comments: int = 0
    header: str = ""

    @cached_property
    def graph(self) -> Graph:
        return Graph.from_edges(len(self.labels), self.u, self.v, self.labels)

    @cached_property
    def loops(self) -> int:
        return int((self.u == self.v).sum())

    def tell_what_is_dropped(self, path: Path) -> None:
        repeats = len(self.u) - self.loops - self.graph.edges
        dropped = [f"{self.loops:,} self-loop(s)"] if self.loops else []
        if repeats:
            dropped.append(f"{repeats:,} edge(s) listed again, in either direction")
        if dropped := [*dropped, *self.extras]:
            notice(f"{path}: read as a simple undirected graph. Dropped: {'; '.join(dropped)}.")

    def require_count(
        self, stated: int, header: Lines, advice: str = "", *, strict: bool = False
    ) -> None:
        """Compare with a header's count. Published files count the lines, or the distinct edges.

        Some count or list both directions, but that would hide a file cut in half: see `strict`.
        """
        listed = len(self.u)
        if stated in (listed, self.graph.edges, self.graph.edges + self.loops):
            return
        cause = f"the header gives {stated:,} edges, but {listed:,} are listed"
        counts_both_ways = stated == 2 * listed == 2 * self.graph.edges
        lists_both_ways = stated == listed // 2 and listed == 2 * self.graph.edges + self.loops
        if strict or not (counts_both_ways or lists_both_ways):
            raise header.error(0, cause + advice)
        notice(f"{header.place(0)}: {cause}. One count is taken to include both directions.")


def vertex_count(cell: str, header: Lines) -> int:
    n = parse_count("number of vertices", cell, header, MAX_VERTICES)
    if n == 0:
        raise header.error(0, "the number of vertices is 0, and at least 1 is needed")
    return n


def edge_count(cell: str, header: Lines) -> int:
    return parse_count("number of edges", cell, header, MAX_EDGES)


def positions(column: Column, n: int, first: int = 1) -> NDArray[np.int64]:
    """The n vertices that a file numbers from `first`, numbered from 0."""
    ids = parse_whole(column) - first
    outside = (ids < 0) | (ids >= n)
    if outside.any():
        raise column.error(int(outside.argmax()), f"is not from {first} to {n - 1 + first:,}")
    return ids
