"""The cases of a finite adversary, each with its probability."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import inf, isclose
from numbers import Rational, Real
from typing import Any, NoReturn

from lcasim.model.adversary import Adversary, Case
from lcasim.model.errors import CannotRun, InputError
from lcasim.model.wording import fraction_text

_FLOAT_SLACK = 1e-9  # probabilities that are floats may sum to this far from 1
_FLOAT_NOISE = 1e-14  # the relative error that a few operations on floats leave
_LONGEST_SUM_SHOWN = 60  # characters


class NotExact(CannotRun):
    """One trial on each case does not give this strategy's error."""


def listed_cases(adversary: Adversary) -> Iterator[tuple[Any, Case]]:
    """`adversary.cases()`, with each entry checked."""
    if type(adversary).cases is Adversary.cases and "cases" not in vars(adversary):
        refuse_to_list(adversary)
    return _checked(type(adversary).__name__, adversary.cases())


def refuse_to_list(adversary: Adversary) -> NoReturn:
    raise InputError(
        f"{type(adversary).__name__} does not list its cases, so it has no exact results. "
        "That takes a method cases() that gives every (probability, lcasim.Case)."
    )


def _checked(name: str, entries: Iterable[Any]) -> Iterator[tuple[Any, Case]]:
    for entry in entries:
        if not (isinstance(entry, Sequence) and len(entry) == 2 and isinstance(entry[1], Case)):
            raise InputError(f"{name}.cases() must give (probability, lcasim.Case), got {entry!r}")
        probability, case = entry
        if not len(case.queries):
            raise InputError(f"{name}.cases() gave a case with no queries")
        if not isinstance(probability, Real) or not 0 <= float(probability) < inf:
            raise InputError(
                f"{name}.cases() gave the probability {probability!r}: it must be from 0 to 1"
            )
        yield probability, case


def possible_cases(adversary: Adversary) -> Iterator[tuple[Any, Case]]:
    """Those that can be drawn. In an exact row, trial t is the t-th of these."""
    return ((probability, case) for probability, case in listed_cases(adversary) if probability)


def exact_probability(probability: Any) -> Fraction:
    """The number that its writer meant: 1/3 for `1 / 3`, and 1/10⁷ for `1e-7`.

    A float that is near no simple number stands for its own binary value.
    """
    if isinstance(probability, Rational):
        return Fraction(int(probability.numerator), int(probability.denominator))
    number = float(probability)
    value = Fraction(number)
    for reading in _simple_readings(number):
        if abs(reading - value) <= _FLOAT_NOISE * value:
            return reading
    return value


def _simple_readings(number: float) -> Iterator[Fraction]:
    """Each has at most about 12 digits in all, so that few floats match one by chance."""
    if float(f"{number:.8e}") == number:  # a short decimal, as it was typed
        yield Fraction(repr(number))
    yield Fraction(number).limit_denominator(10**6)  # 1/3
    yield Fraction(f"{number:.11e}")  # 1 − 1e-11
    if number > 1e-12:  # 1/(5000·4999)
        largest_numerator = max(1, int(10**6 * number**0.5))
        yield 1 / (1 / Fraction(number)).limit_denominator(largest_numerator)
    for parts in range(3, 50):  # (1 − 1e-7)/7
        decimal = f"{number * parts:.8e}"
        if isclose(float(decimal), number * parts, rel_tol=_FLOAT_NOISE):
            yield Fraction(decimal) / parts


def require_certainty(adversary: Adversary, total: Fraction, exact: bool) -> None:
    """The probabilities must sum to 1: exactly, unless some were floats."""
    if total == 1 or (not exact and abs(float(total) - 1) <= _FLOAT_SLACK):
        return
    shown = fraction_text(total)
    if not exact:
        shown = str(float(total))
    elif len(shown) > _LONGEST_SUM_SHOWN:
        shown = f"a long fraction near {float(total)}"
    raise InputError(
        f"the probabilities from {type(adversary).__name__}.cases() sum to {shown}, "
        "and must sum to 1"
    )
