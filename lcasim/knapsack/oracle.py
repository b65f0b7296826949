"""The knapsack oracle, and the interface of the instances behind it."""

from collections.abc import Iterator, Sized
from contextlib import suppress
from fractions import Fraction
from operator import index as as_int
from types import FunctionType
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.knapsack.numbers import Number, plain
from lcasim.knapsack.predicates import (
    NotElementwise,
    Predicate,
    TestedPredicate,
    TracedPredicate,
    every_item,
    is_plain_code,
    matching,
)
from lcasim.knapsack.records import Batch, Item
from lcasim.model.errors import AccessDenied, NothingToSample
from lcasim.model.limits import MAX_ITEMS_PER_CALL, require_batch_size
from lcasim.model.oracle import Instance, Oracle, checked_index, whole_numbers

NOTHING_TO_SAMPLE = "every profit is 0, so there is nothing to sample"
#: How many items an instance's `describe` lists.
ITEMS_DESCRIBED = 12
_NOT_ELEMENTWISE = (
    f"scan's where(profit, weight) must be elementwise on more than {MAX_ITEMS_PER_CALL:,} items, "
    "since they cannot be read at once. Each answer may depend on that item's profit and weight, "
    "and not on the other items, on positions, or on the length or shape of the arrays."
)
_SMALL_WINDOW = 1000  # reading this many items is as quick as tracing a predicate


class KnapsackOracle(Oracle):
    """One run's view of a knapsack instance. Records are never normalised.

    The trial loop makes it, and hands it to the strategy.

    Parameters
    ----------
    instance, query, budget, access, seed, run
        As for `Oracle`.

    Examples
    --------
    >>> def no_rival(oracle, query):
    ...     return not oracle.scan(0, oracle.budget, lambda p, w: p > oracle.item.profit)
    >>> setting = {"adversary": {"name": "or-exact", "n": 10**12}, "budgets": ["100%"]}
    >>> config = {"trials": 5, "experiment": [{**setting, "strategies": [no_rival]}]}
    >>> lcasim.run(config, progress=False)[0]["errors"]
    0
    """

    __slots__ = ("_sampler",)
    free_facts = ("n", "capacity", "item")
    _instance: "KnapsackInstance"
    _sampler: Generator

    @property
    def capacity(self) -> Number:
        """The weight limit."""
        return self._instance.capacity

    @property
    def item(self) -> Item:
        """The queried item's record, which is free."""
        query = self._query
        instance = self._instance
        if type(query) is not int or not 0 <= query < instance.n:
            if query is None:
                raise AccessDenied("a planner sees no query, so it has no oracle.item")
            query = checked_index(query, instance.n)
        return instance.record(query)

    @property
    def total_profit(self) -> Number:
        """The sum of all profits. It needs `totals` access."""
        self.charge("totals", 0)
        return plain(self._instance.total_profit)

    @property
    def total_weight(self) -> Number:
        """The sum of all weights. It needs `totals` access."""
        self.charge("totals", 0)
        return plain(self._instance.total_weight)

    def probe(self, i: int) -> Item:
        """Read one item, at a cost of 1."""
        # The checks of `charge` are repeated here, because calling it would double a probe's time.
        instance = self._instance
        if type(i) is not int or not 0 <= i < instance.n:
            i = checked_index(i, instance.n)
        if not self._left or "probe" not in self._access:
            self._refuse("probe", 1)
        self._left -= 1
        return instance.record(i)

    def probe_many(self, indices: Any) -> Batch:
        """Read these items, at a cost of 1 each, repeats included."""
        if isinstance(indices, Sized) and len(indices) > MAX_ITEMS_PER_CALL:
            self._require_affordable("probe", len(indices))
        positions = whole_numbers(indices).astype(np.int64, copy=False)
        if positions.ndim != 1:
            raise ValueError(
                f"probe_many takes a flat list of indices, got shape {positions.shape}"
            )
        # A negative index is huge when read as unsigned, so one pass checks both ends of the range.
        unsigned = positions.view(np.uint64)
        if len(positions) and unsigned.max() >= self._instance.n:
            checked_index(positions[unsigned.argmax()], self._instance.n)  # it raises
        self.charge("probe", len(positions))
        return self._read(positions)

    def _read(self, positions: NDArray[np.int64]) -> Batch:
        # A copy, so that the batch stays right if the strategy reuses its array.
        return self._instance.batch(positions.copy())

    def scan(self, start: int, count: int, where: Predicate, step: int = 1) -> Batch:
        """Read `count` items from `start` on, and return those that `where(profit, weight)` picks.

        The window wraps round from the last item to the first. With `step`, it holds every step-th
        item, and may go round only once. The cost is `count`, and the result is what `where` would
        pick from `probe_many`.

        `where` is elementwise if each of its answers depends on that item's record alone. Then the
        time on a sparse instance does not grow with `count`. Otherwise, the window must be small
        enough for `probe_many`.
        """
        n = self._instance.n
        if type(start) is not int or not 0 <= start < n:
            start = checked_index(start, n)
        count = as_int(count)
        if step != 1:
            step = as_int(step)
            if step < 1 or (count - 1) * step >= n:
                raise ValueError(f"{count} items at step {step} do not fit in one lap of n = {n}")
            step = min(step, n)  # a window of one item may have a step too large for NumPy
        self.charge("probe", count)

        # The instance lets one record stand for all its copies, which needs `where` elementwise.
        elementwise: Predicate
        if type(where) is FunctionType and is_plain_code(where.__code__):
            elementwise = where
        elif count > _SMALL_WINDOW:
            elementwise = TracedPredicate(where)
        else:
            return self._scan_by_reading_all(start, count, where, step)
        try:
            return self._scan_elementwise(start, count, elementwise, step)
        except (NotElementwise, Exception) as failure:
            # Any other failure leaves it open whether `where` is elementwise. If it is a mistake
            # in `where`, it is raised again below.
            looks_across_items = type(failure) is NotElementwise

        if count <= MAX_ITEMS_PER_CALL:
            return self._scan_by_reading_all(start, count, where, step)
        if not looks_across_items:
            with suppress(NotElementwise):
                return self._scan_elementwise(start, count, TestedPredicate(where), step)
        raise TypeError(_NOT_ELEMENTWISE)

    def _scan_by_reading_all(self, start: int, count: int, where: Predicate, step: int) -> Batch:
        window = self._scan_elementwise(start, count, every_item, step)
        matches: Batch = window[matching(where, window.profit, window.weight)]
        return matches

    def _scan_elementwise(self, start: int, count: int, where: Predicate, step: int) -> Batch:
        instance = self._instance
        n = instance.n
        if count <= n:
            return instance.scan(start, count, where, step)
        # The window goes round more than once, and each lap has the same matches.
        one_lap = instance.scan(start, n, where, 1)
        full_laps, last_lap_length = divmod(count, n)
        is_in_last_lap = (one_lap.index - start) % n < last_lap_length
        match_count = full_laps * len(one_lap) + int(is_in_last_lap.sum())
        require_batch_size(match_count)
        matches: Batch = one_lap[np.arange(match_count) % max(1, len(one_lap))]
        return matches

    def sample(self, k: int) -> Batch:
        """`k` items drawn independently in proportion to profit, at a cost of `k`."""
        k = as_int(k)
        if k > MAX_ITEMS_PER_CALL:
            self._require_affordable("sample", k)
        rng = self._pay_for_samples(k)
        if k == 0:
            return self._instance.batch(np.zeros(0, np.int64))
        return self._instance.batch(self._instance.sample(k, rng))

    def sample_counts(self, k: int) -> tuple[Batch, NDArray[np.int64]]:
        """`k` samples, as the distinct items in index order and how often each was drawn.

        It costs `k`, and its time does not grow with `k` past n.
        """
        k = as_int(k)
        rng = self._pay_for_samples(k)
        if k == 0:
            return self._instance.batch(np.zeros(0, np.int64)), np.zeros(0, np.int64)
        indices, counts = self._instance.sample_counts(k, rng)
        return self._instance.batch(indices), counts

    def _pay_for_samples(self, k: int) -> Generator:
        """Charge for `k` samples, and return the run's own generator to draw them with."""
        self.charge("sample", k)
        if k and not self._instance.total_profit:
            raise NothingToSample(NOTHING_TO_SAMPLE)
        if not hasattr(self, "_sampler"):
            self._sampler = self._seed.samples(self._run)
        return self._sampler

    def _require_affordable(self, kind: str, size: int) -> None:
        """Refuse a call that is too large to return. If it is over budget too, report that."""
        if kind not in self._access or size > self._left:
            self._refuse(kind, size)
        require_batch_size(size)


