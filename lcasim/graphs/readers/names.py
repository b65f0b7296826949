"""Turn the ids that a file gives its vertices into positions. They are numbers, or else names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import Column
from lcasim.files.lines import by
from lcasim.files.numbers import parse_whole
from lcasim.model.errors import InputError

#: The labels, and for each column the position of every cell among them.
Numbering = tuple[Sequence[Any] | NDArray[Any], list[NDArray[np.int64]]]

NUMBER = re.compile(r"[-+−]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NUMBER_CELL = re.compile(rf"\n{NUMBER.pattern}(?=\n)")
_LONG_ID = re.compile(r"\n[0-9]{19,}(?=\n)")
_PADDED_ID = re.compile(r"\n0[0-9]")
_PLAIN_ID = re.compile(r"0|[1-9][0-9]{0,99}")
_NO_VALUE = re.compile(r"\n(-|NaN|nan|NAN|N/?A|n/a|<NA>|NULL|null|None|#N/A|#NV|#[A-Z/0]+[!?])\n")
_EMPTY = re.compile(r"\n\n")


def numbering(columns: Sequence[Column], *, as_names: bool = False) -> Numbering:
    """Whole numbers are put in increasing order, and names in the order that they first appear."""
    for column in columns:
        if (row := column.find(_EMPTY)) is not None:
            raise column.lines.error(row, f"the {column.name} is missing")
    if not as_names:
        try:
            return _by_number(columns)
        except InputError:
            _require_names(columns)
    position: dict[str, int] = defaultdict(count().__next__)
    cells = chain.from_iterable(zip(*(column.cells() for column in columns), strict=True))
    places = np.fromiter(map(position.__getitem__, cells), np.int64)
    return labels_of(position), list(places.reshape(-1, len(columns)).T)


def labels_of(names: Iterable[str]) -> list[Any]:
    """Names as labels: as ints, if every one is a plain whole number."""
    labels = list(names)
    return list(map(int, labels)) if all(map(_PLAIN_ID.fullmatch, labels)) else labels


def _by_number(columns: Sequence[Column]) -> Numbering:
    labels, places = np.unique(np.concatenate(list(map(parse_whole, columns))), return_inverse=True)
    return labels, np.split(places, len(columns))


def _require_names(columns: Sequence[Column]) -> None:
    """Refuse what is more likely damage than a name: text among numbers, or a missing value."""
    numbers = sum(len(_NUMBER_CELL.findall(column.text)) for column in columns)
    try:
        for column in columns:
            if 2 * numbers >= len(columns) * len(column.lines):
                parse_whole(replace(column, text=_LONG_ID.sub("\n0", column.text)))
            elif (row := column.find(_NO_VALUE)) is not None:
                raise column.error(row, "stands for a missing value")
    except InputError as error:
        raise InputError(f"{error}. If it is a name, say so {by('named')}") from None


def require_one_spelling(columns: Sequence[Column], vertices: int) -> None:
    """As numbers 007 and 7 are one vertex, and as names they are two."""
    for column in columns:
        if (row := column.find(_PADDED_ID)) is not None:
            if len({cell for other in columns for cell in other.cells()}) > vertices:
                cause = "has leading zeros, and some ids differ only in those. Remove them"
                raise column.error(row, f"{cause}, or read the ids as names {by('named')}")
            return
