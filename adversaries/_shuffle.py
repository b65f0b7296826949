"""A shared random relabelling of a knapsack's items, which can be scanned at any n.

Reading a range of labels must take few oracle calls, so items move in blocks. The blocks are put
in a uniform order and each is turned by a uniform amount. The whole list is reversed half the time.
With one item in each block, every relabelling is equally likely.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import lcasim

Predicate = Callable[[Any, Any], Any]
Scan = Callable[[int, int, Predicate], Any]


def scan_ring(
    scan: Scan, ring: range, start: int, count: int, where: Predicate
) -> list[lcasim.Item]:
    """The matches among `count` items of the ring, from its `start`-th on and round."""
    before_wrap = min(count, len(ring) - start)
    found: list[lcasim.Item] = []
    for first, length in ((start, before_wrap), (0, count - before_wrap)):
        if length and (matches := scan(ring[first], length, where)):
            found += matches
    return found


class Shuffle:
    """An oracle's items under new labels, which are the same in every run of a trial."""

    def __init__(self, oracle: lcasim.KnapsackOracle, blocks: int) -> None:
        self._oracle = oracle
        self._size, self._longer = divmod(oracle.n, blocks)  # the first blocks hold one item more
        rng = oracle.shared("shuffle")
        self._is_reversed = rng.random() < 0.5
        self._order = rng.permutation(blocks)
        self._ends = np.cumsum(self._size + (self._order < self._longer))

    def _block(self, place: int) -> tuple[range, int]:
        """The items of the block at this place, and the first of their labels."""
        block = int(self._order[place])
        first = block * self._size + min(block, self._longer)
        items = range(first, first + self._size + (block < self._longer))
        return items, int(self._ends[place]) - len(items)

    def _turn(self, items: range) -> int:
        return int(self._oracle.hash(items.start, "shuffle") * len(items))

    def label(self, index: int) -> int:
        block = max(index // (self._size + 1), (index - self._longer) // self._size)
        items, first = self._block(int((self._order == block).argmax()))
        label = first + (index - items.start - self._turn(items)) % len(items)
        return self._oracle.n - 1 - label if self._is_reversed else label

    def scan(self, start: int, count: int, where: Predicate) -> list[lcasim.Item]:
        """The matches among `count` labels from `start`, each with its label as its index."""
        oracle = self._oracle
        if self._is_reversed:
            start = oracle.n - start - count
        stop, found = start + count, []
        if len(self._order) == oracle.n:
            read = oracle.probe_many(self._order[start:stop])
            found += read[where(read.profit, read.weight)]
        else:
            low, high = np.searchsorted(self._ends, (start, stop - 1), side="right")
            for items, first in map(self._block, range(low, high + 1)):
                skip = max(0, start - first)
                length = min(len(items), stop - first) - skip
                begin = 0 if length == len(items) else (skip + self._turn(items)) % len(items)
                found += scan_ring(oracle.scan, items, begin, length, where)
        return [item._replace(index=self.label(item.index)) for item in found]
