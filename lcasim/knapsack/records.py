"""What a strategy is shown of an item, and of many."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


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
        index, profit, weight = (
            self.index[selection],
            self.profit[selection],
            self.weight[selection],
        )
        if isinstance(selection, (int, np.integer)):
            return Item(index.item(), profit.item(), weight.item())
        return Batch(index, profit, weight)

    def __repr__(self) -> str:
        """Where most items are like the first or the last, the others are the ones to show."""
        shown, rest = self, ""
        for _, profit, weight in (self[0], self[-1]) if len(self) > 4 else ():
            unlike = self[(self.profit != profit) | (self.weight != weight)]
            if len(unlike) < len(self) / 2:
                shown, rest = unlike, f"{len(self) - len(unlike):,} × ({profit}, {weight})"
        parts = [f"#{i} ({p}, {w})" for i, p, w in shown[:4]] + ["..."] * (len(shown) > 4)
        return f"Batch of {len(self):,}: [{', '.join(filter(None, [*parts, rest]))}]"
