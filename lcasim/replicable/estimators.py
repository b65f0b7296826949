"""The replicable mean, quantile and median of an array of numbers."""

from collections.abc import Callable
from fractions import Fraction
from math import floor, fsum, inf
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from lcasim.model.errors import InputError, did_you_mean
from lcasim.replicable.distribution import KeyDistribution
from lcasim.replicable.dyadic import ROUNDING_SHARE, dyadic_quantile
from lcasim.replicable.log_star import r_quantile

Method = Literal["dyadic", "log-star"]
#: Each takes (sample, p, tau, shared). It draws equally often from `shared` on every sample, so
#: that two runs that differ on one quantile can still agree on the next.
QUANTILE_METHODS: dict[str, Callable[[KeyDistribution, float, float, Generator], int]] = {
    "dyadic": dyadic_quantile,
    "log-star": r_quantile,
}
_ZERO_KEY = 2**63  # signed numbers get keys on both sides of this one
_LEAST_TOLERANCE = 1e-9  # agreement at this tolerance already takes over 10^18 samples


def mean(
    values: ArrayLike, *, tolerance: float, seed: int | Generator, counts: ArrayLike | None = None
) -> float:
    """The sample's mean, rounded to a grid that `seed` shifts at random.

    It lies within 0.8·tolerance of the sample's mean. If that has standard error σ, two samples
    give different answers with probability about 0.7·σ/tolerance.

    Parameters
    ----------
    values : array_like
        The sample.
    seed : int or numpy.random.Generator
        The randomness that the runs share.
    tolerance : float
        The scale of the grid, in the values' units.
    counts : array_like, optional
        How often each value was drawn.

    Examples
    --------
    >>> mean = lcasim.replicable.mean
    >>> mean([4.9, 5.2], tolerance=1, seed=0) == mean([5.1, 4.8], tolerance=1, seed=0)
    True
    """
    numbers, repeats = _checked_sample(values, counts)
    if not np.isfinite(numbers).all():
        raise InputError("values holds an infinity, so it has no mean")
    if not (isinstance(tolerance, Real) and 0 < tolerance < inf):
        raise InputError(f"tolerance must be a finite number above 0, got {tolerance!r}")
    average = Fraction(fsum(numbers * (repeats / repeats.sum())))
    # The grid's cells start at (k + shift)·width for whole k. The answer is the middle of one.
    width = 2 * Fraction(ROUNDING_SHARE) * Fraction(float(tolerance))
    shift = Fraction(_shared(seed).random())
    cell = floor(average / width - shift)
    return float((cell + shift + Fraction(1, 2)) * width)


def quantile(
    values: ArrayLike,
    p: float,
    *,
    seed: int | Generator,
    tolerance: float = 0.05,
    counts: ArrayLike | None = None,
    method: Method = "dyadic",
) -> float:
    """An approximate p-quantile, on which large independent samples agree if they share `seed`.

    At least p − tolerance of the sample is ≤ the answer, and at least 1 − p − tolerance of it is ≥
    the answer. It lies within the sample's range, but need not be in the sample. It is an int if
    the values are.

    Parameters
    ----------
    values : array_like
        The sample.
    p : float
        The share below the answer, between `tolerance` and 1 − `tolerance`.
    seed : int or numpy.random.Generator
        The randomness that the runs share.
    tolerance : float
        The share of the sample by which the answer may be off.
    counts : array_like, optional
        How often each value was drawn.
    method : {"dyadic", "log-star"}
        A bisection of the keys, or the recursive median.

    Examples
    --------
    >>> lcasim.replicable.quantile(range(1000), 0.25, seed=0)
    256
    """
    numbers, repeats = _checked_sample(values, counts)
    if not (isinstance(tolerance, Real) and _LEAST_TOLERANCE <= tolerance <= 0.5):
        raise InputError(f"tolerance must be from {_LEAST_TOLERANCE} to 0.5, got {tolerance!r}")
    if not (isinstance(p, Real) and 0 < p < 1):
        raise InputError(f"p must be above 0 and below 1, got {p!r}")
    if p < tolerance or p + tolerance > 1:
        raise InputError(
            f"p = {p} is within tolerance = {tolerance} of 0 or 1, so numbers beyond all the "
            "values would count as right. Use a smaller tolerance."
        )
    if not isinstance(method, str) or method not in QUANTILE_METHODS:
        raise InputError(f"unknown method {method!r}. {did_you_mean(method, QUANTILE_METHODS)}")
    sample = KeyDistribution.of(_to_keys(numbers), repeats)
    key = QUANTILE_METHODS[method](sample, float(p), float(tolerance), _shared(seed))
    key_within_range = min(max(key, int(sample.keys[0])), int(sample.keys[-1]))
    return _from_key(key_within_range, numbers.dtype)


