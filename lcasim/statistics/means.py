"""The interval of a mean cost or a mean value, and the percentiles of a cost.

A trial gives a total x that is made of w terms, such as the cost of its w runs. The mean of all
terms is Σx / Σw. The terms of one trial are dependent, but trials are independent, so the interval
comes from the residuals x − mean·w of whole trials.

Costs have a heavy right tail, and Student's interval then lies too low. Two corrections widen it:
Hall's transformation for the skewness (On the removal of skewness by transformation, 1992), and
fewer degrees of freedom for the kurtosis. docs/probe-complexity.md gives the measured coverage.
"""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import cbrt, comb, sqrt
from typing import NamedTuple

from lcasim.model.totals import Exact, PowerSums
from lcasim.statistics.intervals import RISK, interval, upper_bound

#: With fewer trials, a sample of heavy-tailed costs too often lacks its large values.
MIN_TRIALS = 100
#: A whole solution sums up many runs, so its trials tend to be close to normal. A few are enough,
#: provided that they agree so well that the standard error is this small a share of the mean.
MIN_TRIALS_OF_WHOLE_SOLUTIONS = 5
_MOST_RELATIVE_ERROR_OF_FEW_TRIALS = 0.1


class _Spread(NamedTuple):
    standard_error: float
    skewness: float
    kurtosis: float


@lru_cache(maxsize=2**15)  # each table, chart and file asks for a row's interval again
def mean_interval(
    sums: PowerSums, *, is_whole: bool = False, risk: float = RISK
) -> tuple[float, float] | None:
    """The interval of Σx / Σw, or None if there are too few trials to give one."""
    trials = int(sums.power(0, 0))
    if trials < (MIN_TRIALS_OF_WHOLE_SOLUTIONS if is_whole else MIN_TRIALS):
        return None
    mean = float(Fraction(sums.power(1, 0)) / sums.power(0, 1))
    spread = _spread(sums)
    if spread is None:
        return _interval_of_equal_trials(mean, trials, risk)
    trials_agree = spread.standard_error <= _MOST_RELATIVE_ERROR_OF_FEW_TRIALS * abs(mean)
    if trials < MIN_TRIALS and not trials_agree:
        return None
    if _is_count_of_events(sums):
        return interval(int(sums.power(1, 0)), trials, risk)
    return _corrected_interval(mean, spread, trials, risk)


def _spread(sums: PowerSums) -> _Spread | None:
    """None if all trials have the same mean. The sums are exact, so no digits cancel here."""
    trials = sums.power(0, 0)
    total = sums.power(1, 0)
    terms = sums.power(0, 1)

    def residuals_to_the(order: int) -> Fraction:
        """Σ (x − mean·w)^order, by the binomial theorem."""
        scaled = sum(
            comb(order, j) * terms ** (order - j) * (-total) ** j * sums.power(order - j, j)
            for j in range(order + 1)
        )
        return Fraction(scaled, terms**order)

    squares = residuals_to_the(2)
    if squares == 0:
        return None
    cubes = residuals_to_the(3)
    size_of_skewness = sqrt(trials * cubes**2 / squares**3)
    return _Spread(
        standard_error=_square_root(squares * trials / (trials - 1) / terms**2),
        skewness=size_of_skewness if cubes > 0 else -size_of_skewness,
        kurtosis=float(trials * residuals_to_the(4) / squares**2),
    )


def _square_root(value: Fraction) -> float:
    """The square of a large value may not fit in a float."""
    return float((Decimal(value.numerator) / value.denominator).sqrt())


def _is_count_of_events(sums: PowerSums) -> bool:
    """Whether every trial is a single 0 or 1. Then Σ x²(x − 1)² is 0."""
    has_one_term_each = sums.power(0, 1) == sums.power(0, 0)
    return has_one_term_each and sums.power(4, 0) - 2 * sums.power(3, 0) + sums.power(2, 0) == 0


def _interval_of_equal_trials(mean: float, trials: int, risk: float) -> tuple[float, float]:
    """Equal trials do not prove a constant. They bound only the share of trials that differ.

    Nothing is known of how far those differ. The interval allows for as far as the mean itself.
    """
    share = unseen_share(trials, risk)
    if mean == 0:  # as for a count of events that never happened
        return 0.0, share
    margin = share * abs(mean)
    return mean - margin, mean + margin


def unseen_share(trials: int, risk: float) -> float:
    """How common a kind of trial may be, if none of these trials was of that kind."""
    return upper_bound(0, trials, risk / 2)


def _corrected_interval(
    mean: float, spread: _Spread, trials: int, risk: float
) -> tuple[float, float]:
    from scipy.special import stdtrit

    # The sample variance is as noisy as a χ² with 2·trials / (kurtosis − 1) degrees of freedom.
    degrees_of_freedom = min(trials - 1, 2 * trials / max(spread.kurtosis - 1, 1))
    quantile = -float(stdtrit(degrees_of_freedom, risk / 2))
    a = spread.skewness / (3 * sqrt(trials))
    # The skewness is itself an estimate, so it may widen a side and never narrow one.
    errors_below = max(quantile, _inverse_of_halls_transformation(quantile, a))
    errors_above = max(quantile, -_inverse_of_halls_transformation(-quantile, a))
    return mean - errors_below * spread.standard_error, mean + errors_above * spread.standard_error


def _inverse_of_halls_transformation(z: float, a: float) -> float:
    """The t for which t + a·t² + a²·t³/3 + a/2 = z, in a form that holds at a = 0 too."""
    shifted = z - a / 2
    root = cbrt(1 + 3 * a * shifted)
    return 3 * shifted / (root * root + root + 1)


def percentile(histogram: Mapping[int, Exact], percent: int) -> int | None:
    """The least value that at least this percentage of the histogram does not exceed."""
    total = sum(histogram.values())
    so_far: Exact = 0
    for value in sorted(histogram):
        so_far += histogram[value]
        if 100 * so_far >= percent * total:
            return value
    return None
