"""A block of trials, and how a worker plays one."""

import gc
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from lcasim.experiment import fingerprints
from lcasim.experiment.parcels import Parcel
from lcasim.experiment.plugins import users_code
from lcasim.model.errors import CannotRun, InputError, TrialError
from lcasim.model.tally import Tally
from lcasim.model.trial import Contest

# An adversary may hold a huge instance, and a sweep moves through them in order.
_KEPT_ADVERSARIES = 2
_HUGE_N = 10**6  # two instances of 10^7 items would take a worker past 2 GB
_KEPT_STRATEGIES = 64


@dataclass(frozen=True)
class Block:
    """The worker plays `trials` from the start, and may stop early when `seconds` have passed."""

    adversary: str  # the keys of two parcels
    strategy: str
    root: bytes
    passes: int
    budget: int
    trials: range
    seconds: float
    #: The driver's `fingerprints.environment()`, and the parcels that come with this block.
    environment: dict[str, str] = field(default_factory=dict)
    parcels: dict[str, Parcel] = field(default_factory=dict)


@dataclass(frozen=True)
class Played:
    tally: Tally
    seconds: float


class ParcelMissing(Exception):
    """The worker needs a parcel that was too large to send unasked."""


class WorkerDied(Exception):
    """The process that played a block is gone. A cluster may have tried several `times`."""

    def __init__(self, times: int = 1) -> None:
        self.times = times


Outcome = Played | BaseException


class Recent:
    """The few most recently used values."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[object, Any] = OrderedDict()

    def get(self, key: object, make: Callable[[], Any]) -> Any:
        if key not in self._values:
            self._values[key] = make()
            if len(self._values) > self._size:
                self._values.popitem(last=False)
        self._values.move_to_end(key)
        return self._values[key]


class RecentAdversaries(Recent):
    """An adversary with a huge instance is let go before the next is made."""

    def __init__(self) -> None:
        super().__init__(_KEPT_ADVERSARIES)

    def get(self, key: object, make: Callable[[], Any]) -> Any:
        if key not in self._values and any(
            a.whole and a.n > _HUGE_N for a in self._values.values()
        ):
            self._values.clear()
            gc.collect()  # its arrays may hang from a reference cycle
        return super().get(key, make)


class _Opened(threading.local):
    """Each thread has its own copies, since a user's adversary need not be safe to share."""

    def __init__(self) -> None:
        self.adversaries = RecentAdversaries()
        self.strategies = Recent(_KEPT_STRATEGIES)


_OPENED = _Opened()


def play(block: Block, adversary: Any, strategy: Any) -> Outcome:
    contest = Contest(adversary, strategy, block.budget, block.root, block.passes)
    started = time.monotonic()
    try:
        tally = contest.play(block.trials.start, block.trials.stop, block.seconds)
    except (CannotRun, TrialError) as error:
        return error
    return Played(tally, time.monotonic() - started)


def play_in_worker(block: Block) -> Outcome:
    def opened(key: str) -> Any:
        if key not in block.parcels:
            raise ParcelMissing
        with users_code(f"loading {block.parcels[key].name} in a worker"):
            return block.parcels[key].open()

    try:
        require_same(block.environment, fingerprints.environment())
        adversary = _OPENED.adversaries.get(block.adversary, lambda: opened(block.adversary))
        strategy = _OPENED.strategies.get(block.strategy, lambda: opened(block.strategy))
    except (ParcelMissing, InputError, TrialError) as error:
        return error
    return play(block, adversary, strategy)


def require_same(driver: dict[str, str], worker: dict[str, str]) -> None:
    for name, version in driver.items():
        if worker.get(name) != version:
            raise InputError(
                f"a worker has another version of {name}: {worker.get(name, 'none')}, where the "
                f"driver has {version}. Install the same on every machine, and restart the "
                "workers. What was stored is kept."
            )
