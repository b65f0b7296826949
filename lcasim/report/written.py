"""Which files of an output folder lcasim wrote, and what it made each of them from."""

import json
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from lcasim.files.atomic import write_atomically
from lcasim.model.errors import InputError
from lcasim.sweep.store import WRITTEN_FILES, Store


class _Entry(NamedTuple):
    """Two digests. A store of version 0.1.0 lists only the files' names, and has neither."""

    #: Of the data and the code that the file was made from.
    source: str | None = None
    #: Of the file's bytes.
    content: str | None = None


class WrittenFiles:
    """The list of lcasim's own files, which is kept in the store.

    A file that is not on the list, or whose bytes have been changed, is the user's.
    """

    def __init__(self, store: Store, folder: Path) -> None:
        self._store = store
        self._folder = folder
        stored = json.loads(store.document(WRITTEN_FILES) or "{}")
        if isinstance(stored, list):
            stored = dict.fromkeys(stored, ())
        # Only the last part of a name counts, so that no store can name a file somewhere else.
        self._entries = {Path(name).name: _Entry(*digests) for name, digests in stored.items()}

    def is_current(self, name: str, source: str) -> bool:
        """Whether the file was made from this source, and is still as it was written."""
        return self._entries.get(name) == _Entry(source, self._digest_on_disk(name))

    def write(self, contents: Mapping[str, bytes], sources: Mapping[str, str]) -> None:
        """Write files, by name. Those that are current are left alone."""
        outdated = [name for name in contents if not self.is_current(name, sources[name])]
        if not outdated:
            return
        # The list is saved first, so that no interruption leaves a file of ours that it lacks.
        for name in outdated:
            self._entries[name] = _Entry(sources[name], digest_of_bytes(contents[name]))
        self._save()
        for name in outdated:
            write_atomically(self._folder / name, contents[name])

    def names(self) -> list[str]:
        return list(self._entries)

    def remove(self, names: list[str]) -> None:
        """Take files off the list, and delete those that the user has not changed."""
        if not names:
            return
        for name in names:
            written = self._entries.pop(name).content
            found = self._digest_on_disk(name)
            if found is not None and written in (None, found):
                self._delete(self._folder / name)
        self._save()

    def _delete(self, path: Path) -> None:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"cannot delete {path}, which shows an earlier run: {error.strerror}"
            ) from None

    def _digest_on_disk(self, name: str) -> str | None:
        with suppress(OSError):
            return digest_of_bytes((self._folder / name).read_bytes())
        return None

    def _save(self) -> None:
        self._store.save_document(WRITTEN_FILES, json.dumps(self._entries, sort_keys=True))


def digest_of_bytes(content: bytes) -> str:
    return sha256(content).hexdigest()[:32]
