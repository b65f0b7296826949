"""Where blocks are played: in this process, in processes of this machine, or on a cluster."""

import copy
import ctypes
import os
import secrets
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from typing import Any

from cachetools import LRUCache

from lcasim.model.errors import InputError
from lcasim.plugins import fingerprints
from lcasim.plugins.finder import Setting
from lcasim.plugins.packing import Packed, pack
from lcasim.sweep import blocks
from lcasim.sweep.blocks import Block, BlockResult, PackedMissing, WorkerDied

MAX_JOBS = 1024
_SMALL_BYTES = 50_000
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_PR_SET_PDEATHSIG = 1


class Workers:
    """The interface of a sweep to its workers. This one plays blocks in the calling process."""

    def __init__(self) -> None:
        self._settings: dict[str, Setting] = {}
        self._keys: dict[Setting, str] = {}
        self._finished: SimpleQueue[tuple[Block, Callable[[], BlockResult]]] = SimpleQueue()
        self._player = blocks.Player(self._open)

    @property
    def slots(self) -> int:
        """How many blocks may be out at once."""
        return 1

    def key_of(self, setting: Setting) -> str:
        if setting not in self._keys:
            self._keys[setting] = key = secrets.token_hex(8)
            self._settings[key] = setting
        return self._keys[setting]

    def _open(self, block: Block, key: str) -> Any:
        setting = self._settings[key]
        # What an adversary caches then lands on a copy, and is freed when the sweep moves on.
        is_ours = key == block.adversary and setting.made is not setting.plugin.target
        return copy.copy(setting.made) if is_ours else setting.made

    def submit(self, block: Block) -> None:
        result = self._player.play(block)
        self._finished.put((block, lambda: result))

    def collect(self, seconds: float) -> tuple[Block, BlockResult] | None:
        """A block that has ended, if one does within this time."""
        try:
            block, outcome = self._finished.get(timeout=seconds)
        except Empty:
            return None
        return block, outcome()

    def close(self) -> None:
        """Stop whatever is still running."""


class RemoteWorkers(Workers):
    """Workers in other processes. A large setting goes only to a worker that asks for it."""

    def __init__(self) -> None:
        super().__init__()
        self._packed: LRUCache[str, Packed] = LRUCache(16)

    def _send(self, block: Block, message: Block) -> None:
        """Have `message` played, and put the outcome in `_finished` under `block`."""
        raise NotImplementedError

    def _pack(self, key: str) -> Packed:
        if key not in self._packed:
            self._packed[key] = pack(self._settings[key])
        return self._packed[key]

    def submit(self, block: Block, with_large: bool = False) -> None:
        packed = {key: self._pack(key) for key in (block.adversary, block.strategy)}
        if not with_large:
            packed = {key: one for key, one in packed.items() if one.size < _SMALL_BYTES}
        self._send(block, replace(block, environment=fingerprints.environment(), packed=packed))

    def collect(self, seconds: float) -> tuple[Block, BlockResult] | None:
        ended = super().collect(seconds)
        if ended and isinstance(ended[1], PackedMissing):
            self.submit(ended[0], with_large=True)
            return None
        return ended


class ProcessWorkers(RemoteWorkers):
    """loky's processes. Each has a pool of its own, so that a death is traced to its block
    and takes no other block with it."""

    def __init__(self, jobs: int | None) -> None:
        from loky import cpu_count

        super().__init__()
        self._jobs: int = jobs or cpu_count()
        self._pools: list[Any] = []
        self._idle: list[Any] = []

    @property
    def slots(self) -> int:
        return self._jobs

    def _send(self, block: Block, message: Block) -> None:
        if not self._idle:
            self._pools.append(new_process())
        pool = self._idle.pop() if self._idle else self._pools[-1]

        def outcome() -> BlockResult:
            try:
                result: BlockResult = future.result()
            except BrokenExecutor:
                self._retire(pool)
                return WorkerDied()
            self._idle.append(pool)
            return result

        try:
            with interrupts_held():
                future = pool.submit(blocks.play_in_worker, message)
        except BrokenExecutor:  # it was killed while idle
            self._retire(pool)
            return self._send(block, message)
        future.add_done_callback(lambda _: self._finished.put((block, outcome)))

    def _retire(self, pool: Any) -> None:
        self._pools.remove(pool)
        pool.shutdown(wait=True, kill_workers=True)

    def close(self) -> None:
        for pool in self._idle:
            pool.shutdown(wait=False)
        for pool in set(self._pools).difference(self._idle):
            self._retire(pool)


@dataclass(frozen=True)
class Backend:
    """Where trials are played. With `in_process`, one job needs no worker."""

    jobs: int | None = None
    scheduler: str | None = None
    in_process: bool = False

    def __post_init__(self) -> None:
        if self.jobs is not None and not (
            isinstance(self.jobs, int) and 1 <= self.jobs <= MAX_JOBS
        ):
            raise InputError(f"jobs is {self.jobs!r}, but must be from 1 to {MAX_JOBS}")

    def workers(self, tell: Callable[[str], None]) -> Workers:
        if self.scheduler is not None:
            from lcasim.sweep.cluster import DaskWorkers

            return DaskWorkers(self.scheduler, tell)
        return Workers() if self.in_process and self.jobs == 1 else ProcessWorkers(self.jobs)


def new_process(**variables: str) -> Any:
    """An executor with one fresh process, which never imports the caller's script."""
    from loky import ProcessPoolExecutor

    variables |= {name: os.environ.get(name, "1") for name in _ONE_THREAD}
    with interrupts_held():  # this starts loky's helper process
        return ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(),), env=variables)


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Ctrl-C waits until the end. A process started here inherits the mask, and so is safe too."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing.resource_tracker import ensure_running

    # The mask is this thread's alone, and another thread would take the signal for it.
    held: list[Any] = []
    is_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, lambda *_: held.append(True)) if is_main else None
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        ensure_running()  # starting this helper lifts the mask, so it must not start later
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
        if held:
            signal.raise_signal(signal.SIGINT)


def _follow(driver: int) -> None:
    """Leave Ctrl-C to the driver, and die when the driver does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # this works even while a strategy holds the interpreter's lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        while os.getppid() == driver:
            time.sleep(1)
        os._exit(1)

    if sys.platform != "win32":
        threading.Thread(target=watch, daemon=True).start()
