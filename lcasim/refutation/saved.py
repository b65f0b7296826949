"""The folder of `--out`: worst.toml, worst.json, and the instance in the space's own formats.

worst.json holds a digest of each of these files, itself included. That is how a later search tells
what it may replace from what the user has written or edited.
"""

import hashlib
import json
from math import sqrt
from pathlib import Path
from typing import Any

from lcasim.config.writing import config_as_toml, config_entry
from lcasim.files.atomic import write_atomically
from lcasim.model.errors import InputError
from lcasim.plugins.user_code import users_code
from lcasim.refutation.claim import ErrorClaim
from lcasim.refutation.confirming import Measurement
from lcasim.refutation.naming import saved_name_and_params
from lcasim.refutation.worst import read_saved
from lcasim.statistics.intervals import interval

WORST = "lcasim.refutation:Worst"
_CONFIG_FILE = "worst.toml"
_INSTANCE_FILE = "worst.json"
_COMMENT = "Written by `lcasim refute`. Run it with `lcasim run`, and then see `lcasim replay`."
_DIGEST_LENGTH = 16

_FEWEST_TRIALS = 200
#: A count of errors falls this many standard deviations below its mean once in 100 runs.
_UNLUCKY_DEVIATIONS = 2.33


class OutputFolder:
    """Make it before the search. It refuses at once what it would be unable to write later."""

    def __init__(self, folder: Path, claim: ErrorClaim, seed: int) -> None:
        self._folder = folder
        self._claim = claim
        self._seed = seed
        self._strategy = config_entry(*saved_name_and_params(claim.strategy, folder))
        self._problem, self._problem_params = saved_name_and_params(claim.space, folder)
        try:
            _earlier_search(folder)
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"cannot use {folder} as the output folder: {error.strerror}"
            ) from None

    def write(self, candidate: Any, measurement: Measurement | None) -> Path:
        """Write all the files, and return the path of worst.toml."""
        refutation = measurement if measurement and measurement.refutes else None
        if _earlier_search(self._folder).get("refuted") and not refutation:
            raise InputError(
                f"{self._folder} still holds an earlier refutation, so nothing was written."
            )
        with users_code("the search space"):
            by_extension = self._claim.space.made.files(candidate)
        contents = {f"worst.{kind}": _as_bytes(content) for kind, content in by_extension.items()}
        contents[_CONFIG_FILE] = _as_bytes(self._config(refutation))

        saved = {
            "problem": self._problem,
            "params": self._problem_params,
            "instance": candidate,
            "refuted": refutation is not None,
        }
        digests = {name: _digest(content) for name, content in contents.items()}
        digests[_INSTANCE_FILE] = _digest_of_entries(saved)
        contents[_INSTANCE_FILE] = _as_bytes(json.dumps(saved | {"digests": digests}) + "\n")

        for name, content in contents.items():
            write_atomically(self._folder / name, content)
        for path in self._folder.glob("worst.*"):
            if path.name not in contents:  # an earlier search wrote it, for another problem
                path.unlink()
        return self._folder / _CONFIG_FILE

    def _config(self, refutation: Measurement | None) -> str:
        claim = self._claim
        if refutation:
            title = "A refutation"
            trials = trials_to_show_again(refutation, claim.level)
        else:
            title = "The closest instance of a search that refuted nothing"
            trials = _FEWEST_TRIALS
        experiment = {
            "name": "refutation",
            "adversary": config_entry(WORST, {"path": _INSTANCE_FILE}),
            "strategies": [self._strategy],
            "budgets": [claim.budget],
            "error_level": claim.level,
            **claim.switches.given(),
        }
        config = {"title": title, "seed": self._seed, "trials": trials, "experiment": [experiment]}
        return config_as_toml(config, _COMMENT)


def trials_to_show_again(refutation: Measurement, level: float) -> int:
    """So many trials that a row's interval lies above the level even in an unlucky run.

    The confirmation stopped when it saw many errors, so its rate may be too high. The error is
    therefore taken to be halfway between that rate and the lower end of its interval.
    """
    score = refutation.score
    error = (score.errors / score.trials + refutation.low) / 2
    trials = _FEWEST_TRIALS
    while True:
        deviation = sqrt(trials * error * (1 - error))
        unlucky_errors = max(0, int(trials * error - _UNLUCKY_DEVIATIONS * deviation))
        low, _ = interval(unlucky_errors, trials)
        if low > level:
            return trials
        trials *= 2


def _earlier_search(folder: Path) -> dict[str, Any]:
    """What an earlier search saved here, if any did. A worst.* that is the user's is refused."""
    try:
        saved = read_saved(folder / _INSTANCE_FILE)
    except InputError:
        saved = {}
    digests = saved.pop("digests", None)
    if not isinstance(digests, dict) or digests.get(_INSTANCE_FILE) != _digest_of_entries(saved):
        digests = {}
    for path in sorted(folder.glob("worst.*")):
        if not _is_as_written(path, digests):
            raise InputError(f"{path} is not as `lcasim refute` wrote it. Choose another folder.")
    return saved


def _is_as_written(path: Path, digests: dict[str, Any]) -> bool:
    if path.name not in digests or not path.is_file():
        return False
    if path.name == _INSTANCE_FILE:  # its entries have been checked already
        return True
    with path.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()[:_DIGEST_LENGTH]
    return bool(digest == digests[path.name])


def _digest_of_entries(saved: dict[str, Any]) -> str:
    """Of worst.json without its digests."""
    return _digest(json.dumps(saved).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGEST_LENGTH]


def _as_bytes(content: str | bytes) -> bytes:
    """UTF-8. In the C locale Python holds an argument's "ε" as escaped bytes, and they go back."""
    return content.encode(errors="surrogateescape") if isinstance(content, str) else content
