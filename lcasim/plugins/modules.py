"""The user's own modules that this process has imported, which may be older than their files.

A module is *local* if it is the user's own code, and not lcasim's, Python's or an installed
library's. *The caller* is the script or notebook that runs lcasim.
"""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType

from lcasim.plugins.contents import digest_of_path
from lcasim.plugins.inputs import Inputs, is_local_path

# In a process that multiprocessing has started, the script has the second name.
_NAMES_OF_THE_SCRIPT = ("__main__", "__mp_main__")


@dataclass
class _FirstSight:
    """A module as it was when lcasim first met it."""

    #: A reload replaces the module's spec, and so can be noticed.
    spec: object
    file_digest: str


_FIRST_SIGHTS: dict[str, _FirstSight] = {}
#: The local modules that were first imported while a sweep loaded or ran a user's code.
_IMPORTED_BY_SWEEPS: dict[str, ModuleType] = {}


def is_local(module_name: str | None) -> bool:
    """Whether this is the user's own code: a script, a notebook, or a module not installed."""
    if not module_name:
        return True
    package = module_name.partition(".")[0]
    if package == "__main__":
        return True
    if package == "lcasim" or package in sys.stdlib_module_names:
        return False
    file = file_of(sys.modules.get(module_name))
    return not file or is_local_path(file)


def file_of(module: object) -> str:
    """The path of a module's file, or "" if it has none."""
    if not isinstance(module, ModuleType):
        return ""
    file = vars(module).get("__file__")  # `getattr` could make a lazy module load something
    return file if isinstance(file, str) else ""


def is_callers(name: str) -> bool:
    """Whether this is a local module that is already imported, so trials will not read its file."""
    if name.rpartition(".")[2] in _NAMES_OF_THE_SCRIPT:
        return False
    return bool(file_of(sys.modules.get(name))) and is_local(name)


def local_modules() -> set[str]:
    """The names of all the local modules that have been imported from files."""
    return {name for name in list(sys.modules) if is_callers(name)}


def as_imported(names: Iterable[str]) -> Inputs:
    """The files of these modules, each with the digest that it had when lcasim first met it.

    If a file has another digest today, it was edited and its module was not reloaded.
    """
    inputs = {}
    for name in names:
        module = sys.modules.get(name)
        file = file_of(module)
        if name == "__main__" or not file:
            continue
        spec = getattr(module, "__spec__", None)
        if name not in _FIRST_SIGHTS or _FIRST_SIGHTS[name].spec is not spec:
            _FIRST_SIGHTS[name] = _FirstSight(spec, digest_of_path(file))
        inputs[file] = _FIRST_SIGHTS[name].file_digest
    return inputs


@contextmanager
def noting_imports() -> Iterator[None]:
    """Note the local modules that are first imported meanwhile, for `forget_noted_imports`."""
    before = set(sys.modules)
    try:
        yield
    finally:
        for name in set(sys.modules) - before:
            if is_callers(name):
                _IMPORTED_BY_SWEEPS[name] = sys.modules[name]


def forget_noted_imports() -> None:
    """Unload what earlier sweeps imported, so that the next one runs those files as they are."""
    # The caller may since have imported one of them for itself, and that one must stay.
    callers_globals = vars(sys.modules["__main__"]).values()
    kept = {value.__name__ for value in callers_globals if isinstance(value, ModuleType)}
    for name, module in _IMPORTED_BY_SWEEPS.items():
        package, _, attribute = name.rpartition(".")
        was_imported_anew = sys.modules.get(name, module) is not module
        if was_imported_anew or name in kept or package in kept:
            continue
        sys.modules.pop(name, None)
        # Otherwise `from package import module` would still find the old one.
        getattr(sys.modules.get(package), "__dict__", {}).pop(attribute, None)
    _IMPORTED_BY_SWEEPS.clear()
