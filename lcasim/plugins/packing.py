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
from lcasim.model.space import Problem
from lcasim.plugins import fingerprints, modules, sources
from lcasim.plugins.assigned import Assigned, assign, assigned_in
from lcasim.plugins.setting import Setting, home_module
from lcasim.plugins.values import CACHED_FUNCTION


@dataclass(frozen=True, kw_only=True)
class Packed:
    name: str
    #: The user's files: those of the setting itself, and then those of its problem.
    file_groups: list[list[sources.Source]]
    #: The installed modules that it needs, each with the digest that it must have there.
    module_digests: dict[str, str]
    pickled: bytes
    #: Values that the caller has assigned in the modules that it uses.
    assigned: Assigned

    @property
    def size(self) -> int:
        return len(self.pickled) + sum(len(value) for _, value in self.assigned.values())

    def open(self) -> Any:
        for files in self.file_groups:
            sources.load(files)
        assign(self.assigned)
        try:
            for module in self.module_digests:
                import_module(module)
            made = pickle.loads(self.pickled)
        except (ImportError, AttributeError) as error:
            raise InputError(
                f"a worker cannot load {self.name}: {error}. Install it there, or name it as "
                "file.py:name, which is sent to the workers."
            ) from None
        for module, digest in self.module_digests.items():
            if fingerprints.digest_of_module(module) != digest:
                raise InputError(f"a worker has other code in the module {module} than the driver")
        return made.construct() if isinstance(made, _ToConstruct) else made


@dataclass
class _ToConstruct:
    """Sent in place of an adversary that cannot be pickled."""

    construct: Callable[[], Any]


def pack(setting: Setting) -> Packed:
    plugins = [part.plugin for part in setting.parts]
    # The modules of a user's file are loaded afresh there, and a passed object's go by value.
    sent = {source.module for plugin in plugins for source in plugin.files}
    sent |= _modules_sent_by_value(setting)
    callers_modules = filter(modules.is_callers, setting.reach.modules - sent)
    return Packed(
        name=setting.plugin.name,
        file_groups=[plugin.files for plugin in plugins if plugin.files],
        module_digests={one.module: one.source_digest for one in plugins if one.module},
        pickled=_pickle_made_or_recipe(setting),
        assigned=assigned_in(callers_modules, partial(pickle_for, setting)),
    )


def _pickle_made_or_recipe(setting: Setting) -> bytes:
    plugin = setting.plugin
    candidates = [setting.ready_for_trials()]
    if plugin.kind == "adversary" and not plugin.is_instance:
        candidates.append(_ToConstruct(partial(plugin.target, **setting.params)))
    for candidate in candidates:
        try:
            return pickle_for(setting, candidate)
        except Exception as error:
            cause = error
    raise InputError(
        f"{plugin.name} cannot be sent to another process ({cause}). "
        "Put it in a file, and name it as file.py:name."
    )


def _modules_sent_by_value(setting: Setting) -> set[str]:
    """A worker may be unable to import the script or test that defines an object passed to us."""
    passed = [part.plugin.target for part in setting.parts if not part.plugin.is_named]
    if not setting.plugin.is_named:  # as in WholeGraph(graph, DominatingSet())
        for attribute in getattr(setting.made, "__dict__", {}).values():
            values = attribute if type(attribute) is tuple else [attribute]
            passed += [value for value in values if isinstance(value, Problem)]
    return set(map(home_module, passed))


def pickle_for(setting: Setting, thing: Any) -> bytes:
    """Something of this setting's, for a process that has opened the setting or is about to."""
    stream = io.BytesIO()
    with ExitStack() as undo:
        registered_already = cloudpickle.list_registry_pickle_by_value()
        for name in _modules_sent_by_value(setting) - registered_already:
            if name in sys.modules and modules.is_local(name):
                cloudpickle.register_pickle_by_value(sys.modules[name])
                undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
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
        if isinstance(thing, CACHED_FUNCTION):
            by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
            if thing.__module__ in by_value or "<locals>" in thing.__qualname__:
                return _cached_anew, (thing.__wrapped__, thing.cache_parameters())
        if type(thing) is cached_property:
            return _cached_property, (thing.func, thing.attrname)
        return super().reducer_override(thing)
