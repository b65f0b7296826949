"""Digests of the code and data behind a row. Stored tallies are reused only if these match.

A digest that changes without need costs a recomputation. One that misses a change would mix
results, so wherever there is doubt, more goes in.
"""

import io
import pickle
import sys
from functools import cache, cached_property
from hashlib import file_digest, sha256
from importlib.metadata import version
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from lcasim._version import __version__
from lcasim.experiment import sources

_PACKAGE = Path(__file__).parents[1]
# Folders that cannot affect a tally are left out, so that mending a figure loses no work.
_PRESENTATION = ("cli", "report", "claims", "diagnose")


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


def of_file(path: Path) -> str:
    if not path.is_file():
        return str(path)
    with path.open("rb") as stream:
        return file_digest(stream, "sha256").hexdigest()


def is_local(module_name: str | None) -> bool:
    """Whether this is the user's own code: a script, a notebook, or a module not installed."""
    top = (module_name or "__main__").partition(".")[0]
    if top == "lcasim" or top in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(module_name or ""), "__file__", None)
    return top == "__main__" or "-packages" not in (file or "")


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


def of_object(thing: Any) -> str | None:
    """An object's state and the user's code that it reaches, or None if that cannot be told."""
    stream = io.BytesIO()
    try:
        _StablePickler(stream).dump(thing)
    except Exception:
        return None
    return sha256(stream.getbuffer()).hexdigest()


class _StablePickler(pickle.Pickler):
    """Writes equal bytes in every process: sets are sorted, and local code is spelt out."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, protocol=5)
        self._seen: set[Any] = set()

    def persistent_id(self, thing: Any) -> Any:
        if type(thing) in (set, frozenset):
            return sorted(thing, key=repr)
        if isinstance(thing, Path):
            return [of_file(thing)]
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_exceptiontable]
        if isinstance(thing, ModuleType):
            return [thing.__name__, str(vars(thing).get("__version__"))]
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
            return [thing.__wrapped__]
        # A library's closure may hold the user's values, so it is spelt out too.
        if not is_local(module) and not getattr(thing, "__closure__", None):
            return [module, name, sys.modules.get((module or "").partition(".")[0])]
        if isinstance(thing, type):
            members = {
                key: member
                for key, member in vars(thing).items()
                if isinstance(member, FunctionType) or not key.startswith(("__", "_abc_"))
            }
            return [name, thing.__bases__, members]
        cells = [cell.cell_contents for cell in thing.__closure__ or ()]
        defaults = [thing.__defaults__, thing.__kwdefaults__]
        reached = globals_used(thing) if is_local(module) else {}
        return [thing.__code__, defaults, cells, vars(thing), reached]


CACHED_FUNCTION: Any = type(cache(len))


def globals_used(function: FunctionType) -> dict[str, Any]:
    """The globals that a function names, with the attributes it names of local modules."""
    names: dict[str, None] = {}
    codes = [function.__code__]
    for code in codes:
        names |= dict.fromkeys(code.co_names)
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for owner, module in list(used.items()):
        if isinstance(module, ModuleType) and is_local(module.__name__):
            used |= {
                f"{owner}.{name}": vars(module)[name] for name in names if name in vars(module)
            }
    return used
