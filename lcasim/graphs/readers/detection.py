"""Tell the layout of a graph file. Where two readings fit, ask."""

import re

from lcasim.files.lines import HEAD, Lines, by, notice, quoted
from lcasim.graphs.readers import (
    adjacency_list,
    adjacency_matrix,
    dimacs,
    edge_list,
    gml,
    graphml,
    konect,
    matrix_market,
    metis,
    pajek,
)
from lcasim.graphs.readers.table import Table, is_number
from lcasim.model.errors import InputError

_UNREAD = {
    "JSON": re.compile(r'\s*(\{\s*("|$)|\[\s*([\[{]|$))'),
    "Graphviz's DOT": re.compile(r"\s*(strict\s+)?(di)?graph\b[^{]*\{\s*(?![\s'}])", re.IGNORECASE),
    "LEDA's, UCINET's or SteinLib's layout": re.compile(
        r"LEDA\.GRAPH|dl[\s,]+n\s*=|SECTION Graph", re.IGNORECASE
    ),
}


def marked_layout(lines: Lines) -> str | None:
    """The layout of a file that declares it."""
    if lines.first(matrix_market.BANNER) is not None:
        return "matrix-market"
    if lines.first(adjacency_list.NETWORKX_STAMP, 5) is not None:
        rows = lines.texts[3:HEAD]
        degrees = all(re.search(r"\S[\s,;]0$", text) for text in rows)
        return "multiline-list" if degrees or _has_data(rows) else "adjacency-list"
    if lines.first(graphml.OPENING, 5) is not None:
        return "gexf" if any("<gexf" in text[:500] for text in lines.texts[:HEAD]) else "graphml"
    if lines.first(konect.BANNER, 5) is not None:
        return "konect"
    if gml.matches(lines):
        return "gml"
    if lines.first(pajek.VERTICES) is not None:
        return "pajek"
    if layout := dimacs.layout(lines):
        return layout
    for name, pattern in _UNREAD.items():
        if (row := lines.first(pattern, 1 if name == "JSON" else HEAD)) is not None:
            raise lines.error(row, f"this is {name}, which is not read. Save it as an edge list")
    return None


def _has_data(texts: tuple[str, ...]) -> bool:
    return any(re.search(r"[\s,;]\{('.*)?\}$", text) for text in texts)


def detect(lines: Lines) -> str:
    if layout := marked_layout(lines):
        return layout
    table = Table.of(lines.without_comments())
    rows = table.rows[table.start :]
    matrix = adjacency_matrix.fit(lines, table)
    if matrix == "surely":
        return "adjacency-matrix"
    if not rows:
        return "snap"
    if metis.is_valid(lines):
        return "metis"
    if is_counted(table):
        raise rows.ask(0, "may be an edge, or count the vertices and edges", "snap", "counted")
    lists = adjacency_list.fit(lines, table)
    if _is_like_metis(table):
        return _first_choice(lines, "metis", lists)
    if lists == "surely":
        return "adjacency-list"
    if len({len(cells) for cells in table.body}) > 1 and lists:
        return _first_choice(lines, "snap", lists)
    rivals = {
        "adjacency-list": lists and "a vertex and its neighbours",
        "adjacency-matrix": matrix and "a row of a matrix",
        "indexed": _is_indexed(table) and "a row number and then an edge",
    }
    if readings := {layout: words for layout, words in rivals.items() if words}:
        raise rows.ask(0, ", or ".join(["may be an edge", *readings.values()]), "snap", *readings)
    if table.header is None and table.separator == "," and table.body[0] == list("01"):
        _doubt_column_numbers(table)
    return "snap"


def _first_choice(lines: Lines, layout: str, lists: str | None) -> str:
    """`layout`, whose reader will say what does not fit. The message names the other reading."""
    try:
        if lists:
            (metis.read_metis if layout == "metis" else edge_list.read_edge_list)(lines)
    except InputError as error:
        advice = f"If each line is a vertex and its neighbours, say so {by('adjacency-list')}"
        raise InputError(f"{str(error).rstrip('.')}. {advice}") from None
    return layout


def _ids(rows: list[list[str]], columns: slice) -> list[int]:
    """The cells in some columns, if all are whole numbers."""
    cells = [cell for row in rows for cell in row[columns]]
    return list(map(int, cells)) if all(re.fullmatch("[0-9]{1,18}", c) for c in cells) else []


def _is_like_metis(table: Table) -> bool:
    """Whether ragged rows of vertices from 1 to n stand under a line that may be "n m [code]"."""
    first, *rest = table.body
    ragged = sum(len(cells) != len(first) for cells in rest) > max(1, len(rest) / 4)
    if not (ragged and 2 <= len(first) <= 4 and (counts := _ids([first], slice(None)))):
        return False
    if len(first) > 2:
        return counts[0] > 1 and set(first[2]) <= set("01")
    return all(0 < int(cell[:30]) <= counts[0] for row in rest for cell in row if cell.isdecimal())


def is_counted(table: Table) -> bool:
    """Whether the first row reads as "n m", or as a matrix's "n n m"."""
    start = table.rows.title_length()
    if (table.header is not None and table.header >= start) or len(table.cells) < start + 2:
        return False
    first, *rest = table.cells[start:]
    counts, ids = _ids([first], slice(None)), _ids(rest, slice(2))
    if not ids or not (len(counts) == 2 or (len(counts) == 3 and counts[0] == counts[1])):
        return False
    n, m, listed = counts[0], counts[-1], len(table.rows) - start - 1
    if max(ids) > n - (min(ids) == 0) or len(set(map(len, rest))) > 1:
        return False
    edges = set(zip(ids[::2], ids[1::2], strict=False))
    both_ways = listed == 2 * m and (listed >= HEAD or edges == {(v, u) for u, v in edges})
    # In a list that was cut short, m would be a vertex far beyond all the others.
    cut_short = 10 < listed < m and n + 1 < m and n <= max(ids) + 1
    return m == listed or both_ways or cut_short


def _is_indexed(table: Table) -> bool:
    """Whether the first of three columns numbers the rows, as pandas' index does."""
    if len(table.vertex_columns) < 3 or not table.body:
        return False
    first, *others = table.vertex_columns[:3]
    u, v = map(table.column, others)
    if not table.counts_up(first) or (table.header is None and table.column(first)[0] != "0"):
        return False
    is_path = u[:-1] == table.column(first)[1:]
    return not any(map(is_number, u + v)) or (all(map(str.isdecimal, u + v)) and not is_path)


def _doubt_column_numbers(table: Table) -> None:
    """pandas writes "0,1" above two columns that have no names."""
    rest = "\n".join(table.rows.texts[table.start + 1 :])
    if rest and not re.search(r"(?<![^\n,])[01](?![^\n,])", rest):
        raise table.rows.ask(table.start, "may be an edge, or pandas' header", "snap", "headed")
    if rest and not re.search("^(0,1|1,0)$", rest, re.MULTILINE):
        place, line = table.rows.place(table.start), quoted(table.rows.texts[table.start])
        notice(f"{place}: {line} is read as an edge. If it is a header, say so {by('headed')}")
