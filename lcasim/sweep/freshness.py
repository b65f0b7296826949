"""Decide whether the stored rows of a pairing can be reused. They can if all four of these hold.

1. The pairing has the same *key* as when they were simulated. The key is a digest of the seed, the
   passes, the names and parameters of the strategy and the adversary, their code, the values that
   this code refers to, and the versions of lcasim and its libraries.
2. The cached properties in any objects that the caller passed hold nothing other than they did for
   those rows. The key leaves them out, since merely computing one changes nothing.
3. Every file that the code was seen to read, or that it names, has the same content as it had then.
4. If any of the code is the user's, the first trials of each row give the same results when they
   are run again, and read the same files. This is the last guard, against changes that the first
   three cannot see.

`Freshness.find` tests the first three. The scheduler runs the trials of the fourth, and calls
`discard` if they fail. Rows that are not reused are simulated again, and a notice says why.

The store keeps a list of *versions* for each pairing, one for each state of its code and files
that has been simulated. So undoing an edit finds the earlier rows again.
"""

import json
import os
import secrets
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path, PurePath

from lcasim.config.pairing import Pairing
from lcasim.plugins import fingerprints
from lcasim.plugins.contents import MISSING, digest_of_path
from lcasim.plugins.inputs import LAST_READ, WRITTEN, Inputs
from lcasim.plugins.setting import CALLERS_CODE
from lcasim.sweep.store import Store

# A stored path starts with this in place of the config's folder, so that a project can be moved.
_CONFIG_FOLDER = "<config>/"
# No file has this digest, so a version that lists it for a file is never reused.
_NEVER_MATCHES = "unknown"
_MOST_PAIRINGS_IN_A_NOTICE = 12
_MOST_FILES_IN_A_NOTICE = 4


@dataclass
class Version:
    """One state of a pairing's code and files. Stores hold these fields as JSON, by their names."""

    #: A random name, under which the store keeps this version's blocks of trials.
    name: str
    #: The pairing's key before the first sweep. A second key is the one after the latest sweep,
    #: if that changed the caller's objects, as by appending to a list that serves as a log.
    keys: list[str]
    #: The versions of lcasim and its libraries. The key covers them, and a notice uses them.
    environment: dict[str, str]
    #: The files that the code was seen to read.
    inputs: Inputs
    #: The files that the code names. Each counts as read, unless the code is seen to write to it.
    named: Inputs = field(default_factory=dict)
    #: For each cached property of the caller's objects, the digests of the values that it has had.
    cached_values: dict[str, list[str]] = field(default_factory=dict)
    #: Those of the cached properties that had a value before the first trial.
    cached_beforehand: list[str] = field(default_factory=list)


