"""Run a search, and gather what it found."""

import json
import sys
from contextlib import closing
from dataclasses import dataclass, field
from math import inf
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from tqdm import tqdm

from lcasim.model.errors import InputError
from lcasim.plugins.user_code import users_code
from lcasim.refutation import describing, failures
from lcasim.refutation.claim import ErrorClaim
from lcasim.refutation.confirming import Measurement
from lcasim.refutation.phases import Phases
from lcasim.refutation.runners import start_runners
from lcasim.refutation.saved import OutputFolder
from lcasim.refutation.score import Score
from lcasim.refutation.scoreboard import Scoreboard
from lcasim.sweep.backend import Backend

# In seconds. The watchdog cannot time less, and the system's timers cannot hold much more.
_LEAST_PATIENCE = 0.1
_MOST_PATIENCE = 1e6
# Seconds between updates of the progress bar. A log keeps every one of them.
_PAUSE_IN_TERMINAL = 0.2
_PAUSE_IN_LOG = 10


@dataclass
class Refutation:
    """What `refute` found. Unless it is `refuted`, the instance is the one that came closest."""

    refuted: bool = False
    n: int | None = None
    #: The candidate, in the form that its search space gives it.
    instance: Any = None
    #: These five are from fresh trials alone. They are None if the search ended before it had any.
    error: float | None = None
    error_low: float | None = None
    error_high: float | None = None
    errors: int | None = None
    trials: int | None = None
    #: The commonest of "wrong", "inconsistent", "over budget" and "exception", and an example.
    failure: str | None = None
    reason: str | None = None
    level: float = 0
    budget: int = 0
    #: How many candidates got a trial, and the size of the largest.
    candidates: int = 0
    largest_n: int = 0
    interrupted: bool = False
    warnings: list[str] = field(default_factory=list)
    #: The path of the worst.toml that was written.
    config: str | None = None
    text: str = ""

    def __str__(self) -> str:
        return self.text

    __repr__ = __str__


def refute(
    claim: ErrorClaim,
    backend: Backend,
    seed: int = 0,
    effort: float = 1,
    patience: float = 10,
    out: Path | None = None,
    progress: bool = False,
) -> Refutation:
    _require_options(seed, effort, patience)
    patience = min(max(float(patience), _LEAST_PATIENCE), _MOST_PATIENCE)
    folder = OutputFolder(out, claim, int(seed)) if out else None

    found = Refutation(level=claim.level, budget=claim.budget)
    with (
        closing(_ProgressBar(is_shown=progress)) as bar,
        closing(start_runners(claim, backend, patience)) as runners,
    ):
        board = Scoreboard(claim, runners, seed, effort, on_progress=bar.update)
        phases = Phases(board, on_shrinking=bar.start_shrinking)
        try:
            phases.run()
        except KeyboardInterrupt:
            found.interrupted = True
            found.warnings.append("the search was interrupted, and this is the best so far.")

    measurement = phases.best
    score = measurement.score if measurement else board.closest()
    _fill_in_facts(found, board, score, measurement)
    with users_code("the search space"):
        paragraphs = _paragraphs(found, claim, score, measurement)
        found.warnings += describing.warnings_of_search(board, found.refuted)
    if folder and score:
        try:
            found.config = str(folder.write(found.instance, measurement))
        except InputError as error:  # the result is still worth printing
            found.warnings.append(str(error))
    paragraphs += [f"Warning: {warning}" for warning in found.warnings]
    found.text = "\n\n".join(paragraphs)
    return found


def _require_options(seed: Any, effort: Any, patience: Any) -> None:
    for name, value in (("effort", effort), ("patience", patience)):
        if not (isinstance(value, Real) and 0 < float(value) < inf):
            raise InputError(f"{name} is {value!r}, but must be a number above 0")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed!r}, but must be a whole number from 0")


def _fill_in_facts(
    found: Refutation, board: Scoreboard, score: Score | None, measurement: Measurement | None
) -> None:
    sizes = [one.n for one in board.scores.values() if one.trials and one.n <= board.claim.n]
    found.candidates = len(sizes)
    found.largest_n = max(sizes, default=0)
    if score:
        found.n = score.n
        found.instance = json.loads(score.candidate)
        found.failure = describing.commonest_failure(score)
        found.reason = score.examples[found.failure] if found.failure else None
    if measurement:
        found.refuted = measurement.refutes
        found.errors = measurement.score.errors
        found.trials = measurement.score.trials
        found.error = found.errors / found.trials
        found.error_low = measurement.low
        found.error_high = measurement.high


def _paragraphs(
    found: Refutation, claim: ErrorClaim, score: Score | None, measurement: Measurement | None
) -> list[str]:
    if found.refuted:
        verdict = f"Refuted: {describing.describe_claim(claim)}."
        if found.failure == failures.EXCEPTION:
            verdict += "\nIt fails by raising an exception, which may be a plain bug: see below."
    else:
        verdict = (
            f"Not refuted: {describing.describe_claim(claim)}.\n"
            f"The search tried {found.candidates:,} candidates, up to n = {found.largest_n:,}. "
            "That proves nothing: a worse instance may exist."
        )
    if score is None:
        return [verdict]
    which = "The instance" if found.refuted else "The instance that came closest"
    return [
        verdict,
        f"{which} has n = {score.n:,}:",
        describing.describe_instance(claim, score),
        describing.describe_outcome(score, measurement),
    ]


class _ProgressBar:
    def __init__(self, *, is_shown: bool) -> None:
        pause = _PAUSE_IN_TERMINAL if sys.stderr.isatty() else _PAUSE_IN_LOG
        self._phase = "searching"
        self._bar = tqdm(
            total=1,
            bar_format="{bar:24}| {desc} [{elapsed}]",
            leave=False,
            disable=not is_shown,
            mininterval=pause,
            delay=pause,
            miniters=0,
        )

    def start_shrinking(self) -> None:
        self._phase = "shrinking"

    def update(self, share_done: float, candidates: int) -> None:
        self._bar.set_description_str(f"{self._phase}, {candidates:,} candidates", refresh=False)
        self._bar.update(share_done - self._bar.n)

    def close(self) -> None:
        self._bar.close()
