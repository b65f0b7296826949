"""Walk through all the values and all the user's code that an object reaches, and digest them.

The walk is a pickling. A pickle names a function or a class, which would hide an edit to it. Here
the user's own are written out in full, together with the globals that they use.
"""

import csv
import io
import logging
import os
import re
import sqlite3
import sys
import threading
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from lcasim.model.paths import relative_if_possible
from lcasim.plugins import databases
from lcasim.plugins.contents import digest_of_path
from lcasim.plugins.inputs import WRITTEN, Inputs
from lcasim.plugins.modules import is_local
from lcasim.plugins.references import globals_used
from lcasim.plugins.values import CACHED_FUNCTION, DigestPickler, digest_of_values

# What a strategy may write to or wait on, and so has no bearing on its answers.
_OUTPUT_TYPES = (
    logging.Logger,
    logging.Handler,
    logging.LoggerAdapter,
    type(csv.writer(io.StringIO())),
    type(threading.Lock()),
    type(threading.RLock()),
)
_OUTPUT = "output"
# One line of text that ends in an extension, such as "data/items.csv".
_FILE_NAME = re.compile(r"[^\n\0]{1,250}\.[A-Za-z]\w{0,7}")
# Each is looked for on the disk, and a large table of host names, say, must not take seconds.
_MOST_FILE_NAMES = 2000
_READS_ENVIRONMENT = frozenset({"environ", "getenv"})


@dataclass
class Reach:
    """What the walk from one object found."""

    #: Of its values and code, without caches and the contents of files. None if some part of it
    #: cannot be compared.
    digest: str | None = None
    #: The names of the local modules that it uses.
    modules: set[str] = field(default_factory=set)
    #: The files that it names. C code or another process may open them without being observed.
    files: Inputs = field(default_factory=dict)
    #: The user's functions under `functools.cache` or `functools.lru_cache`.
    caches: list[Any] = field(default_factory=list)
    #: The objects that have cached properties, with the names of those, in the order of the walk.
    cache_owners: list[tuple[Any, list[str]]] = field(default_factory=list)

    def cached_values(self) -> dict[str, str]:
        """The digest of each cached property that has a value at this moment, by its place."""
        digests = {}
        for position, (owner, names) in enumerate(self.cache_owners):
            attributes = getattr(owner, "__dict__", {})
            for name in names:
                if name in attributes and (digest := digest_of_values(attributes[name], ())):
                    digests[f"{position}.{name}"] = digest
        return digests


def reach_of(thing: Any, folder: Path) -> Reach:
    """Walk from `thing`. Paths count relative to `folder`, so that a project can be moved."""
    reach = Reach()
    pickler = _ReachPickler(reach, folder)
    digest = pickler.digest(thing)
    reach.digest = digest if pickler.is_comparable else None
    reach.cache_owners = list(pickler.cache_owners.values())
    return reach


