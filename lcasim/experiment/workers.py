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
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any

from lcasim.experiment import blocks, fingerprints
from lcasim.experiment.blocks import Block, Outcome, ParcelMissing, WorkerDied
from lcasim.experiment.parcels import Parcel, pack
from lcasim.experiment.plugins import Setting

MAX_JOBS = 1024
_SMALL_PARCEL_BYTES = 50_000
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_PR_SET_PDEATHSIG = 1


class Workers:
    """The interface of a sweep to its workers. This one plays blocks in the calling process."""

    def __init__(self) -> None:
        self._settings: dict[str, Setting] = {}
        self._keys: dict[Setting, str] = {}
        self._finished: SimpleQueue[tuple[Block, Callable[[], Outcome]]] = SimpleQueue()
        self._copies = blocks.RecentAdversaries()

    @property
    def slots(self) -> int:
        """How many blocks may be out at once."""
        return 1

    def key_of(self, setting: Setting) -> str:
        if setting not in self._keys:
            self._keys[setting] = key = secrets.token_hex(8)
            self._settings[key] = setting
        return self._keys[setting]

    def submit(self, block: Block) -> None:
        setting = self._settings[block.adversary]
        adversary = setting.made
        if adversary is not setting.plugin.target:
            # What it caches then lands on a copy, and is freed when the sweep moves on.
            adversary = self._copies.get(setting, lambda: copy.copy(setting.made))
        outcome = blocks.play(block, adversary, self._settings[block.strategy].made)
        self._finished.put((block, lambda: outcome))

    def collect(self, seconds: float) -> tuple[Block, Outcome] | None:
        """A block that has ended, if one does within this time."""
        try:
            block, outcome = self._finished.get(timeout=seconds)
        except Empty:
            return None
        return block, outcome()

    def close(self) -> None:
        """Stop whatever is still running."""


class RemoteWorkers(Workers):
    """Workers in other processes. A large parcel goes only to a worker that asks for it."""

    def __init__(self) -> None:
        super().__init__()
        self._parcels = blocks.Recent(16)

    def _send(self, block: Block, message: Block) -> None:
        """Have `message` played, and put the outcome in `_finished` under `block`."""
        raise NotImplementedError

    def _parcel(self, key: str) -> Parcel:
        parcel: Parcel = self._parcels.get(key, lambda: pack(self._settings[key]))
        return parcel

    def submit(self, block: Block, with_large: bool = False) -> None:
        parcels = {key: self._parcel(key) for key in (block.adversary, block.strategy)}
        if not with_large:
            parcels = {k: p for k, p in parcels.items() if len(p.pickled) < _SMALL_PARCEL_BYTES}
        self._send(block, replace(block, environment=fingerprints.environment(), parcels=parcels))

    def collect(self, seconds: float) -> tuple[Block, Outcome] | None:
        ended = super().collect(seconds)
        if ended and isinstance(ended[1], ParcelMissing):
            self.submit(ended[0], with_large=True)
            return None
        return ended


class ProcessWorkers(RemoteWorkers):
    """joblib's loky processes. Each has a pool of its own, so that a death is traced to its block
    and takes no other block with it."""

    def __init__(self, jobs: int | None) -> None:
        from joblib import cpu_count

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

        def outcome() -> Outcome:
            try:
                result: Outcome = future.result()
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


def new_process(**variables: str) -> Any:
    """An executor with one fresh process, which never imports the caller's script."""
    from joblib.externals.loky import ProcessPoolExecutor

    variables |= {name: os.environ.get(name, "1") for name in _ONE_THREAD}
    return ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(),), env=variables)


@contextmanager
def interrupts_held() -> Iterator[None]:
    """A process started here inherits the mask, so Ctrl-C cannot reach it while it starts."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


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
