"""Find the places where a strategy could keep state, so that a failed check can name one."""

import inspect
from collections.abc import Iterator
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any

from lcasim.experiment import fingerprints


def snapshot(strategy: Any) -> dict[str, str | None]:
    """A digest of each value that the strategy's own code can reach, by a name for its place."""
    digests: dict[str, str | None] = {}
    visited = {}
    waiting: list[tuple[str, Any]] = [("the strategy", strategy)]
    while waiting:
        place, value = waiting.pop()
        if isinstance(value, fingerprints.CACHED_FUNCTION):
            digests[f"the cache of `{value.__name__}`"] = str(value.cache_info().currsize)
        is_code = callable(value) or isinstance(value, ModuleType)
        if not is_code:
            digests[place] = fingerprints.of_object(value)
        elif id(value) not in visited:
            visited[id(value)] = value
            waiting += _places(value)
    return digests


def _places(code: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(code, partial):
        yield "", code.func
        yield from ((f"the parameter `{key}`", value) for key, value in code.keywords.items())
        return
    if isinstance(code, MethodType):
        yield "", code.__func__
        code = code.__self__
    if isinstance(code, ModuleType) or not fingerprints.is_local(getattr(code, "__module__", "")):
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
