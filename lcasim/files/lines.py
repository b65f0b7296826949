"""The lines of a data file, each with its number, so that every message can name its place."""

import re
import reprlib
import warnings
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

from lcasim.files.text import read_text
from lcasim.model.errors import InputError

MAX_FILE_BYTES = 400_000_000
MAX_LINES = 25_000_000
#: A layout is told from this many lines at the top.
HEAD = 200

_BLANK = ' \t\f\v\xa0,;"`'  # a spreadsheet saves an empty row as bare separators
_COMMENT_MARKS = ("#", "%", "//")
_SPREADSHEET_ERROR = r"#(N/A|NV|[A-Z][A-Z/0]+[!?]|#{2,}(?=[,;\t]+\d))"
_COMMENT = re.compile(rf'[\s"]*(?!{_SPREADSHEET_ERROR})(#|%|//)')
_PLAIN_COMMENT = re.compile(r'[\s"]*(#+|%+|//)(\s|$)')
_TRAILING_COMMENT = re.compile(r"\s+(#|%|//)\s.*")
_STARTS_AS_NUMBER = re.compile(r'[\s",;]*[-+−]?(\.?\d|#|(nan|inf|infinity|n/?a)\b)', re.IGNORECASE)
_WORD = re.compile(r"(?<!#)\b(?!inf|null|none)[^\W\d_]{4}", re.IGNORECASE)


def quoted(text: str) -> str:
    """A piece of a file, cut short for a message."""
    return reprlib.repr(text.strip())


def by(*formats: str) -> str:
    """The end of a message that says how to select a reading."""
    return f"with --format {' or --format '.join(formats)} (`format` in Python or a config)."


def notice(message: str) -> None:
    warnings.warn(message, UserWarning, stacklevel=2)


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def has_comment(text: str) -> bool:
    return is_comment(text) or bool(_TRAILING_COMMENT.search(text))


def is_title(text: str) -> bool:
    """Whether this is prose, as against a row of numbers, even a damaged one."""
    return not _STARTS_AS_NUMBER.match(text) or bool(_WORD.search(text))


@dataclass(frozen=True, eq=False)
class Lines:
    """Some lines of one file. Slicing keeps their numbers."""

    path: Path
    # A tuple, since the garbage collector would walk a list again and again.
    texts: tuple[str, ...]
    numbers: NDArray[np.int64]

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Self:
        """The lines that are not blank."""
        notices: list[str] = []
        text = read_text(path, MAX_FILE_BYTES, notices, unpack=True)
        for message in notices:
            notice(message)
        if (count := text.count("\n")) > MAX_LINES:
            raise InputError(f"{path}: it has {count:,} lines, and the limit is {MAX_LINES:,}")
        texts = tuple(text.split("\n"))
        everything = cls(Path(path), texts, np.arange(1, len(texts) + 1))
        filled = np.fromiter(map(bool, map(str.strip, texts, repeat(_BLANK))), bool, len(texts))
        # A lone quotation mark ends a text of several lines.
        filled[~filled] = [text.count('"') % 2 for text in compress(texts, ~filled)]
        lines = everything.where(filled.tolist())
        if not lines:
            raise InputError(f"{path}: the file is empty")
        return lines

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, rows: slice) -> Self:
        return type(self)(self.path, self.texts[rows], self.numbers[rows])

    def where(self, keep: Iterable[bool]) -> Self:
        mask = list(keep)
        numbers = self.numbers[np.array(mask, dtype=bool)]
        return type(self)(self.path, tuple(compress(self.texts, mask)), numbers)

    def map(self, change: Callable[[str], str]) -> Self:
        return type(self)(self.path, tuple(map(change, self.texts)), self.numbers)

    def repeated(self, counts: ArrayLike) -> Self:
        """The place of every cell, where each line holds so many."""
        numbers = np.repeat(self.numbers, np.asarray(counts, np.int64))
        return type(self)(self.path, ("",) * len(numbers), numbers)

    def first(self, pattern: re.Pattern[str], within: int = HEAD) -> int | None:
        """The first row near the top that begins with `pattern`."""
        return next((row for row, t in enumerate(self.texts[:within]) if pattern.match(t)), None)

    def without_comments(self) -> Self:
        return self._uncommented if self.has_comment_marks else self

    def without_plain_comments(self) -> Self:
        """For files where "#tag" may be a name: a comment's mark stands alone, at the start."""
        return self.where(map(not_, map(_PLAIN_COMMENT.match, self.texts)))

    @cached_property
    def has_comment_marks(self) -> bool:
        joined = "".join(self.texts)
        return any(mark in joined for mark in _COMMENT_MARKS)

    @cached_property
    def _uncommented(self) -> Self:
        kept = self.where(map(not_, map(_COMMENT.match, self.texts)))
        return kept.map(partial(_TRAILING_COMMENT.sub, "")) if kept.has_comment_marks else kept

    def title_length(self) -> int:
        """How many lines of prose stand above the first row of numbers."""
        head = self.texts[:HEAD]
        return next((row for row, text in enumerate(head) if not is_title(text)), len(self))

    def numeric_part(self) -> Self:
        """The lines without comments and title, for a look at the layout: nothing is told."""
        rows = self.without_comments()
        return rows[rows.title_length() :]

    def below(self, title_length: int) -> Self:
        """The lines under a title. What is skipped is told, unless it is marked as a comment."""
        title = self[:title_length].without_comments()
        if title:
            more = f" and {len(title) - 1} more" if len(title) > 1 else ""
            notice(f"{title.place(0)}: skipped {quoted(title.texts[0])}{more} as a title.")
        return self[title_length:]

    def place(self, row: int) -> str:
        return f"{self.path}, line {self.numbers[row]}"

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def ask(self, row: int, readings: str, *formats: str) -> InputError:
        """The error for a line with several readings, each of which one of `formats` selects."""
        return self.error(row, f"{quoted(self.texts[row])} {readings}. Say which {by(*formats)}")
