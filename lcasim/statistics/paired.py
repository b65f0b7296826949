"""Compare two error rates that were measured on the same trials.

`only_first` and `only_second` count the trials in which only that strategy erred. The trials in
which both erred, or neither, say nothing about the difference.
"""

from math import sqrt

from lcasim.statistics.intervals import RISK, interval


def difference_interval(
    only_first: int, only_second: int, trials: int, risk: float = RISK
) -> tuple[float, float]:
    """An interval for the first error rate minus the second.

    It combines the exact intervals of the two shares by the method of variance estimates recovery
    (Zou and Donner, 2008), with the negative correlation of two cells of one multinomial.
    """
    p = only_first / trials
    q = only_second / trials
    p_low, p_high = interval(only_first, trials, risk)
    q_low, q_high = interval(only_second, trials, risk)
    correlation = -sqrt(_odds(only_first, trials) * _odds(only_second, trials))

    def margin(of_p: float, of_q: float) -> float:
        return sqrt(of_p * of_p + of_q * of_q - 2 * correlation * of_p * of_q)

    low = p - q - margin(p - p_low, q_high - q)
    high = p - q + margin(p_high - p, q - q_low)
    return max(-1.0, low), min(1.0, high)


def _odds(count: int, trials: int) -> float:
    """Half a trial is added to each side, or a count of 0 would give a correlation of 0."""
    return (count + 0.5) / (trials - count + 0.5)


def differ(only_first: int, only_second: int, risk: float) -> bool:
    """McNemar's exact test. With equal rates, this is true with probability at most `risk`."""
    low, high = interval(only_first, only_first + only_second, risk)
    return not low <= 0.5 <= high
