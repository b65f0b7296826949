"""Parse a config's TOML, and find the line on which a key or value stands."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from lcasim.model.errors import InputError, WordError

MAX_CONFIG_BYTES = 1_000_000
MAX_NESTING = 32

_STRING = r'"{3}[\s\S]*?"{3}' r"|'{3}[\s\S]*?'{3}" r'|"(?:[^"\\\n]|\\.)*+"' r"|'[^'\n]*+'"
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|#.*")
_EXPERIMENT_HEADER = re.compile(r"^[ \t]*\[\[\s*[\"']?experiment[\"']?\s*\]\]", re.MULTILINE)


def parse_toml(text: str, origin: str) -> dict[str, Any]:
    _require_shallow(text, origin)
    try:
        return tomllib.loads(text, parse_float=_number)
    except ValueError as error:
        raise InputError(f"{origin}: not valid TOML: {error}{_advice(text, str(error))}") from None


def _number(literal: str) -> float:
    """A whole number written with an exponent, such as 1e12, is an exact int."""
    value = float(literal)
    if "e" in literal.lower() and 1 <= abs(value) <= 1e20 and not Decimal(literal) % 1:
        return int(Decimal(literal))
    return value


def _advice(text: str, complaint: str) -> str:
    place = re.search(r"line (\d+)", complaint)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if re.search("[“”‘’]", line):
        return ". TOML needs straight quotes, and that line has curly ones."
    if "\u00a0" in line:
        return ". That line has a non-breaking space, which TOML does not allow."
    return ". Write a path with / or in 'single quotes'." if "\\" in line else ""


def _require_shallow(text: str, origin: str) -> None:
    """The parser's time and stack grow with nesting, so it is measured first."""
    bare = _STRING_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    depth = dots = 0
    for mark in re.finditer(r"[][{}.,=\n]", bare):
        if mark[0] in "[{":
            depth += 1
        elif mark[0] in "]}":
            depth -= 1
        dots = dots + 1 if mark[0] == "." else 0  # the key a.b.c nests too
        if depth + dots > MAX_NESTING:
            line = bare.count("\n", 0, mark.start()) + 1
            raise InputError(f"{origin}, line {line}: nested deeper than the limit, {MAX_NESTING}")


def _without_comments(text: str) -> str:
    return _STRING_OR_COMMENT.sub(lambda match: "" if match[0][0] == "#" else match[0], text)


@dataclass(frozen=True)
class Place:
    """Somewhere in a config: an experiment, then the words that lead to the spot."""

    origin: str
    text: str = ""
    experiment: int | None = None
    words: Sequence[str] = ()

    def of_experiment(self, index: int) -> "Place":
        return Place(self.origin, self.text, index)

    def then(self, *words: object) -> "Place":
        return replace(self, words=(*self.words, *map(str, words)))

    def error(self, message: str) -> InputError:
        parts = [self.origin]
        if line := self._line():
            parts.append(f"line {line}")
        if self.experiment is not None:
            parts.append(f"experiment {self.experiment + 1}")
        return InputError(f"{', '.join(parts)}: {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this place in front of any `InputError`."""
        try:
            yield
        except InputError as error:
            word = error.word if isinstance(error, WordError) else ""
            raise self.then(word).error(str(error)) from None

    def _line(self) -> int | None:
        # tomllib keeps no positions, so each word is looked for after the one before it.
        text = _without_comments(self.text)
        starts = [header.start() for header in _EXPERIMENT_HEADER.finditer(text)] + [len(text)]
        found = None
        stop = len(text)
        if self.experiment is not None and self.experiment + 1 < len(starts):
            found, stop = starts[self.experiment : self.experiment + 2]
        for word in filter(None, self.words):
            alone = rf"(?<![\w.-]){re.escape(word)}(?![\w-])"
            for pattern in (rf"{alone}[\"']?\s*=", alone):  # a key, if there is one by that name
                if match := re.compile(pattern).search(text, found or 0, stop):
                    found = match.start()
                    break
        return None if found is None else text.count("\n", 0, found) + 1
