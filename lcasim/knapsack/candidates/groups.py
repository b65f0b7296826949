"""The form of a candidate: a capacity, and groups of equal items in index order."""

from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: As it is saved: {"capacity": 7, "groups": [[count, profit, weight], ...]}, in whole numbers.
Candidate = dict[str, Any]
#: As it is worked on: an array with a row for each group. Its numbers may be out of range.
Groups = NDArray[Any]
COUNT, PROFIT, WEIGHT = range(3)  # the columns

MOST_GROUPS = 64
_GREATEST_CAPACITY = 10**15  # a float holds it exactly, also once it is scaled to decimals


def total_weight(groups: Groups) -> float:
    return float(groups[:, COUNT] @ groups[:, WEIGHT].astype(float))


def as_candidate(groups: Groups, capacity: float, largest: int) -> Candidate:
    """The nearest candidate whose profits and weights are whole numbers from 0 to `largest`.

    It keeps the promise of Canonne, Li and Umboh: no item is heavier than the capacity.
    """
    capacity = min(max(1, round(capacity)), _GREATEST_CAPACITY)
    heaviest = min(capacity, largest)
    rows = []
    for count, profit, weight in np.rint(groups).astype(np.int64).tolist():
        if count > 0:
            rows.append((count, min(max(0, profit), largest), min(max(0, weight), heaviest)))
    if not rows:
        rows.append((1, 1, 1))

    merged = []  # neighbouring groups of equal items become one
    for (profit, weight), equal_rows in groupby(rows, key=lambda row: (row[PROFIT], row[WEIGHT])):
        merged.append([sum(row[COUNT] for row in equal_rows), profit, weight])
    return {"capacity": capacity, "groups": merged}
