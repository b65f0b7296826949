"""Burkardt's sets of files: NAME_c (capacity), NAME_p, NAME_w and perhaps NAME_s (solution)."""

import re
from pathlib import Path

import numpy as np

from lcasim.files.cells import SPACE, CellColumn
from lcasim.files.lines import Lines
from lcasim.knapsack.readers.instances import InstanceText, require_within_item_limit
from lcasim.model.errors import InputError

#: The suffix may be ".txt", or ".txt.gz" and the like.
_FILE_NAME = re.compile(r"(?P<stem>.*_)(?P<letter>[cpws])(?P<suffix>(\.\w+){0,2})", re.IGNORECASE)
_CONTENT_BY_LETTER = {"c": "capacity", "p": "profit", "w": "weight", "s": "solution entry"}
_REQUIRED_LETTERS = ("p", "w")
_PADDING = ' \t\xa0,;"'


def matches(lines: Lines) -> bool:
    """Whether this is a list of numbers in a file with such a name.

    Nothing but the name says what the numbers are.
    """
    if not _FILE_NAME.fullmatch(lines.path.name):
        return False
    texts = [text.strip(_PADDING) for text in lines.head.numeric_part().texts]
    if not texts:
        return False
    is_a_table = len(texts) > 1 and any(len(_values_on_line(text)) > 1 for text in texts)
    if is_a_table:
        return False
    if not any("," in text for text in texts):
        return True
    # "3,5" is one number in a set of files, and two numbers in a file that stands alone.
    return all(_file_of_set(lines.path, letter).is_file() for letter in _REQUIRED_LETTERS)


def read_burkardt(lines: Lines) -> list[InstanceText]:
    """The instance in the set of files that `lines` comes from."""
    if not _FILE_NAME.fullmatch(lines.path.name):
        raise InputError(f"{lines.path}: in Burkardt's layout, names end in _c, _p, _w or _s")
    lists: dict[str, CellColumn] = {}
    for letter, content in _CONTENT_BY_LETTER.items():
        path = _file_of_set(lines.path, letter)
        if path == lines.path:
            lists[letter] = _read_list(content, lines)
        elif path.exists():
            lists[letter] = _read_list(content, Lines.read(path))
        elif letter in _REQUIRED_LETTERS:
            raise InputError(f"{lines.path}: the {content}s belong in {path}, which does not exist")

    profit = lists["p"]
    weight = lists["w"]
    capacity = lists.get("c")
    solution = lists.get("s")
    if capacity and len(capacity.lines) > 1:
        raise capacity.lines.error(1, "there is a second capacity, and lcasim has one knapsack")
    _require_same_length(weight.lines, profit.lines)
    if solution:
        _require_same_length(solution.lines, profit.lines)
    return [InstanceText(profit, weight, SPACE, capacity, solution=solution)]


def _require_same_length(values: Lines, profits: Lines) -> None:
    if len(values) != len(profits):
        raise values.error(
            -1,
            f"the list ends after {len(values):,} values, but "
            f"{profits.path} has {len(profits):,} profits",
        )


def _file_of_set(member: Path, letter: str) -> Path:
    """The file with this letter in the set of `member`, in whichever letter case it was saved."""
    name = _FILE_NAME.fullmatch(member.name)
    assert name
    letters = [letter.upper(), letter] if name["letter"].isupper() else [letter, letter.upper()]
    suffixes = [name["suffix"], name["suffix"].lower(), name["suffix"].upper()]
    candidates = [
        member.with_name(name["stem"] + spelling + suffix)
        for spelling in letters
        for suffix in suffixes
    ]
    for path in candidates:
        if path.exists():
            return path
    return candidates[0]


def _read_list(content: str, lines: Lines) -> CellColumn:
    """A list has one value on each line, or all its values on one line."""
    rows = lines.rows_of_numbers(f"a {content}")
    if len(rows) == 1:
        values = tuple(_values_on_line(rows.texts[0]))
        rows = Lines(rows.path, values, np.repeat(rows.numbers, len(values)))
    require_within_item_limit(rows)
    cells = [text.strip().rstrip(",;").strip('"') for text in rows.texts]
    return CellColumn.of(content, cells, rows)


def _values_on_line(text: str) -> list[str]:
    """Commas do not separate values here, since they may be decimal marks."""
    return text.replace(";", " ").split()
