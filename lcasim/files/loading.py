"""Load the text of an instance file, which may be compressed, and refuse one that is too large."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

from lcasim.files.compression import unpacked_pieces
from lcasim.files.messages import warn
from lcasim.files.text import decode, read_bytes
from lcasim.model.errors import InputError

#: This limits both the file and what it unpacks to.
MAX_FILE_BYTES = 400_000_000
MAX_LINES = 25_000_000
#: This leaves room for one line that lists each of 20,000,000 vertices, which takes 170 MB.
MAX_LINE_BYTES = 200_000_000

_TAR_MARKS = (b"ustar\0", b"ustar  \0")
_TAR_MARK_OFFSET = 257


def load_text(path: str | PathLike[str]) -> str:
    notices: list[str] = []
    text = decode(path, _load_bytes(path), notices)
    for message in notices:
        warn(message)
    line_count = text.count("\n")
    if line_count > MAX_LINES:
        raise InputError(f"{path}: it has {line_count:,} lines, and the limit is {MAX_LINES:,}")
    return text


def _load_bytes(path: str | PathLike[str]) -> bytearray:
    """A small file can unpack to any size, so the limits are checked after every piece."""
    data = bytearray()
    start_of_last_line = 0
    for piece in unpacked_pieces(path, read_bytes(path, MAX_FILE_BYTES)):
        last_line_break = max(piece.rfind(b"\n"), piece.rfind(b"\r"))
        if last_line_break >= 0:
            start_of_last_line = len(data) + last_line_break + 1
        data += piece
        if len(data) > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: it unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes"
            )
        if len(data) - start_of_last_line > MAX_LINE_BYTES:
            number = data.count(b"\n") + 1
            raise InputError(
                f"{path}, line {number}: this line is longer than the limit of "
                f"{MAX_LINE_BYTES:,} bytes"
            )
    if data.startswith(_TAR_MARKS, _TAR_MARK_OFFSET):
        raise InputError(f"{path}: this is a tar archive. Unpack it, and give one of its files.")
    return data


@contextmanager
def refusing_if_memory_runs_out(path: str | PathLike[str]) -> Iterator[None]:
    """A file within the limits may still need more memory than this process is allowed."""
    try:
        yield
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read this file") from None
