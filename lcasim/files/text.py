"""Decode a text file however it was saved. Instances, configs and Python sources all start here."""

import codecs
from os import PathLike
from pathlib import Path

from lcasim.model.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
#: The first bytes of files that are often given by mistake, and what to tell the user.
_BINARY_FILES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet. Unpack it, or save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\xfd7zXZ": "compressed with xz. Unpack it first",
    b"BZh91AY&SY": "compressed with bzip2. Unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
}
#: UTF-16 with no byte-order mark is recognised from this many bytes.
_SAMPLE_BYTES = 512


def read_text(path: str | PathLike[str], max_bytes: int, notices: list[str] | None = None) -> str:
    """The text of a file of at most `max_bytes`, as `decode` gives it."""
    return decode(path, read_bytes(path, max_bytes), notices)


def read_bytes(path: str | PathLike[str], max_bytes: int) -> bytes:
    """The bytes of a file. A file of more than `max_bytes` is refused before it is read."""
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError(f"{file}: this is a folder, and a file is needed")
        _require_size(file, file.stat().st_size, max_bytes)
        with file.open("rb") as stream:
            # A pipe or a device reports no size, so reading it needs a bound of its own.
            data = stream.read() if file.is_file() else stream.read(max_bytes + 1)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{file}: {error.strerror or error}") from None
    except ValueError as error:  # the path holds a null character
        raise InputError(f"{file}: {error}") from None
    _require_size(file, len(data), max_bytes)
    return data


def _require_size(file: Path, size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise InputError(f"{file}: it has {size:,} bytes, and the limit is {max_bytes:,}")


def decode(
    path: str | PathLike[str], data: bytes | bytearray, notices: list[str] | None = None
) -> str:
    """The text in the bytes of a file, with every line ending changed to "\\n".

    Text that is not Unicode is read as Windows-1252, and a message is added to `notices`. Numbers
    are the same in every legacy code page, but accented letters may not be.
    """
    for first_bytes, advice in _BINARY_FILES.items():
        if data.startswith(first_bytes):
            raise InputError(f"{path}: this is {advice}.")
    encoding = _evident_encoding(data)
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
        # "\r\r\n" is what Windows makes of "\r\n" when it is written in text mode.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Some tools add a second byte-order mark, and DOS ends a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _evident_encoding(data: bytes | bytearray) -> str | None:
    """The encoding that a byte-order mark or a pattern of zero bytes shows, if there is one."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, one of the two bytes of every ASCII character is zero.
    sample = data[:_SAMPLE_BYTES]
    half_of_the_characters = len(sample) // 4
    if sample[1::2].count(0) > half_of_the_characters:
        return "utf-16-le"
    if sample[0::2].count(0) > half_of_the_characters:
        return "utf-16-be"
    return None