class Freshness:
    """Chooses a version for each pairing of one sweep, and keeps it up to date in the store."""

    def __init__(self, store: Store, folder: Path) -> None:
        self._store = store
        self._config_folder = PurePath(os.path.abspath(folder))
        # All the pairings of a sweep are judged by one and the same content of each file.
        self._digest_of_path = cache(digest_of_path)
        self._versions_by_identity: dict[str, list[Version]] = {}
        self._chosen_by_key: dict[str, Version] = {}
        self._names_of_new_versions: set[str] = set()
        #: By the name of a new version, the changed files that its trials should read again.
        self._files_to_reread: dict[str, list[str]] = {}
        #: The absolute paths of the files that any code of this sweep has written to.
        self._outputs: set[str] = set()
        self._labels_by_reason: defaultdict[str, set[str]] = defaultdict(set)
        self.warnings: list[str] = []

    # Before the trials: conditions 1 to 3

    def find(self, pairing: Pairing) -> Version | None:
        """The newest stored version that can be reused, if there is one."""
        for version in reversed(self._versions(pairing)):
            if (
                pairing.key in version.keys
                and _cached_values_agree(pairing, version)
                and not self._changed_files(version)
            ):
                return version
        return None

    def _changed_files(self, version: Version) -> list[str]:
        files = version.named | version.inputs
        return [path for path in sorted(files) if self._current_digest(path) != files[path]]

    def choose(self, pairing: Pairing, afresh: bool) -> None:
        """Reuse a stored version or start a new one. With `afresh`, always start a new one."""
        self._warn_of_edited_modules(pairing)
        if pairing.key in self._chosen_by_key:
            return  # two experiments have this pairing in common

        reusable = self.find(pairing)
        if reusable is not None:
            self._chosen_by_key[pairing.key] = reusable
            if afresh:
                self.discard(pairing, reason="")
            return

        outdated = [
            version
            for version in self._versions(pairing)
            if version.name not in self._names_of_new_versions
        ]
        reason = self._why_outdated(outdated[-1]) if outdated and not afresh else ""
        self._start_version(pairing, reason)

        # The caller's objects outlive a sweep, so they may still hold a changed file's old content.
        same_code = [version for version in outdated if pairing.key in version.keys]
        if same_code and pairing.has_callers_code:
            self._files_to_reread[self.name(pairing)] = self._changed_files(same_code[-1])

    def name(self, pairing: Pairing) -> str:
        """The name under which the store keeps this pairing's blocks of trials."""
        return self._chosen_by_key[pairing.key].name

    def is_stored(self, pairing: Pairing) -> bool:
        """Whether the version chosen for this pairing comes from an earlier sweep."""
        return self.name(pairing) not in self._names_of_new_versions

    def _start_version(self, pairing: Pairing, reason: str) -> None:
        pairing.clear_caches()  # so that the files which filled them are read again, and observed
        version = Version(
            name=secrets.token_hex(12),
            keys=[pairing.key],
            environment=fingerprints.environment(),
            inputs={},
        )
        for path, digest in pairing.named_files.items():
            if digest == WRITTEN:
                self._outputs.add(os.path.abspath(path))
            else:
                version.named[self._stored_path(path)] = digest
        _note_cached_values(pairing, version)
        version.cached_beforehand = list(version.cached_values)

        self._versions(pairing).append(version)
        self._chosen_by_key[pairing.key] = version
        self._names_of_new_versions.add(version.name)
        self.note_read(pairing, pairing.inputs)
        self._save(pairing)
        if reason:
            self._labels_by_reason[reason].add(pairing.label)

    # When the first trials have been run again: condition 4

    def agrees(self, pairing: Pairing, inputs: Inputs) -> bool:
        """Whether a worker, which may have a disk of its own, read what the stored trials did."""
        stored = self._chosen_by_key[pairing.key].inputs
        for path, digest in inputs.items():
            stored_digest = stored.get(self._stored_path(path))
            if digest != WRITTEN and stored_digest is not None and stored_digest != digest:
                return False
        return True

    def discard(self, pairing: Pairing, reason: str) -> None:
        """Delete the chosen version and its trials, and start a new one."""
        version = self._chosen_by_key[pairing.key]
        self._store.forget(version.name)
        self._versions(pairing).remove(version)
        self._start_version(pairing, reason)

    # During and after the trials: recording what a later sweep will test

    def note_read(self, pairing: Pairing, inputs: Inputs) -> None:
        """Record the files that a block of trials, or the loading of its code, has opened."""
        version = self._chosen_by_key[pairing.key]
        files_before = (dict(version.inputs), dict(version.named))
        for path, digest in inputs.items():
            if digest == WRITTEN:
                self._outputs.add(os.path.abspath(path))
                continue
            stored_path = self._stored_path(path)
            first_digest = version.inputs.setdefault(stored_path, digest)
            if digest != first_digest:
                version.inputs[stored_path] = _NEVER_MATCHES
                self.warnings.append(
                    f"{path} changed during the sweep, or differs between machines, so "
                    f"{pairing.label} may mix results. The next run simulates it again."
                )
        self._drop_outputs(version)
        if (version.inputs, version.named) != files_before:
            self._save(pairing)

    def note_state_after(self, pairing: Pairing) -> None:
        """Record what the trials have made of the caller's objects, which the next sweep meets."""
        version = self._chosen_by_key[pairing.key]
        key_after = pairing.key_now()
        if key_after not in version.keys:
            version.keys = [version.keys[0], key_after]
        _note_cached_values(pairing, version)
        self._drop_outputs(version)
        self._warn_of_files_not_reread(pairing, version)
        self._save(pairing)

    def _drop_outputs(self, version: Version) -> None:
        """A named file is no input once any pairing has written to it: it is a log."""
        for path in list(version.named):
            if self._absolute_path(path) in self._outputs:
                del version.named[path]

    # What the user is told

    def notices(self) -> Iterator[str]:
        """For each reason why stored rows were not reused, a sentence that names the pairings."""
        for reason, labels in sorted(self._labels_by_reason.items()):
            shown = sorted(labels)[:_MOST_PAIRINGS_IN_A_NOTICE]
            if len(labels) > len(shown):
                shown.append(f"and {len(labels) - len(shown):,} more")
            yield f"{reason}, so the rows of these were simulated again: {'; '.join(shown)}."

    def _why_outdated(self, version: Version) -> str:
        if changed := self._changed_files(version):
            names = sorted({_shown_path(path) for path in changed})
            return f"{' and '.join(names[:_MOST_FILES_IN_A_NOTICE])} changed"
        if version.environment != fingerprints.environment():
            return "The version of lcasim or of a library changed"
        return "Code changed, or a value that it refers to changed or cannot be compared"

    def _warn_of_edited_modules(self, pairing: Pairing) -> None:
        for path, digest_when_imported in pairing.imported.items():
            if digest_when_imported != self._digest_of_path(path):
                self.warnings.append(
                    f"{path} has been edited since this process imported it, so the code that ran "
                    "may be the old code. Reload the module, or restart."
                )

    def _warn_of_files_not_reread(self, pairing: Pairing, version: Version) -> None:
        """Trials that did not open a changed file may have taken its old content from a cache."""
        for path in self._files_to_reread.get(version.name, ()):
            current = self._current_digest(path)
            if current == MISSING or version.inputs.get(path) == current:
                continue
            last_read = LAST_READ.get(self._absolute_path(path))
            if last_read is not None and last_read != current:
                version.inputs[path] = _NEVER_MATCHES
                self.warnings.append(
                    f"{_shown_path(path)} changed, but {pairing.label} did not read it again, so a "
                    "cache may hold its old content. Clear that cache, or restart."
                )

    # Versions and paths in the store

    def _versions(self, pairing: Pairing) -> list[Version]:
        """Oldest first. They are filed under the pairing's identity, which no edit changes."""
        if pairing.identity not in self._versions_by_identity:
            document = self._store.document(f"versions/{pairing.identity}") or "[]"
            versions = [Version(**fields) for fields in json.loads(document)]
            self._versions_by_identity[pairing.identity] = versions
        return self._versions_by_identity[pairing.identity]

    def _save(self, pairing: Pairing) -> None:
        document = json.dumps([asdict(version) for version in self._versions(pairing)])
        self._store.save_document(f"versions/{pairing.identity}", document, commit=False)

    def _stored_path(self, path: str) -> str:
        if not PurePath(path).is_relative_to(self._config_folder):
            return path
        return _CONFIG_FOLDER + PurePath(path).relative_to(self._config_folder).as_posix()

    def _absolute_path(self, stored_path: str) -> str:
        if not stored_path.startswith(_CONFIG_FOLDER):
            return os.path.abspath(stored_path)
        return os.path.abspath(self._config_folder / stored_path.removeprefix(_CONFIG_FOLDER))

    def _current_digest(self, stored_path: str) -> str:
        return self._digest_of_path(self._absolute_path(stored_path))


def _shown_path(stored_path: str) -> str:
    return stored_path.removeprefix(_CONFIG_FOLDER)


def _cached_values(pairing: Pairing) -> dict[str, str]:
    """Only the caller can have assigned to a cached property. Other objects are made afresh."""
    digests = {}
    for role, setting in (("adversary", pairing.adversary), ("strategy", pairing.strategy)):
        if CALLERS_CODE in setting.code:
            for place, digest in setting.reach.cached_values().items():
                digests[f"{role}.{place}"] = digest
    return digests


def _cached_values_agree(pairing: Pairing, version: Version) -> bool:
    current = _cached_values(pairing)
    # Where such a value came from was not observed, so computing it anew might give another.
    if any(place not in current for place in version.cached_beforehand):
        return False
    for place, digest in current.items():
        if place in version.cached_values and digest not in version.cached_values[place]:
            return False
    return True


def _note_cached_values(pairing: Pairing, version: Version) -> None:
    for place, digest in _cached_values(pairing).items():
        known = version.cached_values.setdefault(place, [])
        if digest not in known:
            known.append(digest)
