"""Find where the title and the header of a graph file end, and where its data begins."""

from statistics import mode
from typing import Literal, NamedTuple

from lcasim.files.cells import SPACE
from lcasim.files.lines import Lines, is_prose
from lcasim.graphs.readers.column_names import columns_named_as_ends
from lcasim.graphs.readers.names import is_number
from lcasim.graphs.readers.separators import EDGE_DATA, begins_with_numbers

#: What the user says that the first row of full width is, if anything.
FirstRow = Literal["header", "edge"] | None

#: A header is looked for in this many rows.
_ROWS_SEARCHED = 20
#: A title may have this many rows that are as wide as the data by chance. More are data.
_MOST_FULL_ROWS_IN_A_TITLE = 2


class DataStart(NamedTuple):
    #: The first row of data. The rows above it are the title and the header.
    row: int
    #: The row that names the columns, if there is one.
    header_row: int | None


def usual_width(rows: list[list[str]]) -> int:
    """The commonest number of cells. The later rows win a tie, since a title comes first."""
    if not rows:
        return 0
    return mode(len(cells) for cells in reversed(rows))


def find_data_start(
    head: Lines, rows: list[list[str]], separator: str, first_row_is: FirstRow
) -> DataStart:
    """`rows` holds the cells of each line of `head`. The strongest evidence is tried first."""
    if not rows:
        return DataStart(0, header_row=None)
    widths = [len(cells) for cells in rows]
    first_full_row = widths.index(usual_width(rows))
    if first_row_is == "header":
        return DataStart(first_full_row + 1, header_row=first_full_row)

    for row in range(min(len(rows), _ROWS_SEARCHED)):
        if not _is_clearly_a_header(rows, row, separator):
            continue
        if first_row_is == "edge" and _has_a_word_that_recurs(rows[row], rows[row + 1 :]):
            continue
        return DataStart(row + 1, header_row=row)
    if first_row_is == "edge":
        return DataStart(0, header_row=None)

    if start := _start_of_numbers(head, rows):
        return start
    if has_words_above_numbers(rows[first_full_row:]):
        return DataStart(first_full_row + 1, header_row=first_full_row)
    return DataStart(first_full_row, header_row=None)


def _has_a_word_that_recurs(cells: list[str], below: list[list[str]]) -> bool:
    words = {cell for cell in cells if cell.isalpha()}
    return any(words.intersection(other_cells) for other_cells in below)


def _start_of_numbers(head: Lines, rows: list[list[str]]) -> DataStart | None:
    """Where the data begins, if its vertices are numbers."""
    is_numeric = [begins_with_numbers(text) for text in head.texts]
    numeric_count = sum(is_numeric)
    if numeric_count == 0:
        return None
    # A damaged row of numbers counts as data, so that it is refused and not skipped.
    start = 0
    while not is_numeric[start] and is_prose(head.texts[start]):
        start += 1
    if 2 * numeric_count < len(rows) - start:
        return None

    width = usual_width(rows[start:])
    full_rows_above = [row for row in range(start) if width > 1 and len(rows[row]) == width]
    # One of these may be the header. If the others are many, they are edges between names.
    if len(full_rows_above) - 1 > min(_MOST_FULL_ROWS_IN_A_TITLE, numeric_count):
        return None
    return DataStart(start, header_row=max(full_rows_above, default=None))


def _is_clearly_a_header(rows: list[list[str]], row: int, separator: str) -> bool:
    """Whether this row names the ends of the edges, or numbers the columns as pandas does."""
    above = rows[:row]
    names = rows[row]
    below = rows[row + 1 :]
    if sum(len(cells) == len(names) for cells in above) > _MOST_FULL_ROWS_IN_A_TITLE:
        return False
    if any(len(cells) > 1 and all(map(is_number, cells)) for cells in above):
        return False

    column_numbers = [str(position) for position in range(len(names))]
    if below and names == ["", *column_numbers[:-1]]:
        # pandas writes ",0,1" above an index and two columns that have no names.
        has_an_index = below[0][:1] != [""]
        return len(names) > 2 and has_an_index
    if below and names == column_numbers:
        # With no index it writes "0,1", which is clearly no edge only above names.
        return row == 0 and not any(is_number(cell) for cells in below for cell in cells[:2])
    return _names_the_ends(names, below, separator)


def _names_the_ends(names: list[str], below: list[list[str]], separator: str) -> bool:
    ends = columns_named_as_ends(names)
    if not ends or EDGE_DATA in names or any(map(is_number, names)):
        return False
    if separator == SPACE and 0 < usual_width(below) <= max(ends):
        return False  # A title such as "from here to there" is wider than the rows under it.

    # Above vertices with names of the same kind, "u v" and "node1 node2" may be edges.
    vertices = [cells[end] for cells in below for end in ends if end < len(cells)]
    vertex_names = [vertex.lower() for vertex in vertices if not is_number(vertex)]
    first_name = names[ends[0]].lower()
    if len(first_name) <= 2:
        has_an_index = names[0] == ""
        are_mostly_numbers = len(vertex_names) < len(below)
        return has_an_index or are_mostly_numbers or has_words_above_numbers([names, *below])
    if first_name.endswith(("1", "a")):
        stem = first_name[:-1]
        return not any(name.startswith(stem) for name in vertex_names)
    return True


def has_words_above_numbers(rows: list[list[str]]) -> bool:
    """Whether the first row has no number, but stands above a column of numbers.

    A header is like that, and so is a row of units.
    """
    if not rows or any(map(is_number, rows[0])):
        return False
    for position in range(len(rows[0])):
        column = [cells[position] for cells in rows[1:] if position < len(cells)]
        if column and all(map(is_number, column)):
            return True
    return False
