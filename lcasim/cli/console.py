"""Printing. Results go to standard output, and messages to standard error."""

import shutil
import sys
from typing import TextIO

from lcasim.report.escaping import printable

#: The exit status that a shell gives after Ctrl-C.
INTERRUPTED = 130


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    shown = printable(text).encode(encoding, "backslashreplace").decode(encoding)
    print(shown, file=stream, flush=True)


def say(text: str = "") -> None:
    _write(sys.stdout, text)


def note(text: str) -> None:
    _write(sys.stderr, text)


def warn(text: str) -> None:
    note(f"Warning: {text}")


def terminal_width() -> int:
    return max(60, shutil.get_terminal_size((120, 24)).columns - 1)
