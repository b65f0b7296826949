"""Run batches of trials, here or in workers. A stall or a crash costs only its own candidate."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager, redirect_stdout
from dataclasses import dataclass
from math import ceil
from typing import Any

from lcasim.model.space import SearchSpace
from lcasim.model.switches import Switches
from lcasim.plugins.packing import Packed, pack
from lcasim.plugins.user_code import users_code
from lcasim.refutation.claim import ErrorClaim
from lcasim.refutation.failures import place_in_users_code
from lcasim.refutation.score import Score, TrialBatch
from lcasim.refutation.scoring import Scorer
from lcasim.refutation.watchdog import Stalled, Watchdog
from lcasim.sweep.backend import Backend
from lcasim.sweep.pool import WorkerDied, usable_cores

#: A round of the search has too few batches to keep more workers busy.
_MOST_JOBS = 8
#: One stall makes more likely, and the search cannot wait so long for each of them.
_SHARE_OF_PATIENCE_AFTER_A_STALL = 0.1
_STANDARD_OUTPUT = 1  # as a file descriptor


@dataclass(kw_only=True)
class _Runner:
    """Runs batches in the process that it is in."""

    space: SearchSpace
    strategy: Callable[..., Any]
    budget: int
    switches: Switches
    patience: float
    has_seen_a_stall: bool = False

    def run(self, batch: TrialBatch, watchdog: Watchdog) -> Score:
        seconds = self.patience
        if self.has_seen_a_stall and not batch.is_confirmation:
            seconds *= _SHARE_OF_PATIENCE_AFTER_A_STALL
        with printing_discarded():
            scorer = Scorer(self.space, self.strategy, self.budget, self.switches, batch, watchdog)
            try:
                watchdog.call(scorer.run_batch, seconds)
            except Stalled as stall:
                place = place_in_users_code(stall)
                scorer.score.obstacle = f"a run did not return within {seconds:g} s{place}"
                scorer.score.stalled = True
                self.has_seen_a_stall = True
        return scorer.score


@contextmanager
def printing_discarded() -> Iterator[None]:
    """What a strategy prints in a million runs would bury the result.

    The stream takes any text, since a strategy must not fail for a letter that the locale lacks.
    """
    with (
        open(os.devnull, "w", encoding="utf-8", errors="backslashreplace") as nowhere,
        redirect_stdout(nowhere),
    ):
        yield


@dataclass(frozen=True, kw_only=True)
class _PackedRunner:
    space: Packed
    strategy: Packed
    budget: int
    switches: Switches
    patience: float

    def open(self) -> _Runner:
        with users_code("loading the strategy and the problem in a worker"):
            return _Runner(
                space=self.space.open(),
                strategy=self.strategy.open(),
                budget=self.budget,
                switches=self.switches,
                patience=self.patience,
            )


#: A worker serves one search, so it opens its runner once.
_workers_runner: _Runner | None = None


def _run_in_worker(packed: _PackedRunner, batches: list[TrialBatch]) -> list[Score]:
    global _workers_runner
    if _workers_runner is None:
        # This silences C code too, and what the user's files print as they are loaded.
        os.dup2(os.open(os.devnull, os.O_WRONLY), _STANDARD_OUTPUT)
        _workers_runner = packed.open()
    with closing(Watchdog(packed.patience, may_end_process=True)) as watchdog:
        return [_workers_runner.run(batch, watchdog) for batch in batches]


class RunnerPool:
    """Gives the scores of batches in their order, however many processes run them."""

    def run(self, batches: list[TrialBatch]) -> Iterator[Score]:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError


def start_runners(claim: ErrorClaim, backend: Backend, patience: float) -> RunnerPool:
    if backend.is_this_process:
        return _InThisProcess(claim, patience)
    return _InWorkers(claim, backend, patience)


class _InThisProcess(RunnerPool):
    def __init__(self, claim: ErrorClaim, patience: float) -> None:
        self._runner = _Runner(
            space=claim.space.made,
            strategy=claim.strategy.made,
            budget=claim.budget,
            switches=claim.switches,
            patience=patience,
        )
        self._watchdog = Watchdog(patience, may_end_process=False)

    def run(self, batches: list[TrialBatch]) -> Iterator[Score]:
        for batch in batches:
            yield self._runner.run(batch, self._watchdog)

    def close(self) -> None:
        self._watchdog.close()


class _InWorkers(RunnerPool):
    def __init__(self, claim: ErrorClaim, backend: Backend, patience: float) -> None:
        self._processes = backend.pool
        self._jobs = min(backend.jobs or usable_cores(), _MOST_JOBS)
        self._packed = _PackedRunner(
            space=pack(claim.space),
            strategy=pack(claim.strategy),
            budget=claim.budget,
            switches=claim.switches,
            patience=patience,
        )

    def run(self, batches: list[TrialBatch]) -> Iterator[Score]:
        size = max(1, ceil(len(batches) / self._jobs))
        shares = [batches[start : start + size] for start in range(0, len(batches), size)]
        futures = [self._processes.submit(_run_in_worker, self._packed, share) for share in shares]
        for share, future in zip(shares, futures, strict=True):
            yield from self._scores_of(share, future)

    def _scores_of(self, share: list[TrialBatch], future: "Future[list[Score]]") -> Iterator[Score]:
        try:
            yield from future.result()
        except WorkerDied:
            if len(share) == 1:
                obstacle = "a run ended its process, or could not be stopped"
                yield Score(share[0].candidate, obstacle=obstacle, stalled=True)
                return
            for batch in share:  # one at a time, to find the one to blame
                yield from self.run([batch])

    def close(self) -> None:
        """These workers are silenced and hold this strategy, so no later work may get them."""
        self._processes.close()
