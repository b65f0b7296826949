"""The kinds of total that a tally holds, and how two of a kind merge.

Each is exact, so that blocks of trials add up to the same total however they were split. That is
what makes results independent of workers and interruptions.
"""

import re
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction
from math import isfinite, lcm
from numbers import Integral
from operator import add
from typing import Any, NamedTuple

from lcasim.model.errors import InputError
from lcasim.model.wording import fraction_text, parse_fraction

Exact = int | Fraction
MAX_METRICS = 20
_METRIC_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")
_MAX_TEXTS = 5
_MAX_JSON_BITS = 10_000  # Python's JSON refuses an int of over 4,300 digits


def as_exact(value: Any) -> Exact:
    """An int, or else the nearest float's own value: binary fractions keep a sum small."""
    if isinstance(value, (int, Integral)):
        return int(value)
    value = float(value)
    return int(value) if value.is_integer() else Fraction(value)


class Mean(NamedTuple):
    """A sum, and how many terms it has.

    `unfinished` counts further terms, of runs that went over the budget. They are in the divisor,
    but a mean that has only such terms is not measured.
    """

    total: Exact = 0
    terms: Exact = 0
    unfinished: Exact = 0

    def __add__(self, other: Any) -> "Mean":
        return Mean(
            self.total + other.total, self.terms + other.terms, self.unfinished + other.unfinished
        )

    def times(self, weight: Exact) -> "Mean":
        return Mean(self.total * weight, self.terms * weight, self.unfinished * weight)

    def exact_value(self) -> Fraction | None:
        if not self.terms:
            return None
        return Fraction(self.total) / (self.terms + self.unfinished)

    def value(self) -> float | None:
        exact = self.exact_value()
        return None if exact is None else float(exact)


UNFINISHED = Mean(unfinished=1)

_HIGHEST_POWER = 4
_POWERS = [(i, j) for i in range(_HIGHEST_POWER + 1) for j in range(_HIGHEST_POWER + 1 - i)]


class PowerSums(tuple[Exact, ...]):
    """Σ xⁱ·wʲ over trials, for i + j ≤ 4, where a trial has a total x that is made of w terms.

    The mean of all terms is Σx / Σw. The terms of one trial are dependent, so the interval of that
    mean needs the variance, skewness and kurtosis from trial to trial. These sums give them.
    """

    __slots__ = ()

    @classmethod
    def of(cls, trials_by_pair: Iterable[tuple[tuple[Exact, int], int]]) -> "PowerSums":
        """From the number of trials that had each (x, w)."""
        counted = list(trials_by_pair)
        # Integers over a common denominator are many times faster than fractions.
        denominator = lcm(*{x.denominator for (x, _), _ in counted})
        scaled = [(int(x * denominator), w, trials) for (x, w), trials in counted]
        sums: list[Exact] = []
        for i, j in _POWERS:
            total = sum(x**i * w**j * trials for x, w, trials in scaled)
            sums.append(total if denominator == 1 else Fraction(total, denominator**i))
        return cls(sums)

    def power(self, i: int, j: int) -> Exact:
        """Σ xⁱ·wʲ. So `power(0, 0)` is the number of trials."""
        return self[_POWERS.index((i, j))]

    def mean(self) -> Mean:
        return Mean(total=self.power(1, 0), terms=self.power(0, 1))

    def plus(self, other: "PowerSums") -> "PowerSums":
        return PowerSums(map(add, self, other))

    def times(self, weight: Exact) -> "PowerSums":
        return PowerSums(total * weight for total in self)


#: By name, the mean and the greatest of the values that a user's code recorded.
Metrics = dict[str, tuple[Mean, Exact]]