class _ReachPickler(DigestPickler):
    """Writes the same bytes in every process, and notes in `reach` what it meets.

    Each stand-in for a part is a list, whose items are then walked in their turn.
    """

    def __init__(self, reach: Reach, folder: Path) -> None:
        super().__init__()
        self._reach = reach
        self._folder = folder
        self._written_out: set[Any] = set()
        self._strings: dict[str, str] = {}
        self._file_names_left = _MOST_FILE_NAMES
        self.is_comparable = True

    def persistent_id(self, part: Any) -> list[Any] | str | None:
        if type(part) in (int, float, tuple, list, dict):
            return None  # first, since a large table consists of these
        if type(part) is str:
            self._note_files_named_in(part)
            # A pickle shows whether two equal strings are one object, which is an accident.
            return self._strings.setdefault(part, part)
        if type(part) in (set, frozenset):
            return sorted(part, key=repr)  # the order of a set differs between processes
        if isinstance(part, MappingProxyType):
            return [dict(part)]
        return self._stand_in_for_code(part) or self._stand_in_for_resource(part)

    # Code

    def _stand_in_for_code(self, part: Any) -> list[Any] | None:
        if isinstance(part, (FunctionType, type, CACHED_FUNCTION)):
            return self._definition(part)
        if isinstance(part, CodeType):
            return _bytecode(part)
        if isinstance(part, ModuleType):
            return self._module(part)
        if isinstance(part, (staticmethod, classmethod)):
            return [part.__func__]
        if isinstance(part, property):
            return [part.fget]
        if isinstance(part, cached_property):
            return [part.func]
        return None

    def _module(self, module: ModuleType) -> list[Any]:
        if not is_local(module.__name__) or module in self._written_out:
            return [module.__name__, str(vars(module).get("__version__"))]
        self._written_out.add(module)
        self._reach.modules.add(module.__name__)
        return [{name: value for name, value in vars(module).items() if not name.startswith("__")}]

    def _definition(self, definition: Any) -> list[Any]:
        """A function, a cached function or a class."""
        name = getattr(definition, "__qualname__", "")  # a cached `partial` has none
        if definition in self._written_out:
            return [name]
        self._written_out.add(definition)

        module_name = definition.__module__
        is_users = is_local(module_name)
        if isinstance(definition, CACHED_FUNCTION):
            if is_users:
                self._reach.caches.append(definition)
            return [definition.__wrapped__]

        # A library's code counts by its name and the library's version. But a closure that it has
        # made may hold the user's values, and so is written out.
        if not is_users and not getattr(definition, "__closure__", None):
            library = sys.modules.get(module_name.partition(".")[0])
            return [module_name, name, library]

        if is_users and module_name in sys.modules:
            self._reach.modules.add(module_name)
        if isinstance(definition, type):
            return [name, definition.__bases__, _members(definition)]
        return [
            definition.__code__,
            definition.__defaults__,
            definition.__kwdefaults__,
            [cell.cell_contents for cell in definition.__closure__ or ()],
            vars(definition),
            globals_used(definition, self._reach.modules) if is_users else {},
        ]

    # Files. Their contents stay out of the digest, since a file may turn out to be a log.

    def _stand_in_for_resource(self, part: Any) -> list[Any] | None:
        if isinstance(part, Path):
            return self._path(str(part))
        if isinstance(part, _OUTPUT_TYPES):
            return [_OUTPUT]
        if isinstance(part, io.IOBase) and not isinstance(part, (io.StringIO, io.BytesIO)):
            return self._open_file(part)
        if isinstance(part, sqlite3.Connection):
            return self._connection(part)
        return None

    def _path(self, path: str) -> list[Any]:
        self._note_file(path)
        return [relative_if_possible(path, self._folder)]

    def _open_file(self, stream: io.IOBase) -> list[Any]:
        path = getattr(stream, "name", None)
        if isinstance(path, str):
            if "r" in str(getattr(stream, "mode", "")):
                return self._path(path)
            self._reach.files[os.path.abspath(path)] = WRITTEN
        return [_OUTPUT]

    def _connection(self, connection: sqlite3.Connection) -> list[Any]:
        # Besides its files, it may hold temporary tables, uncommitted changes and functions.
        self.is_comparable = False
        for path in databases.files_held_by(connection):
            self._note_file(path)
        return ["connection"]

    def _note_files_named_in(self, text: str) -> None:
        if self._file_names_left <= 0:
            return
        names = databases.files_named_in(text)
        if _FILE_NAME.fullmatch(text):
            names.append(text)
        for name in names:
            self._file_names_left -= 1
            self._note_file(os.path.abspath(name))
            self._note_file(os.path.join(self._folder, name))

    def _note_file(self, path: str) -> None:
        if path not in self._reach.files and os.path.isfile(path):
            self._reach.files[path] = digest_of_path(path)


def _bytecode(code: CodeType) -> list[Any]:
    """What code does, without its line numbers, and the environment variables that it may read."""
    variables = []
    if not _READS_ENVIRONMENT.isdisjoint(code.co_names):
        variables = [os.environ.get(text) for text in code.co_consts if type(text) is str]
    return [code.co_code, code.co_consts, code.co_names, code.co_exceptiontable, variables]


def _members(kind: type) -> dict[str, Any]:
    """What a class defines, without the entries that Python adds for its own bookkeeping."""
    members = {}
    for name, member in vars(kind).items():
        is_method = isinstance(member, (FunctionType, CACHED_FUNCTION))
        if is_method or not name.startswith(("__", "_abc_")):
            members[name] = member
    return members
