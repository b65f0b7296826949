"""Where tasks are played. A run that stalls, or ends its process, costs only its own candidate."""

import faulthandler
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, redirect_stdout
from math import inf
from time import process_time
from typing import Any

from lcasim.model.errors import Cancelled
from lcasim.plugins.packing import Packed, pack
from lcasim.plugins.user_code import users_code
from lcasim.refutation.claim import Claim
from lcasim.refutation.playing import Score, Task, Trials, place_of
from lcasim.sweep.pool import ProcessPool, WorkerDied, usable_cores
from lcasim.sweep.workers import Backend

_TICKS = 20  # in one `patience`
_MOST_JOBS = 8  # a round of the search has too few tasks for more


class _Stalled(Cancelled):
    """A strategy's `except Exception` lets it through."""


class _Player:
    def __init__(self, space: Any, strategy: Any, budget: int, patience: float) -> None:
        self._setup, self._patience = (space, strategy, budget), patience
        self._waited, self._allowed, self._has_stalled = 0.0, inf, False

    def play(self, tasks: list[Task], is_worker: bool = False) -> list[Score]:
        # What a strategy prints in a million runs would bury the result.
        with open(os.devnull, "w") as void, redirect_stdout(void), self._watched(is_worker, void):
            return [self._play(task) for task in tasks]

    def _play(self, task: Task) -> Score:
        trials = Trials(*self._setup, task, self._beat)
        # One stall makes more likely, and the search cannot wait so long for each.
        seconds = self._patience / (10 if self._has_stalled and not task.is_confirmation else 1)
        try:
            self._waited, self._allowed = 0, seconds
            trials.play_task()
        except _Stalled as error:
            self._beat()
            trials.score.set_aside = f"a run did not return within {seconds:g} s{place_of(error)}"
            trials.score.stalled = self._has_stalled = True
        finally:
            self._allowed = inf
        return trials.score

    def _beat(self, is_judging: bool = False) -> None:
        self._waited = -inf if is_judging else 0  # a slow judge is no stall of the strategy's

    @contextmanager
    def _watched(self, is_worker: bool, void: Any) -> Iterator[None]:
        period, last = self._patience / _TICKS, process_time()

        def tick(*_: Any) -> None:
            # CPU time, so that a busy machine makes no stall. A run that sleeps uses none.
            nonlocal last
            used, last = process_time() - last, process_time()
            self._waited += used if used > period / 100 else period
            if self._waited > self._allowed + period:
                raise _Stalled
            if is_worker:  # the last resort, for a loop in C or one that catches everything
                faulthandler.dump_traceback_later(3 * self._patience + 5, exit=True, file=void)

        if (
            not hasattr(signal, "setitimer")
            or threading.current_thread() != threading.main_thread()
        ):
            yield
            return
        tick()
        handler = signal.signal(signal.SIGALRM, tick)
        timer = signal.setitimer(signal.ITIMER_REAL, period, period)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, *timer)
            signal.signal(signal.SIGALRM, handler)
            if is_worker:
                faulthandler.cancel_dump_traceback_later()


_OPENED: list[_Player] = []


def _play_in_worker(setup: tuple[Packed, Packed, int, float], tasks: list[Task]) -> list[Score]:
    if not _OPENED:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        with users_code("loading the strategy and the problem in a worker"):
            _OPENED.append(_Player(setup[0].open(), setup[1].open(), *setup[2:]))
    return _OPENED[0].play(tasks, is_worker=True)


class Players:
    """Gives the scores of tasks in their order, however many processes play them."""

    def __init__(self, claim: Claim, backend: Backend, patience: float) -> None:
        self._here = _Player(claim.space.made, claim.strategy.made, claim.budget, patience)
        self._pool = ProcessPool()
        self._jobs = 0
        if not (backend.in_process and backend.jobs == 1):
            self._jobs = min(backend.jobs or usable_cores(), _MOST_JOBS)
            self._setup = pack(claim.space), pack(claim.strategy), claim.budget, patience

    def play(self, tasks: list[Task]) -> Iterator[Score]:
        if not self._jobs:
            for task in tasks:
                yield from self._here.play([task])
            return
        size = -(-len(tasks) // self._jobs) or 1
        shares = [tasks[start : start + size] for start in range(0, len(tasks), size)]
        futures = [self._submit(share) for share in shares]
        for share, future in zip(shares, futures, strict=True):
            try:
                yield from future.result()
            except WorkerDied:
                if len(share) == 1:
                    reason = "a run ended its process, or could not be stopped"
                    yield Score(share[0].candidate, set_aside=reason, stalled=True)
                    continue
                for task in share:  # singly, to find the one to blame
                    yield from self.play([task])

    def _submit(self, tasks: list[Task]) -> "Future[list[Score]]":
        return self._pool.submit(_play_in_worker, self._setup, tasks)

    def close(self) -> None:
        self._pool.close()
