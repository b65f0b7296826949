"""`quantile-greedy`: a sampling LCA for knapsack that reaches OPT − ε, whatever n is.

docs/quantile-greedy.md states the theorem and proves it, with the step numbers and the letters that
are used here. As there, profits are shares of the total profit, and F(R) is the fractional optimum
of the small items in a knapsack of capacity R.

Whatever is rounded to a whole number, or decides what fits, is computed exactly. Floats hold only
estimates and scores, whose rounding errors are far below the sampling error that the proof allows.
"""

from collections.abc import Callable
from decimal import Context
from fractions import Fraction
from functools import lru_cache
from math import ceil, floor, inf, lcm
from numbers import Integral, Rational
from typing import Annotated, Any

import numpy as np
from annotated_types import Interval
from numpy.typing import NDArray

from lcasim.knapsack.keys import efficiency
from lcasim.knapsack.numbers import INT64_MAX, UpperBound, as_whole, exact
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.records import Batch, Item
from lcasim.model.errors import InputError
from lcasim.model.limits import MAX_BUDGET
from lcasim.model.strategy import planner

# Step 1 stores up to 320/ε³ bits, which is 320 MB at this ε.
LEAST_EPSILON = 0.005
# From here up, the cells can be numbered in 64 bits, and a hash of 53 bits can pick a bucket.
LEAST_RHO = 1e-6
# A bound on the relative error of a few float operations, each of which adds at most 2^−53.
_FLOAT_ERROR = 1e-14
# A finite profit ÷ weight is at most 10^100, so this scale takes it below 1.
_TINY_SCALE = 1e-150
# Logarithms are taken to this many digits, so that m is right to the last of its 18.
_LOGARITHMS = Context(prec=40)
_BUCKET_LABEL = "quantile-greedy bucket"


class _Constants:
    """The constants of the proof. Each comment gives the letter that it has there."""

    def __init__(self, epsilon: Fraction, rho: Fraction) -> None:
        self.rho = rho
        self.large_profit = epsilon / 4  # θ
        self.profit_unit = self.large_profit * epsilon / 20  # u
        most_totals = floor(1 / self.profit_unit) + 1  # k
        self.mean_bonus = Fraction(3, 10) * epsilon / _log(8 * most_totals / rho)  # s
        self.class_width = epsilon / 40  # g
        self.classes = ceil(1 / self.class_width) + 1  # C
        self.buckets = ceil(8 / (rho * (epsilon / 20) ** 2))  # B
        self.cells = self.classes * self.buckets
        self.widest_window = Fraction(3, 10) * epsilon  # H

    def sample_size(self, runs: int) -> int:
        """m, for Q = `runs`."""
        depth = self.cells.bit_length()  # d = ⌈log₂(CB + 1)⌉
        sampling_error = (self.rho / 2) / (
            2 / self.mean_bonus + 4 * depth / self.widest_window
        )  # τ
        return ceil(_log(20 * runs / self.rho) / (2 * sampling_error**2))


def _log(number: Fraction) -> Fraction:
    return Fraction(_LOGARITHMS.ln(_LOGARITHMS.divide(number.numerator, number.denominator)))


_cached_constants = lru_cache(maxsize=64)(_Constants)


def _checked_constants(epsilon: float, rho: float) -> _Constants:
    for name, value, least in (("epsilon", epsilon, LEAST_EPSILON), ("rho", rho, LEAST_RHO)):
        is_share = isinstance(value, (float, Rational, np.floating)) and 0 < value < 1
        if not is_share or float(value) < least:
            raise InputError(f"{name} is {value!r}, but must be at least {least:g} and below 1")
    return _cached_constants(exact(epsilon), exact(rho))


def proven_sample_size(epsilon: float, rho: float, *, runs: int = 2) -> int:
    """The budget at which `quantile-greedy` is proven to work, on every instance of every size.

    With this many samples each, `runs` runs that share a seed all give one feasible solution worth
    at least OPT − epsilon·(total profit), except with probability rho. Values that would need more
    than 10^18 samples, the largest budget that lcasim simulates, are refused.

    Parameters
    ----------
    epsilon : float
        The share of the total profit that may be lost: at least 0.005, and below 1.
    rho : float
        The probability of failure: at least 10^−6, and below 1.
    runs : int
        How many runs must agree. For a whole solution, that is the number of passes.

    Examples
    --------
    >>> f"{lcasim.proven_sample_size(0.1, 0.1):.1e}"
    '3.0e+10'
    """
    constants = _checked_constants(epsilon, rho)
    if isinstance(runs, bool) or not isinstance(runs, Integral) or runs < 1:
        raise InputError(f"runs is {runs!r}, but must be a whole number from 1 up")
    samples = constants.sample_size(int(runs))
    if samples > MAX_BUDGET:
        raise InputError(
            f"epsilon = {epsilon} and rho = {rho} need {samples:.2g} samples, and the largest "
            "budget that can be simulated is 10^18. Use a larger epsilon or rho."
        )
    return samples


