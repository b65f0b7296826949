"""The kinds of total that a tally holds, and how two of a kind merge.

Each is exact, so that blocks of trials add up to the same total however they were split. That is
what makes results independent of workers and interruptions.
"""

import re
import reprlib
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from math import isfinite
from numbers import Integral
from operator import add
from typing import Any, NamedTuple

from lcasim.model.errors import InputError

Exact = int | Fraction
MAX_METRICS = 20
_METRIC_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")
_MAX_TEXTS = 5


def as_exact(value: Any) -> Exact:
    """An int, or else the nearest float's own value: binary fractions keep a sum small."""
    if isinstance(value, (int, Integral)):
        return int(value)
    value = float(value)
    return int(value) if value.is_integer() else Fraction(value)


class Mean(NamedTuple):
    """A sum, and how many terms it has. The `unfinished` ones are in the divisor too, but on their
    own they measure nothing."""

    total: Exact = 0
    terms: Exact = 0
    unfinished: Exact = 0

    def __add__(self, other: Any) -> "Mean":
        return Mean(self[0] + other[0], self[1] + other[1], self[2] + other[2])

    def times(self, weight: Fraction) -> "Mean":
        return Mean(*(part * weight for part in self))

    def value(self) -> float | None:
        return float(Fraction(self.total) / (self.terms + self.unfinished)) if self.terms else None


UNFINISHED = Mean(0, 0, 1)
#: By name, the mean and the greatest of the values that a user's code recorded.
Metrics = dict[str, tuple[Mean, Exact]]


def record_metric(metrics: Metrics, name: Any, value: Any) -> None:
    if not isinstance(name, str) or not (name in metrics or _METRIC_NAME.fullmatch(name)):
        raise InputError(
            f"{reprlib.repr(name)} cannot name a metric, since it becomes part of a column's name. "
            "Use up to 40 ASCII letters, digits and underscores, starting with a letter."
        )
    try:
        is_number = not getattr(value, "ndim", 0) and not hasattr(value, "isdigit")
        is_number = is_number and not value.imag and isfinite(value)
    except (AttributeError, TypeError, ValueError, OverflowError):
        is_number = False
    if not is_number:
        raise InputError(f"the metric {name} must be a finite number, got {reprlib.repr(value)}")
    value = as_exact(value)
    _include(metrics, name, Mean(value, 1), value)


def _include(metrics: Metrics, name: str, mean: Mean, most: Exact) -> None:
    if name in metrics:
        mean, most = metrics[name][0] + mean, max(metrics[name][1], most)
    elif len(metrics) >= MAX_METRICS:
        raise InputError(
            f"a row can have {MAX_METRICS} metrics, and {name} would be one more. "
            "Keep what varies in the value, and not in the name."
        )
    metrics[name] = mean, most


def _merge_metrics(one: Metrics, other: Metrics) -> Metrics:
    merged = dict(one)
    for name, (mean, most) in other.items():
        _include(merged, name, mean, most)
    return merged


class Kind(NamedTuple):
    """How two totals merge, how one is read back from JSON, and how a probability weights it."""

    merge: Callable[[Any, Any], Any]
    load: Callable[[Any], Any]
    weigh: Callable[[Any, Fraction], Any] = lambda total, weight: total


def to_json(total: Any) -> Any:
    """Any total as JSON, with fractions as text, and mappings as sorted pairs."""
    if isinstance(total, Fraction):
        return total.numerator if total.denominator == 1 else str(total)
    if isinstance(total, dict):
        total = sorted(total.items())
    return list(map(to_json, total)) if isinstance(total, (list, tuple)) else total


def _number(stored: int | str) -> Exact:
    return stored if isinstance(stored, int) else Fraction(stored)


def _mean(stored: list[Any]) -> Mean:
    return Mean(*map(_number, stored))


SUM, MIN, MAX = Kind(add, _number), Kind(min, _number), Kind(max, _number)
PROBABILITY = Kind(add, Fraction, lambda total, weight: total * weight)
MEAN = Kind(add, _mean, Mean.times)
HISTOGRAM = Kind(
    add,
    lambda stored: Counter({value: _number(times) for value, times in stored}),
    lambda total, weight: Counter({value: times * weight for value, times in total.items()}),
)
FIRST_TEXTS = Kind(lambda one, other: sorted({*one, *other})[:_MAX_TEXTS], list)
METRICS = Kind(
    _merge_metrics,
    lambda stored: {name: (_mean(mean), _number(most)) for name, (mean, most) in stored},
    lambda total, weight: {name: (m.times(weight), most) for name, (m, most) in total.items()},
)
