"""Simulate the trials that tasks ask for, in blocks, and only those that are not stored.

A task is a generator, such as one row or one search for a threshold. It yields a `TrialRequest`,
and is sent the tally of exactly those trials. So what a task decides never depends on how the
trials were split into blocks, or on which worker ran them.
"""

import secrets
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from lcasim.config.pairing import Pairing
from lcasim.model.errors import CannotRun, InputError, TrialError
from lcasim.model.tally import Tally
from lcasim.sweep.block import Audit, Block, BlockOutcome, BlockResult
from lcasim.sweep.freshness import Freshness
from lcasim.sweep.pool import WorkerDied
from lcasim.sweep.store import Store, exact_name
from lcasim.sweep.workers_base import Workers

_FIRST_BLOCK_SECONDS = 0.2  # short, since a row is shared out only once its speed is known
_BLOCK_SECONDS = 1.0
_REPEAT_SECONDS = 0.05  # for the first trials of each stored row
_POLL_SECONDS = 0.2
_MAX_DEATHS = 3  # of workers, on one block
_DID_NOT_REPEAT = (
    "Stored trials went differently when simulated again, though no file is known to have changed"
)


@dataclass(frozen=True)
class TrialRequest:
    pairing: Pairing
    budget: int
    trials: range
    #: Whether the trials are the adversary's listed cases, by their positions.
    exact: bool = False


Task = Generator[TrialRequest, Tally, None]


class Unfinished(Exception):
    """Thrown into a task whose trials will not all be simulated. It has those before the gap."""

    def __init__(self, tally: Tally) -> None:
        self.tally = tally


class RowFailed(Exception):
    """A user's code raised, which ends the sweep."""

    def __init__(self, request: TrialRequest, error: TrialError) -> None:
        self.request = request
        self.error = error


@dataclass(eq=False)
class _OpenRequest:
    """A request that is being met."""

    task: Task
    request: TrialRequest
    #: Of the trials that are done.
    tally: Tally
    #: The trials that no worker has been given yet.
    unassigned: deque[range]
    trials_per_second: float | None = None

    def assign_block(self) -> tuple[range, float]:
        """The trials of the next block, and the seconds after which its worker may stop."""
        trials = self.unassigned.popleft()
        if self.request.exact:  # cases are listed in order, so workers cannot share them out
            return trials, _BLOCK_SECONDS
        if self.trials_per_second is None:
            return trials, _FIRST_BLOCK_SECONDS
        size = max(1, int(self.trials_per_second * _BLOCK_SECONDS))
        self.give_back(trials[size:])
        return trials[:size], 2 * _BLOCK_SECONDS

    def give_back(self, trials: range) -> None:
        if trials:
            self.unassigned.appendleft(trials)


class Scheduler:
    """`report` is told how many tasks have ended, and how many trials have been simulated."""

    def __init__(
        self,
        store: Store,
        freshness: Freshness,
        workers: Workers,
        audit_seconds: float,
        report: Callable[[int, int], None],
    ) -> None:
        self._store = store
        self._freshness = freshness
        self._workers = workers
        self._audit_seconds = audit_seconds
        self._report = report
        self._sweep_id = secrets.token_hex(8)
        self._open_requests: list[_OpenRequest] = []  # oldest first
        self._running: dict[int, _OpenRequest] = {}  # by the id of the block
        self._deaths: Counter[tuple[TrialRequest, int]] = Counter()  # by the block's first trial
        self._tasks_ended = 0
        self.trials_simulated = 0

    # Running tasks

    def run(self, tasks: Iterable[Task]) -> None:
        waiting = iter(tasks)
        self._fill_slots(waiting)
        while self._running:
            self._store.commit()
            if ended := self._workers.collect(_POLL_SECONDS):
                self._receive(*ended)
            self._fill_slots(waiting)

    def _fill_slots(self, waiting: Iterator[Task]) -> None:
        """The oldest request comes first, so that workers keep to the instances that they hold."""
        while not self._running or len(self._running) < self._workers.slots:
            oldest = next((entry for entry in self._open_requests if entry.unassigned), None)
            if oldest:
                block = self._block(oldest.request, *oldest.assign_block())
                self._running[id(block)] = oldest
                self._workers.submit(block)
            elif task := next(waiting, None):
                if opened := self._advance(task, None):
                    self._open_requests.append(opened)
            else:
                return

    def _advance(self, task: Task, reply: Tally | CannotRun | None) -> _OpenRequest | None:
        """Answer a task from the store, until it ends or asks for trials that are not there."""
        while request := _next_request(task, reply):
            name = self._stored_name(request)
            reply, missing = self._store.stored_trials(name, request.budget, request.trials)
            if missing:
                return _OpenRequest(task, request, tally=reply, unassigned=deque(missing))
        self._tasks_ended += 1
        self._report(self._tasks_ended, self.trials_simulated)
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
            if entry.tally.trials == len(entry.request.trials):
                self._close(entry, entry.tally)

    def _close(self, entry: _OpenRequest, reply: Tally | CannotRun) -> None:
        """Reply to the task. Its next request, if it has one, takes the place of this one."""
        place = self._open_requests.index(entry)
        if following := self._advance(entry.task, reply):
            self._open_requests[place] = following
        else:
            del self._open_requests[place]

    def _keep(self, entry: _OpenRequest, result: BlockResult) -> None:
        request = entry.request
        try:
            entry.tally += result.tally
        except InputError as error:  # its blocks have too many metrics between them
            raise RowFailed(request, TrialError(str(error), result.start)) from None
        self._freshness.note_read(request.pairing, result.inputs)
        self._store.add(self._stored_name(request), request.budget, result)
        entry.trials_per_second = result.tally.trials / max(result.seconds, 1e-6)
        self.trials_simulated += result.tally.trials
        self._report(self._tasks_ended, self.trials_simulated)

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
