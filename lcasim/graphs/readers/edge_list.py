"""SNAP edge lists: two whole-number ids a line, and perhaps more columns."""

import re
from itertools import pairwise
from statistics import mode

import numpy as np

from lcasim.files.cells import SPACE, columns, separator_of, split
from lcasim.files.lines import HEAD, Lines, is_comment, is_title, notice
from lcasim.files.numbers import parse_whole
from lcasim.graphs.readers.listing import MAX_VERTICES, Listing, edge_count
from lcasim.model.errors import InputError

_COUNTS = re.compile(r"nodes:\s*([\d,]*\d)[\s,;]+edges:\s*([\d,]*\d)", re.IGNORECASE)
_TWO_IDS = re.compile(r'[\s"]*\d+[\s,;"]+\d')
_END_NAMES = {
    "first vertex": re.compile(r"(source|src|from|tail)[ _]?(n|node)?[ _]?(id)?|u", re.IGNORECASE),
    "second vertex": re.compile(r"(target|dst|to|head)[ _]?(n|node)?[ _]?(id)?|v", re.IGNORECASE),
}


def named_header(rows: Lines) -> tuple[int, str, dict[str, int]] | None:
    """The row, separator and two columns of a header such as "Weight,Source,Target"."""
    for row, (text, following) in enumerate(pairwise(rows.texts[:HEAD])):
        for separator in (";", "\t", ",", SPACE):
            names = split(text, separator)
            ends = {
                end: position
                for end, pattern in _END_NAMES.items()
                for position, name in enumerate(names)
                if pattern.fullmatch(name)
            }
            # A title such as "from 2020 to 2024" is not as wide as the row under it.
            if len(ends) == 2 and max(ends.values()) < len(split(following, separator)):
                return row, separator, ends
    return None


def first_row(rows: Lines) -> int:
    """Where the edges begin. "1 2 friend" is an edge, and no title."""
    head = enumerate(rows.texts[:HEAD])
    return next((row for row, t in head if _TWO_IDS.match(t) or not is_title(t)), len(rows))


def read_edge_list(lines: Lines) -> Listing:
    rows = lines.without_comments()
    if header := named_header(rows):
        row, separator, ends = header
        names, rows = split(rows.texts[row], separator), rows.below(row)[1:]
    else:
        rows = rows.below(first_row(rows)) if first_row(rows) < len(rows) else rows[:0]
        if rows and rows.texts[0].rstrip().endswith("}"):  # NetworkX writes "0 1 {'weight': 2}"
            rows = Lines(rows.path, tuple(map(_shorten_data, rows.texts)), rows.numbers)
        separator, ends = separator_of(rows), {end: i for i, end in enumerate(_END_NAMES)}
        width = mode([len(split(text, separator)) for text in rows.texts[:HEAD]] or [2])
        names = [*ends, *(f"column {i + 1}" for i in range(2, width))]
    if not rows:
        raise InputError(f"{lines.path}: no line holds an edge, as two whole-number vertex ids")
    u, v = map(parse_whole, columns(rows, separator, names, ends))
    labels, places = np.unique(np.concatenate([u, v]), return_inverse=True)
    if len(labels) > MAX_VERTICES:
        raise InputError(
            f"{lines.path}: it has {len(labels):,} vertices, and the limit is {MAX_VERTICES:,}"
        )
    extras = [f"{len(names) - 2} more column(s), such as weights"] if len(names) > 2 else []
    listing = Listing(labels, places[: len(u)], places[len(u) :], extras)
    _compare_with_comment(listing, lines)
    return listing


def _shorten_data(text: str) -> str:
    return text.partition("{")[0] + "data"


def _compare_with_comment(listing: Listing, lines: Lines) -> None:
    """SNAP's files say "# Nodes: 4 Edges: 5", which shows up a download that was cut short."""
    for row, text in enumerate(lines.texts[:HEAD]):
        if is_comment(text) and (counts := _COUNTS.search(text)):
            header = lines[row : row + 1]
            vertices, edges = (edge_count(c.replace(",", ""), header) for c in counts.groups())
            listing.require_count(edges, header, ". If the list is whole, remove this comment")
            if vertices != len(listing.labels):
                notice(
                    f"{header.place(0)}: the comment gives {vertices:,} vertices, but the edges "
                    f"name {len(listing.labels):,}, and only those are in the graph."
                )
            return
