"""Digests of the code and data behind a row. Stored tallies are reused only if these match.

A digest that changes without need costs a recomputation. One that misses a change would mix
results, so wherever there is doubt, more goes in.
"""

import csv
import dis
import io
import logging
import os
import pickle
import re
import sys
import threading
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from lcasim._version import __version__
from lcasim.plugins import inputs, sources
from lcasim.plugins.modules import is_callers, is_local, local_modules

_PACKAGE = Path(__file__).parents[1]
# Folders that cannot affect a tally are left out, so that mending a figure loses no work.
_PRESENTATION = ("cli", "report", "claims", "diagnose", "record", "refutation")
# What a strategy may write to or wait on, and so has no bearing on its answers.
_OUTPUTS = (
    *(logging.Logger, logging.Handler, logging.LoggerAdapter, type(csv.writer(io.StringIO()))),
    *(type(threading.Lock()), type(threading.RLock())),
)
_FILE_NAME = re.compile(r"[^\n\0]{1,250}\.[A-Za-z]\w{0,7}")
_READS_ENVIRONMENT = {"environ", "getenv"}
_IMPORTS_BY_NAME = {"import_module", "__import__", "modules"}
_LOOKS_UP_BY_NAME = {"getattr", "vars", "__dict__", "attrgetter", "eval", "exec"}


def digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def environment() -> dict[str, str]:
    """What a driver and its workers must have in common: they all decide random draws."""
    files = [
        path
        for path in sorted(_PACKAGE.rglob("*.py"))
        if path.relative_to(_PACKAGE).parts[0] not in _PRESENTATION
    ]
    return {
        "lcasim": __version__,
        "lcasim source": digest([path.read_text("utf-8") for path in files])[:12],
        **{library: version(library) for library in ("numpy", "scipy", "networkx")},
    }


def of_module(name: str) -> str:
    """The text of an imported module, and of what it imports from its own package or folder."""
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    top = name.partition(".")[0]
    if top in ("lcasim", "__main__") or not file.endswith(".py") or not Path(file).is_file():
        return ""
    path = Path(file)
    depth = name.count(".") + (path.name == "__init__.py")
    root = path.parents[min(depth, len(path.parents) - 1)]
    package = top if depth or not is_local(name) else ""
    return sources.digest_of(sources.with_imports(sources.read_source(name, path), root, package))


@dataclass
class Reach:
    """An object's state and the user's code that it reaches."""

    #: None if that cannot be told.
    digest: str | None = None
    #: What was met on the way: local modules by name, paths of files, and cached functions.
    modules: set[str] = field(default_factory=set)
    files: inputs.Inputs = field(default_factory=dict)
    caches: list[Any] = field(default_factory=list)


class _Digest:
    """A stream that keeps nothing, since an instance may take gigabytes."""

    def __init__(self) -> None:
        self.hash = sha256()
        self.write = self.hash.update


def _digest_by(pickler: Any, thing: Any) -> str | None:
    stream = _Digest()
    try:
        pickler(stream).dump(thing)
    except Exception:
        return None
    return stream.hash.hexdigest()


def of_object(thing: Any, folder: Path) -> Reach:
    """Paths count relative to `folder`, so that a project can be moved."""
    reach = Reach()
    reach.digest = _digest_by(lambda stream: _CodePickler(stream, reach, folder), thing)
    return reach


def of_state(thing: Any, skipping: type | tuple[()]) -> str | None:
    """An object's values alone: not its code, what it reaches of that type, or what is shared."""

    class ValuePickler(pickle.Pickler):
        def persistent_id(self, part: Any) -> Any:
            if type(part) in (set, frozenset):
                return sorted(part, key=repr)
            is_code = isinstance(part, (FunctionType, type, ModuleType, CACHED_FUNCTION))
            return (
                [getattr(part, "__name__", "")] if is_code or isinstance(part, skipping) else None
            )

    def pickler(stream: Any, shares: bool) -> pickle.Pickler:
        made = ValuePickler(stream, protocol=5)
        made.fast = not shares
        return made

    # Only a structure with a cycle needs the pickler to note which objects are one and the same.
    found = _digest_by(lambda stream: pickler(stream, False), thing)
    return found or _digest_by(lambda stream: pickler(stream, True), thing)


