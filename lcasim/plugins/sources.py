"""Users' Python files, loaded from their text so that a worker needs no copy on its disk."""

import importlib
import linecache
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import spec_from_loader
from pathlib import Path
from types import CodeType, ModuleType

from lcasim.files.text import read_text
from lcasim.model.errors import InputError
from lcasim.plugins.references import imports_in

MAX_SOURCE_BYTES = 20_000_000
# A file that a config names is loaded as a module whose name starts with this.
_FILE_PREFIX = "_lcasim_file_"


@dataclass(frozen=True)
class Source:
    """The text of one module, with the name that it is imported by and the file that it is from."""

    module: str
    path: str
    text: str

    @property
    def is_package(self) -> bool:
        return self.path.endswith("__init__.py")


def digest_of(sources: Iterable[Source]) -> str:
    """Of names and texts. Paths are left out, so that a project can be moved."""
    named_texts = sorted((source.module, source.text) for source in sources)
    return sha256(repr(named_texts).encode()).hexdigest()


def syntax_error(error: SyntaxError) -> InputError:
    """The error to show a user whose file does not compile."""
    message = f"{error.filename}, line {error.lineno}: SyntaxError: {error.msg}"
    if error.text:
        message += f"\n    {error.text.strip()}"
    return InputError(message)


@lru_cache(maxsize=64)
def _compiled(path: str, text: str) -> CodeType:
    """A file is compiled once, both to find its imports and to run it."""
    try:
        return compile(text, path, "exec", dont_inherit=True)
    except SyntaxError as error:
        raise syntax_error(error) from None


# Reading


def read_source(module: str, path: Path) -> Source:
    return Source(module, str(path), read_text(path, MAX_SOURCE_BYTES))


def read_file(path: Path) -> list[Source]:
    """A user's file, followed by the modules beside it that it imports."""
    folder = path.parent
    first, *imported = with_imports(read_source(_FILE_PREFIX, path), folder)
    neighbours = [source for source in imported if not _hides_a_library(source, folder)]
    # The name depends on the text, so it clashes with no library and an edit makes a new module.
    name = _FILE_PREFIX + digest_of([first, *neighbours])[:16]
    return [Source(name, first.path, first.text), *neighbours]


def read_module(name: str, folder: Path) -> list[Source]:
    """A module in `folder`, followed by what it imports from there.

    The list is empty if the folder has no such module, or if one of that name is installed.
    """
    found = _read_with_imports(_with_parents(name), folder, package="", already_read=set())
    found = [source for source in found if not _hides_a_library(source, folder)]
    named = [source for source in found if source.module == name]
    if not named:
        return []
    return named + [source for source in found if source.module != name]


def with_imports(first: Source, root: Path, package: str = "") -> list[Source]:
    """`first`, followed by every module under `root` that it imports, directly or not.

    With `package`, only the modules of that package are followed.
    """
    names = _imported_names(first)
    return [first, *_read_with_imports(names, root, package, already_read={first.module})]


def _read_with_imports(
    names: list[str], root: Path, package: str, already_read: set[str]
) -> list[Source]:
    found = []
    tried = set(already_read)
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if name in tried or (package and _top_package(name) != package):
            continue
        tried.add(name)
        if path := _file_of_module(name, root):
            source = read_source(name, path)
            found.append(source)
            waiting += _imported_names(source)
    return found


def _file_of_module(name: str, root: Path) -> Path | None:
    stem = root.joinpath(*name.split("."))
    for path in (stem / "__init__.py", stem.with_suffix(".py")):
        if path.is_file():
            return path
    return None


def _imported_names(source: Source) -> list[str]:
    """The full name of each module that this source may import."""
    own_package = source.module.split(".")
    if not source.is_package:
        own_package.pop()

    names = []
    for statement in imports_in(_compiled(source.path, source.text)):
        parts = []
        if statement.level > 0:  # one dot means its own package, and each further dot goes up one
            parts = own_package[: len(own_package) - statement.level + 1]
        if statement.module:
            parts += statement.module.split(".")
        if parts:
            names += _with_parents(".".join(parts))
        # In `from a import b`, the member b may be a module too.
        names += [".".join([*parts, member]) for member in statement.members if member != "*"]
    return names


def _with_parents(name: str) -> list[str]:
    """Importing a.b.c imports a, a.b and a.b.c."""
    parts = name.split(".")
    return [".".join(parts[:length]) for length in range(1, len(parts) + 1)]


def _top_package(name: str) -> str:
    return name.partition(".")[0]


def _hides_a_library(source: Source, folder: Path) -> bool:
    """A file named like an installed module, such as random.py, must not replace it."""
    package = _top_package(source.module)
    if package in sys.stdlib_module_names or package == "lcasim":
        return True
    library_folders = [
        entry for entry in sys.path if "-packages" in entry and Path(entry) != folder
    ]
    return PathFinder.find_spec(package, library_folders) is not None


# Loading


class _SourceImporter(MetaPathFinder, Loader):
    """Serves `import` from the sources that it has been given."""

    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}

    def find_spec(
        self, fullname: str, path: object = None, target: object = None
    ) -> ModuleSpec | None:
        if source := self.sources.get(fullname):
            return spec_from_loader(fullname, self, is_package=source.is_package)
        # A folder with no __init__.py is a package too. The list is copied for the sake of
        # another thread, which may be adding to it.
        if any(name.startswith(f"{fullname}.") for name in list(self.sources)):
            return spec_from_loader(fullname, self, is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        source = self.sources.get(module.__name__)
        if source is None:
            return
        module.__file__ = source.path
        # With None as the time stamp, tracebacks and pdb show this text and never look at the disk.
        lines = source.text.splitlines(keepends=True)
        linecache.cache[source.path] = (len(source.text), None, lines, source.path)
        exec(_compiled(source.path, source.text), vars(module))


_IMPORTER = _SourceImporter()
_LOADING_LOCK = threading.RLock()


def load(sources: list[Source], afresh: bool = False) -> ModuleType:
    """Import the first of `sources`. With `afresh`, nothing is kept from an earlier import."""
    with _LOADING_LOCK:
        if _IMPORTER not in sys.meta_path:
            sys.meta_path.insert(0, _IMPORTER)
        is_known = all(_IMPORTER.sources.get(source.module) == source for source in sources)
        if afresh or not is_known:
            for source in sources:
                _IMPORTER.sources[source.module] = source
                sys.modules.pop(source.module, None)
                sys.modules.pop(_top_package(source.module), None)
        return importlib.import_module(sources[0].module)


def is_from_disk(name: str) -> bool:
    """Whether this module is loaded, and by an ordinary import."""
    return name in sys.modules and getattr(sys.modules[name], "__loader__", None) is not _IMPORTER


@contextmanager
def put_back() -> Iterator[None]:
    """Undo, at the end, each `load` made meanwhile.

    The caller then has its own modules again, and its imports see the disk and not our text.
    """
    modules_before = dict(sys.modules)
    served_before = set(_IMPORTER.sources)
    try:
        yield
    finally:
        for name in set(_IMPORTER.sources) - served_before:
            source = _IMPORTER.sources.pop(name)
            linecache.cache.pop(source.path, None)
            for replaced in (name, _top_package(name)):
                sys.modules.pop(replaced, None)
                if replaced in modules_before:
                    sys.modules[replaced] = modules_before[replaced]
