"""Unpack gzip, bzip2 and xz files."""

import re
import zlib
from importlib import import_module
from io import BytesIO
from os import PathLike

from lcasim.model.errors import InputError

_COMPRESSED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9](1AY|\x17rE))|(?P<lzma>\xfd7zXZ)")


def unpacked(path: str | PathLike[str], data: bytes, max_bytes: int) -> bytes:
    """What a .gz, .bz2 or .xz file holds. Unpacking stops as soon as it passes `max_bytes`."""
    if magic := _COMPRESSED.match(data):
        module = import_module(str(magic.lastgroup))
        try:
            with module.open(BytesIO(data)) as stream:
                data = stream.read(max_bytes + 1)
        except (EOFError, OSError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
            raise InputError(f"{path}: it is compressed, and damaged: {error}") from None
        if len(data) > max_bytes:
            raise InputError(f"{path}: it unpacks to more than the limit of {max_bytes:,} bytes")
    if data.startswith((b"ustar\0", b"ustar  \0"), 257):
        raise InputError(f"{path}: this is a tar archive. Unpack it, and give one of its files.")
    return data
