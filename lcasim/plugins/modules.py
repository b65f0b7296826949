"""The user's own modules that this process has imported, which may be older than their files."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType

from lcasim.plugins.inputs import Inputs, digest_of, is_local_path

#: By name: the module's spec, which a reload replaces, and the digest of its file at first sight.
_FIRST_SEEN: dict[str, tuple[object, str]] = {}
#: Those that were first imported while a sweep loaded or played a user's code.
_IMPORTED_BY_SWEEPS: set[str] = set()


def is_local(module_name: str | None) -> bool:
    """Whether this is the user's own code: a script, a notebook, or a module not installed."""
    top = (module_name or "__main__").partition(".")[0]
    if top == "lcasim" or top in sys.stdlib_module_names:
        return False
    module = sys.modules.get(module_name or "")
    file = file_of(module)
    return top == "__main__" or not file or is_local_path(file)


def file_of(module: object) -> str:
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return file if isinstance(file, str) else ""


def is_callers(name: str) -> bool:
    """Whether the caller imported this local module, so that trials will not read its file."""
    return bool(file_of(sys.modules.get(name))) and is_local(name) and "_main__" not in name


def local_modules() -> set[str]:
    return set(filter(is_callers, list(sys.modules)))


def as_imported(names: Iterable[str]) -> Inputs:
    """The files of these modules, with the digests that they had when the modules were run."""
    inputs = {}
    for name in names:
        if name != "__main__" and (file := file_of(module := sys.modules.get(name))):
            spec = getattr(module, "__spec__", None)
            if name not in _FIRST_SEEN or _FIRST_SEEN[name][0] is not spec:
                _FIRST_SEEN[name] = spec, digest_of(file)
            inputs[file] = _FIRST_SEEN[name][1]
    return inputs


@contextmanager
def noting_imports() -> Iterator[None]:
    before = set(sys.modules)
    try:
        yield
    finally:
        _IMPORTED_BY_SWEEPS.update(filter(is_callers, sys.modules.keys() - before))


def forget_noted_imports() -> None:
    """So that the next sweep runs those files as they are now, and sees what they read."""
    held = {v.__name__ for v in vars(sys.modules["__main__"]).values() if isinstance(v, ModuleType)}
    for name in _IMPORTED_BY_SWEEPS - held:  # the caller may have imported one since
        parent, _, last = name.rpartition(".")
        if parent not in held:
            sys.modules.pop(name, None)
            getattr(sys.modules.get(parent), "__dict__", {}).pop(last, None)
    _IMPORTED_BY_SWEEPS.clear()
