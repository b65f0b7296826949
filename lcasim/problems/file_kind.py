"""Decide from its content whether a file holds a knapsack or a graph, for `lcasim inspect`.

Two columns of whole numbers can be a knapsack ("n capacity", then the items), an edge list, or
METIS. A knapsack that has lost a line must not pass for a graph, so each reading needs evidence,
and the user is asked when there is none. The evidence is tried in this order:

1. keywords, and headers that name the columns;
2. what no knapsack has, such as names in place of numbers;
3. the words in the comments and the title;
4. the shape of the rows, and whether the first row counts the others.
"""

import re
from functools import cached_property

from lcasim.files.lines import Lines, is_comment, is_prose
from lcasim.files.messages import warn, with_format
from lcasim.graphs import readers as graph_readers
from lcasim.graphs.readers import adjacency_list, adjacency_matrix, counted, metis
from lcasim.graphs.readers import detection as graph_detection
from lcasim.graphs.readers.names import is_number
from lcasim.graphs.readers.preview import FilePreview, LayoutFit
from lcasim.knapsack import readers as knapsack_readers
from lcasim.knapsack.readers import bare, table
from lcasim.knapsack.readers import detection as knapsack_detection
from lcasim.knapsack.readers.instances import MAX_ITEMS
from lcasim.model.errors import InputError

LAYOUTS = [*knapsack_readers.READERS, *graph_readers.READERS]
_GRAPH_WORDS = re.compile(
    r"\b(nodes?\d?|edges?|graph|vertex|vertices|network|metis|a?sym|fromnodeid)\b", re.IGNORECASE
)
_KNAPSACK_WORDS = re.compile(r"\b(knapsack|capacity|profits?|items)\b", re.IGNORECASE)
#: A first number is no damaged count of items if there are over this many times as many rows.
_FAR_MORE_ROWS = 10


def detect_layout(lines: Lines) -> str:
    """The name of a knapsack layout or of a graph layout."""
    layout = graph_detection.marked_layout(lines) or _UnmarkedFile(lines).layout()
    bare.ask_if_capacity_is_first(lines, layout)
    return layout


