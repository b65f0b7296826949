"""Burkardt's sets of files: NAME_c (capacity), NAME_p, NAME_w and perhaps NAME_s (solution)."""

import re
from pathlib import Path

import numpy as np

from lcasim.files.cells import SPACE, Column
from lcasim.files.lines import HEAD, Lines
from lcasim.knapsack.readers.entry import Fields, require_at_most_limit
from lcasim.model.errors import InputError

_NAME = re.compile(r"(.*_)([cpws])((?:\.\w+){0,2})", re.IGNORECASE)
_PARTS = {"c": "capacity", "p": "profit", "w": "weight", "s": "solution entry"}
_PADDING = ' \t\xa0,;"'


def matches(lines: Lines) -> bool:
    """Whether this is a list of numbers under such a name. Only the name says what they are."""
    if not _NAME.fullmatch(lines.path.name):
        return False
    head = lines[:HEAD].without_comments()
    texts = [text.strip(_PADDING) for text in head.texts[head.title_length() :]]
    if len(texts) > 1 and any(len(text.replace(";", " ").split()) > 1 for text in texts):
        return False
    # "3,5" is one number in a set of files, and two in a file that stands alone.
    in_a_set = all(_sibling(lines.path, part).is_file() for part in "pw")
    return bool(texts) and (in_a_set or not any("," in text for text in texts))


def read_burkardt(lines: Lines) -> list[Fields]:
    if not _NAME.fullmatch(lines.path.name):
        raise InputError(f"{lines.path}: in Burkardt's layout, names end in _c, _p, _w or _s")
    found: dict[str, Column] = {}
    for part, what in _PARTS.items():
        path = _sibling(lines.path, part)
        if path == lines.path or path.exists():
            found[part] = _list(what, lines if path == lines.path else Lines.read(path))
        elif part in "pw":
            raise InputError(f"{lines.path}: the {what}s belong in {path}, which does not exist")
    n = len(found["p"].lines)
    for part, column in found.items():
        if part == "c" and len(column.lines) > 1:
            raise column.lines.error(1, "there is a second capacity, and lcasim has one knapsack")
        if part != "c" and len(column.lines) != n:
            raise InputError(
                f"{column.lines.place(-1)}: the list ends after {len(column.lines):,} values, but "
                f"{found['p'].lines.path} has {n:,} profits"
            )
    return [Fields(found["p"], found["w"], SPACE, found.get("c"), solution=found.get("s"))]


def _sibling(path: Path, part: str) -> Path:
    """The set's other file, in whatever letter case it was saved."""
    match = _NAME.fullmatch(path.name)
    assert match
    stem, own, suffix = match.groups()
    letters = [part.upper(), part] if own.isupper() else [part, part.upper()]
    endings = [suffix, suffix.lower(), suffix.upper()]
    paths = [path.with_name(stem + letter + ending) for letter in letters for ending in endings]
    return next(filter(Path.exists, paths), paths[0])


def _list(what: str, lines: Lines) -> Column:
    lines = lines.without_comments()
    if lines.title_length() == len(lines):
        raise InputError(f"{lines.path}: no line holds a {what}")
    lines = lines.below(lines.title_length())
    if len(lines) == 1:  # the whole list may stand on one line
        cells = tuple(lines.texts[0].replace(";", " ").split())
        lines = Lines(lines.path, cells, np.repeat(lines.numbers, len(cells)))
    require_at_most_limit(lines)
    return Column.of(what, [text.strip().rstrip(",;").strip('"') for text in lines.texts], lines)
