"""Unpack gzip, bzip2 and xz files piece by piece, so that the caller can stop at its limits.

Each of these files may hold several streams, one after another, with zero bytes as padding.
`bz2.open` and `lzma.open` end without a word at a later stream that they cannot read, which would
give part of a graph as if it were all. So the streams are followed here, and whatever is neither
a whole stream nor padding is an error.
"""

import re
import zlib
from collections.abc import Callable, Iterator
from os import PathLike
from typing import Protocol

from lcasim.model.errors import InputError

#: No piece is longer than this.
_PIECE_BYTES = 2**20
#: The input goes in by small blocks, since what is left of a block is copied at each stream's end.
_BLOCK_BYTES = 2**14
_BZIP2_START = re.compile(rb"BZh[1-9](1AY|\x17rE)")
_PADDING = re.compile(rb"\0*")


class _Decompressor(Protocol):
    """The interface that the decompressors of `bz2` and `lzma` share. Each reads one stream."""

    @property
    def eof(self) -> bool: ...

    @property
    def needs_input(self) -> bool: ...

    @property
    def unused_data(self) -> bytes: ...

    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class _GzipDecompressor:
    """The decompressor of `zlib`, with that interface."""

    def __init__(self) -> None:
        # Adding 16 makes zlib expect gzip's header, and compare its checksum.
        self._zlib = zlib.decompressobj(wbits=zlib.MAX_WBITS + 16)
        self.eof = False
        self.needs_input = True
        self.unused_data = b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        piece = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.eof = self._zlib.eof
        self.needs_input = len(piece) < max_length
        self.unused_data = self._zlib.unused_data
        return piece


def unpacked_pieces(path: str | PathLike[str], data: bytes) -> Iterator[bytes]:
    """What a file with these bytes holds, whether it is compressed or not."""
    # Python may be built without bz2 or lzma, so each is imported only for a file that needs it.
    if data.startswith(b"\x1f\x8b"):
        yield from _unpack_streams(path, data, _GzipDecompressor, zlib.error)
    elif _BZIP2_START.match(data):
        import bz2

        yield from _unpack_streams(path, data, bz2.BZ2Decompressor, OSError)
    elif data.startswith(b"\xfd7zXZ"):
        import lzma

        yield from _unpack_streams(
            path, data, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError
        )
    else:
        for start in range(0, len(data), _PIECE_BYTES):
            yield data[start : start + _PIECE_BYTES]


def _unpack_streams(
    path: str | PathLike[str],
    data: bytes,
    new_decompressor: Callable[[], _Decompressor],
    damage: type[Exception],
) -> Iterator[bytes]:
    """`damage` is the exception that this kind of decompressor raises for bad data."""
    position = 0
    while position < len(data):
        stream_start = position
        decompressor = new_decompressor()
        while not decompressor.eof:
            block = b""
            if decompressor.needs_input:
                block = data[position : position + _BLOCK_BYTES]
                position += len(block)
                if not block:
                    raise _damage_error(path, stream_start, "is cut short")
            try:
                yield decompressor.decompress(block, _PIECE_BYTES)
            except damage as error:
                raise _damage_error(path, stream_start, f"cannot be unpacked ({error})") from None
        stream_end = position - len(decompressor.unused_data)
        padding = _PADDING.match(data, stream_end)
        assert padding  # The pattern also matches no bytes.
        position = padding.end()


def _damage_error(path: str | PathLike[str], stream_start: int, fault: str) -> InputError:
    part = f"the part from byte {stream_start:,} on" if stream_start else "its data"
    return InputError(f"{path}: this compressed file is damaged: {part} {fault}.")