@planner(access={"sample", "totals"}, problems={"knapsack"})
def quantile_greedy(
    oracle: KnapsackOracle,
    *,
    epsilon: Annotated[float, Interval(ge=LEAST_EPSILON, lt=1)] = 0.1,
    rho: Annotated[float, Interval(ge=LEAST_RHO, lt=1)] = 0.1,
) -> Callable[[Batch], NDArray[np.bool_]]:
    """A weighted-sampling LCA that is proven to reach OPT − epsilon, with no dependence on n.

    At a budget of lcasim.proven_sample_size(epsilon, rho), two runs agree on a feasible solution
    worth at least OPT − epsilon, with the total profit taken as 1, except with probability rho.
    It spends the budget that it is given. With too few samples, runs may differ or overfill.
    """
    constants = _checked_constants(epsilon, rho)
    total_profit = exact(oracle.total_profit)
    samples = oracle.remaining
    if total_profit == 0 or samples == 0:
        return lambda items: np.zeros(len(items), dtype=bool)

    small_profit = UpperBound(constants.large_profit * total_profit)
    drawn, counts = oracle.sample_counts(samples)
    is_small = small_profit.admits(drawn.profit)
    large, small = drawn[~is_small], drawn[is_small]
    # Each draw of a small item stands for a profit of 1/m.
    small_shares = counts[is_small] / samples
    fractional_optimum = _FractionalOptimum(small, small_shares, total_profit)

    chosen_large, room = _choose_large(oracle, constants, large, fractional_optimum)  # step 1
    order = _CellOrder(oracle, constants, room)  # step 2
    small_optimum = float(fractional_optimum.at(float(room)))
    cut = _find_cut(oracle, constants, order.cells(small), small_shares, small_optimum)  # step 3

    def is_in_solution(items: Batch) -> NDArray[np.bool_]:  # step 4
        answers = order.is_before(cut, items)
        is_large = ~small_profit.admits(items.profit)
        answers[is_large] = [index in chosen_large for index in items.index[is_large].tolist()]
        return answers

    return is_in_solution


class _FractionalOptimum:
    """F as a run estimates it: the greedy solution of the small items in its sample."""

    def __init__(self, small: Batch, shares: NDArray[np.float64], total_profit: Fraction) -> None:
        # An item's price is the weight that it takes to get a profit of 1 from items like it.
        prices = small.weight / small.profit * float(total_profit)
        cheapest_first = np.argsort(prices)
        prices = prices[cheapest_first]
        shares = shares[cheapest_first]
        # Entry i holds the totals of the first i items, and the price of the next one.
        self._profit = np.append(0, np.cumsum(shares))
        self._weight = np.append(0, np.cumsum(shares * prices))
        self._next_price = np.append(prices, inf)

    def at(self, room: Any) -> Any:
        """F(room), for one number or for an array."""
        whole_items = np.searchsorted(self._weight, room, side="right") - 1
        room_left = room - self._weight[whole_items]
        return self._profit[whole_items] + room_left / self._next_price[whole_items]


def _choose_large(
    oracle: KnapsackOracle,
    constants: _Constants,
    large: Batch,
    fractional_optimum: _FractionalOptimum,
) -> tuple[frozenset[int], Fraction]:
    """Step 1: the indices of the set S, and the room R that it leaves."""
    capacity = exact(oracle.capacity)
    if len(large) == 0:
        return frozenset(), capacity
    sets = _LightestSets(large, capacity, exact(oracle.total_profit), constants.profit_unit)
    uniform = oracle.hash(sets.totals, "quantile-greedy bonus")
    bonuses = -float(constants.mean_bonus) * np.log1p(-uniform)  # exponential, with mean s
    scores = sets.profits + fractional_optimum.at(sets.rooms) + bonuses
    best = sets.members(int(sets.totals[scores.argmax()]))
    room = capacity - sum(exact(item.weight) for item in best)
    return frozenset(item.index for item in best), room


class _LightestSets:
    """The dynamic programme of step 1: for each rounded total, the lightest large set that fits.

    `totals` lists the rounded totals that some such set reaches. For each of them, `profits` has
    the set's profit without rounding, and `rooms` the capacity that it leaves.
    """

    def __init__(
        self, large: Batch, capacity: Fraction, total_profit: Fraction, profit_unit: Fraction
    ) -> None:
        self._items = [item for item in large if exact(item.weight) <= capacity]
        shares = [exact(item.profit) / total_profit for item in self._items]
        self._units = [floor(share / profit_unit) for share in shares]
        weights = [exact(item.weight) for item in self._items]
        scale = lcm(capacity.denominator, *(weight.denominator for weight in weights))
        whole_capacity = int(capacity * scale)

        # By rounded total, the room that its lightest set leaves, or −1 if no set fits.
        whole_type = np.int64 if whole_capacity < INT64_MAX else object
        room = np.full(sum(self._units) + 1, -1, dtype=whole_type)
        room[0] = whole_capacity
        profit = np.zeros(len(room))
        # For each item, one bit for each total: whether adding it to that total's set was a gain.
        self._was_added: list[NDArray[np.uint8]] = []
        totals_so_far = 1
        for share, units, weight in zip(shares, self._units, weights, strict=True):
            without_item = slice(0, totals_so_far)
            with_item = slice(units, units + totals_so_far)
            new_room = room[without_item] - int(weight * scale)
            is_lighter = new_room > room[with_item]  # on a tie, the earlier set stays
            np.copyto(room[with_item], new_room, where=is_lighter)
            np.copyto(profit[with_item], profit[without_item] + float(share), where=is_lighter)
            self._was_added.append(np.packbits(is_lighter))
            totals_so_far += units

        self.totals = np.flatnonzero(room >= 0)
        self.profits = profit[self.totals]
        self.rooms = room[self.totals].astype(np.float64) / float(scale)

    def members(self, total: int) -> list[Item]:
        """The items of the set with this rounded total, found by undoing the programme."""
        members = []
        steps = zip(self._items, self._units, self._was_added, strict=True)
        for item, units, was_added in reversed(list(steps)):
            if total >= units and np.unpackbits(was_added)[total - units]:
                members.append(item)
                total -= units
        return members


