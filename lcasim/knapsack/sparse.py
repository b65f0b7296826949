"""An instance stored as one default record plus exceptions, so that its size costs nothing."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from operator import index as as_int
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.knapsack.multinomial import Multinomial
from lcasim.knapsack.numbers import Number, checked_column, checked_number, exact
from lcasim.knapsack.oracle import KnapsackInstance
from lcasim.knapsack.predicates import Predicate, Traced, matching
from lcasim.knapsack.records import Batch, Item
from lcasim.model.errors import InputError
from lcasim.model.limits import MAX_ITEMS_PER_CALL, MAX_N, require_batch_size
from lcasim.model.oracle import checked_index

ProfitWeight = tuple[Number, Number]
_new_tuple = tuple.__new__
_NO_INDICES = np.zeros(0, np.int64)


class _Palette:
    """The records of an instance, checked and without their places. The default comes last.

    Trial after trial draws the same records at new places, so all that follows from the records
    alone is worked out once.
    """

    def __init__(self, n: int, capacity: Number, records: tuple[ProfitWeight, ...]) -> None:
        if not 1 <= n <= MAX_N:
            raise InputError(f"n is {n}, but must be from 1 to 10^18")
        if any(len(record) != 2 for record in records):
            raise InputError("each record must be a pair (profit, weight)")
        self.capacity = checked_number(capacity, "the capacity")
        self.profit = _column([profit for profit, _ in records], "profit")
        self.weight = _column([weight for _, weight in records], "weight")
        self.defaults = n - len(records) + 1
        counts = [1] * (len(records) - 1) + [self.defaults]
        self.records = list(zip(self.profit.tolist(), self.weight.tolist(), strict=True))
        self.alone = list(zip(self.profit[:, None], self.weight[:, None], strict=True))
        self.census: Counter[ProfitWeight] = Counter()
        for record, count in zip(self.records, counts, strict=True):
            self.census[record] += count
        self.total_profit = sum((exact(p) * c for (p, _), c in self.census.items()), Fraction(0))
        self.total_weight = sum((exact(w) * c for (_, w), c in self.census.items()), Fraction(0))
        masses = self.profit * np.array(counts, dtype=float)
        self.slots = Multinomial(masses, masses.sum() or 1)
        self.no_matches = Batch(_NO_INDICES, self.profit[:0], self.weight[:0])


def _column(values: list[Number], what: str) -> NDArray[Any]:
    """Floats wherever they are exact. Were the type to follow the values, the type of a default
    item would tell a strategy about the exceptions that it has not read."""
    column = checked_column([checked_number(value, f"a {what}") for value in values], what)
    return checked_column(column.astype(float), what) if column.max() <= 10**15 else column


_palette = lru_cache(maxsize=64, typed=True)(_Palette)


class SparseKnapsack(KnapsackInstance):
    """`n` items that all have the `default` (profit, weight), but for `exceptions` by index.

    Parameters
    ----------
    n : int
        The number of items, up to 10^18.
    capacity : int or float
        The weight limit.
    default : (profit, weight)
        The record of every item that is no exception.
    exceptions : dict
        From an index to its (profit, weight).

    Examples
    --------
    >>> lcasim.SparseKnapsack(10**12, capacity=1, default=(0, 1), exceptions={7: (1, 1)}).record(7)
    Item(index=7, profit=1.0, weight=1.0)
    """

    __slots__ = ("_palette", "_slot_of", "capacity", "n")

    def __init__(
        self,
        n: int,
        capacity: Number,
        default: ProfitWeight,
        exceptions: Mapping[int, ProfitWeight],
    ) -> None:
        self.n = n = as_int(n)
        self._slot_of: dict[int, int] = {}
        for slot, index in enumerate(exceptions):
            if type(index) is not int or not 0 <= index < n:
                index = checked_index(index, n)
            self._slot_of[index] = slot
        records = (*exceptions.values(), default)
        try:
            self._palette = _palette(n, capacity, records)
        except TypeError:  # records given as lists or arrays
            self._palette = _palette(n, capacity, tuple(map(tuple, records)))
        self.capacity = self._palette.capacity

    @property
    def total_profit(self) -> Fraction:
        return self._palette.total_profit

    @property
    def total_weight(self) -> Fraction:
        return self._palette.total_weight

    def record(self, index: int) -> Item:
        profit, weight = self._palette.records[self._slot_of.get(index, -1)]
        return _new_tuple(Item, (index, profit, weight))

    def batch(self, queries: NDArray[np.int64]) -> Batch:
        slots = np.full(len(queries), -1)
        if len(self._slot_of) <= 8:
            for index, slot in self._slot_of.items():
                slots[queries == index] = slot
        else:
            places = self._places()
            order = np.argsort(places)
            nearest = order[np.searchsorted(places[order], queries) % len(places)]
            slots = np.where(places[nearest] == queries, nearest, slots)
        return Batch(queries, self._palette.profit[slots], self._palette.weight[slots])

    def scan(self, start: int, count: int, where: Predicate, step: int) -> Batch:
        n, palette = self.n, self._palette
        span = count * step
        inside = []
        for index, slot in self._slot_of.items():
            offset = (index - start) % n
            if offset < span and not offset % step:
                inside.append((offset, index, slot))
        # `where` sees each record of the window once, and none from outside it.
        if isinstance(where, Traced):
            return self._scan_at_once(start, count, where, step, sorted(inside))
        if len(inside) < count and matching(where, *palette.alone[-1]).item():
            return super().scan(start, count, where, step)
        if not inside:
            return palette.no_matches
        if len(inside) == 1:
            _, index, slot = inside[0]
            profit, weight = palette.alone[slot]
            if matching(where, profit, weight).item():
                return Batch(np.array((index,)), profit, weight)
            return palette.no_matches
        return self._scan_at_once(start, len(inside), where, step, sorted(inside))

    def _scan_at_once(
        self, start: int, count: int, where: Predicate, step: int, inside: list[tuple[int, ...]]
    ) -> Batch:
        """With one call of `where`, which may toss a coin for the whole window."""
        has_default = len(inside) < count
        _, indices, slots = np.array(inside + [(0, 0, -1)] * has_default).T
        records = Batch(indices, self._palette.profit[slots], self._palette.weight[slots])
        mask = matching(where, records.profit, records.weight)
        if has_default and mask[-1]:
            records = super().scan(start, count, lambda profit, weight: True, step)
            mask = ~np.isin(records.index, indices[~mask])
        matches: Batch = records[mask]
        return matches

    def sample(self, k: int, rng: Generator) -> NDArray[np.int64]:
        counts = self._palette.slots.draw(k, rng)
        defaults = self._defaults_at(rng.integers(self._palette.defaults or 1, size=counts[-1]))
        return rng.permutation(np.concatenate([np.repeat(self._places(), counts[:-1]), defaults]))

    def sample_counts(self, k: int, rng: Generator) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        by_slot = self._palette.slots.draw(k, rng)
        indices, counts = self._places(), by_slot[:-1]
        if draws := int(by_slot[-1]):
            defaults = self._palette.defaults
            require_batch_size(min(draws, defaults))
            if draws <= min(defaults, MAX_ITEMS_PER_CALL):
                ranks, repeats = np.unique(rng.integers(defaults, size=draws), return_counts=True)
            else:
                ranks = np.arange(defaults)
                repeats = Multinomial(np.ones(defaults), defaults).draw(draws, rng)
            indices = np.concatenate([indices, self._defaults_at(ranks)])
            counts = np.concatenate([counts, repeats])
        order = np.argsort(indices)
        order = order[counts[order] > 0]
        return indices[order], counts[order]

    def _places(self) -> NDArray[np.int64]:
        return np.array(list(self._slot_of), dtype=np.int64)

    def _defaults_at(self, ranks: NDArray[np.int64]) -> NDArray[np.int64]:
        """The indices of the default items with these ranks among the default items."""
        defaults_before = np.sort(self._places()) - np.arange(len(self._slot_of))
        return ranks + np.searchsorted(defaults_before, ranks, side="right")

    def census(self) -> dict[ProfitWeight, int]:
        return +self._palette.census

    def describe(self) -> str:
        special = sorted(self._slot_of)
        lines = [f"Knapsack of {self.n:,} items, capacity {self.capacity}"]
        lines += [f"item {i}: profit {p}, weight {w}" for i, p, w in map(self.record, special[:12])]
        if len(special) > 12:
            lines.append(f"... and {len(special) - 12:,} more exceptions")
        profit, weight = self._palette.records[-1]
        return "\n".join([*lines, f"every other item: profit {profit}, weight {weight}"])