class _UnmarkedFile:
    """The evidence about a file that has none of the keywords of the graph layouts."""

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        #: What the layout is if this is a knapsack, or None if no knapsack layout fits.
        self.knapsack_layout = knapsack_detection.likely_layout(lines)
        self.preview = FilePreview.of(lines.without_comments())
        prose = " ".join(text for text in lines.head.texts if is_comment(text) or is_prose(text))
        self.mentions_graph = bool(_GRAPH_WORDS.search(prose))
        self.mentions_knapsack = bool(_KNAPSACK_WORDS.search(prose))

    @cached_property
    def counts_items(self) -> bool:
        """Whether the first row is two numbers, of which the first counts the rows below it."""
        return bare.first_number_counts_items(self.lines)

    @cached_property
    def has_capacity_first(self) -> bool:
        """Whether it is the second of those two numbers that counts the rows."""
        return bare.capacity_seems_first(self.lines, self.knapsack_layout)

    def layout(self) -> str:
        if self.knapsack_layout in ("pisinger", "burkardt"):
            return self.knapsack_layout
        if self.knapsack_layout == "table" and table.find_header(self.lines):
            return "table"
        if self._is_clearly_a_graph():
            return self._graph_layout()
        if counted.has_counts_on_two_lines(self.preview.rows):
            return self._layout_under_two_counts()
        if self.knapsack_layout not in (None, "pairs"):
            return self.knapsack_layout
        if self.mentions_graph and not self.mentions_knapsack and not self.counts_items:
            return self._graph_layout()
        if self.mentions_knapsack and not self.mentions_graph and self.knapsack_layout:
            return self.knapsack_layout
        return self._layout_by_shape()

    def _graph_layout(self) -> str:
        return graph_detection.layout_by_shape(self.lines, self.preview)

    def _is_clearly_a_graph(self) -> bool:
        preview = self.preview
        if preview.named_ends:
            return True
        if adjacency_matrix.fit(self.lines, preview) is not LayoutFit.NONE:
            return True
        is_shaped_like_a_knapsack = self.counts_items or self.knapsack_layout in ("kplib", "jooken")
        if preview.has_named_vertices and not is_shaped_like_a_knapsack:
            rows_of_several_names = sum(len(cells) > 1 for cells in preview.body)
            if 2 * rows_of_several_names > len(preview.body):
                return True
            return adjacency_list.fit(self.lines, preview) is not LayoutFit.NONE
        if preview.may_hold_names and adjacency_list.fit(self.lines, preview) is LayoutFit.CLEAR:
            return True
        # No knapsack has 0 items.
        return not preview.has_header and len(preview.body) > 1 and preview.column(0)[0] == "0"

    def _layout_under_two_counts(self) -> str:
        """The rows read as n, m and m edges. In kplib they would be n, a capacity and the items."""
        if self.knapsack_layout != "kplib":
            return "counted"
        if self.mentions_graph != self.mentions_knapsack:
            return "counted" if self.mentions_graph else "kplib"
        rows = self.lines.numeric_part()
        ids = counted.ids_under_two_counts(rows)
        # Vertices are often numbered from 0, and an item seldom has a profit or a weight of 0.
        has_zero = 0 in ids
        is_valid_kplib = counted.counts_on_two_lines(rows)[0] == str(len(rows) - 2)
        if has_zero and not is_valid_kplib:
            return "counted"
        if is_valid_kplib and not _is_simple_graph(ids):
            return "kplib"
        if is_valid_kplib and not has_zero:
            warn(
                f"{rows.place(0)}: read as a knapsack, but this may also be n, m and the m edges "
                f"of a graph. If it is a graph, say so {with_format('counted')}"
            )
            return "kplib"
        readings = (
            "and the next line may be a knapsack's number of items and capacity, in either order, "
            "or a graph's numbers of vertices and edges"
        )
        raise rows.question(0, readings, "kplib", "counted")

    def _layout_by_shape(self) -> str:
        body = self.preview.body
        if not body or len(body[0]) < 2:
            raise knapsack_detection.unknown_layout_error(self.lines, LAYOUTS)
        if metis.is_valid(self.lines):
            is_also_a_knapsack = self.counts_items and all(len(cells) == 2 for cells in body)
            if is_also_a_knapsack and not self.mentions_graph:
                raise self._question("metis", "every line fits both")
            return "metis"
        if counted.first_line_may_be_counts(self.preview):
            if self.counts_items:
                raise self._question("counted", "its first line counts the lines below either way")
            if self.has_capacity_first:
                readings = (
                    "may be a knapsack's capacity and number of items, or a graph's numbers of "
                    "vertices and edges, or an edge"
                )
                raise self.preview.data_rows.question(0, readings, "pairs", "counted", "snap")
            return self._graph_layout()
        if self.counts_items:
            return self._layout_with_a_count_of_items()
        return self._layout_with_no_count_of_items()

    def _layout_with_a_count_of_items(self) -> str:
        if not self._is_shaped_like_pairs():
            return self._graph_layout()
        if self.mentions_graph:
            cause = "the count fits a knapsack, but the comments speak of a graph"
            raise self._question("snap", cause)
        return "pairs"

    def _layout_with_no_count_of_items(self) -> str:
        """This is a graph, or a knapsack that is damaged."""
        preview = self.preview
        if preview.header_row is not None:
            raise preview.rows.error(
                preview.header_row,
                "these columns may hold items or edges. A table needs a header with a profit (or "
                "value) column and a weight column. If it is an edge list, say so "
                + with_format("snap"),
            )
        if adjacency_list.fit(self.lines, preview) is LayoutFit.CLEAR:
            return self._graph_layout()
        if not self._is_shaped_like_pairs():
            return self._graph_layout()
        if not all(is_number(cell) for cells in preview.body for cell in cells[:2]):
            return self._graph_layout()  # whose reader will name the line with the word in it
        if self._cannot_be_edges():
            return "pairs"

        first, second = (int(float(cell)) for cell in preview.body[0][:2])
        if _begins_with_an_edge(preview.data_rows, first, second):
            return self._graph_layout()
        if self.has_capacity_first:
            raise self._question("snap", "it may give the capacity and then the number of items")
        item_count = len(preview.data_rows) - 1
        cause = f"as a knapsack, its header gives {first:,} items, but there are {item_count:,}"
        raise self._question("snap", cause)

    def _is_shaped_like_pairs(self) -> bool:
        if self.knapsack_layout != "pairs":
            return False
        body = self.preview.body
        # The last row may be a solution, and a few other wide rows may be damage.
        wide_row_count = sum(len(cells) > 2 for cells in body[:-1])
        if wide_row_count > max(1, len(body) / 4):
            return False
        return not all(_is_too_large_for_a_count(cells[0]) for cells in body if cells)

    def _cannot_be_edges(self) -> bool:
        """Whether there is a number that is no id, or a solution, or nothing but a header."""
        rows = self.preview.data_rows
        if not all(_could_be_an_id(cell) for cells in self.preview.body for cell in cells):
            return True
        return len(rows) == 1 or bool(bare.solution_cells(rows[1:], 0, self.preview.separator))

    def _question(self, graph_layout: str, cause: str) -> InputError:
        readings = f"may begin a knapsack or a graph: {cause}"
        return self.preview.data_rows.question(0, readings, "pairs", graph_layout)


def _is_simple_graph(ids: list[int]) -> bool:
    """Whether these pairs of ids have no self-loop, and no edge twice."""
    edges = {frozenset(pair) for pair in zip(ids[::2], ids[1::2], strict=True)}
    return 2 * len(edges) == len(ids) and all(len(edge) == 2 for edge in edges)


def _is_too_large_for_a_count(cell: str) -> bool:
    return cell.isdecimal() and float(cell) > MAX_ITEMS


def _could_be_an_id(cell: str) -> bool:
    try:
        return float(cell).is_integer() and not cell.startswith("-")
    except ValueError:
        return False


def _begins_with_an_edge(rows: Lines, first: int, second: int) -> bool:
    """Whether the first row's two numbers are clearly ids, and not a wrong count and a capacity."""
    rows_below = len(rows) - 1
    if first == 0:
        return True
    if first == 1 and rows_below > 2:
        return True
    if rows_below <= _FAR_MORE_ROWS * first:
        return False
    text_below = "\n".join(rows.texts[1:])
    return all(re.search(rf"(?<![0-9]){id_}(?![0-9])", text_below) for id_ in (first, second))
