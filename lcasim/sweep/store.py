"""Tallies of blocks of trials, and the record of the last run, in SQLite. See docs/sweeps.md."""

import json
import sqlite3
import time
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import TracebackType
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from lcasim.model.errors import InputError
from lcasim.model.tally import Tally
from lcasim.record import migration
from lcasim.record.schema import SweepRecord
from lcasim.sweep.block import BlockResult

FORMAT_VERSION = 3
STORE_NAME = "tallies.sqlite"
#: The name of the document that lists the files of the report.
WRITTEN_FILES = "files"
_APPLICATION_ID = 0x4C434153  # "LCAS"
# The column `pairing` holds the name of one version of a pairing (see freshness.py).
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


def exact_name(name: str) -> str:
    """Where the cases of a pairing's exact rows are kept, apart from its sampled trials."""
    return f"{name}/exact"


def _checksum(*values: object) -> int:
    """SQLite checks its own structure, but would not notice a changed digit in a tally."""
    return zlib.crc32(json.dumps(values, default=repr).encode())


class _StoredBlock(NamedTuple):
    budget: int
    start: int
    stop: int
    #: The columns of its tally, with "erred" and perhaps "signatures" beside them.
    content: dict[str, Any]


class Store:
    """With no folder, the store is a temporary one. `for_run` creates it and locks the folder."""

    def __init__(self, folder: Path | None, for_run: bool = True) -> None:
        self.path = folder / STORE_NAME if folder else None
        self._committed_at = 0.0
        with ExitStack() as held:
            if folder and for_run:
                held.enter_context(_locked(folder))
            elif self.path and not self.path.is_file():
                raise _no_store_in(self.path.parent)
            with self._explained():
                # SQLite would read a relative path that starts with "file:" as a URI.
                self._db = sqlite3.connect(self.path.absolute() if self.path else "", timeout=60)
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
        [application] = self._db.execute("PRAGMA application_id").fetchone()
        [version] = self._db.execute("PRAGMA user_version").fetchone()
        [tables] = self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has format {version}, which is newer than this lcasim's format "
                f"{FORMAT_VERSION}. Upgrade lcasim, or use another folder. The file is unchanged."
            )
        self._is_older = bool(tables) and version < FORMAT_VERSION
        if not tables and for_run:
            self._db.executescript(_SCHEMA)
        elif application != _APPLICATION_ID or version < 1:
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
            advice = ""
            if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                advice = "The disk or your quota may be full. "
            raise InputError(
                f"cannot write {self.path or 'a temporary store'}: {error}. "
                f"{advice}What was stored is kept, and running again goes on from there."
            ) from None

    def add(self, version: str, budget: int, result: BlockResult) -> None:
        content = result.tally.to_json()
        bits = result.erred.to_bytes(result.erred.bit_length() // 8 + 1, "little")
        content["erred"] = b64encode(zlib.compress(bits)).decode()
        if result.signatures:
            content["signatures"] = result.signatures
        values = (version, budget, result.start, result.stop, json.dumps(content))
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

    def _blocks(self, condition: str, *values: object) -> Iterator[_StoredBlock]:
        """In order, with the longest first among those that start at the same trial."""
        with self._explained():
            query = f"SELECT * FROM blocks WHERE {condition} ORDER BY budget, start, stop DESC"
            for version, budget, start, stop, content, checksum in self._db.execute(query, values):
                if checksum != _checksum(version, budget, start, stop, content):
                    raise self._damaged("a block of trials fails its checksum")
                yield _StoredBlock(budget, start, stop, json.loads(content))

    def stored_trials(
        self, version: str, budget: int, trials: range, stop_at_gap: bool = False
    ) -> tuple[Tally, list[range]]:
        """The sum of the blocks within `trials`, with no trial twice, and the trials missing."""
        total = Tally()
        missing = []
        reached = trials.start
        within = "pairing = ? AND budget = ? AND start >= ? AND stop <= ?"
        for block in self._blocks(within, version, budget, trials.start, trials.stop):
            if block.start < reached:  # it overlaps a block that was counted
                continue
            if block.start > reached:
                if stop_at_gap:
                    break
                missing.append(range(reached, block.start))
            total += Tally.from_json(migration.tally(block.content))
            reached = block.stop
        if reached < trials.stop:
            missing.append(range(reached, trials.stop))
        return total, missing

    def erred(self, version: str, budget: int, trials: range) -> int | None:
        """Bit k says whether trial `trials[k]` erred. It is None unless all are stored."""
        bits = 0
        reached = trials.start
        touching = "pairing = ? AND budget = ? AND stop > ? AND start < ?"
        for block in self._blocks(touching, version, budget, trials.start, trials.stop):
            if block.start <= reached < block.stop:
                packed = zlib.decompress(b64decode(block.content["erred"]))
                new_bits = int.from_bytes(packed, "little") >> (reached - block.start)
                bits |= new_bits << (reached - trials.start)
                reached = block.stop
        if reached < trials.stop:
            return None
        return bits & ((1 << len(trials)) - 1)

    def signatures(self, version: str) -> dict[int, list[str]]:
        """By budget, those of a row's first trials."""
        found: dict[int, list[str]] = {}
        for block in self._blocks("pairing = ? AND start = 0", version):
            if "signatures" in block.content:
                found.setdefault(block.budget, block.content["signatures"])
        return found

    def forget(self, version: str) -> None:
        with self._explained():
            self._db.execute(
                "DELETE FROM blocks WHERE pairing IN (?, ?)", (version, exact_name(version))
            )

    def save_document(self, name: str, content: str, commit: bool = True) -> None:
        with self._explained():
            self._db.execute(
                "REPLACE INTO documents VALUES (?, ?, ?)", (name, content, _checksum(content))
            )
            # Every format has the same tables, so an older store needs only the new number. It
            # gets that when a sweep saves to it, and not when its report is merely drawn again.
            if self._is_older and name != WRITTEN_FILES:
                self._db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
                self._is_older = False
        if commit:
            self.commit(now=True)

    def document(self, name: str) -> str | None:
        with self._explained():
            query = "SELECT content, checksum FROM documents WHERE name = ?"
            found = self._db.execute(query, (name,)).fetchone()
        if found is None:
            return None
        content, checksum = found
        if checksum != _checksum(content):
            raise self._damaged(f"its {name} fails its checksum")
        return str(content)

    def save_record(self, record: SweepRecord) -> None:
        self.save_document("record", record.to_json())
        self.save_document("failure", "")

    def record(self) -> SweepRecord:
        content = self.document("record")
        if content is None:
            raise InputError(
                f"{self.path} holds no finished run. Run the config again: it goes on from the "
                "trials that are stored."
            )
        return SweepRecord.from_json(content)


def _no_store_in(folder: Path) -> InputError:
    message = f"{folder} holds no results of lcasim: it has no {STORE_NAME}"
    below = [str(path.parent) for path in sorted(folder.glob(f"*/{STORE_NAME}"))]
    if below:
        message += f". Did you mean {' or '.join(below[:3])}?"
    return InputError(message)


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
