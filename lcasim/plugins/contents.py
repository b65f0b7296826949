"""The digest of what is at a path: a file's bytes, a database's pages or a folder's listing."""

import os
import stat
import time
from functools import lru_cache
from hashlib import file_digest, sha256
from typing import NamedTuple

from lcasim.plugins import databases

#: Stands in place of a digest where there is nothing to read.
MISSING = "missing"
_NOT_A_FILE = "not a file"
# Some file systems round time stamps to 2 seconds, so a file written that recently could be
# written again and keep its stamp.
_STAMP_RESOLUTION_NS = 2 * 10**9


class _Stamp(NamedTuple):
    """What the file system says about a file. It changes whenever the file is written."""

    inode: int
    size: int
    modified_ns: int
    #: When its metadata last changed. On Windows, when it was created.
    changed_ns: int

    @classmethod
    def of(cls, path: str) -> "_Stamp":
        status = os.stat(path)
        return cls(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)

    def is_recent(self) -> bool:
        now = time.time_ns()
        moments = (self.modified_ns, self.changed_ns)
        return any(abs(now - moment) <= _STAMP_RESOLUTION_NS for moment in moments)


def digest_of_path(path: str) -> str:
    try:
        mode = os.stat(path).st_mode
        if stat.S_ISDIR(mode):
            return _digest_of_listing(path)
        if stat.S_ISREG(mode):
            return _digest_of_file(os.path.abspath(path))
        return _NOT_A_FILE  # reading a pipe or a device would use it up
    except (OSError, ValueError):
        return MISSING


def _digest_of_listing(folder: str) -> str:
    names = databases.without_helper_files(set(os.listdir(folder)))
    names.discard("__pycache__")
    return sha256(repr(sorted(names)).encode()).hexdigest()


def _digest_of_file(path: str) -> str:
    """A file may be large, so it is read once for as long as its stamp vouches for it."""
    stamps = [_Stamp.of(path)]
    log_path = databases.log_of(path)
    if log_path is not None:
        try:
            log_stamp = _Stamp.of(log_path)
        except FileNotFoundError:  # the last connection has just closed
            return _digest_of_file(path)
        if log_stamp.size > 0:  # merely reading a database makes an empty log
            stamps.append(log_stamp)

    if any(stamp.is_recent() for stamp in stamps):
        return _read_digest(path)
    return _remembered_digest(path, tuple(stamps))


@lru_cache(maxsize=4096)
def _remembered_digest(path: str, stamps: tuple[_Stamp, ...]) -> str:
    """The stamps serve only as part of the cache's key."""
    return _read_digest(path)


def _read_digest(path: str) -> str:
    if log_path := databases.log_of(path):
        return databases.digest_with_log(path, log_path)
    with open(path, "rb") as stream:
        return file_digest(stream, "sha256").hexdigest()