class KnapsackInstance(Instance):
    """What the oracle needs of an instance. The oracle has checked and charged every call."""

    __slots__ = ()
    oracle_type: ClassVar[type[KnapsackOracle]] = KnapsackOracle
    capacity: Number

    @property
    def total_profit(self) -> Fraction:
        raise NotImplementedError

    @property
    def total_weight(self) -> Fraction:
        raise NotImplementedError

    def record(self, index: int) -> Item:
        raise NotImplementedError

    def batch(self, queries: NDArray[np.int64]) -> Batch:
        raise NotImplementedError

    def scan(self, start: int, count: int, where: Predicate, step: int) -> Batch:
        """The matches in a window that goes round at most once, in the window's order.

        `where` is elementwise, so an instance may call it once for many equal records.
        """
        require_batch_size(count)
        window = self.batch((start + np.arange(count) * step) % self.n)
        matches: Batch = window[matching(where, window.profit, window.weight)]
        return matches

    def sample(self, k: int, rng: Generator) -> NDArray[np.int64]:
        """The indices of `k` independent draws in proportion to profit."""
        raise NotImplementedError

    def sample_counts(self, k: int, rng: Generator) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The distinct indices of `k` such draws in rising order, and how often each was drawn."""
        raise NotImplementedError

    def census(self) -> dict[tuple[Number, Number], int]:
        """How many items have each (profit, weight). The judges work from this."""
        raise NotImplementedError

    def probes(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        return (("probe", (index,)) for index in range(self.n))
