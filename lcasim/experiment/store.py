"""Tallies of blocks of trials, and the record of the last run, in SQLite. See docs/sweeps.md."""

import json
import sqlite3
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import TracebackType

from filelock import FileLock, Timeout

from lcasim.experiment.record import Record
from lcasim.model.errors import InputError
from lcasim.model.tally import Tally

FORMAT_VERSION = 1
STORE_NAME = "tallies.sqlite"
_APPLICATION_ID = 0x4C434153  # "LCAS"
_SCHEMA = f"""
BEGIN;
CREATE TABLE blocks (
    pairing TEXT, budget INTEGER, start INTEGER, stop INTEGER, tally TEXT, checksum INTEGER,
    PRIMARY KEY (pairing, budget, start, stop)
) WITHOUT ROWID;
CREATE TABLE documents (name TEXT PRIMARY KEY, content TEXT, checksum INTEGER);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_COMMIT_SECONDS = 0.2  # blocks that end within this time share one write to the disk


def _checksum(*values: object) -> int:
    """SQLite checks its own structure, but would not notice a changed digit in a tally."""
    return zlib.crc32(json.dumps(values, default=repr).encode())


class Store:
    """With no folder, the store is a temporary one. `for_run` creates it and locks the folder."""

    def __init__(self, folder: Path | None, for_run: bool = True) -> None:
        self.path = folder / STORE_NAME if folder else None
        self._committed_at = 0.0
        with ExitStack() as held:
            if folder and for_run:
                held.enter_context(_locked(folder))
            elif self.path and not self.path.is_file():
                raise InputError(f"{folder} holds no results of lcasim: it has no {STORE_NAME}")
            with self._explained():
                self._db = sqlite3.connect(self.path or "", timeout=60)
                held.callback(self._db.close)
                self._require_format(for_run)
            self._held = held.pop_all()

    def __enter__(self) -> "Store":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        with self._held:
            self.commit(now=True)

    def _require_format(self, for_run: bool) -> None:
        (application,), (version,), (tables,) = (
            self._db.execute(query).fetchone()
            for query in (
                "PRAGMA application_id",
                "PRAGMA user_version",
                "SELECT count(*) FROM sqlite_master",
            )
        )
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has format {version}, which is newer than this lcasim's format "
                f"{FORMAT_VERSION}. Upgrade lcasim, or use another folder. The file is unchanged."
            )
        if not tables and for_run:
            self._db.executescript(_SCHEMA)
        elif (application, version) != (_APPLICATION_ID, FORMAT_VERSION):
            raise self._damaged("it is not a store of lcasim's")
        elif (verdict := self._db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise self._damaged(" ".join(verdict.split()))

    def _damaged(self, cause: object) -> InputError:
        return InputError(
            f"{self.path} is damaged ({cause}). It has been left as it is. "
            "Restore it from a copy, or move it away to start again."
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
                raise self._damaged(error) from None
            full = code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
            raise InputError(
                f"cannot write {self.path or 'a temporary store'}: {error}. "
                f"{'The disk or your quota may be full. ' * full}What was stored is kept, and "
                "running again goes on from there."
            ) from None

    def add(self, pairing: str, budget: int, start: int, tally: Tally) -> None:
        values = (pairing, budget, start, start + tally.trials, json.dumps(tally.to_json()))
        with self._explained():
            self._db.execute(
                "INSERT OR IGNORE INTO blocks VALUES (?, ?, ?, ?, ?, ?)",
                (*values, _checksum(*values)),
            )

    def commit(self, now: bool = False) -> None:
        if now or time.monotonic() > self._committed_at + _COMMIT_SECONDS:
            with self._explained():
                self._db.commit()
            self._committed_at = time.monotonic()

    def cover(
        self, pairing: str, budget: int, trials: range, stop_at_gap: bool = False
    ) -> tuple[Tally, list[range]]:
        """The sum of stored blocks within `trials`, no trial counted twice, and the gaps left."""
        total, gaps, reached = Tally(), [], trials.start
        with self._explained():
            for start, stop, text, checksum in self._db.execute(
                "SELECT start, stop, tally, checksum FROM blocks WHERE pairing = ? AND budget = ? "
                "AND start >= ? AND stop <= ? ORDER BY start, stop DESC",
                (pairing, budget, trials.start, trials.stop),
            ):
                if checksum != _checksum(pairing, budget, start, stop, text):
                    raise self._damaged("a block of trials fails its checksum")
                if start > reached:
                    if stop_at_gap:
                        break
                    gaps.append(range(reached, start))
                if start >= reached:
                    total, reached = total + Tally.from_json(json.loads(text)), stop
        return total, gaps + [range(reached, trials.stop)] * (reached < trials.stop)

    def forget(self, pairings: Iterable[str]) -> None:
        with self._explained():
            self._db.executemany("DELETE FROM blocks WHERE pairing = ?", ((p,) for p in pairings))

    def save_document(self, name: str, content: str) -> None:
        with self._explained():
            self._db.execute(
                "REPLACE INTO documents VALUES (?, ?, ?)", (name, content, _checksum(content))
            )
        self.commit(now=True)

    def document(self, name: str) -> str | None:
        with self._explained():
            query = "SELECT content, checksum FROM documents WHERE name = ?"
            content, checksum = self._db.execute(query, (name,)).fetchone() or (None, None)
        if content is not None and checksum != _checksum(content):
            raise self._damaged(f"its {name} fails its checksum")
        return content

    def save_record(self, record: Record) -> None:
        self.save_document("record", record.model_dump_json())
        self.save_document("failure", "")

    def record(self) -> Record:
        content = self.document("record")
        if content is None:
            raise InputError(
                f"{self.path} holds no finished run. Run the config again: it goes on from the "
                "trials that are stored."
            )
        return Record.model_validate_json(content)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The operating system frees this lock when its holder dies, however it dies."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"another run is using {folder}. Wait for it to end, or choose another --out."
        ) from None
    except OSError as error:
        raise InputError(f"cannot use {folder} as the output folder: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()
