"""The cases of a finite adversary, each with its probability."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import inf
from numbers import Rational, Real
from typing import Any

from lcasim.model.adversary import Adversary, Case
from lcasim.model.errors import CannotRun, InputError
from lcasim.model.randomness import TrialSeed, root_key

_FLOAT_SLACK = 1e-9


class NotExact(CannotRun):
    """One play of each case does not give this strategy's error."""


class WatchedSeed(TrialSeed):
    """A seed that notes whether a run used it."""

    __slots__ = ("_used",)

    def __init__(self) -> None:
        super().__init__(root_key(0), 0)
        self._used = ""

    def _derived(self, purpose: bytes) -> bytes:
        self._used = "draws samples" if purpose.startswith(b"samples") else "uses the shared seed"
        return super()._derived(purpose)

    def require_unused(self) -> None:
        if self._used:
            raise NotExact(f"the strategy {self._used}")


def listed_cases(adversary: Adversary) -> Iterator[tuple[Any, Case]]:
    """`adversary.cases()`, with each entry checked."""
    name = type(adversary).__name__
    if type(adversary).cases is Adversary.cases and "cases" not in vars(adversary):
        raise InputError(
            f"{name} does not list its cases, so it has no exact results. "
            "That takes a method cases() that gives every (probability, lcasim.Case)."
        )
    return _checked(name, adversary.cases())


def _checked(name: str, entries: Iterable[Any]) -> Iterator[tuple[Any, Case]]:
    for entry in entries:
        if not (isinstance(entry, Sequence) and len(entry) == 2 and isinstance(entry[1], Case)):
            raise InputError(f"{name}.cases() must give (probability, lcasim.Case), got {entry!r}")
        chance, case = entry
        if not len(case.queries):
            raise InputError(f"{name}.cases() gave a case with no queries")
        if not isinstance(chance, Real) or not 0 <= float(chance) < inf:
            raise InputError(
                f"{name}.cases() gave the probability {chance!r}: it must be from 0 to 1"
            )
        yield chance, case


def possible_cases(adversary: Adversary) -> Iterator[tuple[Any, Case]]:
    """Those that can be drawn. In an exact row, trial t is the t-th of these."""
    return (entry for entry in listed_cases(adversary) if entry[0])


def simplest(number: Any, tolerance: float = 1e-14) -> Fraction:
    """A rational as it is. For a float, the small fraction that it stands for, or its own value."""
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    value = Fraction(float(number))
    near = value.limit_denominator(10**6)
    return near if abs(near - value) <= tolerance * value else value


def require_certainty(adversary: Adversary, total: Fraction, exact: bool) -> None:
    """The probabilities must sum to 1: exactly, unless some were floats."""
    if total != 1 and (exact or abs(float(total) - 1) > _FLOAT_SLACK):
        raise InputError(
            f"the probabilities from {type(adversary).__name__}.cases() sum to "
            f"{total if exact else float(total)}, and must sum to 1"
        )
