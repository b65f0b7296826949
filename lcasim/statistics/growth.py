"""Which laws of growth pass through the intervals of a measured curve.

Each law is a straight line on suitable axes:

    constant      y = a
    logarithmic   y = a + b·log₂ x
    power         ln y = a + b·ln x
    exponential   ln y = a + b·x

A law fits if one of its lines passes through every interval. If the intervals hold together with
95% confidence, then so does each statement made here: a law that does not fit is not the true one
over this range, and a true law has its parameter within the range given.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log
from statistics import linear_regression
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
#: An exact value is widened by this share, so that rounding cannot make its own law miss it.
_ROUNDING = 1e-12
#: A whole number k that was rounded up stands for anything above k − 1, but not for k − 1 itself.
_ALMOST_ONE = 1 - 1e-6


class EstimateAt(NamedTuple):
    """The estimate y at x, with its interval."""

    x: float
    y: float
    low: float
    high: float


class Bounds(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True)
class Fits:
    """The range of each law's parameter, or None if that law does not fit."""

    #: The constant itself.
    constant: Bounds | None
    #: What y gains when x doubles.
    logarithmic: Bounds | None
    #: The exponent of x.
    power: Bounds | None
    #: What ln y gains when x grows by 1.
    exponential: Bounds | None


def fit_laws(curve: Sequence[EstimateAt], *, is_rounded_up: bool = False) -> Fits:
    """The curve has two or more measurements, in rising order of x.

    `is_rounded_up` says that y is a whole number, such as a budget, which can follow a smooth law
    only as that law's ceiling.
    """
    x, _, low, high = np.array(curve, dtype=float).T
    constant = _unless_empty(low.max(), high.min())
    if is_rounded_up:
        low = low - _ALMOST_ONE
    low = low - _ROUNDING * abs(low)
    high = high + _ROUNDING * abs(high)

    logarithmic = power = exponential = None
    if x[0] > 0:
        logarithmic = _slopes_through(np.log2(x), low, high)
    if high.min() > 0:
        with np.errstate(divide="ignore"):
            log_low = np.log(np.maximum(low, 0))
        log_high = np.log(high)
        exponential = _slopes_through(x, log_low, log_high)
        if x[0] > 0:
            power = _slopes_through(np.log(x), log_low, log_high)
    return Fits(constant=constant, logarithmic=logarithmic, power=power, exponential=exponential)


def _slopes_through(x: _Floats, low: _Floats, high: _Floats) -> Bounds | None:
    """The slopes of the lines that pass through all the intervals.

    A line of slope b exists exactly if the intervals, each shifted down by b·x, have a common
    point. Intervals on a line have one if every two of them do. So each pair bounds b, and
    nothing else does.
    """
    least = -np.inf
    most = np.inf
    for i in range(len(x)):
        later = x > x[i]
        run = x[later] - x[i]
        least = np.max((low[later] - high[i]) / run, initial=least)
        most = np.min((high[later] - low[i]) / run, initial=most)
    return _unless_empty(least, most)


def _unless_empty(low: float, high: float) -> Bounds | None:
    return Bounds(float(low), float(high)) if low <= high else None


def log_log_slope(sizes: Sequence[float], values: Sequence[float]) -> float:
    """The least-squares slope of ln value against ln size."""
    logs = [log(value) for value in values]
    rises = [one - logs[0] for one in logs]  # so that a flat curve gets exactly 0
    return linear_regression([log(size) for size in sizes], rises).slope
