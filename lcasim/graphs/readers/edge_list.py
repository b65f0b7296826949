"""Edge lists: two vertices a line, and perhaps more columns. Some state their counts."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lcasim.files.cells import Column, columns, join_quoted_lines, split
from lcasim.files.lines import Lines, has_comment, notice, quoted
from lcasim.files.numbers import parse_whole
from lcasim.graphs.readers.listing import Listing, edge_count, positions, vertex_count
from lcasim.graphs.readers.names import numbering, require_one_spelling
from lcasim.graphs.readers.table import Table, is_number, is_unlike, named_ends, plain
from lcasim.model.errors import InputError

_SNAP_COUNTS = re.compile(
    r'[\s"]*[#%/].*nodes:[\s,;"]*([\d,]*\d)[\s,;"]+edges:[\s,;"]*([\d,]*\d)', re.IGNORECASE
)
_CAPTION = re.compile(r"table|sheet|graph|figure|network", re.IGNORECASE)


def read_edge_list(lines: Lines, reading: str = "snap") -> Listing:
    """`reading` is the format: snap, or one that settles a doubt (named, headed or indexed)."""
    if reading == "named":
        table = Table.of(lines.without_plain_comments(), "edge")
    else:
        table = Table.of(lines.without_comments(), "header" if reading == "headed" else None)
        if lines.has_comment_marks and table.has_names:
            _require_plain_comments(lines, table)
    (u, v), listing = ends_of(lines, table, skip=reading == "indexed")
    labels, ends = numbering([u, v], as_names=reading == "named")
    listing = replace(listing, labels=labels, u=ends[0], v=ends[1])
    if isinstance(labels, np.ndarray):
        require_one_spelling([u, v], len(labels))
    elif table.has_names and reading != "named":
        _require_plain_names(table, u, v)
    if reading == "snap":
        _require_no_edge_above(table, u, v)
    if (row := lines.first(_SNAP_COUNTS)) is not None:
        _compare_with_comment(listing, lines[row : row + 1])
    return listing


def ends_of(lines: Lines, table: Table, skip: bool = False) -> tuple[list[Column], Listing]:
    """The two columns of vertices, and a listing of no edges that says what else there was."""
    if not table.body:
        raise InputError(f"{lines.path}: no line holds an edge, as two vertices")
    known = bool(named_ends(table.names))
    table.rows.below(table.start - known)
    rows = plain(join_quoted_lines(table.rows[table.start :], table.separator))
    chosen = table.vertex_columns[skip and len(table.vertex_columns) > 2 :]
    ends = dict(zip(("first vertex", "second vertex"), chosen, strict=False))
    names = table.names if known else [f"column {k + 1}" for k in range(table.width)]
    u, v = columns(rows, table.separator, names, ends)
    more = sum(k not in ends.values() and any(table.column(k)) for k in range(table.width))
    extras = [f"{more} more column(s), such as weights"] if more else []
    if more and not known and len(table.names) == table.width:
        taken = " and ".join(quoted(table.names[k]) for k in ends.values())
        notice(f"{lines.path}: the columns {taken} are taken for the ends of the edges.")
    header = table.rows.texts[table.start - 1] if known else ""
    none = np.empty(0, np.int64)
    return [u, v], Listing((), none, none, extras, len(lines) - len(table.rows), header)


def _holds(ends: Iterable[Column], name: str) -> bool:
    return any(f"\n{name}\n" in column.text for column in ends)


def _require_no_edge_above(table: Table, *ends: Column) -> None:
    """A line that names a vertex, or has NetworkX's data, may be no title or header."""
    for row, cells in enumerate(table.cells[: table.start]):
        # A header is plain from the numbers below it, or from pandas' own.
        plain_header = row == table.header and (
            is_unlike(table.cells[row:]) or all(map(is_number, filter(None, cells)))
        )
        like_a_row = table.has_names or len(cells) == table.width or len("".join(cells[:1])) == 1
        names_a_vertex = like_a_row and any(_holds(ends, cell) for cell in cells)
        if "{}" in cells or (
            names_a_vertex and not plain_header and not _CAPTION.fullmatch(cells[0])
        ):
            raise table.rows.ask(row, "may be an edge, or a title or header", "named", "headed")


def _require_plain_names(table: Table, u: Column, v: Column) -> None:
    """Any two words could be an edge, so whatever else they could be has to be ruled out."""
    first, rows = table.body[0], u.lines
    rest = [replace(column, text=column.text[column.text.index("\n", 1) :]) for column in (u, v)]
    stands_apart = len(rows) > 1 and not _holds(rest, u.cell(0)) and not _holds(rest, v.cell(0))
    if table.header is not None:
        repeat = re.compile(f"\n{re.escape(table.names[table.vertex_columns[0]])}\n")
        if (row := u.find(repeat)) is not None and v.cell(row) in table.names:
            raise rows.error(row, "the header is repeated here. Remove it")
        if stands_apart and (is_unlike(table.body) or u.cell(0) == v.cell(0)):
            raise rows.ask(0, "may be a row of units, to be removed, or an edge", "named")
    elif stands_apart and not any(is_number(cell) or cell == "{}" for cell in first[2:]):
        raise rows.ask(0, "may be an edge, or a header", "named", "headed")
    if table.header is None and len(table.vertex_columns) > 2:
        a, b, words = ({*table.column(k)} for k in table.vertex_columns[:3])
        words = {word for word in words if not re.match(r"[-+.]?\d|\{|$", word)}
        if words and (words & (a | b) or not a & b):
            readings = "may be an edge and its data, or a vertex and its neighbours"
            raise rows.ask(0, readings, "named", "adjacency-list")


def _require_plain_comments(lines: Lines, table: Table) -> None:
    """Among names, "#oak ash" may be an edge, and "oak,No # 1" may end in a name."""
    rows = lines.without_plain_comments()
    rows = rows.where(map(has_comment, rows.texts))
    for row, text in enumerate(plain(rows).texts):
        cells = split(text, table.separator)
        if len(cells) == table.width and not named_ends([c.lstrip("#%") for c in cells]):
            raise rows.ask(row, "may hold a comment, to be removed, or a name", "named")


def _compare_with_comment(listing: Listing, comment: Lines) -> None:
    """SNAP's files say "# Nodes: 4 Edges: 5", which shows up a download that was cut short."""
    counts = _SNAP_COUNTS.findall(comment.texts[0])[0]
    vertices, edges = (edge_count(count.replace(",", ""), comment) for count in counts)
    listing.require_count(edges, comment, ". If the list is whole, remove this comment")
    if vertices != len(listing.labels):
        notice(
            f"{comment.place(0)}: the comment gives {vertices:,} vertices, but the edges "
            f"name {len(listing.labels):,}, and only those are in the graph."
        )


def read_counted(lines: Lines) -> Listing:
    """A line "n m" or "n n m", then the edges, between vertices numbered from 0 or from 1."""
    rows = lines.without_comments()
    rows = rows.below(rows.title_length())
    table = Table.of(rows[1:])
    (u, v), listing = ends_of(lines, table)
    counts = split(rows.texts[0], table.separator)
    n = vertex_count(counts[0], rows)
    first = int(all(parse_whole(column).all() for column in (u, v)))
    ends = positions(u, n, first), positions(v, n, first)
    listing = Listing(range(first, n + first), *ends, listing.extras, listing.comments - 1)
    listing.require_count(edge_count(counts[-1], rows), rows, strict=True)
    return listing