def median(
    values: ArrayLike,
    *,
    seed: int | Generator,
    tolerance: float = 0.05,
    counts: ArrayLike | None = None,
    method: Method = "dyadic",
) -> float:
    """The replicable `quantile` at p = ½.

    Parameters
    ----------
    values : array_like
        The sample.
    seed : int or numpy.random.Generator
        The randomness that the runs share.
    tolerance : float
        The share of the sample by which the answer may be off.
    counts : array_like, optional
        How often each value was drawn.
    method : {"dyadic", "log-star"}
        A bisection of the keys, or the recursive median.

    Examples
    --------
    >>> lcasim.replicable.median(range(1000), seed=0)
    480
    """
    return quantile(values, 0.5, seed=seed, tolerance=tolerance, counts=counts, method=method)


def _shared(seed: int | Generator) -> Generator:
    if isinstance(seed, Generator) or (isinstance(seed, (int, np.integer)) and seed >= 0):
        return np.random.default_rng(seed)
    raise InputError(
        f"seed must be a whole number from 0 up, or a NumPy Generator, got {seed!r}. "
        "Runs agree only if they share it."
    )


def _flat_numbers(given: ArrayLike, name: str) -> NDArray[Any]:
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked entries. Remove them first.")
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"{name} must be a flat list of numbers, but is ragged") from None
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers, but has shape {array.shape}")
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold ints or floats of up to 64 bits, not {array.dtype}")
    return array


def _checked_sample(
    values: ArrayLike, counts: ArrayLike | None
) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """The values that occur, as int64, uint64 or float64, and how often each does."""
    numbers = _flat_numbers(values, "values")
    if numbers.dtype != np.uint64:
        numbers = numbers.astype(np.float64 if numbers.dtype.kind == "f" else np.int64)
    if np.isnan(numbers).any():
        raise InputError(f"values[{np.isnan(numbers).argmax()}] is NaN")
    given = np.ones(len(numbers)) if counts is None else _flat_numbers(counts, "counts")
    repeats = given.astype(np.float64)
    if len(repeats) != len(numbers):
        raise InputError(f"there are {len(numbers):,} values but {len(repeats):,} counts")
    is_count = (repeats >= 0) & (repeats <= 2.0**64) & (repeats == np.floor(repeats))
    if not is_count.all():
        at = is_count.argmin()
        raise InputError(f"counts[{at}] is {given[at]}, but must be a whole number from 0 to 2^64")
    if not repeats.any():
        raise InputError("the sample is empty")
    return numbers[repeats > 0], repeats[repeats > 0]


def _to_keys(numbers: NDArray[Any]) -> NDArray[np.uint64]:
    """Keys in the order of the numbers. They depend on the type alone, never on the sample."""
    if numbers.dtype == np.uint64:
        return numbers
    if numbers.dtype == np.float64:  # the bits of a float rise with its magnitude
        magnitude = np.abs(numbers).view(np.int64)
        numbers = np.where(numbers < 0, -magnitude, magnitude)
    return numbers.view(np.uint64) ^ np.uint64(_ZERO_KEY)  # this adds 2^63 without an overflow


def _from_key(key: int, dtype: np.dtype[Any]) -> float:
    """The inverse of `_to_keys`."""
    if dtype == np.uint64:
        return key
    signed = key - _ZERO_KEY
    if dtype == np.int64:
        return signed
    magnitude = float(np.int64(abs(signed)).view(np.float64))
    return -magnitude if signed < 0 else magnitude
