"""Judges for knapsack. Each asks whether some valid solution agrees with all the answers.

A judge gets either a few answers, as a dict, or a whole solution, as an array. An item answered
yes is taken, and one answered no is left out. All arithmetic is exact.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache, partial
from math import floor, lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.numbers import Number, exact, plain
from lcasim.knapsack.oracle import KnapsackInstance
from lcasim.knapsack.solver import solve_with_copies
from lcasim.model.adversary import Judge, Verdict
from lcasim.model.errors import CannotRun, InputError
from lcasim.model.oracle import checked_index

_ProfitWeight = tuple[Number, Number]
_Answers = Mapping[int, bool] | NDArray[np.bool_]

_MAXIMAL = Verdict(True, "a maximal solution agrees with the answers")
_TOO_HARD = "the judge cannot prove its ruling, because the instance is too hard to solve exactly"


def maximal(instance: KnapsackInstance, answers: _Answers) -> Verdict:
    """The judge for maximal solutions: feasible, and no item left out would fit.

    Parameters
    ----------
    instance : Knapsack or SparseKnapsack
        The hidden instance.
    answers : dict or array_like
        True or False for some items by index, or for every item in order.

    Examples
    --------
    >>> lcasim.maximal(lcasim.Knapsack([1, 1], [1, 2], capacity=3), [True, False]).reason
    'item 1 is left out, but it still fits: it weighs 2, and the room left is 2'
    """
    if isinstance(answers, Mapping):
        return _extends_to_maximal(_PartialSolution.of(instance, answers))
    chosen = _as_mask(answers, instance.n)
    return _is_maximal(_as_dense(instance), chosen)


def approximate(alpha: float, beta: float = 0) -> Judge:
    """The judge for solutions worth at least alpha·OPT − beta, with the total profit taken as 1.

    Parameters
    ----------
    alpha : float
        The share of OPT, from 0 to 1.
    beta : float
        The share of the total profit that may be lost besides.

    Examples
    --------
    >>> judge = lcasim.approximate(0.5)
    >>> judge(lcasim.Knapsack([3, 4], [2, 2], capacity=2), {0: True}).right
    True
    """
    if not 0 <= alpha <= 1:
        raise InputError(f"alpha must be from 0 to 1, got {alpha}")
    if not 0 <= beta < float("inf"):
        raise InputError(f"beta must be 0 or more, got {beta}")
    return partial(_approximate, alpha, beta)


def optimal(instance: KnapsackInstance, answers: _Answers) -> Verdict:
    """The judge for optimal solutions.

    Parameters
    ----------
    instance : Knapsack or SparseKnapsack
        The hidden instance.
    answers : dict or array_like
        True or False for some items by index, or for every item in order.

    Examples
    --------
    >>> lcasim.optimal(lcasim.Knapsack([3, 4], [2, 2], capacity=2), {0: True}).right
    False
    """
    return _approximate(1, 0, instance, answers)


def _approximate(
    alpha: float, beta: float, instance: KnapsackInstance, answers: _Answers
) -> Verdict:
    if isinstance(answers, Mapping):
        return _extends_to_approximate(alpha, beta, _PartialSolution.of(instance, answers))
    target = _Target(exact(alpha), exact(beta))
    return _is_approximate(target, _as_dense(instance), _as_mask(answers, instance.n))


class _Target(NamedTuple):
    """The least value that is accepted: alpha·OPT − beta·(total profit)."""

    alpha: Fraction
    beta: Fraction

    def value(self, optimum: Fraction, total_profit: Fraction) -> Fraction:
        return self.alpha * optimum - self.beta * total_profit

    def formula(self) -> str:
        text = "OPT" if self.alpha == 1 else f"{plain(self.alpha)}·OPT"
        if self.beta:
            text += f" − {plain(self.beta)}·(total profit)"
        return text

    def explain(self, opt_low: Fraction, opt_high: Fraction, total_profit: Fraction) -> str:
        """Such as "OPT = 7", or "0.5·OPT = 3.5, where OPT = 7"."""
        relation = "=" if opt_low == opt_high else "≥"
        optimum = f"OPT {relation} {plain(opt_low)}"
        if self.alpha == 1 and self.beta == 0:
            return optimum
        least = plain(self.value(opt_low, total_profit))
        return f"{self.formula()} {relation} {least}, where {optimum}"


def _overfull(weight: Fraction, capacity: Fraction) -> str:
    # The excess is given too, since a weight that is barely too large may print as the capacity.
    return (
        f"the items taken weigh {plain(weight)}, which is {plain(weight - capacity)} more than "
        f"the capacity of {plain(capacity)}"
    )


# Whole solutions


def _as_dense(instance: KnapsackInstance) -> Knapsack:
    if isinstance(instance, Knapsack):
        return instance
    everything = instance.batch(np.arange(instance.n))
    return Knapsack(everything.profit, everything.weight, instance.capacity)


def _as_mask(answers: Any, n: int) -> NDArray[np.bool_]:
    given = np.asarray(answers)
    mask = given.astype(bool, copy=False)
    if given.shape != (n,) or (mask is not given and (mask != given).any()):
        raise ValueError(f"a whole solution must be True or False for each of the {n:,} items")
    return mask


def _is_maximal(instance: Knapsack, chosen: NDArray[np.bool_]) -> Verdict:
    capacity = exact(instance.capacity)
    weight = instance.weight_of(chosen)
    if weight > capacity:
        return Verdict(False, _overfull(weight, capacity), feasible=False)
    left_out = np.flatnonzero(~chosen)
    if len(left_out) == 0:
        return _MAXIMAL
    lightest = left_out[instance.weight[left_out].argmin()]
    lightest_weight = exact(instance.weight[lightest])
    room = capacity - weight
    if lightest_weight > room:
        return _MAXIMAL
    return Verdict(
        False,
        f"item {lightest} is left out, but it still fits: it weighs {plain(lightest_weight)}, "
        f"and the room left is {plain(room)}",
        queries=[int(lightest)],
    )


def _is_approximate(target: _Target, instance: Knapsack, chosen: NDArray[np.bool_]) -> Verdict:
    capacity = exact(instance.capacity)
    weight = instance.weight_of(chosen)
    value = instance.profit_of(chosen)
    opt_low, opt_high = instance.optimum_bounds
    target_low = target.value(opt_low, instance.total_profit)
    target_high = target.value(opt_high, instance.total_profit)
    is_feasible = weight <= capacity
    is_right = is_feasible and value >= target_low

    if is_feasible:
        needed = target.explain(opt_low, opt_high, instance.total_profit)
        reason = f"the items taken fit and are worth {plain(value)}, and the target is {needed}"
    else:
        reason = _overfull(weight, capacity)
    warning = ""
    if target_high <= 0:
        warning = (
            f"the target {plain(target.alpha)}·OPT − {plain(target.beta)} is not above 0 here, so "
            "any feasible solution meets it, even the empty one"
        )
    return Verdict(
        is_right,
        reason,
        feasible=is_feasible,
        value=value,
        opt_low=opt_low,
        opt_high=opt_high,
        undecided=is_right and value < target_high,
        warning=warning,
    )


# A few answers


class _EqualItems(NamedTuple):
    profit: Fraction
    weight: Fraction
    copies: int


class _PartialSolution(NamedTuple):
    """An instance and a few answers, as records without indices.

    The trials of a hard distribution differ mostly in their indices, so rulings are cached on this.
    """

    capacity: Number
    census: tuple[tuple[_ProfitWeight, int], ...]
    taken: tuple[_ProfitWeight, ...]
    left_out: tuple[_ProfitWeight, ...]

    @classmethod
    def of(cls, instance: KnapsackInstance, answers: Mapping[int, bool]) -> "_PartialSolution":
        taken = []
        left_out = []
        for query, answer in answers.items():
            _, profit, weight = instance.record(checked_index(query, instance.n))
            if answer:
                taken.append((profit, weight))
            else:
                left_out.append((profit, weight))
        census = tuple(instance.census().items())
        return cls(instance.capacity, census, tuple(taken), tuple(left_out))

    def profit_taken(self) -> Fraction:
        return sum((exact(profit) for profit, _ in self.taken), Fraction(0))

    def weight_taken(self) -> Fraction:
        return sum((exact(weight) for _, weight in self.taken), Fraction(0))

    def all_items(self) -> list[_EqualItems]:
        return _as_groups(dict(self.census))

    def unasked_items(self) -> list[_EqualItems]:
        census = dict(self.census)
        for record in self.taken + self.left_out:
            census[record] -= 1
        return _as_groups(census)


def _as_groups(census: dict[_ProfitWeight, int]) -> list[_EqualItems]:
    return [
        _EqualItems(exact(profit), exact(weight), copies)
        for (profit, weight), copies in census.items()
    ]


def _best_profit(groups: list[_EqualItems], room: Fraction) -> tuple[Fraction, Fraction]:
    """Bounds on the best profit that fits in `room`."""
    profit_scale = lcm(*(group.profit.denominator for group in groups))
    weight_scale = lcm(*(group.weight.denominator for group in groups))
    whole_groups = []
    for profit, weight, copies in groups:
        copies_that_fit = min(copies, room // weight) if weight else copies
        whole_groups.append(
            (int(profit * profit_scale), int(weight * weight_scale), copies_that_fit)
        )
    best = solve_with_copies(whole_groups, floor(room * weight_scale))
    return Fraction(best.low, profit_scale), Fraction(best.high, profit_scale)


@lru_cache(maxsize=64)
def _extends_to_maximal(solution: _PartialSolution) -> Verdict:
    capacity = exact(solution.capacity)
    room = capacity - solution.weight_taken()
    if room < 0:
        return Verdict(False, _overfull(solution.weight_taken(), capacity), feasible=False)
    if not solution.left_out:
        return _MAXIMAL

    # The best way to keep an item out is to fill the room as full as it goes. That is a knapsack
    # problem in which each profit is the weight.
    lightest = min(exact(weight) for _, weight in solution.left_out)
    fillers = [group._replace(profit=group.weight) for group in solution.unasked_items()]
    filled_low, filled_high = _best_profit(fillers, room)
    if lightest <= room - filled_high:
        return Verdict(
            False,
            f"an item of weight {plain(lightest)} is left out, but it still fits: whichever other "
            f"items are taken, the room left is at least {plain(room - filled_high)}",
        )
    if lightest <= room - filled_low:
        raise CannotRun(_TOO_HARD)
    return _MAXIMAL


@lru_cache(maxsize=64)
def _extends_to_approximate(alpha: float, beta: float, solution: _PartialSolution) -> Verdict:
    capacity = exact(solution.capacity)
    room = capacity - solution.weight_taken()
    if room < 0:
        return Verdict(False, _overfull(solution.weight_taken(), capacity), feasible=False)

    target = _Target(exact(alpha), exact(beta))
    items = solution.all_items()
    total_profit = sum((group.profit * group.copies for group in items), Fraction(0))
    opt_low, opt_high = _best_profit(items, capacity)
    rest_low, rest_high = _best_profit(solution.unasked_items(), room)
    value_low = solution.profit_taken() + rest_low
    value_high = solution.profit_taken() + rest_high

    is_right = value_low >= target.value(opt_high, total_profit)
    is_wrong = value_high < target.value(opt_low, total_profit)
    if not is_right and not is_wrong:
        raise CannotRun(_TOO_HARD)
    return Verdict(
        is_right,
        f"the best solution that agrees with the answers is worth {plain(value_low)}, and the "
        f"target is {target.explain(opt_low, opt_high, total_profit)}",
    )
