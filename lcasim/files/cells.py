"""Split lines into cells, and gather the cells into columns."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from operator import itemgetter

from lcasim.files.lines import HEAD, Lines, quoted
from lcasim.model.errors import InputError

#: The separator that stands for any run of spaces and tabs.
SPACE = " "
_CHUNK = 500  # rows held as lists at one time; more only keeps the garbage collector busy
_NO_BREAK_GROUP = re.compile(r"\d[\xa0\u202f]\d{3}")
_SPACED_NUMBERS = re.compile(r'[\d"][ \t]+[-\d".]')


@dataclass(frozen=True)
class Column:
    """Cells as one text, which takes a tenth of the memory of a list and is searched at C speed."""

    name: str
    #: Every cell stands between two newlines.
    text: str
    #: The line of each cell.
    lines: Lines

    @classmethod
    def of(cls, name: str, cells: Sequence[str], lines: Lines) -> "Column":
        return cls(name, "\n".join(["", *cells, ""]), lines)

    def cells(self) -> list[str]:
        return self.text.split("\n")[1:-1]

    def find(self, pattern: re.Pattern[str]) -> int | None:
        """The first row where `pattern` matches, in the cell or from the newline before it."""
        match = pattern.search(self.text)
        if match is None or match.start() == len(self.text) - 1:
            return None
        return self.text.count("\n", 0, match.start() + 1) - 1

    def cell(self, row: int) -> str:
        return self.text.split("\n", row + 2)[row + 1]

    def error(self, row: int, cause: str) -> InputError:
        return self.lines.error(row, f"the {self.name} {quoted(self.cell(row))} {cause}")


def separator_of(lines: Lines) -> str:
    """What separates the cells in rows of bare numbers."""
    head = lines.texts[:HEAD]
    if any(";" in text for text in head):
        return ";"
    if any("\t" in text and _NO_BREAK_GROUP.search(text) for text in head):
        return "\t"
    # In "1,5 2,5" the commas are decimal marks.
    commas = sum("," in text for text in head)
    spaces = sum(bool(_SPACED_NUMBERS.search(text)) for text in head)
    return "," if commas > spaces else SPACE


def split(text: str, separator: str) -> list[str]:
    """The cells of one line, without the empty ones at its end."""
    try:
        cells = [cell.strip() for cell in next(_rows([text], separator), [])]
    except csv.Error:
        return [text]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rows(texts: Sequence[str], separator: str) -> Iterator[list[str]]:
    if separator != SPACE:
        return csv.reader(texts, delimiter=separator, skipinitialspace=True)
    if '"' not in "".join(texts):
        return map(str.split, texts)
    spaced = (text.strip().replace("\t", SPACE) for text in texts)
    return csv.reader(spaced, delimiter=SPACE, skipinitialspace=True)


def columns(
    lines: Lines, separator: str, names: Sequence[str], wanted: Mapping[str, int] | None = None
) -> list[Column]:
    """Columns from rows that have one cell for each of `names`: all, or the `wanted` positions."""
    wanted = wanted or {name: position for position, name in enumerate(names)}
    pieces: dict[str, list[str]] = {name: [] for name in wanted}
    rows, done = _rows(lines.texts, separator), 0
    while chunk := _next_chunk(rows, lines, done):
        if set(map(len, chunk)) != {len(names)}:
            _require_width(chunk, names, lines, done)
        for name, position in wanted.items():
            pieces[name].append("\n".join(map(str.strip, map(itemgetter(position), chunk))))
        done += len(chunk)
    found = [Column.of(name, pieces[name], lines) for name in wanted]
    if done != len(lines) or any(column.text.count("\n") != done + 1 for column in found):
        raise _open_quote(lines, 0)
    return found


def _next_chunk(rows: Iterator[list[str]], lines: Lines, done: int) -> list[list[str]]:
    try:
        return list(islice(rows, _CHUNK))
    except csv.Error:
        raise _open_quote(lines, done) from None


def _open_quote(lines: Lines, start: int) -> InputError:
    row = next((row for row, text in enumerate(lines.texts) if text.count('"') % 2), None)
    if row is None:
        return lines.error(start, "a cell on or after this line is too long, or badly quoted")
    return lines.error(row, "a quotation mark is opened and not closed")


def _require_width(chunk: list[list[str]], names: Sequence[str], lines: Lines, done: int) -> None:
    width = len(names)
    for row, cells in enumerate(chunk, done):
        if len(cells) < width or "".join(cells[width:]).strip():
            if lines.texts[row].count('"') % 2:
                raise _open_quote(lines[row:], 0)
            cause = "a value is missing" if len(cells) < width else "there are too many values"
            shown = ", ".join(names[:8]) + ", ..." * (width > 8)
            raise lines.error(
                row, f"{cause}: expected {width} ({shown}), found {quoted(lines.texts[row])}"
            )


def join_quoted_lines(lines: Lines, separator: str) -> Lines:
    """One line for each row, where a quoted cell (a note, say) runs over several lines."""
    if not any(text.count('"') % 2 for text in lines.texts if '"' in text):
        return lines
    reader = csv.reader(lines.texts, delimiter=separator, skipinitialspace=True, strict=True)
    starts = [0]
    try:
        starts.extend(reader.line_num for _ in reader)
    except csv.Error:
        raise _open_quote(lines[starts[-1] :], 0) from None
    texts = tuple(" ".join(lines.texts[a:b]) for a, b in pairwise(starts))
    return Lines(lines.path, texts, lines.numbers[starts[:-1]])
