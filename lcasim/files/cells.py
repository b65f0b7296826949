"""Split lines into cells, and gather the cells into columns."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from operator import itemgetter
from typing import Self

from lcasim.files.lines import Lines, has_open_quote
from lcasim.files.messages import quoted
from lcasim.model.errors import InputError

#: The separator that stands for any run of spaces and tabs.
SPACE = " "
#: This many rows are held as lists of cells at once. More would only busy the garbage collector.
_ROWS_PER_BATCH = 500
#: A longer line is no row of a table. It is refused before it is split into millions of cells.
_MAX_ROW_CHARACTERS = 1_000_000
#: A column is split into cells by parts of about this size, where it is read only once.
_CHARACTERS_PER_PART = 100_000
_COLUMN_NAMES_SHOWN = 8
_THOUSANDS_AFTER_NO_BREAK_SPACE = re.compile(r"\d[\xa0\u202f]\d{3}")
_NUMBERS_WITH_SPACE_BETWEEN = re.compile(r'[\d"][ \t]++[-\d".]')


@dataclass(frozen=True)
class CellColumn:
    """The cells of one column.

    They are held as one text, which takes a tenth of the memory of a list, and which a regular
    expression can search without a loop in Python.
    """

    #: What messages call a cell of this column, such as "profit".
    name: str
    #: Every cell stands between two newlines.
    text: str
    #: The line of each cell.
    lines: Lines

    @classmethod
    def of(cls, name: str, cells: Sequence[str], lines: Lines) -> Self:
        """An entry of `cells` may also be several cells, already joined by newlines."""
        return cls(name, "\n".join(["", *cells, ""]), lines)

    def cells(self) -> list[str]:
        return self.text.split("\n")[1:-1]

    def iterate_cells(self) -> Iterator[str]:
        """The same as `cells`, without holding all of them in memory at once."""
        return chain.from_iterable(part.split("\n") for part in self._parts())

    def _parts(self) -> Iterator[str]:
        last_newline = len(self.text) - 1
        start = 1
        while start <= last_newline:
            end = self.text.index("\n", min(start + _CHARACTERS_PER_PART, last_newline))
            yield self.text[start:end]
            start = end + 1

    def cell(self, row: int) -> str:
        return self.text.split("\n", row + 2)[row + 1]

    def holds(self, cell: str) -> bool:
        return f"\n{cell}\n" in self.text

    def without_first_cell(self) -> Self:
        second_newline = self.text.index("\n", 1)
        return type(self)(self.name, self.text[second_newline:], self.lines[1:])

    def find(self, pattern: re.Pattern[str]) -> int | None:
        """The first row where `pattern` matches, in the cell or from the newline before it."""
        match = pattern.search(self.text)
        last_newline = len(self.text) - 1
        if match is None or match.start() == last_newline:
            return None
        return self.text.count("\n", 0, match.start() + 1) - 1

    def remark(self, row: int, predicate: str) -> str:
        """A sentence about one cell, such as "FILE, line 3: the profit '-1' is negative"."""
        return f"{self.lines.place(row)}: the {self.name} {quoted(self.cell(row))} {predicate}"

    def error(self, row: int, predicate: str) -> InputError:
        return InputError(self.remark(row, predicate))


def separator_of_numbers(lines: Lines) -> str:
    """What separates the cells in rows that hold nothing but numbers."""
    texts = lines.head.texts
    if any(";" in text for text in texts):
        return ";"
    # SPACE would split a number whose thousands are grouped by a no-break space.
    if any("\t" in text and _THOUSANDS_AFTER_NO_BREAK_SPACE.search(text) for text in texts):
        return "\t"
    # Spaces win a tie, because the commas in "1,5 2,5" are decimal marks.
    lines_with_commas = sum("," in text for text in texts)
    lines_with_spaces = sum(bool(_NUMBERS_WITH_SPACE_BETWEEN.search(text)) for text in texts)
    return "," if lines_with_commas > lines_with_spaces else SPACE


def split(text: str, separator: str) -> list[str]:
    """The cells of one line, without the empty ones at its end."""
    try:
        cells = [cell.strip() for cell in next(_split_each([text], separator), [])]
    except csv.Error:
        return [text]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _split_each(texts: Sequence[str], separator: str) -> Iterator[list[str]]:
    if separator != SPACE:
        return csv.reader(texts, delimiter=separator, skipinitialspace=True)
    if '"' not in "".join(texts):
        return map(str.split, texts)
    spaced = (text.strip().replace("\t", SPACE) for text in texts)
    return csv.reader(spaced, delimiter=SPACE, skipinitialspace=True)


def read_columns(
    lines: Lines, separator: str, names: Sequence[str], wanted: Mapping[str, int] | None = None
) -> list[CellColumn]:
    """The columns of lines that must each have one cell for each of `names`.

    `wanted` gives the name and the position of each column to return. By default all are returned.
    """
    if not wanted:
        wanted = {name: position for position, name in enumerate(names)}
    joined_cells: dict[str, list[str]] = {name: [] for name in wanted}
    rows_done = 0
    for batch in _batches_of_rows(lines, separator):
        if set(map(len, batch)) != {len(names)}:
            _require_width(batch, names, lines, rows_done)
        for name, position in wanted.items():
            cells = map(itemgetter(position), batch)
            joined_cells[name].append("\n".join(map(str.strip, cells)))
        rows_done += len(batch)
    # A quotation mark that is never closed makes one row of several lines.
    if rows_done != len(lines):
        raise _quoting_error(lines, 0)
    return [CellColumn.of(name, joined_cells[name], lines) for name in wanted]


def _batches_of_rows(lines: Lines, separator: str) -> Iterator[list[list[str]]]:
    longest = max(map(len, lines.texts), default=1)
    if longest > _MAX_ROW_CHARACTERS:
        row = list(map(len, lines.texts)).index(longest)
        raise lines.error(
            row,
            f"this line has {longest:,} characters, and the limit for a row of a table is "
            f"{_MAX_ROW_CHARACTERS:,}",
        )
    rows_per_batch = min(_ROWS_PER_BATCH, _MAX_ROW_CHARACTERS // max(1, longest))
    rows = _split_each(lines.texts, separator)
    rows_done = 0
    try:
        while batch := list(islice(rows, rows_per_batch)):
            yield batch
            rows_done += len(batch)
    except csv.Error:
        raise _quoting_error(lines, rows_done) from None


def _quoting_error(lines: Lines, last_good_row: int) -> InputError:
    for row, text in enumerate(lines.texts):
        if has_open_quote(text):
            return lines.error(row, "a quotation mark is opened and not closed")
    return lines.error(last_good_row, "a cell on or after this line is too long, or badly quoted")


def _require_width(
    batch: list[list[str]], names: Sequence[str], lines: Lines, first_row: int
) -> None:
    """Refuse a row with too few cells, or with more that are not empty."""
    width = len(names)
    for row, cells in enumerate(batch, first_row):
        if len(cells) < width:
            cause = "a value is missing"
        elif "".join(cells[width:]).strip():
            cause = "there are too many values"
        else:
            continue
        text = lines.texts[row]
        if has_open_quote(text):
            raise _quoting_error(lines.only(row), 0)
        shown = ", ".join(names[:_COLUMN_NAMES_SHOWN])
        if width > _COLUMN_NAMES_SHOWN:
            shown += ", ..."
        raise lines.error(row, f"{cause}: expected {width} ({shown}), found {quoted(text)}")


def join_quoted_lines(lines: Lines, separator: str) -> Lines:
    """Join the lines over which a quoted cell runs, as a note in a spreadsheet may."""
    if not any(has_open_quote(text) for text in lines.texts if '"' in text):
        return lines
    reader = csv.reader(lines.texts, delimiter=separator, skipinitialspace=True, strict=True)
    starts = [0]
    try:
        for _ in reader:
            starts.append(reader.line_num)
    except csv.Error:
        raise _quoting_error(lines[starts[-1] :], 0) from None
    texts = tuple(" ".join(lines.texts[start:end]) for start, end in pairwise(starts))
    return Lines(lines.path, texts, lines.numbers[starts[:-1]])
