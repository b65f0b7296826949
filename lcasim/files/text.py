"""Decode a text file however it was saved. Every reader starts here."""

import codecs
import re
import zlib
from importlib import import_module
from io import BytesIO
from os import PathLike
from pathlib import Path

from lcasim.model.errors import InputError

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PACKED = {
    b"PK\x03\x04": "a zip archive or a spreadsheet. Unpack it, or save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\xfd7zXZ": "compressed with xz. Unpack it first",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
}
_COMPRESSED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9](1AY|\x17rE))|(?P<lzma>\xfd7zXZ)")


def read_bytes(path: str | PathLike[str], max_bytes: int) -> bytes:
    """The file's bytes. One past `max_bytes` is refused before it is read."""
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError(f"{file}: this is a folder, and a file is needed")
        size = file.stat().st_size
        if size <= max_bytes:
            with file.open("rb") as stream:
                # A pipe or a device reports no size, so the read has its own bound.
                data = stream.read() if file.is_file() else stream.read(max_bytes + 1)
            size = len(data)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{file}: {getattr(error, 'strerror', None) or error}") from None
    if size > max_bytes:
        raise InputError(f"{file}: it has {size:,} bytes, and the limit is {max_bytes:,}")
    return data


def _unpacked(path: str | PathLike[str], data: bytes, max_bytes: int) -> bytes:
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


def read_text(
    path: str | PathLike[str],
    max_bytes: int,
    notices: list[str] | None = None,
    *,
    unpack: bool = False,
) -> str:
    """The file's text, with every line ending as "\\n".

    Text that is not Unicode is read as Windows-1252, and `notices` is told: numbers are the same
    in every legacy code page, but accented letters may not be.
    """
    data = read_bytes(path, max_bytes)
    if unpack:
        data = _unpacked(path, data, max_bytes)
    for magic, advice in _PACKED.items():
        if data.startswith(magic):
            raise InputError(f"{path}: this is {advice}.")
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: byte {error.start} is not valid {encoding}") from None
        text = data.decode("cp1252", errors="replace")
        if notices is not None:
            notices.append(f"{path}: not UTF-8, so its letters were read as Windows-1252.")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # A second mark is left by tools that add one blindly, and Ctrl-Z by DOS.
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Mostly ASCII text in UTF-16 with no mark has a zero in every other byte.
    head = data[:512]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return None
