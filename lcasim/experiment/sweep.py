"""Play the trials that tasks ask for, in blocks, and only those that are not stored.

A task is a generator. It yields a `Need`, and is sent the tally of exactly those trials. So what
a task decides never depends on how the trials were split, or on who played them.
"""

from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass

from lcasim.experiment.blocks import Block, Outcome, Played, WorkerDied
from lcasim.experiment.plan import Pairing
from lcasim.experiment.store import Store
from lcasim.experiment.workers import Workers
from lcasim.model.errors import CannotRun, TrialError
from lcasim.model.tally import Tally

_FIRST_BLOCK_SECONDS = 0.2  # short, since a row is shared out only once its speed is known
_BLOCK_SECONDS = 1.0
_POLL_SECONDS = 0.2
_MAX_DEATHS = 3


@dataclass(frozen=True)
class Need:
    pairing: Pairing
    budget: int
    trials: range


Task = Generator[Need, Tally, None]


class Unfinished(Exception):
    """Thrown into a task whose trials will not all be played. It has those before the first gap."""

    def __init__(self, tally: Tally) -> None:
        self.tally = tally


class RowFailed(Exception):
    def __init__(self, need: Need, error: TrialError) -> None:
        self.need, self.error = need, error


@dataclass(eq=False)
class _Job:
    """A need that is being met."""

    task: Task
    need: Need
    tally: Tally
    gaps: deque[range]
    trials_per_second: float | None = None

    def next_block(self) -> tuple[range, float]:
        gap = self.gaps.popleft()
        if self.trials_per_second is None:
            return gap, _FIRST_BLOCK_SECONDS
        size = max(1, int(self.trials_per_second * _BLOCK_SECONDS))
        if gap[size:]:
            self.gaps.appendleft(gap[size:])
        return gap[:size], 2 * _BLOCK_SECONDS


class Sweep:
    def __init__(self, store: Store, workers: Workers, progress: Callable[[int], None]) -> None:
        self._store, self._workers = store, workers
        self._progress, self._done = progress, 0
        self._jobs: list[_Job] = []
        self._out: dict[int, _Job] = {}  # by the id of the block
        self._deaths: Counter[tuple[Need, int]] = Counter()
        self.played = 0

    def run(self, tasks: Iterable[Task]) -> None:
        waiting = iter(tasks)
        while True:
            while len(self._out) < self._workers.slots and (job := self._job_with_work(waiting)):
                self._submit(job)
            if not self._out:
                return
            self._store.commit()
            if ended := self._workers.collect(_POLL_SECONDS):
                self._receive(*ended)

    def _advance(self, trials: int) -> None:
        self._done += trials
        self._progress(self._done)

    def _job_with_work(self, waiting: Iterator[Task]) -> _Job | None:
        """The oldest first, so that workers stay with the instances that they have built."""
        while True:
            if job := next((job for job in self._jobs if job.gaps), None):
                return job
            if (task := next(waiting, None)) is None:
                return None
            self._jobs += self._resume(task, None)

    def _resume(self, task: Task, reply: Tally | CannotRun | None) -> list[_Job]:
        """Run a task until it needs trials that are not stored. That job is returned, or none."""
        try:
            while True:
                need = _step(task, reply)
                reply, gaps = self._store.cover(need.pairing.key, need.budget, need.trials)
                self._advance(reply.trials)
                if gaps:
                    return [_Job(task, need, reply, deque(gaps))]
        except StopIteration:
            return []

    def _submit(self, job: _Job) -> None:
        pairing, key_of = job.need.pairing, self._workers.key_of
        block = Block(
            key_of(pairing.adversary),
            key_of(pairing.strategy),
            pairing.root,
            pairing.passes,
            job.need.budget,
            *job.next_block(),
        )
        self._out[id(block)] = job
        self._workers.submit(block)

    def _receive(self, block: Block, outcome: Outcome) -> None:
        job = self._out.pop(id(block))
        need, unplayed = job.need, block.trials
        if job not in self._jobs:  # another of its blocks could not run
            return
        if isinstance(outcome, Played):
            tally = outcome.tally
            self._store.add(need.pairing.key, need.budget, block.trials.start, tally)
            self._advance(tally.trials)
            self.played += tally.trials
            job.tally += tally
            job.trials_per_second = tally.trials / max(outcome.seconds, 1e-6)
            unplayed = unplayed[tally.trials :]
        elif isinstance(outcome, WorkerDied):
            self._count_death(need, block, outcome)
        elif isinstance(outcome, TrialError):
            raise RowFailed(need, outcome)
        elif not isinstance(outcome, CannotRun):
            raise outcome
        if unplayed:
            job.gaps.appendleft(unplayed)
        if isinstance(outcome, CannotRun) or job.tally.trials == len(need.trials):
            reply = outcome if isinstance(outcome, CannotRun) else job.tally
            place = self._jobs.index(job)
            self._jobs[place : place + 1] = self._resume(job.task, reply)

    def _count_death(self, need: Need, block: Block, death: WorkerDied) -> None:
        start = block.trials.start
        self._deaths[need, start] += death.times
        if self._deaths[need, start] >= _MAX_DEATHS:
            message = (
                f"A worker died each of the {self._deaths[need, start]} times that it played the "
                f"trials from {start} on. The strategy or the adversary may crash the interpreter, "
                "call os._exit, or run out of memory. What was stored is kept."
            )
            raise RowFailed(need, TrialError(message, start))


def _step(task: Task, reply: Tally | Exception | None) -> Need:
    if isinstance(reply, Exception):
        return task.throw(reply)
    return next(task) if reply is None else task.send(reply)


def recall(store: Store, tasks: Iterable[Task]) -> None:
    """Take each task as far as the stored trials allow, playing none."""
    for task in tasks:
        reply: Tally | Unfinished | None = None
        try:
            while True:
                need = _step(task, reply)
                tally, gaps = store.cover(need.pairing.key, need.budget, need.trials, True)
                reply = Unfinished(tally) if gaps else tally
        except StopIteration:
            continue
