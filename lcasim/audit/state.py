"""Find the places where a strategy could keep state, so that a failed check can name one."""

import inspect
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from types import BuiltinMethodType, FunctionType, MethodType, ModuleType
from typing import Any

from lcasim.audit.private_randomness import ENTROPY_REQUESTS, GENERATOR_TYPES, global_generators
from lcasim.plugins.modules import is_local
from lcasim.plugins.references import globals_used
from lcasim.plugins.values import CACHED_FUNCTION, digest_of_values

_USE_SHARED = "Use oracle.shared(label) or oracle.hash(index), which all runs of a trial share."
_PRIVATE_GENERATOR = "a private generator, "
_MOST_PLACES_NAMED = 4
_MEMBERS_SEARCHED = 100  # of a container or an object, for generators
UNKNOWN_CAUSE = f"a generator with no seed, the time, or state kept out of sight. {_USE_SHARED}"

#: A digest of each value that a strategy's code can reach, by a name for its place.
Snapshot = dict[str, str | None]
_Place = tuple[str, Any]


def generator_states(strategy: Any) -> list[object]:
    """A snapshot to compare with a later one. The two differ if the strategy has drawn from a
    global generator or from one that its code holds. Within `counting_entropy`, they also differ
    if it has made a generator with no seed."""
    held = []
    for _, value in _reachable_values(strategy):
        for member in (value, *_members(value)):
            if generator := _generator_behind(member):
                held.append(digest_of_values(generator, ()))
    return [global_generators(), ENTROPY_REQUESTS.count, *held]


def _generator_behind(value: Any) -> Any:
    """The value if it is a generator, or the generator whose method it is, as `rng.random` is."""
    if isinstance(value, partial):
        value = value.func
    if isinstance(value, (MethodType, BuiltinMethodType)):
        value = value.__self__
    return value if isinstance(value, GENERATOR_TYPES) else None


def _members(value: Any) -> Iterable[Any]:
    if isinstance(value, (list, tuple)):
        return value[:_MEMBERS_SEARCHED]
    attributes = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    return list(islice(attributes.values(), _MEMBERS_SEARCHED))


def snapshot(strategy: Any) -> Snapshot:
    digests = {}
    for place, value in _reachable_values(strategy):
        if isinstance(value, GENERATOR_TYPES):
            place = _PRIVATE_GENERATOR + place
        digests[place] = digest_of_values(value, ())
    return digests


def likely_cause(generators_used: Iterable[str], before: Snapshot, after: Snapshot) -> str:
    """Why runs do not repeat, given the global generators that they used, and what they changed."""
    if sources := " and ".join(f"`{name}`" for name in generators_used):
        return f"private randomness from {sources}. {_USE_SHARED}"
    changed = sorted((place for place in after if before.get(place) != after[place]), reverse=True)
    if not changed:
        return UNKNOWN_CAUSE
    if any(place.startswith(_PRIVATE_GENERATOR) for place in changed):
        advice = _USE_SHARED
    else:
        advice = "A run may remember nothing of another."
    places = " or ".join(changed[:_MOST_PLACES_NAMED])
    return f"state kept in {places}, which the runs changed. {advice}"


def _reachable_values(strategy: Any) -> Iterator[_Place]:
    """The data that the strategy's own code refers to, through any of its functions."""
    visited = {}  # it holds each object, so that no id is used again
    waiting: list[_Place] = [("the strategy", strategy)]
    while waiting:
        place, value = waiting.pop()
        if isinstance(value, CACHED_FUNCTION):
            yield f"the cache of `{value.__name__}`", value.cache_info().currsize
        if generator := _generator_behind(value):
            value = generator
        is_code = callable(value) or isinstance(value, ModuleType)
        if not is_code:
            yield place, value
        elif id(value) not in visited:
            visited[id(value)] = value
            waiting += _places_in(value)


def _places_in(code: Any) -> Iterator[_Place]:
    if isinstance(code, partial):
        yield "", code.func
        for name, value in code.keywords.items():
            yield f"the parameter `{name}`", value
        return
    if isinstance(code, MethodType):
        yield "", code.__func__
        code = code.__self__
    if isinstance(code, ModuleType) or not is_local(getattr(code, "__module__", "")):
        return
    owner = getattr(code, "__name__", type(code).__name__)
    for name, value in getattr(code, "__dict__", {}).items():
        if not name.startswith("__") or callable(value):
            yield f"the attribute `{owner}.{name}`", value
    if isinstance(code, FunctionType):
        yield from _places_in_function(code)
    else:
        yield "", type(code)


def _places_in_function(function: FunctionType) -> Iterator[_Place]:
    for name, value in globals_used(function).items():
        yield f"the global `{name}`", value
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            yield f"the closure variable `{name}`", cell.cell_contents
        except ValueError:  # not assigned yet
            continue
    for name, parameter in inspect.signature(function).parameters.items():
        yield f"the mutable default argument `{name}`", parameter.default
