"""Which stored trials still hold: those whose code, and every file that it read, are unchanged.

For each pairing the store lists versions. A version has the pairing's key, the files that its
trials read, and the name under which its blocks are kept. See docs/sweeps.md.
"""

import json
import os
import secrets
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

from lcasim.config.plan import Pairing
from lcasim.plugins import fingerprints
from lcasim.plugins.inputs import LAST_READ, MISSING, WRITTEN, Inputs, digest_of
from lcasim.sweep.store import Store

_IN_FOLDER = "<config>/"  # so that a project can be moved or copied with its results
_MOST_NAMED = 12
_NO_MATCH = "unknown"  # as a file's digest, it keeps a version from being used again


@dataclass
class Version:
    name: str
    #: The key before a sweep, and the one after it if lawful caches or logs changed the objects.
    keys: list[str]
    environment: dict[str, str]
    inputs: Inputs
    #: Files that the code has a path to. They count as read, until it is seen to write to them.
    named: Inputs = field(default_factory=dict)


class Freshness:
    def __init__(self, store: Store, folder: Path) -> None:
        self._store, self._folder = store, os.path.join(folder, "")
        self._digest = cache(digest_of)
        self._stored: dict[str, list[Version]] = {}
        self._chosen: dict[str, Version] = {}
        self._new: set[str] = set()
        self._replayed: defaultdict[str, list[str]] = defaultdict(list)
        self._to_be_read: dict[str, list[str]] = {}  # by version: the files that outdated the last
        self._written: set[str] = set()
        self.warnings: list[str] = []

    def name(self, pairing: Pairing) -> str:
        """Where the blocks of this pairing are kept."""
        return self._chosen[pairing.key].name

    def is_stored(self, pairing: Pairing) -> bool:
        return self.name(pairing) not in self._new

    def find(self, pairing: Pairing) -> Version | None:
        for version in reversed(self._versions(pairing)):
            if pairing.key in version.keys and not self._changed(version):
                return version
        return None

    def choose(self, pairing: Pairing, afresh: bool) -> None:
        for path, digest in pairing.imported.items():
            if digest != self._digest(path):
                self.warnings.append(
                    f"{path} has been edited since this process imported it, so the code that ran "
                    "may be the old code. Reload the module, or restart."
                )
        if pairing.key in self._chosen:
            return
        if found := self.find(pairing):
            self._chosen[pairing.key] = found
            if afresh:
                self.discard(pairing, "")
            return
        earlier = [v for v in self._versions(pairing) if v.name not in self._new]
        self._start(pairing, self._why_not(earlier[-1]) if earlier and not afresh else "")
        same_code = [version for version in earlier if pairing.key in version.keys]
        if same_code and "caller" in (*pairing.adversary.code, *pairing.strategy.code):
            self._to_be_read[self.name(pairing)] = self._changed(same_code[-1])

    def discard(self, pairing: Pairing, reason: str) -> None:
        version = self._chosen[pairing.key]
        self._store.forget(version.name)
        self._stored[pairing.identity] = [v for v in self._versions(pairing) if v is not version]
        self._start(pairing, reason)

    def note_read(self, pairing: Pairing, inputs: Inputs) -> None:
        version = self._chosen[pairing.key]
        before = asdict(version)
        for path, digest in inputs.items():
            if digest == WRITTEN:
                self._written.add(os.path.abspath(path))
                continue
            if version.inputs.setdefault(self._portable(path), digest) != digest:
                version.inputs[self._portable(path)] = _NO_MATCH
                self.warnings.append(
                    f"{path} changed during the sweep, or differs between machines, so "
                    f"{pairing.label} may mix results. The next run plays it again."
                )
        self._drop_outputs(version)
        if asdict(version) != before:
            self._save(pairing)

    def _drop_outputs(self, version: Version) -> None:
        """A log may be named by code that writes to it only in another pairing."""
        named = version.named.items()
        version.named = {p: d for p, d in named if self._absolute(p) not in self._written}

    def agrees(self, pairing: Pairing, inputs: Inputs) -> bool:
        """Whether a worker, which may have a disk of its own, read what the stored trials did."""
        known = self._chosen[pairing.key].inputs
        read = {self._portable(path): new for path, new in inputs.items() if new != WRITTEN}
        return all(known.get(path, new) == new for path, new in read.items())

    def note_state_after(self, pairing: Pairing) -> None:
        version = self._chosen[pairing.key]
        if (key := pairing.key_now()) not in version.keys:
            version.keys[1:] = [key]
        self._drop_outputs(version)
        for path in self._to_be_read.get(version.name, ()):
            now, then = self._digest(self._absolute(path)), LAST_READ.get(self._absolute(path))
            if version.inputs.get(path) != now and now != MISSING and then not in (None, now):
                version.inputs[path] = _NO_MATCH
                self.warnings.append(
                    f"{path.removeprefix(_IN_FOLDER)} changed, but {pairing.label} did not read it "
                    "again, so a cache may hold its old content. Clear that, or restart."
                )
        self._save(pairing)

    def notices(self) -> Iterator[str]:
        for reason, labels in sorted(self._replayed.items()):
            labels = sorted(set(labels))
            rest = len(labels[_MOST_NAMED:])
            named = "; ".join(labels[:_MOST_NAMED] + [f"and {rest:,} more"] * bool(rest))
            yield f"{reason}, so the rows of these were played again: {named}."

    def _versions(self, pairing: Pairing) -> list[Version]:
        if pairing.identity not in self._stored:
            stored = json.loads(self._store.document(f"versions/{pairing.identity}") or "[]")
            self._stored[pairing.identity] = [Version(**entry) for entry in stored]
        return self._stored[pairing.identity]

    def _start(self, pairing: Pairing, reason: str) -> None:
        pairing.clear_caches()  # or the files that filled them would go unseen
        named = {self._portable(path): digest for path, digest in pairing.named_files.items()}
        self._written |= {path for path, digest in pairing.named_files.items() if digest == WRITTEN}
        version = Version(
            secrets.token_hex(12), [pairing.key], fingerprints.environment(), {}, named
        )
        self._versions(pairing).append(version)
        self._chosen[pairing.key] = version
        self._new.add(version.name)
        self.note_read(pairing, pairing.inputs)
        self._save(pairing)
        if reason:
            self._replayed[reason].append(pairing.label)

    def _save(self, pairing: Pairing) -> None:
        content = json.dumps([asdict(version) for version in self._versions(pairing)])
        self._store.save_document(f"versions/{pairing.identity}", content, commit=False)

    def _why_not(self, last: Version) -> str:
        if changed := self._changed(last):
            names = " and ".join(sorted({path.removeprefix(_IN_FOLDER) for path in changed})[:4])
            return f"{names} changed"
        if last.environment != fingerprints.environment():
            return "The version of lcasim or of a library changed"
        return "Code changed, or a value that it refers to changed or cannot be compared"

    def _changed(self, version: Version) -> list[str]:
        files = sorted((version.named | version.inputs).items())
        return [path for path, digest in files if self._digest(self._absolute(path)) != digest]

    def _absolute(self, path: str) -> str:
        return os.path.abspath(path.replace(_IN_FOLDER, self._folder, 1))

    def _portable(self, path: str) -> str:
        is_inside = path.startswith(self._folder)
        return _IN_FOLDER + path.removeprefix(self._folder) if is_inside else path
