"""A shared random relabelling of a knapsack's items, which can be scanned at any n.

Reading a range of labels must take few oracle calls, so consecutive items move together in blocks.
The blocks are put in a uniform order, and each is rotated by a uniform amount. That gives each item
a position. Half the time an item's label is its position, and otherwise the order is reversed.
With one item in each block, every relabelling is equally likely.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import lcasim

#: A condition on profits and weights, as `KnapsackOracle.scan` takes it.
Predicate = Callable[[Any, Any], Any]
#: A function of a start, a count and a condition, such as `KnapsackOracle.scan`.
Scan = Callable[[int, int, Predicate], Any]


def scan_ring(
    scan: Scan, ring: range, start: int, count: int, where: Predicate
) -> list[lcasim.Item]:
    """The matches among `count` items of `ring`, from `ring[start]` on, wrapping round its end."""
    before_wrap = min(count, len(ring) - start)
    after_wrap = count - before_wrap
    found: list[lcasim.Item] = []
    for first, length in ((start, before_wrap), (0, after_wrap)):
        if length == 0:
            continue
        matches = scan(ring[first], length, where)
        if matches:
            found += matches
    return found


class Shuffle:
    """An oracle's items under new labels, which are the same in every run of a trial.

    A slot is a block's number in the shuffled order.
    """

    def __init__(self, oracle: lcasim.KnapsackOracle, blocks: int) -> None:
        self._oracle = oracle
        # The first blocks are long ones, which hold one item more than the short ones.
        self._short_size, self._long_blocks = divmod(oracle.n, blocks)
        rng = oracle.shared("shuffle")
        self._is_reversed = rng.random() < 0.5
        self._block_in_slot = rng.permutation(blocks)
        is_long = self._block_in_slot < self._long_blocks
        # For each slot, the position after its last.
        self._slot_ends = np.cumsum(np.where(is_long, self._short_size + 1, self._short_size))

    def label(self, index: int) -> int:
        """The label of the item with this index."""
        slot = int(np.argmax(self._block_in_slot == self._block_of(index)))
        items, positions = self._items_and_positions(slot)
        offset = (index - items.start - self._rotation(items)) % len(items)
        position = positions[offset]
        return self._oracle.n - 1 - position if self._is_reversed else position

    def scan(self, start: int, count: int, where: Predicate) -> list[lcasim.Item]:
        """The matches among `count` labels from `start`, each with its label as its index."""
        n = self._oracle.n
        first_position = n - start - count if self._is_reversed else start
        stop_position = first_position + count
        if len(self._block_in_slot) == n:  # each block is one item, so one call can read them all
            read = self._oracle.probe_many(self._block_in_slot[first_position:stop_position])
            found = list(read[where(read.profit, read.weight)])
        else:
            found = self._scan_positions(first_position, stop_position, where)
        return [item._replace(index=self.label(item.index)) for item in found]

    def _scan_positions(self, start: int, stop: int, where: Predicate) -> list[lcasim.Item]:
        """The matches among the items at the positions from `start` to before `stop`."""
        first_slot, last_slot = np.searchsorted(self._slot_ends, (start, stop - 1), side="right")
        found = []
        for slot in range(first_slot, last_slot + 1):
            items, positions = self._items_and_positions(slot)
            skipped = max(0, start - positions.start)
            count = min(stop, positions.stop) - positions.start - skipped
            first = 0
            if count < len(items):  # the rotation matters only if part of the block is read
                first = (skipped + self._rotation(items)) % len(items)
            found += scan_ring(self._oracle.scan, items, first, count, where)
        return found

    def _block_of(self, index: int) -> int:
        long_size = self._short_size + 1
        items_in_long_blocks = self._long_blocks * long_size
        if index < items_in_long_blocks:
            return index // long_size
        return self._long_blocks + (index - items_in_long_blocks) // self._short_size

    def _items_and_positions(self, slot: int) -> tuple[range, range]:
        """The items of the block in this slot, and the positions that they take."""
        block = int(self._block_in_slot[slot])
        size = self._short_size + 1 if block < self._long_blocks else self._short_size
        first_item = block * self._short_size + min(block, self._long_blocks)
        slot_end = int(self._slot_ends[slot])
        return range(first_item, first_item + size), range(slot_end - size, slot_end)

    def _rotation(self, items: range) -> int:
        """Which item of this block takes its first position."""
        return int(self._oracle.hash(items.start, "shuffle") * len(items))
