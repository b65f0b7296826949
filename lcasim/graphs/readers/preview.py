"""A first look at a graph file that has no keywords: its separator, header and columns."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import compress
from typing import Self

from lcasim.files.cells import split
from lcasim.files.lines import Lines
from lcasim.graphs.readers.column_names import columns_named_as_ends, names_other_data
from lcasim.graphs.readers.headers import FirstRow, find_data_start, usual_width
from lcasim.graphs.readers.names import is_number
from lcasim.graphs.readers.separators import find_separator, with_networkx_cells_joined


class LayoutFit(Enum):
    """How well a file fits a layout that no keyword announces."""

    NONE = auto()
    #: The file could have this layout, but also another, so the user is asked.
    POSSIBLE = auto()
    CLEAR = auto()


@dataclass(frozen=True)
class FilePreview:
    """The head of a file, split into cells."""

    #: All the rows of the file, of which only the head is split.
    rows: Lines
    separator: str
    cells: list[list[str]]
    #: The first row of data. The rows above it are the title and the header.
    start: int
    #: The row that names the columns, if there is one.
    header_row: int | None

    @classmethod
    def of(cls, rows: Lines, first_row_is: FirstRow = None) -> Self:
        head = with_networkx_cells_joined(rows.head)
        separator = find_separator(head)
        cells = [split(text, separator) for text in head.texts]
        start, header_row = find_data_start(head, cells, separator, first_row_is)
        return cls(rows, separator, cells, start, header_row)

    def with_only_data(self, separator: str) -> Self:
        """The same file, if it has this separator and neither a title nor a header."""
        head = with_networkx_cells_joined(self.rows.head)
        cells = [split(text, separator) for text in head.texts]
        return type(self)(self.rows, separator, cells, start=0, header_row=None)

    @property
    def has_header(self) -> bool:
        return self.header_row is not None

    @cached_property
    def data_rows(self) -> Lines:
        """All the rows of the file under the title and the header."""
        return self.rows[self.start :]

    @cached_property
    def body(self) -> list[list[str]]:
        """The cells of those data rows that are in the head."""
        return self.cells[self.start :]

    @cached_property
    def column_names(self) -> list[str]:
        """The names in the header, where an unnamed column is ""."""
        if self.header_row is None:
            return []
        names = self.cells[self.header_row]
        unnamed_count = usual_width(self.body) - len(names)
        if self.rows.texts[self.header_row].rstrip(' "').endswith(self.separator):
            return names + [""] * unnamed_count
        if unnamed_count == 1 and self.numbers_the_rows(0):
            return ["", *names]  # R writes no cell above its row numbers.
        return names

    @cached_property
    def named_ends(self) -> list[int]:
        """The two columns that the header calls the ends of the edges, or none."""
        return columns_named_as_ends(self.column_names)

    @cached_property
    def width(self) -> int:
        """The number of cells that each row of an edge list must have."""
        if self.named_ends:
            return max(2, len(self.column_names))
        return max(2, usual_width(self.body))

    @cached_property
    def filled_columns(self) -> list[int]:
        """The columns within the width that are not empty in every row."""
        filled: set[int] = set()
        for cells in self.body:
            filled.update(compress(range(self.width), cells))
        return sorted(filled)

    @cached_property
    def vertex_columns(self) -> list[int]:
        """At least two columns that may hold the ends of the edges, with the likeliest first."""
        if self.named_ends:
            return self.named_ends
        filled = self.filled_columns
        other_data = {
            position for position, name in enumerate(self.column_names) if names_other_data(name)
        }
        likely = [position for position in filled if position not in other_data]
        if len(likely) >= 2:
            return likely
        if len(filled) >= 2:
            return filled
        return [0, 1]

    @cached_property
    def has_named_vertices(self) -> bool:
        """Whether most of the vertices are names, and not numbers."""
        ends = [cell for position in self.vertex_columns[:2] for cell in self.column(position)]
        return 2 * sum(map(is_number, ends)) < len(ends)

    @cached_property
    def may_hold_names(self) -> bool:
        """As above, or the rows may be names such as "Gate 4" that were split at their spaces."""
        return self.has_named_vertices or not any(map(is_number, self.column(0)))

    def column(self, position: int) -> list[str]:
        return [cells[position] if position < len(cells) else "" for cells in self.body]

    def numbers_the_rows(self, position: int) -> bool:
        """Whether this column counts up from 0 or from 1, as an index does."""
        counting = [str(number) for number in range(len(self.body) + 1)]
        return self.column(position) in (counting[:-1], counting[1:])
