"""Tell a knapsack file from a graph file, by content.

Two columns of whole numbers can be a knapsack ("n capacity", then items), an edge list, or METIS.
A knapsack that has lost a line must not pass for a graph, so each reading needs evidence.
"""

import re

from lcasim.files.lines import HEAD, Lines, by, is_comment, is_title
from lcasim.graphs import readers as graph_readers
from lcasim.graphs.readers import adjacency_list, adjacency_matrix, metis
from lcasim.graphs.readers import detection as graphs
from lcasim.graphs.readers.table import Table, is_number, named_ends
from lcasim.knapsack import readers as knapsacks
from lcasim.knapsack.readers import bare
from lcasim.knapsack.readers.entry import MAX_ITEMS
from lcasim.knapsack.readers.table import find_header
from lcasim.model.errors import InputError

LAYOUTS = [*knapsacks.LAYOUTS, *graph_readers.LAYOUTS]
_GRAPH_WORDS = re.compile(
    r"\b(nodes?\d?|edges?|graph|vertex|vertices|network|metis|a?sym|fromnodeid)\b", re.IGNORECASE
)
_KNAPSACK_WORDS = re.compile(r"\b(knapsack|capacity|profits?|items)\b", re.IGNORECASE)


def detect(lines: Lines) -> str:
    """The name of a knapsack layout or a graph layout."""
    if marked := graphs.marked_layout(lines):
        return marked
    layout, table = knapsacks.detect(lines), Table.of(lines.without_comments())
    if layout in ("pisinger", "burkardt") or (layout == "table" and find_header(lines)):
        return layout
    counted = bare.count_agrees(lines)
    if _is_plainly_a_graph(lines, table, counted or layout in ("kplib", "jooken")):
        return graphs.detect(lines)
    if layout is not None and layout != "pairs":
        return layout
    prose = " ".join(text for text in lines.texts[:HEAD] if is_comment(text) or is_title(text))
    says_graph, says_knapsack = _GRAPH_WORDS.search(prose), _KNAPSACK_WORDS.search(prose)
    if says_graph and not says_knapsack and not counted:
        return graphs.detect(lines)
    if says_knapsack and not says_graph and layout:
        return layout
    return _by_shape(lines, table, layout == "pairs", counted, bool(says_graph))


def _is_plainly_a_graph(lines: Lines, table: Table, is_like_a_knapsack: bool) -> bool:
    """By its header, its names or its matrix, or since no knapsack has 0 items."""
    if named_ends(table.names) or adjacency_matrix.fit(lines, table):
        return True
    if table.has_names and not is_like_a_knapsack:
        return 2 * sum(len(cells) > 1 for cells in table.body) > len(table.body)
    return table.header is None and table.column(0)[:1] == ["0"] and len(table.body) > 1


def _by_shape(
    lines: Lines, table: Table, two_columns: bool, counted: bool, says_graph: bool
) -> str:
    rows, separator, head = table.rows[table.start :], table.separator, table.body
    if not head or len(head[0]) < 2:
        raise knapsacks.unknown_layout(lines, LAYOUTS)
    if metis.is_valid(lines):
        if counted and not says_graph and all(len(cells) == 2 for cells in head):
            raise _either(rows, "metis", "every line fits both")
        return "metis"
    if graphs.is_counted(table):
        if counted:
            raise _either(rows, "counted", "its first line counts the lines below either way")
        return graphs.detect(lines)
    # Names above the columns that are not a graph's may be those of a table of items.
    named = table.header is not None
    if named and not counted:
        raise table.rows.error(
            table.header or 0,
            "these columns may hold items or edges. A table needs a header with a profit (or "
            f"value) column and a weight column. If it is an edge list, say so {by('snap')}",
        )
    if not counted and adjacency_list.fit(lines, table) == "surely":
        return graphs.detect(lines)
    if not two_columns or sum(len(cells) > 2 for cells in head[:-1]) > max(1, len(head) / 4):
        return graphs.detect(lines)
    if all(_is_huge(cells[0]) for cells in head):  # no count of items
        return graphs.detect(lines)
    if counted and says_graph:
        raise _either(rows, "snap", "the count fits a knapsack, but the comments speak of a graph")
    if not counted and not all(is_number(cell) for cells in head for cell in cells[:2]):
        return graphs.detect(lines)  # whose reader names the line
    whole = all(_is_whole(cell) for cells in head for cell in cells)
    if counted or not whole or len(rows) == 1 or bare.solution_flags(rows[1:], 0, separator):
        return "pairs"
    first, second = (int(float(cell)) for cell in head[0][:2])
    if _first_row_is_an_edge(rows, first, second):
        return graphs.detect(lines)
    cause = f"as a knapsack, its header gives {first:,} items, but there are {len(rows) - 1:,}"
    raise _either(rows, "snap", cause)


def _is_huge(cell: str) -> bool:
    return cell.isdecimal() and int(cell[:30]) > MAX_ITEMS


def _is_whole(cell: str) -> bool:
    try:
        return float(cell).is_integer() and not cell.startswith("-")
    except ValueError:
        return False


def _first_row_is_an_edge(rows: Lines, first: int, second: int) -> bool:
    """Whether a first number that is not the count of items is plainly an id instead."""
    below = len(rows) - 1
    if first == 0 or (first == 1 and below > 2):
        return True
    text = "\n".join(rows.texts[1:])
    both_recur = all(re.search(rf"(?<![0-9]){id_}(?![0-9])", text) for id_ in (first, second))
    return both_recur and below > 10 * first


def _either(rows: Lines, graph_layout: str, cause: str) -> InputError:
    return rows.ask(0, f"may begin a knapsack or a graph: {cause}", "pairs", graph_layout)
