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
    if float(f"{number:.8e}") == number:  # a short decimal, as it was typed
        return Fraction(repr(number))
    small_fraction = value.limit_denominator(10**6)  # such as 1/3
    if abs(small_fraction - value) <= _FLOAT_NOISE * value:
        return small_fraction
    # These must give exactly this float when they are computed, so few match by chance.
    for reading in _decimals_and_ratios(number):
        if float(reading) == number or 1 - float(1 - reading) == number:
            return reading
    for reading in _decimals_and_ratios(1 - number):
        if 1 - float(reading) == number:
            return 1 - reading
    for parts in range(3, 50):  # a decimal that is shared out, such as (1 − 1e-7)/7
        decimal = f"{number * parts:.8e}"
        if isclose(float(decimal), number * parts, rel_tol=_FLOAT_NOISE):
            return Fraction(decimal) / parts
    return value


def _decimals_and_ratios(number: float) -> Iterator[Fraction]:
    """Simple numbers near this one: a decimal of 3 digits, and ratios such as 2/(5000·4999)."""
    if number <= 0:
        return
    yield Fraction(f"{number:.2e}")
    for numerator in range(1, 10):
        denominator = numerator / number
        if 1 <= denominator < 10**13:
            yield Fraction(numerator, round(denominator))


def require_sum_of_one(adversary: Adversary, total: Fraction, exact: bool) -> None:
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