class _CodePickler(pickle.Pickler):
    """Writes equal bytes in every process: sets are sorted, and local code is spelt out."""

    def __init__(self, stream: Any, reach: Reach, folder: Path) -> None:
        super().__init__(stream, protocol=5)
        self._seen: set[Any] = set()
        self._reach, self._folder = reach, folder
        self._names_left = 2000  # a large table of host names, say, must not take seconds

    def _note_file(self, path: str) -> None:
        if path not in self._reach.files and os.path.isfile(path):
            self._reach.files[path] = inputs.digest_of(path)

    def _file(self, path: str) -> str:
        """Its content is not part of the digest, since it may be a log."""
        self._note_file(path)
        return os.path.relpath(path, self._folder)

    def persistent_id(self, thing: Any) -> Any:
        if type(thing) is str:  # C code or another process may open what it names
            if self._names_left and _FILE_NAME.fullmatch(thing):
                self._names_left -= 1
                self._note_file(os.path.abspath(thing))
                self._note_file(os.path.join(self._folder, thing))
            return None
        if type(thing) in (set, frozenset):
            return sorted(thing, key=repr)
        if isinstance(thing, Path):
            return [self._file(str(thing))]
        if isinstance(thing, _OUTPUTS):
            return ["output"]
        if isinstance(thing, io.IOBase) and not isinstance(thing, (io.StringIO, io.BytesIO)):
            name, is_read = getattr(thing, "name", None), "r" in str(getattr(thing, "mode", ""))
            if isinstance(name, str):
                if is_read:
                    return [self._file(name)]
                self._reach.files[os.path.abspath(name)] = inputs.WRITTEN
            return ["output"]
        if isinstance(thing, CodeType):
            texts = thing.co_consts if _READS_ENVIRONMENT.intersection(thing.co_names) else ()
            variables = [os.environ.get(text) for text in texts if type(text) is str]
            code = thing.co_code, thing.co_consts, thing.co_names, thing.co_exceptiontable
            return [*code, *variables]
        if isinstance(thing, ModuleType):
            if not is_local(thing.__name__) or thing in self._seen:
                return [thing.__name__, str(vars(thing).get("__version__"))]
            self._seen.add(thing)
            self._reach.modules.add(thing.__name__)
            return [{name: value for name, value in vars(thing).items() if name[:2] != "__"}]
        if isinstance(thing, (staticmethod, classmethod)):
            return [thing.__func__]
        if isinstance(thing, property):
            return [thing.fget]
        if isinstance(thing, cached_property):
            return [thing.func]
        if isinstance(thing, MappingProxyType):
            return [dict(thing)]
        if isinstance(thing, (FunctionType, type, CACHED_FUNCTION)):
            return self._definition(thing)
        return None

    def _definition(self, thing: Any) -> list[Any]:
        module, name = thing.__module__, thing.__qualname__
        if thing in self._seen:
            return [name]
        self._seen.add(thing)
        if isinstance(thing, CACHED_FUNCTION):
            self._reach.caches += [thing] * is_local(module)
            return [thing.__wrapped__]
        # A library's closure may hold the user's values, so it is spelt out too.
        if not is_local(module) and not getattr(thing, "__closure__", None):
            return [module, name, sys.modules.get((module or "").partition(".")[0])]
        if is_local(module) and module in sys.modules:
            self._reach.modules.add(module)
        if isinstance(thing, type):
            members = {
                key: member
                for key, member in vars(thing).items()
                if isinstance(member, FunctionType) or not key.startswith(("__", "_abc_"))
            }
            return [name, thing.__bases__, members]
        cells = [cell.cell_contents for cell in thing.__closure__ or ()]
        defaults = [thing.__defaults__, thing.__kwdefaults__]
        reached = globals_used(thing, self._reach.modules) if is_local(module) else {}
        return [thing.__code__, defaults, cells, vars(thing), reached]


CACHED_FUNCTION: Any = type(cache(len))


def globals_used(function: FunctionType, modules: set[str] | None = None) -> dict[str, Any]:
    """The globals that a function names, and the attributes that it names of local modules, at
    any depth. Those modules are added to `modules`. One that it may search is given whole."""
    names: dict[str, None] = {}
    codes = [function.__code__]
    for code in codes:
        names |= dict.fromkeys(code.co_names)
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    scope = function.__globals__
    sees_all = {"globals", "eval", "exec"} & names.keys()
    wanted = [name for name in scope if name[:2] != "__"] if sees_all else names
    waiting = [(name, scope[name]) for name in wanted if name in scope]
    # It may import, as it runs, a module that the caller has imported already.
    importable = {name for code in codes for name in _imports_in(code) if is_callers(name)}
    waiting += [(name, sys.modules[name]) for name in sorted(importable)]
    unnamed = local_modules() - importable if _IMPORTS_BY_NAME & names.keys() else set()
    waiting += [(f"<{name}>", sys.modules[name]) for name in sorted(unnamed)]
    used, opened = {}, set()
    for place, value in waiting:
        is_local_module = isinstance(value, ModuleType) and is_local(value.__name__)
        if not is_local_module or (_LOOKS_UP_BY_NAME & names.keys() and place[0] != "<"):
            used[place] = value
        elif value.__name__ not in opened:
            opened.add(value.__name__)
            waiting += [
                (f"{place}.{name}", vars(value)[name]) for name in names if name in vars(value)
            ]
    used = {p: v for p, v in used.items() if p[0] != "<" or not _is_library(v)}
    if modules is not None:
        # Of all that it might import by a computed name, those count that define a name it uses.
        idle = {name for name in unnamed if not any(p.startswith(f"<{name}>") for p in used)}
        modules |= opened if _LOOKS_UP_BY_NAME & names.keys() else opened - idle
    return used


def _is_library(value: Any) -> bool:
    if isinstance(value, ModuleType):
        return not is_local(value.__name__)
    return callable(value) and not is_local(getattr(value, "__module__", None))


@lru_cache(maxsize=1024)
def _imports_in(code: CodeType) -> list[str]:
    return [step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"]
