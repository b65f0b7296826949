"""Play the trials that tasks ask for, in blocks, and only those that are not stored.

A task is a generator. It yields a `TrialRequest`, and is sent the tally of exactly those trials. So
what a task decides never depends on how the trials were split, or on who played them.
"""

import secrets
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from lcasim.config.plan import Pairing
from lcasim.model.errors import CannotRun, InputError, TrialError
from lcasim.model.tally import Tally
from lcasim.sweep.blocks import Block, BlockResult, WorkerDied
from lcasim.sweep.freshness import Freshness
from lcasim.sweep.playing import Audit, Played
from lcasim.sweep.store import Store
from lcasim.sweep.workers import Workers

_FIRST_BLOCK_SECONDS = 0.2  # short, since a row is shared out only once its speed is known
_BLOCK_SECONDS = 1.0
_REPLAY_SECONDS = 0.05
_POLL_SECONDS = 0.2
_MAX_DEATHS = 3
_DIFFERENT = "Stored trials went differently when replayed, though no file is known to have changed"


@dataclass(frozen=True)
class TrialRequest:
    pairing: Pairing
    budget: int
    trials: range
    #: Whether the trials are the adversary's listed cases, by their positions.
    exact: bool = False


Task = Generator[TrialRequest, Tally, None]


class Unfinished(Exception):
    """Thrown into a task whose trials will not all be played. It has those before the first gap."""

    def __init__(self, tally: Tally) -> None:
        self.tally = tally


class RowFailed(Exception):
    def __init__(self, request: TrialRequest, error: TrialError) -> None:
        self.request, self.error = request, error


@dataclass(eq=False)
class _OpenRequest:
    """A request that is being met: the tally so far, and the trials that no worker has yet."""

    task: Task
    request: TrialRequest
    tally: Tally
    gaps: deque[range]
    trials_per_second: float | None = None

    def next_block(self) -> tuple[range, float]:
        gap = self.gaps.popleft()
        if self.request.exact:  # cases are listed in order, so workers cannot share them out
            return gap, _BLOCK_SECONDS
        if self.trials_per_second is None:
            return gap, _FIRST_BLOCK_SECONDS
        size = max(1, int(self.trials_per_second * _BLOCK_SECONDS))
        if gap[size:]:
            self.gaps.appendleft(gap[size:])
        return gap[:size], 2 * _BLOCK_SECONDS


