"""Users' Python files, loaded from their text so that a worker needs no copy on its disk."""

import ast
import importlib.abc
import importlib.machinery
import importlib.util
import linecache
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from types import ModuleType

from lcasim.files.text import read_text
from lcasim.model.errors import InputError

MAX_SOURCE_BYTES = 20_000_000
_FILE_PREFIX = "_lcasim_file_"


@dataclass(frozen=True)
class Source:
    module: str
    path: str
    text: str


def digest_of(sources: Iterable[Source]) -> str:
    return sha256(repr(sorted((s.module, s.text) for s in sources)).encode()).hexdigest()


def with_imports(first: Source, root: Path, package: str = "") -> list[Source]:
    """`first`, and every module under `root` that it imports, directly or not.

    With `package`, only the modules of that package are followed.
    """
    found = {first.module: first}
    waiting = [first]
    while waiting:
        for name in _imported_names(waiting.pop()):
            if name in found or (package and name.partition(".")[0] != package):
                continue
            stem = root.joinpath(*name.split("."))
            for path in (stem / "__init__.py", stem.with_suffix(".py")):
                if path.is_file():
                    found[name] = read_source(name, path)
                    waiting.append(found[name])
                    break
    return list(found.values())


def read_source(module: str, path: Path) -> Source:
    return Source(module, str(path), read_text(path, MAX_SOURCE_BYTES))


def syntax_error(error: SyntaxError) -> InputError:
    line = f"\n    {error.text.strip()}" if error.text else ""
    return InputError(f"{error.filename}, line {error.lineno}: SyntaxError: {error.msg}{line}")


def _imported_names(source: Source) -> Iterator[str]:
    try:
        tree = ast.parse(source.text, source.path)
    except SyntaxError as error:
        raise syntax_error(error) from None
    package = source.module.split(".")[: None if source.path.endswith("__init__.py") else -1]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            base = []
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            base = base + (node.module.split(".") if node.module else [])
        else:
            continue
        for alias in node.names:
            parts = base + alias.name.split(".")
            yield from (".".join(parts[:length]) for length in range(1, len(parts) + 1))


def read_file(path: Path) -> list[Source]:
    """A user's file, first, and the modules beside it that it imports."""
    first, *beside = with_imports(read_source(_FILE_PREFIX, path), path.parent)
    beside = [source for source in beside if not _hides_a_library(source, path.parent)]
    # The name follows the text, so that it clashes with no library and an edit is a new module.
    name = _FILE_PREFIX + digest_of([first, *beside])[:16]
    return [Source(name, first.path, first.text), *beside]


def read_module(name: str, folder: Path) -> list[Source]:
    """A module in `folder` that is not installed, first, and what it imports from there."""
    asker = Source(_FILE_PREFIX, "", f"import {name}")
    found = [s for s in with_imports(asker, folder)[1:] if not _hides_a_library(s, folder)]
    found.sort(key=lambda source: source.module != name)
    return found if found and found[0].module == name else []


def _hides_a_library(source: Source, folder: Path) -> bool:
    """A file named like an installed module, such as random.py, must not replace it."""
    top = source.module.partition(".")[0]
    if top in sys.stdlib_module_names or top == "lcasim":
        return True
    elsewhere = [entry for entry in sys.path if "-packages" in entry and Path(entry) != folder]
    return importlib.machinery.PathFinder.find_spec(top, elsewhere) is not None


class _SourceImporter(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Serves `import` from the sources that it has been given."""

    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}

    def find_spec(
        self, fullname: str, path: object = None, target: object = None
    ) -> importlib.machinery.ModuleSpec | None:
        source = self.sources.get(fullname)
        if source is None and not any(name.startswith(fullname + ".") for name in self.sources):
            return None
        is_package = source is None or source.path.endswith("__init__.py")
        return importlib.util.spec_from_loader(fullname, self, is_package=is_package)

    def exec_module(self, module: ModuleType) -> None:
        if source := self.sources.get(module.__name__):
            module.__file__ = source.path
            # With no time stamp, tracebacks and pdb show this text and never look at the disk.
            lines = source.text.splitlines(keepends=True)
            linecache.cache[source.path] = (len(source.text), None, lines, source.path)
            exec(compile(source.text, source.path, "exec", dont_inherit=True), module.__dict__)


_IMPORTER = _SourceImporter()
_LOCK = threading.RLock()


def is_from_disk(name: str) -> bool:
    """Whether this module is loaded, and by an ordinary import."""
    return name in sys.modules and getattr(sys.modules[name], "__loader__", None) is not _IMPORTER


@contextmanager
def put_back() -> Iterator[None]:
    """Afterwards, the caller's own imports of these files see the disk again, and not our text."""
    modules, served = dict(sys.modules), dict(_IMPORTER.sources)
    try:
        yield
    finally:
        for name, source in list(_IMPORTER.sources.items()):
            if name not in served:
                del _IMPORTER.sources[name]
                linecache.cache.pop(source.path, None)
                for module in (name, name.partition(".")[0]):
                    sys.modules.pop(module, None)
                    if module in modules:
                        sys.modules[module] = modules[module]


def load(sources: list[Source], afresh: bool = False) -> ModuleType:
    """Import the first of `sources`. With `afresh`, nothing is kept from an earlier import."""
    with _LOCK:
        if _IMPORTER not in sys.meta_path:
            sys.meta_path.insert(0, _IMPORTER)
        if afresh or any(_IMPORTER.sources.get(source.module) != source for source in sources):
            for source in sources:
                _IMPORTER.sources[source.module] = source
                for name in (source.module, source.module.partition(".")[0]):
                    sys.modules.pop(name, None)
        return importlib.import_module(sources[0].module)
