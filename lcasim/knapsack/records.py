"""The records that a strategy reads: an `Item` for one item, and a `Batch` for many."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_ITEMS_SHOWN = 4  # by the text of a batch


class Item(NamedTuple):
    """One item's record.

    Parameters
    ----------
    index : int
        Its place in the instance, from 0.
    profit, weight : int or float
        Its numbers, never normalised.

    Examples
    --------
    >>> lcasim.Knapsack([3, 4], [1, 2], capacity=2).record(1)
    Item(index=1, profit=4, weight=2)
    """

    index: int  # type: ignore[assignment]
    profit: float
    weight: float


#: `new_tuple(Item, fields)` is `Item(*fields)` without NamedTuple's constructor, which would be
#: half the cost of a probe.
new_tuple = tuple.__new__


class Batch:
    """Records as three arrays of one length: `index`, `profit` and `weight`.

    Parameters
    ----------
    index, profit, weight : numpy.ndarray
        One entry for each item.

    Examples
    --------
    >>> import numpy as np
    >>> batch = lcasim.Batch(np.array([5, 8]), np.array([3, 4]), np.array([1, 2]))
    >>> list(batch[batch.weight > 1])
    [Item(index=8, profit=4, weight=2)]
    """

    __slots__ = ("index", "profit", "weight")

    def __init__(self, index: NDArray[Any], profit: NDArray[Any], weight: NDArray[Any]) -> None:
        self.index = index
        self.profit = profit
        self.weight = weight

    def __len__(self) -> int:
        return len(self.index)

    def __iter__(self) -> Iterator[Item]:
        return map(Item, self.index.tolist(), self.profit.tolist(), self.weight.tolist())

    def __getitem__(self, selection: Any) -> Any:
        """The item at one position, or the batch picked by a mask, a slice or positions."""
        index = self.index[selection]
        profit = self.profit[selection]
        weight = self.weight[selection]
        if isinstance(selection, (int, np.integer)):
            return Item(index.item(), profit.item(), weight.item())
        return Batch(index, profit, weight)

    def __repr__(self) -> str:
        """The first few items. Where most items are alike, they are counted and not listed."""
        listed = self
        counted = []
        if len(self) > _ITEMS_SHOWN:
            for common in (self[0], self[-1]):
                others = self[(self.profit != common.profit) | (self.weight != common.weight)]
                if len(others) < len(self) / 2:
                    listed = others
                    counted = [f"{len(self) - len(others):,} × ({common.profit}, {common.weight})"]
        parts = [f"#{item.index} ({item.profit}, {item.weight})" for item in listed[:_ITEMS_SHOWN]]
        if len(listed) > _ITEMS_SHOWN:
            parts.append("...")
        return f"Batch of {len(self):,}: [{', '.join(parts + counted)}]"
