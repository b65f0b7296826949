"""Pack a strategy or an adversary for another process, which may share no disk with this one."""

import io
import pickle
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from importlib import import_module
from typing import Any

import cloudpickle

from lcasim.model.errors import InputError
from lcasim.plugins import fingerprints, modules, sources
from lcasim.plugins.assigned import Assigned, assign, assigned_in
from lcasim.plugins.finder import Setting, home_module


@dataclass(frozen=True)
class Packed:
    name: str
    files: list[sources.Source]
    #: An installed module that it needs, and the digest that the module must have there.
    module: str
    module_digest: str
    pickled: bytes
    assigned: Assigned

    @property
    def size(self) -> int:
        return len(self.pickled) + sum(len(value) for _, value in self.assigned.values())

    def open(self) -> Any:
        if self.files:
            sources.load(self.files)
        assign(self.assigned)
        try:
            if self.module:
                import_module(self.module)
            made = pickle.loads(self.pickled)
        except (ImportError, AttributeError) as error:
            raise InputError(
                f"a worker cannot load {self.name}: {error}. Install it there, or name it as "
                "file.py:name, which is sent to the workers."
            ) from None
        if self.module and fingerprints.of_module(self.module) != self.module_digest:
            raise InputError(f"a worker has other code in the module {self.module} than the driver")
        return made.construct() if isinstance(made, _Recipe) else made


@dataclass
class _Recipe:
    construct: Callable[[], Any]


def pack(setting: Setting) -> Packed:
    plugin = setting.plugin
    candidates = [setting.made]
    if plugin.kind == "adversary" and setting.made is not plugin.target:
        candidates.append(_Recipe(partial(plugin.target, **setting.params)))
    for candidate in candidates:
        try:
            pickled = pickle_for(setting, candidate)
        except Exception as error:
            cause = error
            continue
        digest = plugin.source_digest if plugin.module else ""
        # The home of a passed object goes by value, and a file's modules are loaded afresh.
        sent = {source.module for source in plugin.files}
        sent |= set() if plugin.is_named else {home_module(plugin.target)}
        callers = filter(modules.is_callers, setting.reach.modules - sent)
        assigned = assigned_in(callers, partial(pickle_for, setting))
        return Packed(plugin.name, plugin.files, plugin.module, digest, pickled, assigned)
    raise InputError(
        f"{plugin.name} cannot be sent to another process ({cause}). "
        "Put it in a file, and name it as file.py:name."
    )


def pickle_for(setting: Setting, thing: Any) -> bytes:
    """Something of this setting's, for a process that has opened the setting or is about to."""
    # A worker may be unable to import the script or test that defines an object passed to us.
    home = "" if setting.plugin.is_named else home_module(setting.plugin.target)
    stream = io.BytesIO()
    with ExitStack() as undo:
        is_registered = home in cloudpickle.list_registry_pickle_by_value()
        if home in sys.modules and modules.is_local(home) and not is_registered:
            cloudpickle.register_pickle_by_value(sys.modules[home])
            undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[home])
        _Pickler(stream).dump(thing)
    return stream.getvalue()


def _cached_anew(function: Any, options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)


def _cached_property(function: Any, name: str | None) -> Any:
    made = cached_property(function)
    made.attrname = name
    return made


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle sends a cached function by name, even where the other side has no such name.
    And in Python 3.11 a cached property holds a lock, which cannot be sent."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, fingerprints.CACHED_FUNCTION):
            by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
            if thing.__module__ in by_value or "<locals>" in thing.__qualname__:
                return _cached_anew, (thing.__wrapped__, thing.cache_parameters())
        if type(thing) is cached_property:
            return _cached_property, (thing.func, thing.attrname)
        return super().reducer_override(thing)
