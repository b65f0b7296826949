"""An instance that stores every item."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from math import floor
from types import MemberDescriptorType
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.knapsack.multinomial import Multinomial
from lcasim.knapsack.numbers import (
    INT64_MAX,
    Number,
    as_whole,
    checked_column,
    checked_number,
    exact,
    plain,
    whole_sum,
)
from lcasim.knapsack.oracle import ITEMS_DESCRIBED, KnapsackInstance, KnapsackOracle
from lcasim.knapsack.records import Batch, Item, new_tuple
from lcasim.knapsack.solver import solve
from lcasim.model.errors import InputError
from lcasim.model.limits import MAX_DENSE_N

_GUIDE_TABLE_FROM = 5000  # with fewer items, binary search is as quick and SciPy need not load
_MEMORYVIEWS = ("_profit_view", "_weight_view")
T = TypeVar("T")


class _ReplaceableProperty(Generic[T]):
    """A property that gives way to an attribute of its name, which a user's subclass may set.

    Unlike a cached property it stores nothing, so such an attribute is never taken for a cache.
    """

    def __init__(self, getter: Callable[[Any], T]) -> None:
        self._getter = getter
        self.__doc__ = getter.__doc__

    def __get__(self, instance: Any, owner: Any = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        return self._getter(instance)


class _WholeColumn:
    """Profits or weights as whole numbers, which are `scale` times as large."""

    def __init__(self, column: NDArray[Any]) -> None:
        self.values, self.scale = as_whole(column)
        whole_total = whole_sum(self.values)
        self.total = Fraction(whole_total, self.scale)
        self._sums_fit_int64 = self.values.dtype != object and whole_total <= INT64_MAX

    def sum_of(self, chosen: Any) -> Fraction:
        is_mask = getattr(chosen, "dtype", None) == np.bool_ and chosen.shape == self.values.shape
        if is_mask and self._sums_fit_int64:
            # A dot product has no branches, and so is faster than indexing by an irregular mask.
            return Fraction(int(np.einsum("i,i", self.values, chosen)), self.scale)
        return Fraction(whole_sum(self.values[chosen]), self.scale)


class _DenseOracle(KnapsackOracle):
    """Reads valid probes straight from the arrays, which saves a third of their time or more."""

    __slots__ = ()
    _instance: "Knapsack"

    def probe(self, i: int) -> Item:
        if type(i) is int and i >= 0 and self._left and "probe" in self._access:
            instance = self._instance
            try:
                fields = i, instance._profit_view[i], instance._weight_view[i]
            except IndexError:
                pass
            else:
                self._left -= 1
                return new_tuple(Item, fields)
        # The general method converts the index, or refuses the probe with its reason. It is named
        # outright, because a method that mentions super() is slower on every call.
        return KnapsackOracle.probe(self, i)

    def _read(self, positions: NDArray[np.int64]) -> Batch:
        # The three arrays share one allocation. Separate ones are slower, because glibc returns
        # them to the system after each call.
        index, profit, weight = np.empty((3, len(positions)), np.int64)
        profit = profit.view(self._instance.profit.dtype)
        weight = weight.view(self._instance.weight.dtype)
        index[:] = positions
        # The positions are in range, so nothing is clipped. The default mode would copy `out`.
        self._instance.profit.take(positions, out=profit, mode="clip")
        self._instance.weight.take(positions, out=weight, mode="clip")
        return Batch(index, profit, weight)


class Knapsack(KnapsackInstance):
    """A knapsack instance made from arrays of profits and weights.

    Parameters
    ----------
    profit, weight : array_like
        One number from 0 up for each item. A float stands for the decimal that it prints as.
    capacity : int or float
        The weight limit.

    Examples
    --------
    >>> lcasim.Knapsack(profit=[3, 4, 5], weight=[0.1, 0.2, 0.3], capacity=0.3).optimum_bounds
    (Fraction(7, 1), Fraction(7, 1))
    """

    oracle_type = _DenseOracle

    def __init__(self, profit: Any, weight: Any, capacity: Number) -> None:
        if not (hasattr(profit, "__len__") and hasattr(weight, "__len__")):
            raise InputError("profit and weight must each be a list or an array of numbers")
        if len(profit) != len(weight):
            raise InputError(f"there are {len(profit):,} profits but {len(weight):,} weights")
        if not 1 <= len(profit) <= MAX_DENSE_N:
            raise InputError(
                f"there are {len(profit):,} items, but 1 to {MAX_DENSE_N:,} are allowed"
            )
        self.n = len(profit)
        self.profit = checked_column(profit, "profit")
        self.weight = checked_column(weight, "weight")
        self.capacity = checked_number(capacity, "the capacity")
        # Indexing a memoryview gives a Python number, far faster than indexing an array.
        self._profit_view: Any = self.profit.data
        self._weight_view: Any = self.weight.data

    def profit_of(self, chosen: Any) -> Fraction:
        """The exact profit of the items picked by a mask or by indices."""
        return self._whole_profit.sum_of(chosen)

    def weight_of(self, chosen: Any) -> Fraction:
        """The exact weight of the items picked by a mask or by indices."""
        return self._whole_weight.sum_of(chosen)

    @_ReplaceableProperty
    def total_profit(self) -> Fraction:
        return self._whole_profit.total

    @_ReplaceableProperty
    def total_weight(self) -> Fraction:
        return self._whole_weight.total

    @_ReplaceableProperty
    def optimum_bounds(self) -> tuple[Fraction, Fraction]:
        """Certified bounds on the optimal value. They are equal when it is proven."""
        return self._solved_bounds

    def _bound_optimum(self, effort: int | None) -> tuple[Fraction, Fraction]:
        profit, weight = self._whole_profit, self._whole_weight
        capacity = floor(exact(self.capacity) * weight.scale)
        solution = solve(profit.values, weight.values, capacity, effort=effort)
        return Fraction(solution.low, profit.scale), Fraction(solution.high, profit.scale)

    def record(self, index: int) -> Item:
        return new_tuple(Item, (index, self._profit_view[index], self._weight_view[index]))

    def batch(self, queries: NDArray[np.int64]) -> Batch:
        return Batch(queries, self.profit.take(queries), self.weight.take(queries))

    def sample(self, k: int, rng: Generator) -> NDArray[np.int64]:
        return self._inverse_cdf(1.0 - rng.random(k))

    def sample_counts(self, k: int, rng: Generator) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        if k > self.n:
            counts = self._multinomial.draw(k, rng)
            indices = np.flatnonzero(counts)
            return indices, counts[indices]
        # Sorted uniform numbers run through the table once, and bring equal items together.
        drawn = self._inverse_cdf(np.sort(1.0 - rng.random(k)))
        first_of_each = np.flatnonzero(np.append(True, drawn[1:] != drawn[:-1]))
        return drawn[first_of_each], np.diff(first_of_each, append=k)

    def census(self) -> dict[tuple[Number, Number], int]:
        return Counter(zip(self.profit.tolist(), self.weight.tolist(), strict=True))

    def describe(self) -> str:
        lines = [
            f"Knapsack of {self.n:,} items, capacity {self.capacity}, total profit "
            f"{plain(self.total_profit)}, total weight {plain(self.total_weight)}"
        ]
        for item in self.batch(np.arange(min(self.n, ITEMS_DESCRIBED))):
            lines.append(f"item {item.index}: profit {item.profit}, weight {item.weight}")
        if self.n > ITEMS_DESCRIBED:
            lines.append(f"... and {self.n - ITEMS_DESCRIBED:,} more")
        return "\n".join(lines)

    # Every cache is a cached property. lcasim's checks know that filling one changes no instance.

    @cached_property
    def _whole_profit(self) -> _WholeColumn:
        return _WholeColumn(self.profit)

    @cached_property
    def _whole_weight(self) -> _WholeColumn:
        return _WholeColumn(self.weight)

    @cached_property
    def _solved_bounds(self) -> tuple[Fraction, Fraction]:
        return self._bound_optimum(effort=None)

    @cached_property
    def _multinomial(self) -> Multinomial:
        return Multinomial(self.profit, float(self.total_profit))

    @cached_property
    def _inverse_cdf(self) -> Callable[[NDArray[np.float64]], NDArray[np.int64]]:
        """Maps uniform numbers in (0, 1] to items. It has no state, so threads can share it."""
        support = np.flatnonzero(self.profit)
        shares = self.profit[support] / float(self.total_profit)
        if len(support) < _GUIDE_TABLE_FROM:
            cdf = np.cumsum(shares)
            return lambda uniform: support[np.searchsorted(cdf, uniform * cdf[-1])]
        from scipy.stats.sampling import DiscreteGuideTable

        table = DiscreteGuideTable(shares)
        if len(support) == self.n:
            return lambda uniform: np.asarray(table.ppf(uniform), dtype=np.int64)
        return lambda uniform: support[np.asarray(table.ppf(uniform), dtype=np.int64)]

    def __getstate__(self) -> dict[str, Any]:
        """Every attribute and slot, without the caches, which each process makes for itself."""
        state = dict(vars(self))
        default_state = object.__getstate__(self)
        if isinstance(default_state, tuple):  # a subclass has slots
            _, slots = default_state
            state |= slots
        for name, member in vars(Knapsack).items():
            if isinstance(member, cached_property):
                state.pop(name, None)
        for name in _MEMORYVIEWS:
            if name in state:
                state[name] = state[name].obj  # a memoryview cannot be pickled, but its array can
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            if name in _MEMORYVIEWS:
                value.flags.writeable = False
                value = value.data
            is_slot = isinstance(getattr(type(self), name, None), MemberDescriptorType)
            if is_slot:
                object.__setattr__(self, name, value)
            else:
                vars(self)[name] = value
