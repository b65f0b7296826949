"""Number names in the order that they first appear, without one huge dictionary.

One dictionary of all the names would do it in three lines. But once that dictionary outgrows the
processor's cache, every look-up waits for memory, and the time grows faster than the file.
So the names are dealt into groups by their hash, and each group gets a small dictionary. Equal
names land in the same group, so the result does not depend on the hash.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, compress, islice

import numpy as np
from numpy.typing import NDArray

from lcasim.files.cells import CellColumn

#: The dictionary for this many cells fits in the cache.
_CELLS_PER_GROUP = 10_000
#: A group's number then fits in one byte, which NumPy sorts in linear time.
_MAX_GROUPS = 256
#: This many cells are held as separate strings at once, while they are dealt.
_CELLS_PER_BATCH = 30_000


class _NameGroup:
    """Some cells, in the order of the file. A cell's *index* is its position among all cells."""

    def __init__(self) -> None:
        self.joined_cells: list[str] = []
        self.indices: list[NDArray[np.int64]] = []


def number_by_first_appearance(
    columns: Sequence[CellColumn],
) -> tuple[list[str], list[NDArray[np.int64]]]:
    """The distinct names, and for each column the position of every cell among them."""
    first_index = _index_of_first_equal_cell(columns)
    is_first = first_index == np.arange(len(first_index))
    names = list(compress(_cells_row_by_row(columns), is_first.tolist()))
    names_before = np.cumsum(is_first) - 1
    positions = names_before[first_index]
    return names, list(positions.reshape(-1, len(columns)).T)


def _cells_row_by_row(columns: Sequence[CellColumn]) -> Iterator[str]:
    rows = zip(*(column.iterate_cells() for column in columns), strict=True)
    return chain.from_iterable(rows)


def _index_of_first_equal_cell(columns: Sequence[CellColumn]) -> NDArray[np.int64]:
    cell_count = sum(len(column.lines) for column in columns)
    group_count = min(_MAX_GROUPS, 1 + cell_count // _CELLS_PER_GROUP)
    first_index = np.empty(cell_count, dtype=np.int64)
    for group in _deal_into_groups(_cells_row_by_row(columns), group_count):
        if not group.indices:
            continue
        cells = "\n".join(group.joined_cells).split("\n")
        indices = np.concatenate(group.indices)
        first_index_of: dict[str, int] = {}
        first_index[indices] = list(map(first_index_of.setdefault, cells, indices.tolist()))
    return first_index


def _deal_into_groups(cells: Iterator[str], group_count: int) -> list[_NameGroup]:
    groups = [_NameGroup() for _ in range(group_count)]
    cells_done = 0
    while batch := list(islice(cells, _CELLS_PER_BATCH)):
        hashes = np.fromiter(map(hash, batch), np.int64, len(batch))
        group_of_cell = (hashes % group_count).astype(np.uint8)
        # A stable sort keeps the cells of each group in the order of the file.
        order = np.argsort(group_of_cell, kind="stable")
        sorted_cells = np.array(batch, dtype=object)[order].tolist()
        sorted_indices = cells_done + order
        sizes = np.bincount(group_of_cell, minlength=group_count).tolist()
        start = 0
        for group, size in zip(groups, sizes, strict=True):
            if size > 0:
                group.joined_cells.append("\n".join(sorted_cells[start : start + size]))
                group.indices.append(sorted_indices[start : start + size])
                start += size
        cells_done += len(batch)
    return groups
