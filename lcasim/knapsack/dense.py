"""An instance that stores every item."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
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
from lcasim.knapsack.oracle import KnapsackInstance, KnapsackOracle
from lcasim.knapsack.records import Batch, Item
from lcasim.knapsack.solver import solve
from lcasim.model.errors import InputError
from lcasim.model.limits import MAX_DENSE_N

_new_tuple = tuple.__new__  # skips NamedTuple's constructor, which is half the cost of a probe
_GUIDE_TABLE_FROM = 5000  # below this, binary search is as quick and SciPy need not load
_VIEWS = ("_profit_view", "_weight_view")
T = TypeVar("T")


class _Derived(Generic[T]):
    """A cached property that is kept apart from attributes, which a subclass may give its name."""

    def __init__(self, make: Callable[[Any], T]) -> None:
        self._make, self.__doc__ = make, make.__doc__

    def __get__(self, instance: Any, owner: Any = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        made: dict[object, T] = vars(instance).setdefault("_derived_values", {})
        if self not in made:
            made[self] = self._make(instance)
        return made[self]


class _WholeColumn:
    """Profits or weights as whole numbers, which are `scale` times as large."""

    def __init__(self, column: NDArray[Any]) -> None:
        self.values, self.scale = as_whole(column)
        self._is_narrow = self.values.dtype != object and whole_sum(self.values) <= INT64_MAX

    def sum_of(self, chosen: Any) -> Fraction:
        values = self.values
        is_mask = getattr(chosen, "dtype", None) == np.bool_ and chosen.shape == values.shape
        if is_mask and self._is_narrow:  # picking by a mask stalls on each unforeseen branch
            return Fraction(int(np.einsum("i,i", values, chosen)), self.scale)
        return Fraction(whole_sum(values[chosen]), self.scale)


class _DenseOracle(KnapsackOracle):
    """Reads lawful probes straight from the arrays, which saves a third of their time or more."""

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
                return _new_tuple(Item, fields)
        return KnapsackOracle.probe(self, i)  # super() would slow every call of this method

    def _read(self, positions: NDArray[np.int64]) -> Batch:
        # One block for all three: glibc hands three separate ones back to the system on each call.
        block = np.empty((3, len(positions)), np.int64)
        block[0] = positions
        profit, weight = self._instance.profit, self._instance.weight
        return Batch(  # the positions are checked, and the default mode would copy `out`
            block[0],
            profit.take(positions, out=block[1].view(profit.dtype), mode="clip"),
            weight.take(positions, out=block[2].view(weight.dtype), mode="clip"),
        )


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

    def __getstate__(self) -> dict[str, Any]:
        """Every attribute and slot, without the caches, which each process makes for itself."""
        default = object.__getstate__(self)
        state = vars(self) | (default[1] if isinstance(default, tuple) else {})
        state.pop("_derived_values", None)
        return state | {view: state[view].obj for view in _VIEWS if view in state}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            if name in _VIEWS:
                value.flags.writeable = False
                value = value.data
            if isinstance(getattr(type(self), name, None), MemberDescriptorType):  # a slot
                object.__setattr__(self, name, value)
            else:
                vars(self)[name] = value

    @_Derived
    def _whole_profit(self) -> "_WholeColumn":
        return _WholeColumn(self.profit)

    @_Derived
    def _whole_weight(self) -> "_WholeColumn":
        return _WholeColumn(self.weight)

    def profit_of(self, chosen: Any) -> Fraction:
        """The exact profit of the items picked by a mask or by indices."""
        return self._whole_profit.sum_of(chosen)

    def weight_of(self, chosen: Any) -> Fraction:
        """The exact weight of the items picked by a mask or by indices."""
        return self._whole_weight.sum_of(chosen)

    @_Derived
    def total_profit(self) -> Fraction:
        return self.profit_of(slice(None))

    @_Derived
    def total_weight(self) -> Fraction:
        return self.weight_of(slice(None))

    @_Derived
    def optimum_bounds(self) -> tuple[Fraction, Fraction]:
        """Certified bounds on the optimal value. They are equal when it is proven."""
        profit, weight = self._whole_profit, self._whole_weight
        solution = solve(profit.values, weight.values, floor(exact(self.capacity) * weight.scale))
        return Fraction(solution.low, profit.scale), Fraction(solution.high, profit.scale)

    def record(self, index: int) -> Item:
        return _new_tuple(Item, (index, self._profit_view[index], self._weight_view[index]))

    def batch(self, queries: NDArray[np.int64]) -> Batch:
        return Batch(queries, self.profit.take(queries), self.weight.take(queries))

    @_Derived
    def _inverse_cdf(self) -> Callable[[NDArray[np.float64]], NDArray[np.int64]]:
        """From uniform numbers in (0, 1] to items. It has no state, so threads can share it."""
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

    @_Derived
    def _multinomial(self) -> Multinomial:
        return Multinomial(self.profit, float(self.total_profit))

    def sample(self, k: int, rng: Generator) -> NDArray[np.int64]:
        return self._inverse_cdf(1.0 - rng.random(k))

    def sample_counts(self, k: int, rng: Generator) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        if k <= self.n:
            # In order, the look-ups run through the table once, and equal items come together.
            drawn = self._inverse_cdf(np.sort(1.0 - rng.random(k)))
            firsts = np.flatnonzero(np.append(True, drawn[1:] != drawn[:-1]))
            return drawn[firsts], np.diff(firsts, append=k)
        counts = self._multinomial.draw(k, rng)
        drawn = np.flatnonzero(counts)
        return drawn, counts[drawn]

    def census(self) -> dict[tuple[Number, Number], int]:
        return Counter(zip(self.profit.tolist(), self.weight.tolist(), strict=True))

    def describe(self) -> str:
        shown = min(self.n, 12)
        lines = [
            f"Knapsack of {self.n:,} items, capacity {self.capacity}, total profit "
            f"{plain(self.total_profit)}, total weight {plain(self.total_weight)}"
        ]
        lines += [f"item {i}: profit {p}, weight {w}" for i, p, w in self.batch(np.arange(shown))]
        return "\n".join(lines + [f"... and {self.n - shown:,} more"] * (shown < self.n))
