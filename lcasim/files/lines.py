"""The lines of a data file, each with its number, so that every message can name its place.

The readers use these words. A *line* is any line that is not blank. A *comment* is marked with
"#", "%" or "//". A *title* is unmarked prose above the data. A *row* is a position in a `Lines`,
counted from 0, while a line's *number* is its place in the file, counted from 1.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import compress, repeat
from operator import not_
from os import PathLike
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lcasim.files.loading import load_text
from lcasim.files.messages import quoted, warn, with_format
from lcasim.model.errors import InputError

#: A layout is detected from this many lines at the top of a file.
HEAD_LINES = 200
#: Detection splits the head many times, so it takes only this much of one line, and of all of
#: them. A row of the widest matrix that fits in a file has about 100,000 characters.
_HEAD_LINE_CHARACTERS = 200_000
_HEAD_CHARACTERS = 1_000_000

#: A line of only these characters is blank. A spreadsheet saves an empty row as bare separators.
_BLANK = ' \t\f\v\xa0,;"`'
_COMMENT_MARKS = ("#", "%", "//")
#: A spreadsheet's "#N/A", "#DIV/0!" or "####" is a damaged cell, and does not begin a comment.
_SPREADSHEET_ERROR = r"#(N/A|NV|[A-Z][A-Z/0]+[!?]|#{2,}(?=[,;\t]+\d))"
_COMMENT = re.compile(rf'[\s"]*+(?!{_SPREADSHEET_ERROR})(#|%|//)')
#: A comment whose mark stands alone, so that it cannot be a name such as "#tag".
_PLAIN_COMMENT = re.compile(r'[\s"]*+(#++|%++|//)(\s|$)')
_TRAILING_COMMENT = re.compile(r"(?<!\s)\s++(#|%|//)\s.*")
#: The start of a number, or of what a spreadsheet or a program writes in place of one.
_STARTS_AS_NUMBER = re.compile(r'[\s",;]*+[-+−]?(\.?\d|#|(nan|inf|infinity|n/?a)\b)', re.IGNORECASE)
#: A word of four letters or more that does not stand in place of a number.
_WORD = re.compile(r"(?<!#)\b(?!inf|null|none)[^\W\d_]{4}", re.IGNORECASE)


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def has_comment(text: str) -> bool:
    """Whether the line is a comment, or ends in one."""
    return is_comment(text) or bool(_TRAILING_COMMENT.search(text))


def is_prose(text: str) -> bool:
    """Whether the line could be a title. A row of numbers could not, even if it is damaged."""
    return not _STARTS_AS_NUMBER.match(text) or bool(_WORD.search(text))


@dataclass(frozen=True, eq=False)
class Lines:
    """Some lines of one file. Slicing and filtering keep each line's number."""

    path: Path
    # This is a tuple because the garbage collector would walk a long list again and again.
    texts: tuple[str, ...]
    numbers: NDArray[np.int64]

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Self:
        """All the lines of a file, which may be compressed, except the blank ones."""
        return cls.of_text(path, load_text(path))

    @classmethod
    def of_text(cls, path: str | PathLike[str], text: str) -> Self:
        texts = tuple(text.split("\n"))
        every_line = cls(Path(path), texts, np.arange(1, len(texts) + 1))
        lines = every_line.where(_are_filled(texts))
        if not lines:
            raise InputError(f"{path}: the file is empty")
        return lines

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, rows: slice) -> Self:
        return type(self)(self.path, self.texts[rows], self.numbers[rows])

    def only(self, row: int) -> Self:
        return self[row : row + 1]

    def where(self, keep: Iterable[bool]) -> Self:
        mask = list(keep)
        numbers = self.numbers[np.array(mask, dtype=bool)]
        return type(self)(self.path, tuple(compress(self.texts, mask)), numbers)

    def before(self, number: int) -> Self:
        """The lines that stand above the line with this number."""
        return self[: int(np.searchsorted(self.numbers, number))]

    def map(self, change: Callable[[str], str]) -> Self:
        return type(self)(self.path, tuple(map(change, self.texts)), self.numbers)

    def places_of_cells(self, cells_per_line: ArrayLike) -> Self:
        """One entry for each cell, with the number of the cell's line and no text."""
        numbers = np.repeat(self.numbers, np.asarray(cells_per_line, np.int64))
        return type(self)(self.path, ("",) * len(numbers), numbers)

    @cached_property
    def head(self) -> Self:
        """The lines at the top, from which the layout is detected."""
        texts = []
        characters = 0
        for text in map(clipped, self.texts[:HEAD_LINES]):
            texts.append(text)
            characters += len(text)
            if characters > _HEAD_CHARACTERS:
                break
        return type(self)(self.path, tuple(texts), self.numbers[: len(texts)])

    def find(self, pattern: re.Pattern[str], within: int = HEAD_LINES) -> int | None:
        """The first row that begins with `pattern`, among the first `within`."""
        for row, text in enumerate(self.texts[:within]):
            if pattern.match(clipped(text)):
                return row
        return None

    # Comments and titles

    @cached_property
    def has_comment_marks(self) -> bool:
        """A quick test, which spares most files the search for comments line by line."""
        joined = "".join(self.texts)
        return any(mark in joined for mark in _COMMENT_MARKS)

    def without_comments(self) -> Self:
        return self._uncommented if self.has_comment_marks else self

    @cached_property
    def _uncommented(self) -> Self:
        kept = self.where(map(not_, map(_COMMENT.match, self.texts)))
        if not kept.has_comment_marks:
            return kept
        return kept.map(partial(_TRAILING_COMMENT.sub, ""))

    def without_plain_comments(self) -> Self:
        """Drop only the lines that begin with a lone comment mark, since "#tag" may be a name."""
        return self.where(map(not_, map(_PLAIN_COMMENT.match, self.texts)))

    def title_length(self) -> int:
        """How many lines stand above the first row of numbers. If the head has none, all do."""
        for row, text in enumerate(self.head.texts):
            if not is_prose(text):
                return row
        return len(self)

    def numeric_part(self) -> Self:
        """The lines without comments and title. This is for detection, so it gives no warning."""
        rows = self.without_comments()
        return rows[rows.title_length() :]

    def warn_as_title(self) -> None:
        """Warn that these lines are skipped. Comments need no warning."""
        title = self.without_comments()
        if title:
            more = f" and {len(title) - 1} more" if len(title) > 1 else ""
            warn(f"{title.place(0)}: skipped {quoted(title.texts[0])}{more} as a title.")

    def skip_title(self, title_length: int) -> Self:
        """The lines under the title, with a warning about what is skipped."""
        self[:title_length].warn_as_title()
        return self[title_length:]

    def rows_of_numbers(self, first_value: str) -> Self:
        """The lines without comments and title. `first_value` says what must be among them."""
        rows = self.without_comments()
        title_length = rows.title_length()
        if title_length == len(rows):
            raise InputError(f"{self.path}: no line holds {first_value}")
        return rows.skip_title(title_length)

    # Messages

    def place(self, row: int) -> str:
        return f"{self.path}, line {self.numbers[row]}"

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def question(self, row: int, readings: str, *formats: str) -> InputError:
        """The error for a line that can be read in several ways, which `formats` choose among."""
        line = quoted(self.texts[row])
        return self.error(row, f"{line} {readings}. Say which {with_format(*formats)}")


def clipped(text: str) -> str:
    """As much of a line as detection looks at. A very long line is cut at the end of a cell."""
    if len(text) <= _HEAD_LINE_CHARACTERS:
        return text
    if text.startswith(" "):
        text = text.lstrip()
    start = text[:_HEAD_LINE_CHARACTERS]
    last_separator = max(start.rfind(separator) for separator in " \t,;")
    if len(start) < _HEAD_LINE_CHARACTERS or last_separator <= 0:
        return start
    return start[:last_separator]


def _are_filled(texts: tuple[str, ...]) -> list[bool]:
    """For each line, whether it is not blank."""
    stripped = map(str.strip, texts, repeat(_BLANK))
    filled = list(map(bool, stripped))
    for row in np.flatnonzero(np.logical_not(filled)).tolist():
        # A lone quotation mark is kept, because it closes a cell that runs over several lines.
        filled[row] = has_open_quote(texts[row])
    return filled


def has_open_quote(text: str) -> bool:
    return text.count('"') % 2 == 1
