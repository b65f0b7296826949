"""The exact interval of Clopper and Pearson for an error rate.

SciPy is slow to import, so each function imports what it needs.
"""

from collections.abc import Callable
from math import exp, isclose, log

#: The chance that an interval misses the true value.
RISK = 0.05

_TAIL_TOLERANCE = 1e-6  # relative to the risk
_SMALLEST_RATE = 1e-300


def lower_bound(errors: int, trials: int, risk: float) -> float:
    """The true rate lies below this with probability at most `risk`."""
    from scipy.special import betainc, betaincinv

    if errors == 0:
        return 0.0
    return _beta_quantile(betainc, betaincinv, a=errors, b=trials - errors + 1, risk=risk)


def upper_bound(errors: int, trials: int, risk: float) -> float:
    """The true rate lies above this with probability at most `risk`."""
    from scipy.special import betaincc, betainccinv

    if errors == trials:
        return 1.0
    return _beta_quantile(betaincc, betainccinv, a=errors + 1, b=trials - errors, risk=risk)


def interval(errors: int, trials: int, risk: float = RISK) -> tuple[float, float]:
    """It misses the true rate with probability at most `risk`, half of that on each side."""
    return lower_bound(errors, trials, risk / 2), upper_bound(errors, trials, risk / 2)


def _beta_quantile(
    tail: Callable[..., float], inverse: Callable[..., float], *, a: int, b: int, risk: float
) -> float:
    """The point at which this tail of the distribution Beta(a, b) equals `risk`.

    SciPy's inverses are wrong at some sizes (in 1.17.1, where a = 1000). So the answer is put back
    into the tail, and if it is wrong, the root is found directly.
    """
    answer = float(inverse(a, b, risk))
    if isclose(tail(a, b, answer), risk, rel_tol=_TAIL_TOLERANCE):
        return answer

    from scipy.optimize import brentq

    def excess(log_rate: float) -> float:
        return tail(a, b, exp(log_rate)) - risk

    return exp(brentq(excess, log(_SMALLEST_RATE), 0, xtol=1e-16, maxiter=500))
