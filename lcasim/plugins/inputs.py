"""Observe which files a user's code reads, as ccache does for a compiler.

Python reports to an audit hook each file that it opens, each folder that it lists and each SQLite
database that it connects to, however the code came to do that. It does not report what C code or
another process opens.
"""

import os
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any

from lcasim.plugins import databases
from lcasim.plugins.contents import MISSING, digest_of_path

#: For each path, the digest of what was there when it was first read, or else WRITTEN.
Inputs = dict[str, str]
#: Stands in place of a digest for a file that the code only writes to, such as a log.
WRITTEN = "written"
#: By absolute path, the digest of what this process last read there under observation.
LAST_READ: Inputs = {}

_EVENTS = frozenset({"open", "os.listdir", "os.scandir", "sqlite3.connect"})
_OUTPUT_FLAGS = os.O_WRONLY | os.O_APPEND | os.O_TRUNC | os.O_EXCL
_PACKAGE = Path(__file__).parents[1]
#: It is on `sys.path` even where it does not exist, so a search for packages tries to open it.
_ZIPPED_STDLIB = Path(sysconfig.get_path("stdlib")).with_name(
    f"python{sys.version_info.major}{sys.version_info.minor}.zip"
)
_FOLDERS_OF_OTHERS = (
    _PACKAGE,
    _PACKAGE.with_name("adversaries"),
    sysconfig.get_path("stdlib"),
    sysconfig.get_path("platstdlib"),
    _ZIPPED_STDLIB,
    "/proc",
    "/sys",
)


def _as_prefix(path: str | Path) -> str:
    """With a final separator, and in lower case where the system ignores case."""
    return os.path.normcase(os.path.join(os.path.abspath(path), ""))


_PREFIXES_OF_OTHERS = tuple(_as_prefix(folder) for folder in _FOLDERS_OF_OTHERS)


def is_local_path(path: str) -> bool:
    """Whether this is the user's own, and not lcasim's, Python's or an installed library's."""
    prefix = _as_prefix(path)
    is_installed = "site-packages" in prefix or "dist-packages" in prefix
    return not is_installed and not prefix.startswith(_PREFIXES_OF_OTHERS)


@contextmanager
def observed() -> Iterator[Inputs]:
    """The local files that any thread opens meanwhile, less scratch files that are gone after."""
    _install_hook()
    observation = _Observation(_working_folder())
    _OBSERVATIONS.append(observation)
    try:
        yield observation.inputs
    finally:
        _OBSERVATIONS.remove(observation)
        observation.drop_scratch_files()


@dataclass(eq=False)
class _Observation:
    working_folder: str | None
    inputs: Inputs = field(default_factory=dict)

    def note(self, path: str, is_output: bool) -> None:
        # A relative path stays relative, since a later run will open it from its own working
        # folder. That does not hold once the code has changed the working folder itself.
        if not os.path.isabs(path) and _working_folder() != self.working_folder:
            path = os.path.abspath(path)

        known = self.inputs.get(path)
        is_news = known is None or (known == WRITTEN and not is_output)
        if not is_news or not is_local_path(path):
            return
        if is_output:
            self.inputs[path] = WRITTEN
        else:
            digest = digest_of_path(path)
            self.inputs[path] = digest
            LAST_READ[os.path.abspath(path)] = digest

    def drop_scratch_files(self) -> None:
        for path, digest in list(self.inputs.items()):
            full_path = os.path.join(self.working_folder or "", path)
            if digest != MISSING and not os.path.exists(full_path):
                del self.inputs[path]


class _ThreadState(threading.local):
    #: Digesting a file opens it, and that must not be observed in turn.
    is_inside_hook = False


_OBSERVATIONS: list[_Observation] = []
_THIS_THREAD = _ThreadState()


def _working_folder() -> str | None:
    try:
        return os.getcwd()
    except FileNotFoundError:
        return None


@cache
def _install_hook() -> None:
    """Python cannot remove a hook, so this one stays, and idles between observations."""
    # The hook is called even while Python shuts down, when this module's globals have been set to
    # None. So it holds for itself all that it needs in order to idle.
    observations = _OBSERVATIONS
    events = _EVENTS

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if not observations or event not in events:
            return
        try:
            _on_event(event, arguments, caller=sys._getframe().f_back)
        except Exception:
            # An exception here would abort the operation that is being reported. The arguments
            # name no file then: they may be a descriptor, or anything passed to `sys.audit`.
            return

    sys.addaudithook(hook)


def _on_event(event: str, arguments: tuple[Any, ...], caller: FrameType | None) -> None:
    if _THIS_THREAD.is_inside_hook:
        return
    _THIS_THREAD.is_inside_hook = True
    try:
        is_output = event == "open" and bool(arguments[2] & _OUTPUT_FLAGS)
        for path in _paths_of(event, arguments[0], caller):
            for observation in list(_OBSERVATIONS):
                observation.note(path, is_output)
    finally:
        _THIS_THREAD.is_inside_hook = False


def _paths_of(event: str, target: Any, caller: FrameType | None) -> list[str]:
    """The paths that an event is about. `target` is a str, bytes or a Path, as the code gave it."""
    if event == "sqlite3.connect":
        return databases.files_opened_by(os.fsdecode(target))
    if event == "open":
        path = os.fsdecode(target)
        if path.endswith(".pyc") and "__pycache__" in path:
            return [source_from_cache(path)]
        return [path] if path else []
    # An import lists every folder on `sys.path`, and a new file in one of those changes nothing.
    if caller is not None and caller.f_globals.get("__name__", "").startswith("importlib"):
        return []
    return [os.curdir if target is None else os.fsdecode(target)]
