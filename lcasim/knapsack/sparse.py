"""An instance stored as one default record plus exceptions, so that its size costs nothing."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from operator import index as as_int
from types import CodeType, FunctionType
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.knapsack.multinomial import Counts, Multinomial
from lcasim.knapsack.numbers import FLOAT_DIGITS, Number, checked_column, checked_number, exact
from lcasim.knapsack.oracle import ITEMS_DESCRIBED, KnapsackInstance
from lcasim.knapsack.predicates import GuardedPredicate, Predicate, every_item, matching
from lcasim.knapsack.records import Batch, Item, new_tuple
from lcasim.model.errors import InputError
from lcasim.model.limits import MAX_ITEMS_PER_CALL, MAX_N, require_batch_size
from lcasim.model.oracle import checked_index

ProfitWeight = tuple[Number, Number]
Indices = NDArray[np.int64]

_DEFAULT_SLOT = -1
_FEW_QUERIES = 16  # looking these up in a dict is quicker than any call of NumPy's
_FEW_EXCEPTIONS = 8  # one pass over the queries for each of these is quicker than a binary search


class _RecordTable:
    """The records of an instance, without their indices.

    Each exception has a slot in the table, and the default record has the last. Trial after trial
    puts the same records at new indices, so instances share a table, and never change it.
    """

    def __init__(self, n: int, capacity: Number, records: tuple[ProfitWeight, ...]) -> None:
        if not 1 <= n <= MAX_N:
            raise InputError(f"n is {n}, but must be from 1 to 10^18")
        if any(len(record) != 2 for record in records):
            raise InputError("each record must be a pair (profit, weight)")
        self.n = n
        self.capacity = checked_number(capacity, "the capacity")
        self.profit = _column([profit for profit, _ in records], "profit")
        self.weight = _column([weight for _, weight in records], "weight")
        self.records = tuple(zip(self.profit.tolist(), self.weight.tolist(), strict=True))
        #: Each record as two arrays of length 1, to show to a scan's predicate.
        self.as_arrays = list(zip(self.profit[:, None], self.weight[:, None], strict=True))
        self.no_items = Batch(np.zeros(0, np.int64), self.profit[:0], self.weight[:0])

        exception_count = len(records) - 1
        self.default_count = n - exception_count
        items_in_slot = [1] * exception_count + [self.default_count]
        census: Counter[ProfitWeight] = Counter()
        for record, count in zip(self.records, items_in_slot, strict=True):
            census[record] += count
        self.census = {record: count for record, count in census.items() if count > 0}
        self.total_profit = Fraction(0)
        self.total_weight = Fraction(0)
        for (profit, weight), count in self.census.items():
            self.total_profit += exact(profit) * count
            self.total_weight += exact(weight) * count

        profit_in_slot = self.profit * np.array(items_in_slot, dtype=float)
        self.slot_sampler = Multinomial(profit_in_slot, profit_in_slot.sum() or 1)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is built from the records, since copied arrays would not be read-only."""
        return _shared_table, (self.n, self.capacity, self.records)


@lru_cache(maxsize=64, typed=True)
def _shared_table(n: int, capacity: Number, records: tuple[ProfitWeight, ...]) -> _RecordTable:
    return _RecordTable(n, capacity, records)


def _picks(where: Predicate, table: _RecordTable, slot: int) -> bool:
    """Whether a scan's predicate picks the record in this slot."""
    if type(where) is FunctionType:
        code = where.__code__
        has_defaults = where.__defaults__ or where.__kwdefaults__
        if not (code.co_names or where.__closure__ or has_defaults):
            return _remembered_pick(code, table, slot)
    return bool(matching(where, *table.as_arrays[slot]).item())


@lru_cache(maxsize=1024)
def _remembered_pick(code: CodeType, table: _RecordTable, slot: int) -> bool:
    """For code that reads nothing but its arguments. It saves a tenth of a `pair-window` trial."""
    return bool(matching(FunctionType(code, {}), *table.as_arrays[slot]).item())


