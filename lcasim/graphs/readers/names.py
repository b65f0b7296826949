"""Number the vertices of a file that does not declare them. Their ids are numbers, or names."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import CellColumn
from lcasim.files.lookalikes import appearance, find_lookalikes
from lcasim.files.messages import warn, with_format
from lcasim.files.numbers import parse_whole
from lcasim.graphs.readers.first_appearance import number_by_first_appearance
from lcasim.graphs.readers.listing import VertexLabels
from lcasim.model.errors import InputError

#: Any number, with either decimal mark.
NUMBER = re.compile(r"[-+−]?(?:[0-9]++(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
#: An id that `int` converts quickly, and that prints as it was written.
_PLAIN_ID = re.compile(r"0|[1-9][0-9]{0,99}")
# These search the text of a column, in which a newline stands on each side of every cell.
_NUMBER_CELL = re.compile(rf"\n{NUMBER.pattern}(?=\n)")
_EMPTY_CELL = re.compile(r"\n\n")
_ID_TOO_LONG_FOR_INT64 = re.compile(r"\n[0-9]{19,}(?=\n)")
_ID_WITH_LEADING_ZERO = re.compile(r"\n0[0-9]")
_MISSING_VALUE = re.compile(
    r"\n(-|NaN|nan|NAN|N/?A|n/a|<NA>|NULL|null|None|#N/A|#NV|#[A-Z/0]+[!?])\n"
)
#: A warning shows this many sets of names that look the same, and this much of each name.
_LOOKALIKES_SHOWN = 3
_CHARACTERS_SHOWN = 80


class VertexNumbering(NamedTuple):
    labels: VertexLabels
    #: For each column, the position in `labels` of each of its cells.
    positions: list[NDArray[np.int64]]


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell))


def number_vertices(columns: Sequence[CellColumn], *, as_names: bool = False) -> VertexNumbering:
    """Put whole numbers in increasing order, and names in the order that they first appear."""
    for column in columns:
        row = column.find(_EMPTY_CELL)
        if row is not None:
            raise column.lines.error(row, f"the {column.name} is missing")
    if not as_names:
        try:
            return _in_increasing_order(columns)
        except InputError:
            _require_names(columns)
    names, positions = number_by_first_appearance(columns)
    return VertexNumbering(labels_of(names), positions)


def labels_of(names: Iterable[str]) -> list[Any]:
    """The names as labels. They become ints if every one is a plain whole number."""
    labels = list(names)
    if all(map(_PLAIN_ID.fullmatch, labels)):
        return list(map(int, labels))
    return labels


def _in_increasing_order(columns: Sequence[CellColumn]) -> VertexNumbering:
    ids = np.concatenate([parse_whole(column) for column in columns])
    labels, positions = np.unique(ids, return_inverse=True)
    return VertexNumbering(labels, np.split(positions, len(columns)))


def _require_names(columns: Sequence[CellColumn]) -> None:
    """Refuse what is more likely damage than a name: text among numbers, or a missing value."""
    cell_count = sum(len(column.lines) for column in columns)
    number_count = sum(len(_NUMBER_CELL.findall(column.text)) for column in columns)
    are_mostly_numbers = 2 * number_count >= cell_count
    try:
        for column in columns:
            if are_mostly_numbers:
                # Very long ids are no damage, and only need to be read as names.
                parse_whole(replace(column, text=_ID_TOO_LONG_FOR_INT64.sub("\n0", column.text)))
            elif (row := column.find(_MISSING_VALUE)) is not None:
                raise column.error(row, "stands for a missing value")
    except InputError as error:
        raise InputError(f"{error}. If it is a name, say so {with_format('named')}") from None


def require_one_spelling(columns: Sequence[CellColumn], vertex_count: int) -> None:
    """Refuse ids such as 007 and 7, which are one vertex as numbers but two as names."""
    for column in columns:
        row = column.find(_ID_WITH_LEADING_ZERO)
        if row is None:
            continue
        spellings = {cell for any_column in columns for cell in any_column.iterate_cells()}
        if len(spellings) > vertex_count:
            raise column.error(
                row,
                "has leading zeros, and some ids differ only in those. Remove them, "
                f"or read the ids as names {with_format('named')}",
            )
        return


def warn_of_lookalikes(labels: VertexLabels, path: Path) -> None:
    """Names that only look the same stay separate vertices, which the user may not intend."""
    if not isinstance(labels, list):
        return  # A range or an array holds only numbers.
    groups = find_lookalikes([label for label in labels if isinstance(label, str)])
    if not groups:
        return
    shown = []
    for group in groups[:_LOOKALIKES_SHOWN]:
        first, second = (name[:_CHARACTERS_SHOWN] for name in group[:2])
        shown.append(f"{appearance(first)!r} is written {first!a} and {second!a}")
    if len(groups) > _LOOKALIKES_SHOWN:
        shown.append(f"and {len(groups) - _LOOKALIKES_SHOWN:,} more")
    warn(
        f"{path}: some names look the same, but differ in their Unicode form, spaces or invisible "
        f"characters, and so are separate vertices: {'; '.join(shown)}."
    )
