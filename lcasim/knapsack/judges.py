"""Judges for knapsack. Each asks whether some valid solution agrees with all the answers.

All arithmetic is exact, and none of it is the strategy's.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from math import floor, lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.numbers import Number, exact, plain
from lcasim.knapsack.oracle import KnapsackInstance
from lcasim.knapsack.solver import solve
from lcasim.model.adversary import Judge, Verdict
from lcasim.model.errors import CannotRun, InputError
from lcasim.model.oracle import checked_index

_ProfitWeight = tuple[Number, Number]
_Group = tuple[Fraction, Fraction, int]  # profit, weight, how many
_Answers = Mapping[int, bool] | NDArray[np.bool_]


@dataclass(frozen=True)
class _Situation:
    """An instance and some answers, without the items' places. Rulings are cached on it."""

    capacity: Number
    census: tuple[tuple[_ProfitWeight, int], ...]
    taken: tuple[_ProfitWeight, ...]
    refused: tuple[_ProfitWeight, ...]

    @classmethod
    def of(cls, instance: KnapsackInstance, answers: Mapping[int, bool]) -> "_Situation":
        records = [
            (instance.record(checked_index(i, instance.n))[1:], a) for i, a in answers.items()
        ]
        taken = tuple(record for record, answer in records if answer)
        refused = tuple(record for record, answer in records if not answer)
        return cls(instance.capacity, tuple(instance.census().items()), taken, refused)

    def room(self) -> Fraction:
        return exact(self.capacity) - sum(exact(weight) for _, weight in self.taken)

    def unasked(self) -> list[_Group]:
        counts = dict(self.census)
        for record in self.taken + self.refused:
            counts[record] -= 1
        return [(exact(p), exact(w), count) for (p, w), count in counts.items()]


def _best_profit(groups: list[_Group], room: Fraction) -> tuple[Fraction, Fraction]:
    """Bounds on the best profit that fits in `room`."""
    profit_scale = lcm(*(profit.denominator for profit, _, _ in groups))
    weight_scale = lcm(*(weight.denominator for _, weight, _ in groups))
    profits, weights = [], []
    for profit, weight, count in groups:
        left, size = min(count, room // weight) if weight else count, 1
        while left:  # bundles of 1, 2, 4, ... make up any number of copies
            size = min(size, left)
            profits.append(int(profit * profit_scale) * size)
            weights.append(int(weight * weight_scale) * size)
            left, size = left - size, size * 2
    capacity = floor(room * weight_scale)
    best = solve(np.array(profits, dtype=object), np.array(weights, dtype=object), capacity)
    return Fraction(best.low, profit_scale), Fraction(best.high, profit_scale)


def _overfull(excess: Fraction) -> str:
    return f"the items answered yes weigh {plain(excess)} more than the capacity"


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
    'an item of weight 2 was answered no, but always still fits'
    """
    if isinstance(answers, Mapping):
        return _rule_maximal(_Situation.of(instance, answers))
    chosen, instance = _mask(answers, instance.n), _stored(instance)
    room = exact(instance.capacity) - instance.weight_of(chosen)
    if room < 0:
        return Verdict(False, _overfull(-room), feasible=False)
    if chosen.all() or (lightest := exact(instance.weight[~chosen].min())) > room:
        return _MAXIMAL
    return _still_fits(lightest)


_MAXIMAL = Verdict(True, "a maximal solution agrees with the answers")


def _still_fits(weight: Fraction) -> Verdict:
    reason = f"an item of weight {plain(weight)} was answered no, but always still fits"
    return Verdict(False, reason)


@lru_cache(maxsize=64)
def _rule_maximal(situation: _Situation) -> Verdict:
    room = situation.room()
    if room < 0:
        return Verdict(False, _overfull(-room), feasible=False)
    if situation.refused:
        # Filling the knapsack as full as it goes is the best way to keep a refused item out.
        lightest = min(exact(weight) for _, weight in situation.refused)
        low, high = _best_profit([(w, w, count) for _, w, count in situation.unasked()], room)
        if room - high >= lightest:
            return _still_fits(lightest)
        if room - low >= lightest:
            raise CannotRun(_TOO_HARD)
    return _MAXIMAL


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


def _approximate(alpha: float, beta: float, instance: Any, answers: _Answers) -> Verdict:
    if isinstance(answers, Mapping):
        return _rule_approximate(alpha, beta, _Situation.of(instance, answers))
    return _rule_whole(exact(alpha), exact(beta), _stored(instance), _mask(answers, instance.n))


def _stored(instance: KnapsackInstance) -> Knapsack:
    if isinstance(instance, Knapsack):
        return instance
    everything = instance.batch(np.arange(instance.n))
    return Knapsack(everything.profit, everything.weight, instance.capacity)


def _mask(answers: Any, n: int) -> NDArray[np.bool_]:
    given = np.asarray(answers)
    mask = given.astype(bool, copy=False)
    if given.shape != (n,) or (mask is not given and (mask != given).any()):
        raise ValueError(f"a whole solution must be True or False for each of the {n:,} items")
    return mask


@lru_cache(maxsize=64)
def _rule_approximate(alpha: float, beta: float, situation: _Situation) -> Verdict:
    room = situation.room()
    if room < 0:
        return Verdict(False, _overfull(-room), feasible=False)
    groups = [(exact(p), exact(w), count) for (p, w), count in situation.census]
    allowance = exact(beta) * sum(profit * count for profit, _, count in groups)
    opt_low, opt_high = _best_profit(groups, exact(situation.capacity))
    taken = sum(exact(profit) for profit, _ in situation.taken)
    low, high = (taken + bound for bound in _best_profit(situation.unasked(), room))
    right = low >= exact(alpha) * opt_high - allowance
    if not right and high >= exact(alpha) * opt_low - allowance:
        raise CannotRun(_TOO_HARD)
    return Verdict(
        right,
        f"the best solution that agrees with the answers is worth {plain(low)}, against an "
        f"optimum of {plain(opt_low)} and a target of {plain(exact(alpha) * opt_low - allowance)}",
    )


def _rule_whole(
    alpha: Fraction, beta: Fraction, instance: Knapsack, chosen: NDArray[np.bool_]
) -> Verdict:
    excess = instance.weight_of(chosen) - exact(instance.capacity)
    value = instance.profit_of(chosen)
    opt_low, opt_high = instance.optimum_bounds
    least, most = (alpha * opt - beta * instance.total_profit for opt in (opt_low, opt_high))
    worth = f"the solution fits and is worth {plain(value)}, against a target of {plain(least)}"
    empty = (
        f"the target {plain(alpha)}·OPT − {plain(beta)} is not above 0 here, so any feasible "
        "solution meets it, even the empty one"
    )
    right = excess <= 0 and value >= least
    return Verdict(
        right,
        _overfull(excess) if excess > 0 else worth,
        feasible=excess <= 0,
        value=value,
        opt_low=opt_low,
        opt_high=opt_high,
        undecided=right and value < most,
        warning=empty if most <= 0 else "",
    )
