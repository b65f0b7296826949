"""Simulate the trials that tasks ask for, in blocks, and only those that are not stored.

A task is a generator, such as one row or one search for a threshold. It yields a `TrialRequest`,
and is sent the tally of exactly those trials. So what a task decides never depends on how the
trials were split into blocks, or on which worker ran them.
"""

import secrets
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from lcasim.config.pairing import Pairing
from lcasim.model.errors import CannotRun, InputError, TrialError
from lcasim.model.tally import Tally
from lcasim.sweep.block import Audit, Block, BlockOutcome, BlockResult
from lcasim.sweep.freshness import Freshness
from lcasim.sweep.open_request import OpenRequest, worker_seconds_left
from lcasim.sweep.open_request import Task as Task
from lcasim.sweep.open_request import TrialRequest as TrialRequest
from lcasim.sweep.pool import WorkerDied
from lcasim.sweep.store import Store, exact_name
from lcasim.sweep.workers import Workers

_FIRST_BLOCK_SECONDS = 0.2  # short, since a row is shared out only once its speed is known
_TIMING_BLOCK_SECONDS = 0.05  # for a row that is started early, only to learn its speed
_BLOCK_SECONDS = 1.0
_REPEAT_SECONDS = 0.05  # for the first trials of each stored row
_POLL_SECONDS = 0.2
_LONG_SWEEP_SECONDS = 3.0  # after which it is worth knowing the time that is left
_LARGEST_BUILT_TWICE = 20_000  # the n of a whole instance that is built early, just to time a row
_MAX_DEATHS = 3  # of workers, on one block
_DID_NOT_REPEAT = (
    "Stored trials went differently when simulated again, though no file is known to have changed"
)


class Unfinished(Exception):
    """Thrown into a task whose trials will not all be simulated. It has those before the gap."""

    def __init__(self, tally: Tally) -> None:
        self.tally = tally


class RowFailed(Exception):
    """A user's code raised, which ends the sweep."""

    def __init__(self, request: TrialRequest, error: TrialError) -> None:
        self.request = request
        self.error = error


class Status(NamedTuple):
    tasks_ended: int
    trials_simulated: int
    #: None until it can be told to within about a factor of two.
    seconds_left: float | None


