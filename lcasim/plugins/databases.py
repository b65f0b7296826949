"""SQLite databases, which differ from other files in how they are named and where their data lies.

In WAL mode a commit is appended to a second file, the write-ahead log, and a later checkpoint
copies it into the main file. The log's format is at https://sqlite.org/fileformat.html#walformat.
"""

import os
import re
import sqlite3
import struct
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from hashlib import file_digest, sha256
from io import BufferedReader
from urllib.parse import unquote_to_bytes

_URI = re.compile(r"file:(?://[^/]*)?(?P<path>[^?#]*)(?:\?(?P<query>[^#]*))?")
_SLASH_BEFORE_DRIVE = re.compile(r"^/(?=[A-Za-z]:)")
_ATTACH = re.compile(r"""\battach\s+(?:database\s+)?(['"])(?P<name>.+?)\1""", re.IGNORECASE)
_HELPER_SUFFIXES = ("-wal", "-shm", "-journal")

# Of the log's header: its magic number, the size of a page, and the salt.
_LOG_HEADER = struct.Struct(">I4xI4x8s8x")
# Of a frame's header: the page's number, the database's size if this ends a commit, and the salt.
_FRAME_HEADER = struct.Struct(">II8s8x")
_LOG_MAGIC_NUMBERS = (0x377F0682, 0x377F0683)

#: Descriptors of main files, by device and inode. See `_open_keeping_locks`.
_KEPT_DESCRIPTORS: dict[tuple[int, int], int] = {}
_DESCRIPTORS_LOCK = threading.Lock()


def files_opened_by(name: str) -> list[str]:
    """The files that `sqlite3.connect(name)` may open. A database in memory has none."""
    uri = _URI.match(name)
    if uri is None:
        return [] if name in ("", ":memory:") else [name]

    # Python does not report whether `uri=True` was passed, so the name may also be a plain path.
    files = [name] if os.path.isfile(name) else []
    path = os.fsdecode(unquote_to_bytes(os.fsencode(uri["path"])))
    if sys.platform == "win32":
        path = _SLASH_BEFORE_DRIVE.sub("", path)
    options = (uri["query"] or "").split("&")
    if path not in ("", ":memory:") and "mode=memory" not in options:
        files.append(path)
    return files


def files_named_in(text: str) -> list[str]:
    """The databases that a string names, as a URI or in ATTACH, which Python does not report."""
    if text.startswith("file:"):
        return files_opened_by(text)
    files = []
    for statement in _ATTACH.finditer(text):
        files += files_opened_by(statement["name"])
    return files


def files_held_by(connection: sqlite3.Connection) -> list[str]:
    """The main database of an open connection, and those attached to it."""
    with closing(connection.cursor()) as cursor:
        cursor.row_factory = None  # the user's own could make anything of a row
        rows = cursor.execute("PRAGMA database_list").fetchall()
    return [os.fsdecode(file) for _number, _schema, file in rows if file]


def without_helper_files(names: set[str]) -> set[str]:
    """A folder's listing, less the files that SQLite keeps beside a database while it is open."""
    helpers = {name + suffix for name in names for suffix in _HELPER_SUFFIXES}
    return names - helpers


def log_of(path: str) -> str | None:
    """The path of the write-ahead log beside this file, if there is one."""
    log_path = os.path.realpath(path) + "-wal"
    return log_path if os.path.isfile(log_path) else None


def digest_with_log(path: str, log_path: str) -> str:
    """The SHA-256 that the main file will have after a checkpoint, so a checkpoint is no change.

    The files are read directly. A connection of our own could be locked out, or leave files behind.
    """
    with _open_keeping_locks(path) as main_file:
        try:
            with open(log_path, "rb") as log:
                if commits := _read_commits(log):
                    return _digest_of_pages(main_file, log, commits)
        except FileNotFoundError:
            pass  # the last connection has just closed, and moved the log into the main file
        return file_digest(main_file, "sha256").hexdigest()


@dataclass
class _Commits:
    """What the committed part of a log says about its database."""

    page_size: int
    page_count: int
    #: By page number, where in the log the newest content of that page starts.
    offsets: dict[int, int]


def _read_commits(log: BufferedReader) -> _Commits | None:
    """None if the log holds no commit."""
    header = log.read(_LOG_HEADER.size)
    if len(header) < _LOG_HEADER.size:
        return None
    magic_number, page_size, salt = _LOG_HEADER.unpack(header)
    if magic_number not in _LOG_MAGIC_NUMBERS:
        return None

    commits = _Commits(page_size, page_count=0, offsets={})
    uncommitted = {}
    log_size = os.fstat(log.fileno()).st_size
    frame_size = _FRAME_HEADER.size + page_size
    for start in range(_LOG_HEADER.size, log_size - frame_size + 1, frame_size):
        log.seek(start)
        frame_header = log.read(_FRAME_HEADER.size)
        if len(frame_header) < _FRAME_HEADER.size:
            break  # a checkpoint has just emptied the log
        page_number, page_count, frame_salt = _FRAME_HEADER.unpack(frame_header)
        if frame_salt != salt:
            break  # the rest is left over from before the last checkpoint
        uncommitted[page_number] = start + _FRAME_HEADER.size
        if page_count:
            commits.page_count = page_count
            commits.offsets.update(uncommitted)
            uncommitted.clear()
    return commits if commits.page_count else None


def _digest_of_pages(main_file: BufferedReader, log: BufferedReader, commits: _Commits) -> str:
    digest = sha256()
    for page_number in range(1, commits.page_count + 1):
        page = main_file.read(commits.page_size)
        if page_number in commits.offsets:
            log.seek(commits.offsets[page_number])
            page = log.read(commits.page_size)
        # A page that was freed before it was ever written is in neither file.
        digest.update(page.ljust(commits.page_size, b"\0"))
    return digest.hexdigest()


@contextmanager
def _open_keeping_locks(path: str) -> Iterator[BufferedReader]:
    """Open a database that this process may be connected to.

    On POSIX systems, closing any descriptor of a file drops all of the process's locks on it.
    Another process would then take itself for the last user, and delete the log while the user's
    connection still writes to it. So one descriptor of each database stays open for good.
    """
    if sys.platform == "win32":
        with open(path, "rb") as stream:
            yield stream
        return

    with _DESCRIPTORS_LOCK:
        _close_deleted_files()
        status = os.stat(path)
        identity = (status.st_dev, status.st_ino)
        if identity not in _KEPT_DESCRIPTORS:
            _KEPT_DESCRIPTORS[identity] = os.open(path, os.O_RDONLY)
        with open(_KEPT_DESCRIPTORS[identity], "rb", closefd=False) as stream:
            stream.seek(0)
            yield stream


def _close_deleted_files() -> None:
    for identity, descriptor in list(_KEPT_DESCRIPTORS.items()):
        if os.fstat(descriptor).st_nlink == 0:
            os.close(_KEPT_DESCRIPTORS.pop(identity))