class Scheduler:
    """`report` is told how many tasks have ended, and how many trials have been played."""

    def __init__(
        self,
        store: Store,
        freshness: Freshness,
        workers: Workers,
        audit_seconds: float,
        report: Callable[[int, int], None],
    ) -> None:
        self._store, self._freshness, self._workers = store, freshness, workers
        self._audit_seconds, self._report = audit_seconds, report
        self._id = secrets.token_hex(8)
        self._open: list[_OpenRequest] = []
        self._out: dict[int, _OpenRequest] = {}  # by the id of the block
        self._deaths: Counter[tuple[TrialRequest, int]] = Counter()
        self._ended = self.played = 0

    def run(self, tasks: Iterable[Task]) -> None:
        waiting = iter(tasks)
        self._hand_out(waiting)
        while self._out:
            self._store.commit()
            if ended := self._workers.collect(_POLL_SECONDS):
                self._receive(*ended)
            self._hand_out(waiting)

    def _hand_out(self, waiting: Iterator[Task]) -> None:
        """Fill the free slots, oldest request first, so that workers keep to their instances."""
        while len(self._out) < self._workers.slots:
            if oldest := next((entry for entry in self._open if entry.gaps), None):
                mode = "exact" if oldest.request.exact else "sampled"
                block = self._block(oldest.request, *oldest.next_block(), mode)
                self._out[id(block)] = oldest
                self._workers.submit(block)
            elif task := next(waiting, None):
                self._open += self._resume(task, None)
            else:
                return

    def _resume(self, task: Task, reply: Tally | CannotRun | None) -> list[_OpenRequest]:
        """Answer a task from the store, until it ends or asks for trials that are not there."""
        while request := _step(task, reply):
            reply, gaps = self._store.cover(self._name(request), request.budget, request.trials)
            if gaps:
                return [_OpenRequest(task, request, reply, deque(gaps))]
        self._ended += 1
        self._report(self._ended, self.played)
        return []

    def _receive(self, block: Block, result: BlockResult) -> None:
        entry = self._out.pop(id(block))
        if entry not in self._open:  # another of its blocks could not run
            return
        if isinstance(result, CannotRun):
            return self._answer(entry, result)
        done = (
            self._keep(entry, result)
            if isinstance(result, Played)
            else self._fail(entry, block, result)
        )
        if block.trials[done:]:
            entry.gaps.appendleft(block.trials[done:])
        if entry.tally.trials == len(entry.request.trials):
            self._answer(entry, entry.tally)

    def _answer(self, entry: _OpenRequest, reply: Tally | CannotRun) -> None:
        place = self._open.index(entry)
        self._open[place : place + 1] = self._resume(entry.task, reply)

    def _keep(self, entry: _OpenRequest, played: Played) -> int:
        request = entry.request
        try:
            entry.tally += played.tally
        except InputError as error:  # its blocks have too many metrics between them
            raise RowFailed(request, TrialError(f"{error}", played.start)) from None
        self._freshness.note_read(request.pairing, played.inputs)
        self._store.add(self._name(request), request.budget, played)
        entry.trials_per_second = played.tally.trials / max(played.seconds, 1e-6)
        self.played += played.tally.trials
        self._report(self._ended, self.played)
        return played.tally.trials

    def _fail(self, entry: _OpenRequest, block: Block, error: BaseException) -> int:
        """End the sweep, unless a worker died that deserves another try."""
        request, start = entry.request, block.trials.start
        if isinstance(error, WorkerDied):
            self._deaths[request, start] += error.times
            if (deaths := self._deaths[request, start]) < _MAX_DEATHS:
                return 0
            error = TrialError(
                f"A worker died each of the {deaths} times that it played the trials from {start} "
                "on. The strategy or the adversary may crash the interpreter, call os._exit, or "
                "run out of memory. What was stored is kept.",
                start,
            )
        raise RowFailed(request, error) if isinstance(error, TrialError) else error

    def _block(self, request: TrialRequest, trials: range, seconds: float, mode: str) -> Block:
        pairing, key_of = request.pairing, self._workers.key_of
        adversary, strategy = pairing.adversary, pairing.strategy
        audit = Audit(not strategy.is_built_in, not adversary.is_built_in, self._audit_seconds)
        return Block(
            *(key_of(adversary), key_of(strategy), pairing.root, pairing.passes, request.budget),
            *(trials, seconds, mode, audit, (self._id, *adversary.code, *strategy.code)),
        )

    def _name(self, request: TrialRequest) -> str:
        return self._freshness.name(request.pairing) + "/exact" * request.exact

    def replay_stored(self, rows: Iterable[tuple[Pairing, list[int]]]) -> None:
        """The last guard, for what no hook can see: a few stored trials must go the same again.

        Each pairing comes with its budgets, or with none for all that are stored.
        """
        waiting = deque(
            (
                TrialRequest(pairing, budget, range(len(signatures))),
                self._freshness.name(pairing),
                signatures,
            )
            for pairing, budgets in rows
            for budget, signatures in self._store.signatures(self._freshness.name(pairing)).items()
            if budget in budgets or not budgets
        )
        out: dict[int, tuple[TrialRequest, str, list[str]]] = {}
        while waiting or out:
            while waiting and len(out) < self._workers.slots:
                request, name, _ = entry = waiting.popleft()
                if name == self._name(request):  # or another of its rows has failed already
                    block = self._block(request, request.trials, _REPLAY_SECONDS, "signed")
                    out[id(block)] = entry
                    self._workers.submit(block)
            if out and (ended := self._workers.collect(_POLL_SECONDS)):
                self._compare(*out.pop(id(ended[0])), ended[1])

    def _compare(
        self, request: TrialRequest, name: str, stored: list[str], again: BlockResult
    ) -> None:
        if isinstance(again, InputError):
            raise again
        same = isinstance(again, Played) and again.signatures == stored[: len(again.signatures)]
        if (
            same
            and isinstance(again, Played)
            and self._freshness.agrees(request.pairing, again.inputs)
        ):
            self._freshness.note_read(request.pairing, again.inputs)
        elif name == self._name(request):
            self._freshness.discard(request.pairing, _DIFFERENT)

    def recall(self, tasks: Iterable[Task]) -> None:
        """Take each task as far as the stored trials allow, playing none."""
        for task in tasks:
            reply: Tally | Unfinished | None = None
            with suppress(Unfinished):
                while request := _step(task, reply):
                    name = self._name(request)
                    tally, gaps = self._store.cover(name, request.budget, request.trials, True)
                    reply = Unfinished(tally) if gaps else tally

    def erred(self, request: TrialRequest) -> int | None:
        return self._store.erred(self._name(request), request.budget, request.trials)


def _step(task: Task, reply: Tally | Exception | None) -> TrialRequest | None:
    """The task's next request, or None if it has ended."""
    with suppress(StopIteration):
        if isinstance(reply, Exception):
            return task.throw(reply)
        return next(task) if reply is None else task.send(reply)
    return None
