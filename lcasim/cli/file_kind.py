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
from lcasim.model.errors import InputError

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
    prose = " ".join(text for text in lines.texts[:HEAD] if is_comment(text) or is_title(text))
    says_graph, says_knapsack = _GRAPH_WORDS.search(prose), _KNAPSACK_WORDS.search(prose)
    counted = bare.count_agrees(lines)
    if says_graph and not says_knapsack and not counted:
        return graphs.detect(lines)
    if says_knapsack and not says_graph and layout:
        return layout
    return _by_shape(lines, layout == "pairs", counted, bool(says_graph))


def _by_shape(lines: Lines, two_columns: bool, counted: bool, says_graph: bool) -> str:
    rows = lines.without_comments()
    title = rows[: edge_list.first_row(rows)]
    rows = rows[len(title) :]
    separator = separator_of(rows)
    head = [split(text, separator) for text in rows.texts[:HEAD]]
    if not head or len(head[0]) < 2:
        raise knapsacks.unknown_layout(lines, LAYOUTS)
    if metis.is_valid(lines):
        if counted and not says_graph and all(len(cells) == 2 for cells in head):
            raise _either(rows, "metis", "every line fits both")
        return "metis"
    # Names above the columns that are not a graph's: more likely a table of items.
    named = bool(title) and len(split(title.texts[-1], separator)) == len(head[0])
    if not two_columns and named:
        raise knapsacks.unknown_layout(lines, LAYOUTS)
    if not two_columns or sum(len(cells) > 2 for cells in head[:-1]) > max(1, len(head) / 4):
        return graphs.detect(lines)
    if head[0][0] == "0" and len(rows) > 1 and not named:  # no knapsack has 0 items
        return graphs.detect(lines)
    if counted and says_graph:
        raise _either(rows, "snap", "the count fits a knapsack, but the comments speak of a graph")
    whole = all(_is_whole(cell) for cells in head for cell in cells)
    if counted or not whole or len(rows) == 1 or bare.solution_flags(rows[1:], 0, separator):
        return "pairs"
    first, second = (int(float(cell)) for cell in head[0][:2])
    if not named and _first_row_is_an_edge(rows, first, second):
        return graphs.detect(lines)
    cause = f"as a knapsack, its header gives {first:,} items, but there are {len(rows) - 1:,}"
    raise _either(rows, "snap", cause)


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
    return rows.error(
        0,
        f"{quoted(rows.texts[0])} may begin a knapsack or a graph: {cause}. "
        f"Say which with --format pairs or --format {graph_layout}.",
    )
