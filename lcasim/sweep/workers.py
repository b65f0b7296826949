"""Who runs a sweep's blocks: this process, or processes of this machine."""

import copy
import secrets
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import cached_property
from queue import Empty, SimpleQueue
from typing import Any

from cachetools import LRUCache

from lcasim.plugins import fingerprints
from lcasim.plugins.packing import Packed, pack
from lcasim.plugins.setting import Setting
from lcasim.sweep.block import Block, BlockOutcome, SettingNotSent
from lcasim.sweep.pool import ProcessPool, WorkerDied, usable_cores
from lcasim.sweep.runner import BlockRunner, run_in_worker

_SENT_UNASKED_BYTES = 50_000
_KEPT_PACKED = 16


class Workers:
    """The interface of a sweep to its workers. This class runs blocks in the calling process."""

    #: Whether the workers read the same files as the driver does.
    share_the_disk = True

    def __init__(self) -> None:
        self._settings: dict[str, Setting] = {}
        self._keys: dict[Setting, str] = {}
        #: Each block that has ended, with a function that gives its outcome in the caller's thread.
        self._ended: SimpleQueue[tuple[Block, Callable[[], BlockOutcome]]] = SimpleQueue()
        self._runner = BlockRunner(self._open)

    @property
    def slots(self) -> int:
        """How many blocks may be out at once."""
        return 1

    def key_of(self, setting: Setting) -> str:
        if setting not in self._keys:
            key = secrets.token_hex(8)
            self._keys[setting] = key
            self._settings[key] = setting
        return self._keys[setting]

    def _open(self, block: Block, key: str) -> Any:
        setting = self._settings[key]
        was_constructed_here = setting.made is not setting.plugin.target
        if key == block.adversary_key and was_constructed_here:
            # What it caches then lands on the copy, and is freed when the sweep moves on.
            return copy.copy(setting.ready_for_trials())
        return setting.made

    def submit(self, block: Block) -> None:
        self.submit_here(block)

    def submit_here(self, block: Block) -> None:
        """Run the block in this process, even if there are others."""
        outcome = self._runner.run(block)
        self._ended.put((block, lambda: outcome))

    def collect(self, seconds: float) -> tuple[Block, BlockOutcome] | None:
        """A block that has ended, if one does within this time."""
        try:
            block, get_outcome = self._ended.get(timeout=seconds)
        except Empty:
            return None
        return block, get_outcome()

    def close(self) -> None:
        """Stop whatever is still running."""


class RemoteWorkers(Workers):
    """Workers in other processes. A large setting goes only to a worker that asks for it."""

    def __init__(self) -> None:
        super().__init__()
        self._packed: LRUCache[str, Packed] = LRUCache(_KEPT_PACKED)

    def _send(self, block: Block, message: Block) -> None:
        """Have a worker run `message`, and put the outcome in `_ended` under `block`."""
        raise NotImplementedError

    def submit(self, block: Block, with_large_settings: bool = False) -> None:
        packed = {}
        for key in (block.adversary_key, block.strategy_key):
            if key not in self._packed:
                self._packed[key] = pack(self._settings[key])
            if with_large_settings or self._packed[key].size < _SENT_UNASKED_BYTES:
                packed[key] = self._packed[key]
        self._send(block, replace(block, environment=fingerprints.environment(), packed=packed))

    def collect(self, seconds: float) -> tuple[Block, BlockOutcome] | None:
        ended = super().collect(seconds)
        if ended and isinstance(ended[1], SettingNotSent):
            self.submit(ended[0], with_large_settings=True)
            return None
        return ended


class ProcessWorkers(RemoteWorkers):
    """Processes of this machine. The pool outlives the sweep, so that they can go on to draw."""

    def __init__(self, pool: ProcessPool, jobs: int | None) -> None:
        super().__init__()
        self._pool = pool
        self._jobs = jobs

    @cached_property
    def slots(self) -> int:
        return self._jobs or usable_cores()

    def _send(self, block: Block, message: Block) -> None:
        future = self._pool.submit(run_in_worker, message)
        future.add_done_callback(lambda _: self._ended.put((block, lambda: _outcome(future))))

    def close(self) -> None:
        self._pool.cancel_tasks()


def _outcome(future: "Future[BlockOutcome]") -> BlockOutcome:
    try:
        return future.result()
    except WorkerDied as death:
        return death
