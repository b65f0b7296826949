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
    Tested,
    Traced,
    is_plain,
    matching,
)
from lcasim.knapsack.records import Batch, Item
from lcasim.model.errors import AccessDenied, CannotRun
from lcasim.model.limits import MAX_ITEMS_PER_CALL, require_batch_size
from lcasim.model.oracle import Instance, Oracle, checked_index, whole_numbers

NOTHING_TO_SAMPLE = "every profit is 0, so there is nothing to sample"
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
        query, instance = self._query, self._instance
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
        # The checks are spelt out here because a call to `charge` would double the time.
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
        # Read as unsigned, a negative index is huge, so one pass checks both ends.
        unsigned = positions.view(np.uint64)
        if len(positions) and unsigned.max() >= self._instance.n:
            checked_index(positions[unsigned.argmax()], self._instance.n)
        self.charge("probe", len(positions))
        return self._read(positions)

    def _read(self, positions: NDArray[np.int64]) -> Batch:
        # A copy, so that the batch stays right if the strategy reuses its array.
        return self._instance.batch(positions.copy())

    def scan(self, start: int, count: int, where: Predicate, step: int = 1) -> Batch:
        """Of `count` items from `start`, wrapping round, those where `where(profit, weight)` holds.

        It costs `count`, and gives what `where` would pick from `probe_many`. If `where` is
        elementwise, its time on a sparse instance does not grow with `count`. If not, the window
        must be small enough for `probe_many`. With `step`, every step-th item is read, in one lap.
        """
        instance = self._instance
        n = instance.n
        if type(start) is not int or not 0 <= start < n:
            start = checked_index(start, n)
        count = as_int(count)
        if step != 1:
            step = as_int(step)
            if step < 1 or (count - 1) * step >= n:
                raise ValueError(f"{count} items at step {step} do not fit in one lap of n = {n}")
            step = min(step, n)  # one item may have any step, and NumPy's are 64 bits
        self.charge("probe", count)
        plain_code = type(where) is FunctionType and is_plain(where.__code__)
        if plain_code or count > _SMALL_WINDOW:
            try:
                return self._scan_laps(start, count, where if plain_code else Traced(where), step)
            except (NotElementwise, Exception) as doubt:
                is_refuted = type(doubt) is NotElementwise
            if count > MAX_ITEMS_PER_CALL:
                with suppress(NotElementwise):
                    if not is_refuted:
                        return self._scan_laps(start, count, Tested(where), step)
                raise TypeError(_NOT_ELEMENTWISE)
        window = self._scan_laps(start, count, lambda profit, weight: True, step)
        matches: Batch = window[matching(where, window.profit, window.weight)]
        return matches

    def _scan_laps(self, start: int, count: int, where: Predicate, step: int) -> Batch:
        instance = self._instance
        n = instance.n
        if count <= n:
            return instance.scan(start, count, where, step)
        lap = instance.scan(start, n, where, 1)
        size = count // n * len(lap) + int(((lap.index - start) % n < count % n).sum())
        require_batch_size(size)
        repeated: Batch = lap[np.arange(size) % max(1, len(lap))]
        return repeated

    def sample(self, k: int) -> Batch:
        """`k` items drawn independently in proportion to profit, at a cost of `k`."""
        k = as_int(k)
        if k > MAX_ITEMS_PER_CALL:
            self._require_affordable("sample", k)
        rng = self._pay_for_samples(k)
        return self._instance.batch(self._instance.sample(k, rng) if k else np.zeros(0, np.int64))

    def sample_counts(self, k: int) -> tuple[Batch, NDArray[np.int64]]:
        """`k` samples, as the distinct items in index order and how often each was drawn.

        It costs `k`, and its time does not grow with `k` past n.
        """
        k = as_int(k)
        rng = self._pay_for_samples(k)
        nothing = np.zeros(0, np.int64)
        indices, counts = self._instance.sample_counts(k, rng) if k else (nothing, nothing)
        return self._instance.batch(indices), counts

    def _pay_for_samples(self, k: int) -> Generator:
        self.charge("sample", k)
        if k and not self._instance.total_profit:
            raise CannotRun(NOTHING_TO_SAMPLE)
        if not hasattr(self, "_sampler"):
            self._sampler = self._seed.samples(self._run)
        return self._sampler

    def _require_affordable(self, kind: str, size: int) -> None:
        """Refuse a call that is too large to return. An overrun counts as one, however large."""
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
        """The matches in a window that goes round at most once, in the window's order."""
        require_batch_size(count)
        window = self.batch((start + np.arange(count) * step) % self.n)
        matches: Batch = window[matching(where, window.profit, window.weight)]
        return matches

    def sample(self, k: int, rng: Generator) -> NDArray[np.int64]:
        raise NotImplementedError

    def sample_counts(self, k: int, rng: Generator) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        raise NotImplementedError

    def census(self) -> dict[tuple[Number, Number], int]:
        """How many items have each (profit, weight). The judges work from this."""
        raise NotImplementedError

    def probes(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        return (("probe", (index,)) for index in range(self.n))