class _CellOrder:
    """Step 2: the cells are numbered from 0, by falling class and then by shared hash bucket."""

    def __init__(self, oracle: KnapsackOracle, constants: _Constants, room: Fraction) -> None:
        self._oracle = oracle
        self._buckets = constants.buckets
        self._top_class = constants.classes - 1
        # With profits as the oracle gives them, e/g is (profit ÷ weight) · scale.
        self._scale = room / exact(oracle.total_profit) / constants.class_width
        # At R = 0, a tiny scale still puts weight 0 in the top class, and all else in class 0.
        self._float_scale = float(self._scale) or _TINY_SCALE

    def cell(self, item: Item) -> int:
        item_class = self._top_class
        if item.weight > 0:
            unbounded_class = self._scale * exact(item.profit) // exact(item.weight)
            item_class = min(unbounded_class, self._top_class)
        bucket = int(self._oracle.hash(item.index, _BUCKET_LABEL) * self._buckets)
        return (self._top_class - item_class) * self._buckets + bucket

    # The methods below give the same results as `cell`, but for many items at once.

    def cells(self, items: Batch) -> NDArray[np.int64]:
        uniform = self._oracle.hash(items.index, _BUCKET_LABEL)
        cells = (uniform * self._buckets).astype(np.int64)
        cells += (self._top_class - self._classes(items)) * self._buckets
        return cells

    def is_before(self, cut: int, items: Batch) -> NDArray[np.bool_]:
        """`cells(items) < cut`, with cells computed only in and around the class of the cut."""
        if len(items) == 1:  # for a single query, arrays would take several times as long
            return np.array([self.cell(items[0]) < cut])
        cut_class = self._top_class - cut // self._buckets
        lower_border = cut_class / self._float_scale
        upper_border = (cut_class + 1) / self._float_scale if cut_class < self._top_class else inf
        efficiencies = efficiency(items)
        is_before = efficiencies > upper_border * (1 + _FLOAT_ERROR)
        is_near = ~is_before & (efficiencies >= lower_border * (1 - _FLOAT_ERROR))
        if is_near.any():
            is_before[is_near] = self.cells(items[is_near]) < cut
        return is_before

    def _classes(self, items: Batch) -> NDArray[np.int64]:
        """Floats settle the class of every item that is not on the border between two."""
        estimate = efficiency(items)
        estimate *= self._float_scale
        np.minimum(estimate, self._top_class + 0.5, out=estimate)
        classes = (estimate * (1 + _FLOAT_ERROR)).astype(np.int64)
        is_on_border = estimate * (1 - _FLOAT_ERROR) < classes
        if is_on_border.any():
            classes[is_on_border] = self._exact_classes(items[is_on_border])
        return classes

    def _exact_classes(self, items: Batch) -> NDArray[Any]:
        profit, profit_scale = as_whole(items.profit)
        weight, weight_scale = as_whole(items.weight)
        numerator, denominator = (self._scale * weight_scale / profit_scale).as_integer_ratio()
        if max(int(profit.max()) * numerator, int(weight.max()) * denominator) > INT64_MAX:
            profit, weight = profit.astype(object), weight.astype(object)
        return np.asarray((profit * numerator) // (weight * denominator))


def _find_cut(
    oracle: KnapsackOracle,
    constants: _Constants,
    cells: NDArray[np.int64],
    shares: NDArray[np.float64],
    small_optimum: float,
) -> int:
    """Step 3: x, the number of cells to take, from the cell and the profit of each small item."""
    target = small_optimum - float(constants.widest_window + 2 * constants.class_width)  # c
    window = oracle.hash(0, "quantile-greedy window") * float(constants.widest_window)  # h
    low, high = 0, constants.cells + 1
    while high - low > 1:
        middle = (low + high) // 2
        prefix_profit = np.einsum("i,i", shares, cells < middle)  # V(middle)
        if abs(prefix_profit - target) <= window:
            return middle
        if prefix_profit < target:
            low = middle
        else:
            high = middle
    return low
