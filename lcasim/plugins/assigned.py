"""Values that the caller has put into its own modules, which a fresh import would not have.

A script may run `import settings; settings.LIMIT = 5` before a sweep. A worker imports the module
from its file, so it is sent the values too, and takes those that differ from its own.
"""

import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

from lcasim.plugins.fingerprints import of_state

#: By module, class (or "") and name: a value's digest, and the value pickled.
Assigned = dict[tuple[str, str, str], tuple[str | None, bytes]]


def _values(module: ModuleType) -> Iterator[tuple[str, str, Any]]:
    for name, value in list(vars(module).items()):
        if name.startswith("__") or isinstance(value, ModuleType):
            continue
        if isinstance(value, type) and value.__module__ == module.__name__:
            members = vars(value).items()
            yield from (
                (name, k, v) for k, v in members if k[0] != "_" and not hasattr(v, "__get__")
            )
        else:
            yield "", name, value


def _digest(value: Any) -> str | None:
    return of_state([value, getattr(value, "__module__", "")], ())


def assigned_in(modules: Iterable[str], dumps: Callable[[Any], bytes]) -> Assigned:
    found = {}
    for module in sorted(modules):
        for owner, name, value in _values(sys.modules[module]):
            with suppress(Exception):  # such as an open log, which the worker makes for itself
                found[module, owner, name] = _digest(value), dumps(value)
    return found


def assign(values: Assigned) -> None:
    for (module, owner, name), (digest, pickled) in values.items():
        with suppress(ImportError, AttributeError):  # trials will say so, if they need it
            holder = import_module(module)
            holder = getattr(holder, owner) if owner else holder
            if not hasattr(holder, name) or _digest(getattr(holder, name)) != digest:
                setattr(holder, name, pickle.loads(pickled))


def constants_that_differ(callers: ModuleType, fresh: ModuleType) -> list[str]:
    """Mutable values are passed over, since a cache differs for no bad reason."""
    return [
        f"{callers.__name__}.{name}"
        for owner, name, value in _values(callers)
        if not owner and isinstance(value, (int, float, str)) and vars(fresh).get(name) != value
    ]
