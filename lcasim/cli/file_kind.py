"""Tell a knapsack file from a graph file, by content.

Two columns of whole numbers can be a knapsack ("n capacity", then items), an edge list, or METIS.
A knapsack that has lost a line must not pass for a graph, so each reading needs evidence.
"""

import re

from lcasim.files.cells import separator_of, split
from lcasim.files.lines import HEAD, Lines, is_comment, is_title, quoted
from lcasim.graphs import readers as graphs
from lcasim.graphs.readers import edge_list, metis
from lcasim.knapsack import readers as knapsacks
from lcasim.knapsack.readers import bare

LAYOUTS = [*knapsacks.LAYOUTS, *graphs.LAYOUTS]
_GRAPH_WORDS = re.compile(
    r"\b(nodes?\d?|edges?|graph|vertex|vertices|network|metis|a?sym|fromnodeid)\b", re.IGNORECASE
)
_KNAPSACK_WORDS = re.compile(r"\b(knapsack|capacity|profits?|items)\b", re.IGNORECASE)


def detect(lines: Lines) -> str:
    """The name of a knapsack layout or a graph layout."""
    marked, layout = graphs.marked_layout(lines), knapsacks.detect(lines)
    if marked and not (marked == "snap" and layout == "table"):
        return marked
    if layout is not None and layout != "pairs":
        return layout
    rows = lines.without_comments()
    title = rows[: edge_list.first_row(rows)]
    rows = rows[len(title) :]
    separator = separator_of(rows)
    head = [split(text, separator) for text in rows.texts[:HEAD]]
    if not head or len(head[0]) < 2:
        raise knapsacks.unknown_layout(lines, LAYOUTS)
    prose = " ".join(text for text in lines.texts[:HEAD] if is_comment(text) or is_title(text))
    says_graph, says_knapsack = _GRAPH_WORDS.search(prose), _KNAPSACK_WORDS.search(prose)
    counted = layout == "pairs" and bare.count_agrees(lines)
    if says_graph and not says_knapsack and not counted:
        return graphs.detect(lines)
    if layout == "pairs" and says_knapsack and not says_graph:
        return "pairs"
    if metis.is_valid(lines):
        if counted and not says_graph and all(len(cells) == 2 for cells in head):
            raise _either(rows, "metis", "every line fits both")
        return "metis"
    if layout is None:
        if title or says_knapsack:  # more likely a table whose columns have other names
            raise knapsacks.unknown_layout(lines, LAYOUTS)
        return graphs.detect(lines)
    if sum(len(cells) > 2 for cells in head[:-1]) > len(head) / 4:
        return graphs.detect(lines)
    if counted and says_graph:
        raise _either(rows, "snap", "the count fits a knapsack, but the comments speak of a graph")
    whole = all(re.fullmatch("[0-9]{1,18}", cell) for cells in head for cell in cells)
    if counted or not whole or len(rows) == 1 or bare.solution_flags(rows[1:], 0, separator):
        return "pairs"
    n = int(head[0][0])
    if not title and _first_row_is_an_edge(rows, n, head[0][1]):
        return graphs.detect(lines)
    cause = f"as a knapsack, its header gives {n:,} items, but there are {len(rows) - 1:,}"
    raise _either(rows, "snap", cause)


def _first_row_is_an_edge(rows: Lines, first: int, second: str) -> bool:
    """Whether a first number that is not the count of items is plainly an id instead."""
    below = len(rows) - 1
    if first == 0 or (first == 1 and below > 2):
        return True
    text = "\n".join(rows.texts[1:])
    both_recur = all(re.search(rf"(?<![0-9]){id_}(?![0-9])", text) for id_ in (first, second))
    return both_recur and below > 10 * first


def _either(rows: Lines, graph_layout: str, cause: str) -> Exception:
    return rows.error(
        0,
        f"{quoted(rows.texts[0])} may begin a knapsack or a graph: {cause}. "
        f"Say which with --format pairs or --format {graph_layout}.",
    )
