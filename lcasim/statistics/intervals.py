"""Exact intervals for an error rate."""

from collections.abc import Callable
from math import exp, isclose, log

#: The chance that an interval misses.
RISK = 0.05


def lower_bound(errors: int, trials: int, risk: float) -> float:
    """Clopper–Pearson: the true rate lies below this with probability at most `risk`."""
    from scipy.special import betainc, betaincinv

    return _quantile(betainc, betaincinv, errors, trials - errors + 1, risk) if errors else 0.0


def upper_bound(errors: int, trials: int, risk: float) -> float:
    from scipy.special import betaincc, betainccinv

    if errors == trials:
        return 1.0
    return _quantile(betaincc, betainccinv, errors + 1, trials - errors, risk)


def interval(errors: int, trials: int, risk: float = RISK) -> tuple[float, float]:
    """It misses the true rate with probability at most `risk`, half of that on each side."""
    return lower_bound(errors, trials, risk / 2), upper_bound(errors, trials, risk / 2)


def _quantile(
    tail: Callable[..., float], inverse: Callable[..., float], a: int, b: int, risk: float
) -> float:
    """Where the tail of a Beta(a, b) law equals `risk`.

    SciPy's inverses are wrong at some sizes (in 1.17.1, where a = 1000), so each is checked.
    """
    guess = float(inverse(a, b, risk))
    if isclose(tail(a, b, guess), risk, rel_tol=1e-6):
        return guess
    from scipy.optimize import brentq

    return exp(brentq(lambda x: tail(a, b, exp(x)) - risk, log(1e-300), 0, xtol=1e-16, maxiter=500))
