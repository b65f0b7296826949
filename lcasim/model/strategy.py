"""Strategies are plain functions. The decorators here only record what one needs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar, overload

from lcasim.model.errors import InputError, did_you_mean
from lcasim.model.oracle import ACCESS_KINDS

F = TypeVar("F", bound=Callable[..., Any])
_TRAITS = "_lcasim_traits"


@dataclass(frozen=True)
class Traits:
    access: frozenset[str] = frozenset({"probe"})
    is_planner: bool = False
    problems: frozenset[str] = frozenset()  # empty: any problem


def traits_of(function: Callable[..., Any]) -> Traits:
    while isinstance(function, partial) and not hasattr(function, _TRAITS):
        function = function.func
    return getattr(function, _TRAITS, Traits())


def bind(function: Callable[..., Any], params: Mapping[str, Any]) -> Callable[..., Any]:
    """The strategy with its keyword parameters filled in."""
    return partial(function, **params) if params else function


def _names(names: Iterable[str]) -> frozenset[str]:
    return frozenset([names] if isinstance(names, str) else names)


def _mark(function: Any, access: Iterable[str], problems: Iterable[str], is_planner: bool) -> Any:
    traits = Traits(_names(access), is_planner, _names(problems))
    if unknown := traits.access.difference(ACCESS_KINDS):
        kind = min(unknown)
        raise InputError(f"unknown kind of access {kind!r}. {did_you_mean(kind, ACCESS_KINDS)}")

    def mark(function: F) -> F:
        if not callable(function):
            raise InputError(f"expected a function, got {function!r}. Write access=... by name.")
        setattr(function, _TRAITS, traits)
        return function

    return mark if function is None else mark(function)


@overload
def strategy(function: F, /) -> F: ...
@overload
def strategy(*, access: Iterable[str] = ..., problems: Iterable[str] = ...) -> Callable[[F], F]: ...
def strategy(
    function: Any = None, /, *, access: Iterable[str] = ("probe",), problems: Iterable[str] = ()
) -> Any:
    """Declare the access of `function(oracle, query, **params) -> answer`.

    Parameters
    ----------
    function : callable
        It is marked and returned, so this works with or without brackets.
    access : set of str
        Any of "probe", "sample" and "totals".
    problems : set of str
        If given, adversaries that pose another problem are skipped.

    Examples
    --------
    >>> @lcasim.strategy(access={"totals"})
    ... def holds_it_all(oracle, query):
    ...     return oracle.item.profit == oracle.total_profit
    """
    return _mark(function, access, problems, is_planner=False)


@overload
def planner(function: F, /) -> F: ...
@overload
def planner(*, access: Iterable[str] = ..., problems: Iterable[str] = ...) -> Callable[[F], F]: ...
def planner(
    function: Any = None, /, *, access: Iterable[str] = ("probe",), problems: Iterable[str] = ()
) -> Any:
    """Declare a planner: `function(oracle, **params) -> rule`, which never sees a query.

    The rule maps a batch of records to an array of answers. Each answer must depend on that
    record alone. The rule may still call `oracle.hash` and `oracle.shared`, and nothing charged.

    Parameters
    ----------
    function : callable
        It is marked and returned, so this works with or without brackets.
    access : set of str
        Any of "probe", "sample" and "totals".
    problems : set of str
        If given, adversaries that pose another problem are skipped.

    Examples
    --------
    >>> @lcasim.planner(access={"sample"})
    ... def beats_a_sample(oracle):
    ...     least = oracle.sample(oracle.budget).profit.min()
    ...     return lambda batch: batch.profit >= least
    """
    return _mark(function, access, problems, is_planner=True)
