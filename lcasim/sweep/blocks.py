"""A block of trials, and the worker that plays it."""

import gc
import threading
from collections import defaultdict
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

from cachetools import LRUCache

from lcasim.model.cases import NotExact
from lcasim.model.errors import CannotRun, InputError, TrialError
from lcasim.model.trial import Simulator
from lcasim.plugins import fingerprints, inputs
from lcasim.plugins.finder import users_code
from lcasim.plugins.packing import Packed
from lcasim.sweep.playing import Audit, Played, play_audited, play_exact, play_sampled

# An adversary may hold a huge instance, and a sweep moves through them in order.
_KEPT_ADVERSARIES = 2
_HUGE_N = 10**6  # two instances of 10^7 items would take a worker past 2 GB
_KEPT_STRATEGIES = 64


@dataclass(frozen=True)
class Block:
    """The worker plays `trials` from the start, and may stop early when `seconds` have passed."""

    adversary: str  # the keys of two settings
    strategy: str
    root: bytes
    passes: int
    budget: int
    trials: range
    seconds: float
    #: "sampled"; "exact", where trials are the listed cases; or "signed", to compare with a store.
    mode: str
    audit: Audit
    #: The sweep, then the user's files behind the two. What they read once, they may keep.
    code: tuple[str, ...]
    #: The driver's `fingerprints.environment()`, and the settings that come with this block.
    environment: dict[str, str] = field(default_factory=dict)
    packed: dict[str, Packed] = field(default_factory=dict)


class PackedMissing(Exception):
    """The worker needs a setting that was too large to send unasked."""


class WorkerDied(Exception):
    """The process that played a block is gone. A cluster may have tried several `times`."""

    def __init__(self, times: int = 1) -> None:
        self.times = times


BlockResult = Played | BaseException


class Player:
    """Plays blocks, and keeps the settings that it has opened for them."""

    def __init__(self, open_setting: Callable[[Block, str], Any]) -> None:
        self._open = open_setting
        self._adversaries: LRUCache[str, Any] = LRUCache(_KEPT_ADVERSARIES)
        self._strategies: LRUCache[str, Any] = LRUCache(_KEPT_STRATEGIES)
        self._audited: set[str] = set()
        self._read_by: defaultdict[tuple[str, str], inputs.Inputs] = defaultdict(dict)

    def play(self, block: Block) -> BlockResult:
        is_users = block.audit.strategy or block.audit.adversary
        read: inputs.Inputs = {}
        try:
            with inputs.observed() if is_users else nullcontext(read) as read:
                played = self._play(block, self._simulator(block))
        except CannotRun as error:  # a user's subclass might not survive the way to the driver
            return (NotExact if isinstance(error, NotExact) else CannotRun)(str(error))
        except (PackedMissing, InputError, TrialError) as error:
            return error
        finally:
            known = self._with_earlier(block, read) if is_users else {}
        played.inputs = known
        return played

    def _play(self, block: Block, simulator: Simulator) -> Played:
        trials, seconds, audit = block.trials, block.seconds, block.audit
        if block.mode == "exact":
            return play_exact(simulator, trials, seconds, audit)
        if block.mode == "signed" or not (audit.strategy or audit.adversary):
            return play_sampled(simulator, trials, seconds, trials.stop * (block.mode == "signed"))

        def is_first_time(check: str) -> bool:
            key = block.adversary + (block.strategy if check == "replay" else "")
            is_new = key not in self._audited
            self._audited.add(key)
            return is_new

        return play_audited(simulator, trials, seconds, audit, is_first_time)

    def _simulator(self, block: Block) -> Simulator:
        kept = self._adversaries
        if block.adversary not in kept:
            if any(adversary.whole and adversary.n > _HUGE_N for adversary in kept.values()):
                kept.clear()
                gc.collect()  # its arrays may hang from a reference cycle
            kept[block.adversary] = self._open(block, block.adversary)
        if block.strategy not in self._strategies:
            self._strategies[block.strategy] = self._open(block, block.strategy)
        strategy = self._strategies[block.strategy]
        return Simulator(kept[block.adversary], strategy, block.budget, block.root, block.passes)

    def _with_earlier(self, block: Block, read: inputs.Inputs) -> inputs.Inputs:
        """A file that an earlier block read may sit in a cache. Any code can reach a module that
        was imported during trials, so what such code reads counts for all of it."""
        sweep, *files = block.code
        everyones = self._read_by[sweep, "*"]
        found: inputs.Inputs = {}
        if everyones or any(p.endswith(".py") and p not in files for p in read):
            everyones |= read
        for file in files:
            earlier = self._read_by[sweep, file]
            earlier |= {p: d for p, d in read.items() if d != inputs.WRITTEN or p not in earlier}
            found |= earlier
        return everyones | found


def _unpack(block: Block, key: str) -> Any:
    if key not in block.packed:
        raise PackedMissing
    with users_code(f"loading {block.packed[key].name} in a worker"):
        return block.packed[key].open()


class _ThreadsOwn(threading.local):
    """Each thread has its own copies, since a user's adversary need not be safe to share."""

    def __init__(self) -> None:
        self.player = Player(_unpack)


_OWN = _ThreadsOwn()


def play_in_worker(block: Block) -> BlockResult:
    try:
        require_same(block.environment, fingerprints.environment())
    except InputError as error:
        return error
    return _OWN.player.play(block)


def require_same(driver: dict[str, str], worker: dict[str, str]) -> None:
    for name, version in driver.items():
        if worker.get(name) != version:
            raise InputError(
                f"a worker has another version of {name}: {worker.get(name, 'none')}, where the "
                f"driver has {version}. Install the same on every machine, and restart the "
                "workers. What was stored is kept."
            )