def _column(values: list[Number], what: str) -> NDArray[Any]:
    """The profits or the weights, as floats wherever those are exact.

    If whole numbers stayed ints, the type of a default item's profit would tell a strategy whether
    some exception, which it has not read, has a fractional one.
    """
    column = checked_column([checked_number(value, f"a {what}") for value in values], what)
    if column.max() > 10**FLOAT_DIGITS:
        return column
    return checked_column(column.astype(float), what)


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

    __slots__ = ("_record_table", "_slot_of", "capacity", "n")

    def __init__(
        self,
        n: int,
        capacity: Number,
        default: ProfitWeight,
        exceptions: Mapping[int, ProfitWeight],
    ) -> None:
        n = as_int(n)
        self.n = n
        #: From an exception's index to its slot in the table.
        self._slot_of: dict[int, int] = {}
        for slot, index in enumerate(exceptions):
            if type(index) is not int or not 0 <= index < n:
                index = checked_index(index, n)
            self._slot_of[index] = slot
        records = (*exceptions.values(), default)
        try:
            self._record_table = _shared_table(n, capacity, records)
        except TypeError:  # the records are lists or arrays, which a cache cannot hash
            self._record_table = _shared_table(n, capacity, tuple(map(tuple, records)))
        self.capacity = self._record_table.capacity

    @property
    def total_profit(self) -> Fraction:
        return self._record_table.total_profit

    @property
    def total_weight(self) -> Fraction:
        return self._record_table.total_weight

    def record(self, index: int) -> Item:
        profit, weight = self._record_table.records[self._slot_of.get(index, _DEFAULT_SLOT)]
        return new_tuple(Item, (index, profit, weight))

    def _contents(self) -> Any:
        if type(self) is not SparseKnapsack:  # a subclass may show other records
            return None
        default = self._record_table.records[_DEFAULT_SLOT]
        return self.n, default, [tuple(self.record(index)) for index in sorted(self._slot_of)]

    def batch(self, queries: Indices) -> Batch:
        table = self._record_table
        slots = self._slots_of(queries)
        return Batch(queries, table.profit[slots], table.weight[slots])

    def _slots_of(self, queries: Indices) -> Indices:
        if len(queries) <= _FEW_QUERIES:
            listed = [self._slot_of.get(index, _DEFAULT_SLOT) for index in queries.tolist()]
            return np.array(listed, dtype=np.int64)
        if len(self._slot_of) <= _FEW_EXCEPTIONS:
            slots = np.full(len(queries), _DEFAULT_SLOT)
            for index, slot in self._slot_of.items():
                slots[queries == index] = slot
            return slots
        indices = self._exception_indices()
        slots_by_index = np.argsort(indices)
        # For each query, the slot of the first exception at or after it, wrapping round.
        nearest = slots_by_index[np.searchsorted(indices[slots_by_index], queries) % len(indices)]
        return np.where(indices[nearest] == queries, nearest, _DEFAULT_SLOT)

    def _exception_indices(self) -> Indices:
        """The index of the exception in each slot."""
        return np.array(list(self._slot_of), dtype=np.int64)

    def scan(self, start: int, count: int, where: Predicate, step: int) -> Batch:
        """`where` sees each record of the window once, and none from outside it."""
        table = self._record_table
        exceptions = []  # those in the window, as (offset from the start, index, slot)
        for index, slot in self._slot_of.items():
            offset = (index - start) % self.n
            if offset < count * step and offset % step == 0:
                exceptions.append((offset, index, slot))
        has_defaults = len(exceptions) < count

        if isinstance(where, GuardedPredicate):
            # It may draw a random number, which must be the same for the whole window.
            return self._scan_in_one_call(start, count, where, step, exceptions)
        if has_defaults and _picks(where, table, _DEFAULT_SLOT):
            return super().scan(start, count, where, step)
        if not exceptions:
            return table.no_items
        if len(exceptions) == 1:  # the usual case of a hard distribution, so it builds no arrays
            _, index, slot = exceptions[0]
            if _picks(where, table, slot):
                return Batch(np.array([index]), *table.as_arrays[slot])
            return table.no_items
        # The default does not match, so the window is as good as its exceptions alone.
        return self._scan_in_one_call(start, len(exceptions), where, step, exceptions)

    def _scan_in_one_call(
        self,
        start: int,
        count: int,
        where: Predicate,
        step: int,
        exceptions: list[tuple[int, int, int]],
    ) -> Batch:
        """Show `where` the window's exceptions in order, and then its default record, if any."""
        table = self._record_table
        in_order = sorted(exceptions)
        indices = np.array([index for _, index, _ in in_order], dtype=np.int64)
        slots = [slot for _, _, slot in in_order]
        has_defaults = len(exceptions) < count
        if has_defaults:
            slots.append(_DEFAULT_SLOT)
        profit = table.profit[slots]
        weight = table.weight[slots]
        mask = matching(where, profit, weight)

        if has_defaults and mask[-1]:
            window = super().scan(start, count, every_item, step)
            rejected = indices[~mask[:-1]]
            matches: Batch = window[~np.isin(window.index, rejected)]
            return matches
        picked = np.flatnonzero(mask)
        return Batch(indices[picked], profit[picked], weight[picked])

    def sample(self, k: int, rng: Generator) -> Indices:
        table = self._record_table
        counts = table.slot_sampler.draw(k, rng)
        exceptions = np.repeat(self._exception_indices(), counts[:_DEFAULT_SLOT])
        default_ranks = rng.integers(table.default_count or 1, size=counts[_DEFAULT_SLOT])
        return rng.permutation(np.concatenate([exceptions, self._defaults_at(default_ranks)]))

    def sample_counts(self, k: int, rng: Generator) -> tuple[Indices, Counts]:
        counts_by_slot = self._record_table.slot_sampler.draw(k, rng)
        (drawn_slots,) = counts_by_slot[:_DEFAULT_SLOT].nonzero()
        indices = self._exception_indices()[drawn_slots]
        counts = counts_by_slot[drawn_slots]
        if default_draws := int(counts_by_slot[_DEFAULT_SLOT]):
            default_ranks, default_counts = self._sample_defaults(default_draws, rng)
            indices = np.concatenate([indices, self._defaults_at(default_ranks)])
            counts = np.concatenate([counts, default_counts])
        if len(indices) == 1:
            return indices, counts
        order = indices.argsort()
        return indices[order], counts[order]

    def _sample_defaults(self, k: int, rng: Generator) -> tuple[Indices, Counts]:
        """`k` uniform draws of a default item, as the distinct ranks and their counts."""
        default_count = self._record_table.default_count
        require_batch_size(min(k, default_count))
        if k <= min(default_count, MAX_ITEMS_PER_CALL):
            return np.unique(rng.integers(default_count, size=k), return_counts=True)
        counts = Multinomial(np.ones(default_count), default_count).draw(k, rng)
        ranks = np.flatnonzero(counts)
        return ranks, counts[ranks]

    def _defaults_at(self, ranks: Indices) -> Indices:
        """The indices of the default items with these ranks among the default items."""
        exceptions = np.sort(self._exception_indices())
        defaults_before_each_exception = exceptions - np.arange(len(exceptions))
        return ranks + np.searchsorted(defaults_before_each_exception, ranks, side="right")

    def census(self) -> dict[ProfitWeight, int]:
        return self._record_table.census.copy()

    def describe(self) -> str:
        lines = [f"Knapsack of {self.n:,} items, capacity {self.capacity}"]
        for index in sorted(self._slot_of)[:ITEMS_DESCRIBED]:
            item = self.record(index)
            lines.append(f"item {index}: profit {item.profit}, weight {item.weight}")
        if len(self._slot_of) > ITEMS_DESCRIBED:
            lines.append(f"... and {len(self._slot_of) - ITEMS_DESCRIBED:,} more exceptions")
        profit, weight = self._record_table.records[_DEFAULT_SLOT]
        lines.append(f"every other item: profit {profit}, weight {weight}")
        return "\n".join(lines)