def record_metric(metrics: Metrics, name: Any, value: Any) -> None:
    """Check a name and a value that a user's code gave, and add them to `metrics`."""
    if not isinstance(name, str) or not (name in metrics or _METRIC_NAME.fullmatch(name)):
        raise InputError(
            f"{reprlib.repr(name)} cannot name a metric, since it becomes part of a column's name. "
            "Use up to 40 ASCII letters, digits and underscores, starting with a letter."
        )
    if not _is_finite_number(value):
        raise InputError(f"the metric {name} must be a finite number, got {reprlib.repr(value)}")
    value = as_exact(value)
    _include_metric(metrics, name, Mean(value, 1), value)


def _is_finite_number(value: Any) -> bool:
    is_array = getattr(value, "ndim", 0) > 0
    is_text = hasattr(value, "isdigit")  # NumPy's strings would convert to floats
    if is_array or is_text:
        return False
    try:
        return not value.imag and isfinite(value)
    except (AttributeError, TypeError, ValueError, OverflowError):
        return False


def _include_metric(metrics: Metrics, name: str, mean: Mean, most: Exact) -> None:
    if name in metrics:
        earlier_mean, earlier_most = metrics[name]
        metrics[name] = earlier_mean + mean, max(earlier_most, most)
    elif len(metrics) < MAX_METRICS:
        metrics[name] = mean, most
    else:
        raise InputError(
            f"a row can have {MAX_METRICS} metrics, and {name} would be one more. "
            "Keep what varies in the value, and not in the name."
        )


def _merge_metrics(one: Metrics, other: Metrics) -> Metrics:
    merged = dict(one)
    for name, (mean, most) in other.items():
        _include_metric(merged, name, mean, most)
    return merged


def _first_texts(one: list[str], other: list[str]) -> list[str]:
    """The first few in alphabetical order, which does not depend on the order of the trials."""
    return sorted({*one, *other})[:_MAX_TEXTS]


def to_json(total: Any) -> Any:
    """Any total as JSON, with fractions as text, and mappings as sorted pairs."""
    if isinstance(total, (int, Fraction)):
        is_plain = total.denominator == 1 and total.numerator.bit_length() <= _MAX_JSON_BITS
        return total.numerator if is_plain else fraction_text(total)
    if isinstance(total, dict):
        return [to_json(pair) for pair in sorted(total.items())]
    if isinstance(total, (list, tuple)):
        return [to_json(part) for part in total]
    return total


def _load_number(stored: int | str) -> Exact:
    return stored if isinstance(stored, int) else parse_fraction(stored)


def _load_mean(stored: list[Any]) -> Mean:
    return Mean(*map(_load_number, stored))


def _unweighted(total: Any, weight: Fraction) -> Any:
    return total


class TotalKind(NamedTuple):
    """How two totals merge, how one is read back from JSON, and how a probability weights it."""

    merge: Callable[[Any, Any], Any]
    load: Callable[[Any], Any]
    weigh: Callable[[Any, Fraction], Any] = _unweighted


SUM = TotalKind(merge=add, load=_load_number)
MIN = TotalKind(merge=min, load=_load_number)
MAX = TotalKind(merge=max, load=_load_number)
MEAN = TotalKind(merge=add, load=_load_mean, weigh=Mean.times)
PROBABILITY = TotalKind(
    merge=add,
    load=lambda stored: Fraction(_load_number(stored)),
    weigh=lambda total, weight: total * weight,
)
POWER_SUMS = TotalKind(
    merge=PowerSums.plus,
    load=lambda stored: PowerSums(map(_load_number, stored)),
    weigh=PowerSums.times,
)
HISTOGRAM = TotalKind(
    merge=add,
    load=lambda stored: Counter({value: _load_number(times) for value, times in stored}),
    weigh=lambda total, weight: Counter({value: times * weight for value, times in total.items()}),
)
FIRST_TEXTS = TotalKind(merge=_first_texts, load=list)
METRICS = TotalKind(
    merge=_merge_metrics,
    load=lambda stored: {
        name: (_load_mean(mean), _load_number(most)) for name, (mean, most) in stored
    },
    weigh=lambda total, weight: {
        name: (mean.times(weight), most) for name, (mean, most) in total.items()
    },
)