class Scheduler:
    """`report` is called whenever a task or a block ends."""

    def __init__(
        self,
        store: Store,
        freshness: Freshness,
        workers: Workers,
        audit_seconds: float,
        report: Callable[[Status], None],
    ) -> None:
        self._store = store
        self._freshness = freshness
        self._workers = workers
        self._audit_seconds = audit_seconds
        self._report = report
        self._sweep_id = secrets.token_hex(8)
        self._open_requests: list[OpenRequest] = []  # oldest first
        self._running: dict[int, OpenRequest] = {}  # by the id of the block
        self._deaths: Counter[tuple[TrialRequest, int]] = Counter()  # by the block's first trial
        self._waiting: Iterator[Task] = iter(())
        #: Once a sweep is long, all its tasks are open.
        self._is_long = False
        self._open_ended: Collection[Pairing] = ()
        self._started_at = monotonic()
        self._worker_seconds = 0.0
        self._tasks_ended = 0
        self.trials_simulated = 0

    # Running tasks

    def run(self, tasks: Iterable[Task], open_ended: Collection[Pairing] = ()) -> None:
        """Nothing says how many trials the `open_ended` pairings will ask for, as in a search."""
        self._waiting = iter(tasks)
        self._open_ended = open_ended
        self._started_at = monotonic()
        self._fill_slots()
        while self._running:
            self._store.commit()
            if ended := self._workers.collect(_POLL_SECONDS):
                self._receive(*ended)
            if not self._is_long and monotonic() > self._started_at + _LONG_SWEEP_SECONDS:
                while self._open_next_task():
                    pass
                self._is_long = True
            self._fill_slots()

    def _fill_slots(self) -> None:
        while not self._running or len(self._running) < self._workers.slots:
            if entry := self._next_to_serve():
                block = self._block(entry.request, *self._assign_trials(entry))
                self._running[id(block)] = entry
                self._workers.submit(block)
            elif not self._open_next_task():
                return

    def _open_next_task(self) -> bool:
        """False if there is none left."""
        task = next(self._waiting, None)
        if task is None:
            return False
        if opened := self._advance(task, None):
            self._open_requests.append(opened)
        return True

    def _next_to_serve(self) -> OpenRequest | None:
        """The oldest request comes first, so that workers keep to the instances that they hold.

        But a long sweep first gives each row a short block, which tells the time that is left.
        """
        waiting = (entry for entry in self._open_requests if entry.unassigned)
        oldest = next(waiting, None)
        if oldest is None or not oldest.is_timed or self._has_open_ended_request():
            return oldest
        for entry in waiting:
            adversary = entry.request.pairing.adversary
            is_held_already = adversary is oldest.request.pairing.adversary
            is_slow_to_build = adversary.made.whole and adversary.made.n > _LARGEST_BUILT_TWICE
            if is_slow_to_build and not is_held_already:
                break
            if not entry.is_timed and not entry.has_block_running:
                return entry
        return oldest

    def _assign_trials(self, entry: OpenRequest) -> tuple[range, float]:
        """The trials of its next block, and the seconds after which the worker may stop."""
        trials = entry.unassigned.popleft()
        if entry.request.exact:  # cases are listed in order, so workers cannot share them out
            return trials, _BLOCK_SECONDS
        if entry.trials_per_second is None or not entry.is_timed:
            # A user's code is checked in its first block, so that one is never cut short.
            if self._is_long and entry.request.pairing.is_built_in:
                return trials, _TIMING_BLOCK_SECONDS
            return trials, _FIRST_BLOCK_SECONDS
        size = max(1, int(entry.trials_per_second * _BLOCK_SECONDS))
        entry.give_back(trials[size:])
        return trials[:size], 2 * _BLOCK_SECONDS

    def _has_open_ended_request(self) -> bool:
        if not self._open_ended:
            return False
        return any(entry.request.pairing in self._open_ended for entry in self._open_requests)

    def _report_status(self) -> None:
        self._report(Status(self._tasks_ended, self.trials_simulated, self._seconds_left()))

    def _seconds_left(self) -> float | None:
        if not self._is_long or self._has_open_ended_request():
            return None
        work_left = worker_seconds_left(self._open_requests)
        if work_left is None:
            return None
        elapsed = monotonic() - self._started_at
        busy_workers = max(1, self._worker_seconds / elapsed)  # on average, so far
        return work_left / busy_workers

    def _advance(self, task: Task, reply: Tally | CannotRun | None) -> OpenRequest | None:
        """Answer a task from the store, until it ends or asks for trials that are not there."""
        while request := _next_request(task, reply):
            name = self._stored_name(request)
            reply, missing = self._store.stored_trials(name, request.budget, request.trials)
            if missing:
                return OpenRequest(task, request, tally=reply, unassigned=deque(missing))
        self._tasks_ended += 1
        self._report_status()
        return None

    def _receive(self, block: Block, outcome: BlockOutcome) -> None:
        entry = self._running.pop(id(block))
        if entry not in self._open_requests:  # another of its blocks could not run
            return
        if isinstance(outcome, CannotRun):
            self._close(entry, outcome)
        elif isinstance(outcome, WorkerDied):
            self._count_death(entry.request, block, outcome)
            entry.give_back(block.trials)
        elif isinstance(outcome, TrialError):
            raise RowFailed(entry.request, outcome)
        elif isinstance(outcome, BaseException):
            raise outcome
        else:
            self._keep(entry, outcome)
            entry.give_back(block.trials[outcome.tally.trials :])
            if not entry.trials_left:
                self._close(entry, entry.tally)

    def _close(self, entry: OpenRequest, reply: Tally | CannotRun) -> None:
        """Reply to the task. Its next request, if it has one, takes the place of this one."""
        place = self._open_requests.index(entry)
        if following := self._advance(entry.task, reply):
            self._open_requests[place] = following
        else:
            del self._open_requests[place]

    def _keep(self, entry: OpenRequest, result: BlockResult) -> None:
        request = entry.request
        try:
            entry.tally += result.tally
        except InputError as error:  # its blocks have too many metrics between them
            raise RowFailed(request, TrialError(str(error), result.start)) from None
        self._freshness.note_read(request.pairing, result.inputs)
        self._store.add(self._stored_name(request), request.budget, result)
        entry.note_speed(result)
        self._worker_seconds += result.seconds
        self.trials_simulated += result.tally.trials
        self._report_status()

    def _count_death(self, request: TrialRequest, block: Block, death: WorkerDied) -> None:
        """The machine may be to blame, so a block gets a few tries before it ends the sweep."""
        start = block.trials.start
        self._deaths[request, start] += death.times
        deaths = self._deaths[request, start]
        if deaths >= _MAX_DEATHS:
            message = (
                f"A worker died each of the {deaths} times that it ran the trials from {start} "
                "on. The strategy or the adversary may crash the interpreter, call os._exit, or "
                "run out of memory. What was stored is kept."
            )
            raise RowFailed(request, TrialError(message, start))

    def _block(self, request: TrialRequest, trials: range, seconds: float) -> Block:
        pairing = request.pairing
        audit = Audit(
            strategy=not pairing.strategy.is_built_in,
            adversary=not pairing.adversary.is_built_in,
            seconds=self._audit_seconds,
        )
        return Block(
            adversary_key=self._workers.key_of(pairing.adversary),
            strategy_key=self._workers.key_of(pairing.strategy),
            root=pairing.root,
            passes=pairing.passes,
            switches=pairing.switches,
            budget=request.budget,
            trials=trials,
            seconds=seconds,
            mode="exact" if request.exact else "sampled",
            audit=audit,
            sweep_id=self._sweep_id,
            source_files=(*pairing.adversary.code, *pairing.strategy.code),
        )

    def _stored_name(self, request: TrialRequest) -> str:
        name = self._freshness.name(request.pairing)
        return exact_name(name) if request.exact else name

    # Stored rows

    def discard_rows_that_changed(self, rows: Iterable[tuple[Pairing, list[int]]]) -> None:
        """The last guard, for changes that no digest shows: simulate each stored row's first
        trials again, and discard the pairing if they go differently.

        Each pairing comes with its budgets, or with none for all that are stored.
        """
        waiting = deque(self._repeat_blocks(rows))
        running: dict[int, Pairing] = {}
        while waiting or running:
            while waiting and (not running or len(running) < self._workers.slots):
                pairing, block = waiting.popleft()
                if self._freshness.is_stored(pairing):  # unless another of its rows has changed
                    running[id(block)] = pairing
                    self._submit_repeat(pairing, block)
            if running and (ended := self._workers.collect(_POLL_SECONDS)):
                block, outcome = ended
                self._keep_or_discard(running.pop(id(block)), outcome)

    def _repeat_blocks(
        self, rows: Iterable[tuple[Pairing, list[int]]]
    ) -> Iterator[tuple[Pairing, Block]]:
        for pairing, budgets in rows:
            stored = self._store.signatures(self._freshness.name(pairing))
            for budget, signatures in stored.items():
                if budget in budgets or not budgets:
                    request = TrialRequest(pairing, budget, range(len(signatures)))
                    block = self._block(request, request.trials, _REPEAT_SECONDS)
                    yield pairing, replace(block, mode="repeat", stored_signatures=(*signatures,))

    def _submit_repeat(self, pairing: Pairing, block: Block) -> None:
        # Starting a worker takes longer than these few trials. But an object of the caller's must
        # stay as it is, and a worker on another machine may see other files.
        if self._workers.share_the_disk and not pairing.has_callers_code:
            self._workers.submit_here(block)
        else:
            self._workers.submit(block)

    def _keep_or_discard(self, pairing: Pairing, outcome: BlockOutcome) -> None:
        if isinstance(outcome, InputError):
            raise outcome
        if not self._freshness.is_stored(pairing):
            return
        if (
            isinstance(outcome, BlockResult)
            and outcome.has_repeated
            and self._freshness.agrees(pairing, outcome.inputs)
        ):
            self._freshness.note_read(pairing, outcome.inputs)
        else:
            self._freshness.discard(pairing, _DID_NOT_REPEAT)

    def answer_from_store(self, tasks: Iterable[Task]) -> None:
        """Take each task as far as the stored trials allow, and simulate none."""
        for task in tasks:
            reply: Tally | Unfinished | None = None
            with suppress(Unfinished):
                while request := _next_request(task, reply):
                    tally, missing = self._store.stored_trials(
                        self._stored_name(request), request.budget, request.trials, stop_at_gap=True
                    )
                    reply = Unfinished(tally) if missing else tally

    def erred(self, request: TrialRequest) -> int | None:
        """Bit k says whether the request's trial k erred. It is None unless all are stored."""
        return self._store.erred(self._stored_name(request), request.budget, request.trials)


def _next_request(task: Task, reply: Tally | Exception | None) -> TrialRequest | None:
    """Reply to the task's last request, and get its next one, or None if it has ended."""
    try:
        if reply is None:
            return next(task)
        if isinstance(reply, Exception):
            return task.throw(reply)
        return task.send(reply)
    except StopIteration:
        return None
