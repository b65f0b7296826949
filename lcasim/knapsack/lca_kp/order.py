"""The order of the items by efficiency, as 64-bit keys: the paper's finite domain X.

The paper assumes, without saying so, that efficiencies are distinct. No threshold can cut a set of
tied items, so the printed algorithm can take all of them where only some fit, or none where most
do. The repair is to break ties by a shared hash of the index. Nothing else changes.
"""

from math import inf
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.keys import TIE_BITS, efficiency, item_keys, keys_reach
from lcasim.knapsack.records import Batch
from lcasim.model.oracle import Oracle

Ties = Literal["broken", "printed"]
_INFINITY_BITS = int(np.float64(inf).view(np.uint64))


class PrintedOrder:
    """By efficiency alone. The key is the float's bits, which rise with it."""

    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle

    def keys(self, items: Batch) -> NDArray[np.uint64]:
        return efficiency(items).view(np.uint64)

    def reach(self, items: Batch, key: int) -> NDArray[np.bool_]:
        return self.keys(items) >= key

    def efficiency_at(self, key: int) -> float:
        """An efficiency that every item of at least this key reaches."""
        return float(np.uint64(min(key, _INFINITY_BITS)).view(np.float64))


class TieBreakingOrder(PrintedOrder):
    """By efficiency, and then by the shared hash of the index."""

    def keys(self, items: Batch) -> NDArray[np.uint64]:
        return item_keys(self._oracle, items)

    def reach(self, items: Batch, key: int) -> NDArray[np.bool_]:
        return keys_reach(self._oracle, items, key)

    def efficiency_at(self, key: int) -> float:
        return super().efficiency_at(key >> TIE_BITS << (TIE_BITS - 1))


Order = PrintedOrder | TieBreakingOrder
ORDERS: dict[str, type[Order]] = {"broken": TieBreakingOrder, "printed": PrintedOrder}
