"""Pieces that the readers' errors and warnings have in common."""

import reprlib
import warnings


def quoted(text: str) -> str:
    """A piece of a file in quotation marks, cut short if it is long."""
    return reprlib.repr(text.strip())


def with_format(*formats: str) -> str:
    """The end of a sentence that tells the user how to choose one of these readings."""
    options = " or ".join(f"--format {name}" for name in formats)
    return f"with {options} (`format` in Python or a config)."


def warn(message: str) -> None:
    warnings.warn(message, UserWarning, stacklevel=2)
