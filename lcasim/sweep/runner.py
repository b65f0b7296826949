"""What a worker does with a block, in whichever process it lives."""

import gc
import threading
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from cachetools import LRUCache

from lcasim.audit.trials import one_by_one, trials_repeat
from lcasim.model.cases import NotExact
from lcasim.model.errors import CannotRun, InputError, TrialError
from lcasim.model.trial import Simulator, always
from lcasim.plugins import fingerprints, inputs
from lcasim.plugins.user_code import users_code
from lcasim.sweep.audited import Auditor
from lcasim.sweep.block import Block, BlockOutcome, BlockResult, SettingNotSent
from lcasim.sweep.simulating import simulate_exact, simulate_sampled

# An adversary may hold a huge instance, and a sweep moves through them in order.
_KEPT_ADVERSARIES = 2
_HUGE_N = 10**6  # two instances of 10^7 items would take a worker past 2 GB
_KEPT_STRATEGIES = 64
_ANY_FILE = "*"


class BlockRunner:
    """Runs blocks, and keeps the adversaries and strategies that it has opened for them."""

    def __init__(self, open_setting: Callable[[Block, str], Any]) -> None:
        self._open = open_setting
        self._adversaries: LRUCache[str, Any] = LRUCache(_KEPT_ADVERSARIES)
        self._strategies: LRUCache[str, Any] = LRUCache(_KEPT_STRATEGIES)
        self._auditor = Auditor()
        #: By sweep and source file, all that the code in that file has read so far.
        self._read_by: defaultdict[tuple[str, str], inputs.Inputs] = defaultdict(dict)

    def run(self, block: Block) -> BlockOutcome:
        try:
            if block.audit.is_needed:
                return self._run_users_code(block)
            return self._run_built_in(block)
        except NotExact as error:  # made anew, since a user's subclass may not survive pickling
            return NotExact(str(error))
        except CannotRun as error:
            return CannotRun(str(error))
        except (SettingNotSent, InputError, TrialError) as error:
            return error

    def _run_built_in(self, block: Block) -> BlockResult:
        row = self._simulator(block)
        if block.mode == "exact":
            return simulate_exact(row, block.trials, block.seconds)
        return simulate_sampled(row, block.trials, block.seconds)

    def _run_users_code(self, block: Block) -> BlockResult:
        read: inputs.Inputs = {}
        try:
            with inputs.observed() as read:
                result = self._run_audited(block)
        finally:
            all_read = self._with_earlier_reads(block, read)
        result.inputs = all_read
        return result

    def _run_audited(self, block: Block) -> BlockResult:
        row = self._simulator(block)
        if block.mode == "repeat":
            expected = one_by_one(block.stored_signatures)
            return BlockResult(0, has_repeated=trials_repeat(row, expected, block.seconds))
        if block.mode == "exact":
            return self._auditor.simulate_exact(row, block)
        return self._auditor.simulate_sampled(row, block)

    def _simulator(self, block: Block) -> Simulator:
        if block.adversary_key not in self._adversaries:
            self._make_room_for_adversary()
            self._adversaries[block.adversary_key] = self._open(block, block.adversary_key)
        if block.strategy_key not in self._strategies:
            self._strategies[block.strategy_key] = self._open(block, block.strategy_key)
        row = Simulator(
            adversary=self._adversaries[block.adversary_key],
            strategy=self._strategies[block.strategy_key],
            budget=block.budget,
            root=block.root,
            passes=block.passes,
            switches=block.switches,
        )
        row.trusts_strategy = always  # the auditor withdraws this from a user's code
        return row

    def _make_room_for_adversary(self) -> None:
        if any(kept.whole and kept.n > _HUGE_N for kept in self._adversaries.values()):
            self._adversaries.clear()
            gc.collect()  # its arrays may hang from a reference cycle

    def _with_earlier_reads(self, block: Block, read: inputs.Inputs) -> inputs.Inputs:
        """A file that an earlier block read may sit in a cache, so it counts for this one too."""
        # A module that was imported during trials is within reach of any code. So from then on,
        # what one source file reads counts for them all.
        read_by_any = self._read_by[block.sweep_id, _ANY_FILE]
        has_imported = any(path.endswith(".py") and path not in block.source_files for path in read)
        had_imported = bool(read_by_any)  # it holds at least that module
        if had_imported or has_imported:
            read_by_any |= read
        all_read = dict(read_by_any)
        for source_file in block.source_files:
            read_by_file = self._read_by[block.sweep_id, source_file]
            for path, digest in read.items():
                if digest != inputs.WRITTEN or path not in read_by_file:
                    read_by_file[path] = digest
            all_read |= read_by_file
        return all_read


def _unpack(block: Block, key: str) -> Any:
    if key not in block.packed:
        raise SettingNotSent
    with users_code(f"loading {block.packed[key].name} in a worker"):
        return block.packed[key].open()


class _ThreadsOwn(threading.local):
    """Each thread has its own copies, since a user's adversary need not be safe to share."""

    def __init__(self) -> None:
        self.runner = BlockRunner(_unpack)


_THIS_THREAD = _ThreadsOwn()


def run_in_worker(block: Block) -> BlockOutcome:
    try:
        require_same_versions(block.environment, fingerprints.environment())
    except InputError as error:
        return error
    return _THIS_THREAD.runner.run(block)


def require_same_versions(driver: dict[str, str], worker: dict[str, str]) -> None:
    for name, version in driver.items():
        if worker.get(name) != version:
            raise InputError(
                f"a worker has another version of {name}: {worker.get(name, 'none')}, where the "
                f"driver has {version}. Install the same on every machine, and restart the "
                "workers. What was stored is kept."
            )
