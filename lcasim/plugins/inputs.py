"""Observe the files that a user's code reads, as ccache does for a compiler.

Python reports each file that it opens to an audit hook, however the code came to open it. What C
code or another process opens is not seen.
"""

import os
import sys
import sysconfig
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from hashlib import file_digest, sha256
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

#: Each path as it was opened, with the digest of what was there, or WRITTEN for a mere output.
Inputs = dict[str, str]
MISSING, WRITTEN = "missing", "written"
#: By absolute path, what was there when this process last read it under observation.
LAST_READ: Inputs = {}
_EVENTS = frozenset({"open", "os.listdir", "os.scandir", "sqlite3.connect"})
_OUTPUT_FLAGS = os.O_WRONLY | os.O_APPEND | os.O_TRUNC | os.O_EXCL
_PACKAGE = Path(__file__).parents[1]
_NOT_LOCAL = tuple(
    os.path.join(str(folder), "")
    for folder in (
        *(_PACKAGE, _PACKAGE.with_name("adversaries"), "/proc", "/sys"),
        *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib")),
    )
)
_OBSERVING: dict[int, Inputs] = {}
_BUSY = threading.local()


def is_local_path(path: str) -> bool:
    """Whether this is the user's own, and not lcasim's, Python's or an installed library's."""
    path = os.path.abspath(path)
    is_installed = "site-packages" in path or "dist-packages" in path
    return not (is_installed or os.path.join(path, "").startswith(_NOT_LOCAL))


def digest_of(path: str | Path) -> str:
    """Of a file's bytes, or of the names in a folder."""
    try:
        status = os.stat(path)
        if os.path.isdir(path):
            return sha256(
                repr(sorted(set(os.listdir(path)) - {"__pycache__"})).encode()
            ).hexdigest()
        if not os.path.isfile(path):  # reading a pipe or a device would use it up
            return "not a file"
        # A time stamp is too coarse to vouch for a file that has only just been written.
        is_settled = time.time() - status.st_ctime > 2
        stamp = status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino
        return (_of_bytes if is_settled else _of_bytes.__wrapped__)(os.path.abspath(path), stamp)
    except (OSError, ValueError):
        return MISSING


@lru_cache(maxsize=4096)
def _of_bytes(path: str, stamp: tuple[int, ...]) -> str:
    with open(path, "rb") as stream:
        return file_digest(stream, "sha256").hexdigest()


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _EVENTS or not _OBSERVING or getattr(_BUSY, "now", False):
        return
    _BUSY.now = True
    try:
        with suppress(TypeError, ValueError, OSError):  # a descriptor, or no path at all
            if path := _path_of(event, arguments):
                _note(path, is_output=event == "open" and bool(arguments[2] & _OUTPUT_FLAGS))
    finally:
        _BUSY.now = False


def _note(path: str, is_output: bool) -> None:
    for inputs in list(_OBSERVING.values()):
        known = inputs.get(path)
        if (known is None or (known is WRITTEN and not is_output)) and is_local_path(path):
            inputs[path] = WRITTEN if is_output else digest_of(path)
            if not is_output:
                LAST_READ[os.path.abspath(path)] = inputs[path]


def _path_of(event: str, arguments: tuple[Any, ...]) -> str | None:
    path = os.fsdecode("." if arguments[0] is None else arguments[0])
    if event == "sqlite3.connect":
        return path.removeprefix("file:").partition("?")[0]
    if event != "open" and "importlib" in sys._getframe(2).f_code.co_filename:
        return None  # an import looks through every folder on the path
    return source_from_cache(path) if path.endswith(".pyc") and "__pycache__" in path else path


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)  # Python has no way to remove it, so it idles between uses


@contextmanager
def observed() -> Iterator[Inputs]:
    """The local files that any thread reads meanwhile. Scratch files that are gone are left out."""
    _listen()
    inputs: Inputs = {}
    _OBSERVING[id(inputs)] = inputs
    try:
        yield inputs
    finally:
        del _OBSERVING[id(inputs)]
        for path, digest in list(inputs.items()):
            if digest != MISSING and not os.path.exists(path):
                del inputs[path]
