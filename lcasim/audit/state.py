"""Find the places where a strategy could keep state, so that a failed check can name one."""

import inspect
import random
from collections.abc import Iterable, Iterator
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from lcasim.plugins import fingerprints
from lcasim.plugins.modules import is_local

_PRIVATE = "Use oracle.shared(label) or oracle.hash(index), which all runs of a trial share."
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator)
Snapshot = dict[str, str | None]


def global_generators() -> dict[str, int]:
    state: Any = np.random.get_state()
    return {
        "random": hash(random.getstate()[1]),
        "numpy.random": hash((state[1].tobytes(), *state[2:]) if type(state) is tuple else 0),
    }


def generators_reached(strategy: Any) -> list[object]:
    """The states of the global generators, and of those that the strategy's code holds."""
    own = (value for _, value in _values(strategy) if isinstance(value, _GENERATORS))
    return [global_generators(), *(fingerprints.of_state(value, ()) for value in own)]


def snapshot(strategy: Any) -> Snapshot:
    """A digest of each value that the strategy's own code can reach, by a name for its place."""
    return {
        ("a private generator, " * isinstance(value, _GENERATORS) + place): fingerprints.of_state(
            value, ()
        )
        for place, value in _values(strategy)
    }


def likely_cause(drawn_from: Iterable[str], before: Snapshot, after: Snapshot) -> str:
    """Why runs do not repeat, given the global generators that they used, and what they changed."""
    if sources := " and ".join(f"`{name}`" for name in drawn_from):
        return f"private randomness from {sources}. {_PRIVATE}"
    if changed := sorted(
        (place for place in after if before.get(place) != after[place]), reverse=True
    ):
        advice = (
            _PRIVATE
            if "a private generator" in changed[-1]
            else "A run may remember nothing of another."
        )
        return f"state kept in {' or '.join(changed[:4])}, which the runs changed. {advice}"
    return UNKNOWN_CAUSE


UNKNOWN_CAUSE = f"a generator with no seed, the time, or state kept out of sight. {_PRIVATE}"


def _values(strategy: Any) -> Iterator[tuple[str, Any]]:
    visited = {}
    waiting: list[tuple[str, Any]] = [("the strategy", strategy)]
    while waiting:
        place, value = waiting.pop()
        if isinstance(value, fingerprints.CACHED_FUNCTION):
            yield f"the cache of `{value.__name__}`", value.cache_info().currsize
        if not (callable(value) or isinstance(value, ModuleType)):
            yield place, value
        elif id(value) not in visited:
            visited[id(value)] = value
            waiting += _places(value)


def _places(code: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(code, partial):
        yield "", code.func
        yield from ((f"the parameter `{key}`", value) for key, value in code.keywords.items())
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
    if not isinstance(code, FunctionType):
        yield "", type(code)
        return
    for name, value in fingerprints.globals_used(code).items():
        yield f"the global `{name}`", value
    for name, cell in zip(code.__code__.co_freevars, code.__closure__ or (), strict=True):
        try:
            yield f"the closure variable `{name}`", cell.cell_contents
        except ValueError:  # not assigned yet
            continue
    for name, parameter in inspect.signature(code).parameters.items():
        yield f"the mutable default argument `{name}`", parameter.default
