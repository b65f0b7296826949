"""The order of the items by efficiency, as 64-bit keys: the paper's finite domain X.

The paper assumes, without saying so, that efficiencies are distinct. No threshold can cut a set of
tied items, so the printed algorithm can take all of them where only some fit, or none where most
do. The repair is to break ties by a shared hash of the index. Nothing else changes.
"""

from math import inf
from struct import Struct
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.keys import (
    DROPPED_BITS,
    TIE_BITS,
    efficiency,
    item_keys,
    keys_reach,
    tie_breakers,
)
from lcasim.knapsack.records import Batch, Item
from lcasim.model.oracle import Oracle

Ties = Literal["broken", "printed"]
_FLOAT = Struct(">d")


def _bits_of(number: float) -> int:
    """A float's 64 bits. For numbers from 0 up, they rise with the number."""
    return int.from_bytes(_FLOAT.pack(number))


def _float_with(bits: int) -> float:
    number: float = _FLOAT.unpack(bits.to_bytes(8))[0]
    return number


def _efficiency_bits(item: Item) -> int:
    if item.weight == 0:
        return _bits_of(inf)
    return _bits_of(float(item.profit) / float(item.weight))  # rounded as NumPy's division is


class PrintedOrder:
    """By efficiency alone. The key is the efficiency's bits."""

    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle

    def keys(self, items: Batch) -> NDArray[np.uint64]:
        return efficiency(items).view(np.uint64)

    def keys_of_large(self, large: list[Item], thresholds: list[int]) -> list[int]:
        """Keys that order these items as `keys` does, among themselves and the thresholds.

        On a hard distribution there are one or two, and `keys` would take a third of a run's time.
        """
        return [_efficiency_bits(item) for item in large]

    def by_falling_key(self, large: list[Item]) -> list[Item]:
        key_of = dict(zip(large, self.keys_of_large(large, thresholds=[]), strict=True))
        return sorted(large, key=key_of.__getitem__, reverse=True)

    def reach(self, items: Batch, key: int) -> NDArray[np.bool_]:
        """Whether each item's key is at least this one."""
        return self.keys(items) >= key

    def efficiency_at(self, key: int) -> float:
        """An efficiency that every item with at least this key has."""
        return _float_with(min(key, _bits_of(inf)))


class TieBreakingOrder(PrintedOrder):
    """By efficiency, and then by the shared hash of the index. `knapsack.keys` makes the keys."""

    def keys(self, items: Batch) -> NDArray[np.uint64]:
        return item_keys(self._oracle, items)

    def keys_of_large(self, large: list[Item], thresholds: list[int]) -> list[int]:
        keys = [(_efficiency_bits(item) >> DROPPED_BITS) << TIE_BITS for item in large]
        efficiencies = {key >> TIE_BITS for key in keys + thresholds}
        if len(efficiencies) == len(keys) + len(thresholds):  # there is no tie to break
            return keys
        indices = np.array([item.index for item in large], dtype=np.int64)
        hashes = tie_breakers(self._oracle, indices).tolist()
        return [key | hashed for key, hashed in zip(keys, hashes, strict=True)]

    def reach(self, items: Batch, key: int) -> NDArray[np.bool_]:
        return keys_reach(self._oracle, items, key)

    def efficiency_at(self, key: int) -> float:
        return super().efficiency_at((key >> TIE_BITS) << DROPPED_BITS)


ItemOrder = PrintedOrder | TieBreakingOrder
ORDERS: dict[str, type[ItemOrder]] = {"broken": TieBreakingOrder, "printed": PrintedOrder}
