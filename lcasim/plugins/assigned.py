"""Values that the caller has put into its own modules, which a fresh import would not have.

A script may run `import settings; settings.LIMIT = 5` before a sweep. A worker imports the module
from its file, so it is sent the values too, and takes those that differ from its own.
"""

import math
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from lcasim.plugins.values import digest_of_values


class Variable(NamedTuple):
    """A global of a module, or an attribute of a class that the module defines."""

    module: str
    class_name: str | None
    name: str


class SentValue(NamedTuple):
    digest: str | None
    pickled: bytes


Assigned = dict[Variable, SentValue]


def assigned_in(modules: Iterable[str], dumps: Callable[[Any], bytes]) -> Assigned:
    """In the driver: the value of every variable in these modules, pickled with `dumps`."""
    values = {}
    for module_name in sorted(modules):
        for variable, value in _variables(module_name, sys.modules[module_name]):
            # What cannot be pickled, such as an open log, the worker makes for itself.
            with suppress(Exception):
                values[variable] = SentValue(_digest(value), dumps(value))
    return values


def assign(values: Assigned) -> None:
    """In a worker: set each variable that lacks the driver's value."""
    for variable, sent in values.items():
        # If the worker lacks a module that the trials need, they will say so.
        with suppress(ImportError, AttributeError):
            owner = import_module(variable.module)
            if variable.class_name is not None:
                owner = getattr(owner, variable.class_name)
            name = variable.name
            if not hasattr(owner, name) or _digest(getattr(owner, name)) != sent.digest:
                setattr(owner, name, pickle.loads(sent.pickled))


def constants_that_differ(callers: ModuleType, fresh: ModuleType) -> list[str]:
    """The global numbers and strings that differ between the caller's module and a fresh import.

    Mutable values are passed over, since a cache differs for no bad reason.
    """
    names = []
    for variable, value in _variables(callers.__name__, callers):
        is_constant = variable.class_name is None and isinstance(value, (int, float, str))
        if is_constant and not _are_equal(value, vars(fresh).get(variable.name)):
            names.append(f"{variable.module}.{variable.name}")
    return names


def _are_equal(constant: int | float | str, other: object) -> bool:
    if isinstance(constant, float) and math.isnan(constant):
        return isinstance(other, float) and math.isnan(other)
    return isinstance(other, (int, float, str)) and constant == other


def _variables(module_name: str, module: ModuleType) -> Iterator[tuple[Variable, Any]]:
    for name, value in list(vars(module).items()):
        if name.startswith("__") or isinstance(value, ModuleType):
            continue
        if isinstance(value, type) and value.__module__ == module.__name__:
            for attribute, member in vars(value).items():
                is_method_or_property = hasattr(member, "__get__")
                if not attribute.startswith("_") and not is_method_or_property:
                    yield Variable(module_name, class_name=name, name=attribute), member
        else:
            yield Variable(module_name, class_name=None, name=name), value


def _digest(value: Any) -> str | None:
    # The digest knows a function by its name alone, and its module tells two of one name apart.
    # Cached properties count here, since the caller may have assigned to one.
    home_module = getattr(value, "__module__", "")
    return digest_of_values([value, home_module], (), with_cached_properties=True)
