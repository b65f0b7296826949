"""Compare two error rates that were measured on the same trials.

`first` and `second` count the trials in which only that one erred. No others tell the two apart.
"""

from math import prod, sqrt

from lcasim.statistics.intervals import RISK, interval


def difference_interval(
    first: int, second: int, trials: int, risk: float = RISK
) -> tuple[float, float]:
    """An interval for the first error rate minus the second.

    It combines the exact intervals of the two shares by the method of variance estimates recovery
    (Zou and Donner, 2008), with the negative correlation of two cells of one multinomial.
    """
    p, q = first / trials, second / trials
    (p_low, p_high), (q_low, q_high) = interval(first, trials, risk), interval(second, trials, risk)
    # Half a trial is added to each count, or a count of 0 would say nothing of the correlation.
    opposition = sqrt(prod((k + 0.5) / (trials - k + 0.5) for k in (first, second)))

    def margin(a: float, b: float) -> float:
        return sqrt(a * a + b * b + 2 * opposition * a * b)

    low, high = p - q - margin(p - p_low, q_high - q), p - q + margin(p_high - p, q - q_low)
    return max(-1.0, low), min(1.0, high)


def differ(first: int, second: int, risk: float) -> bool:
    """McNemar's exact test. With equal rates, this is true with probability at most `risk`."""
    low, high = interval(first, first + second, risk)
    return not low <= 0.5 <= high
