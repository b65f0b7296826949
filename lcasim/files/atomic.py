"""Replace a file in one step, so that a crash or a full disk leaves the old one whole."""

import os
from pathlib import Path

from lcasim.model.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a draft beside `path`, and then rename it. Text is written as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        try:
            with draft.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}. What was there before is unchanged."
        ) from None
