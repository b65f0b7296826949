"""Simulate a block of a user's code, and check that code within a small share of the time."""

from dataclasses import dataclass, field
from math import inf
from time import perf_counter

from lcasim.audit.adversary import AdversaryCheck
from lcasim.audit.private_randomness import counting_entropy
from lcasim.audit.state import Snapshot, generator_states, snapshot
from lcasim.audit.strategy import strategy_fault
from lcasim.audit.trials import one_by_one, signature, trials_repeat
from lcasim.model.cases import NotExact
from lcasim.model.trial import Simulator, never
from lcasim.sweep.block import Block, BlockResult
from lcasim.sweep.simulating import simulate_exact, simulate_sampled

#: How many of a row's first trials get a signature.
SIGNED_TRIALS = 16
_SHARE_OF_TIME = 0.01  # of a block, for each of two checks
_RUNS_IN_A_CHECK = 4  # at the least
_LONGEST_BLOCK_REPEATED = 0.5  # seconds
# Whole solutions get all their passes in the first few trials, and then in every so many.
_FIRST_TRIALS_IN_FULL = 4
_TRIALS_BETWEEN_FULL_ONES = 8
_LONGEST_SNAPSHOT = 0.05  # seconds
_TRIALS_DIFFER = (
    "was in trials that went differently when they were simulated again. Likely cause: the "
    "strategy, the adversary or its judge has a generator of its own or keeps state, or an "
    "instance is changed and then used again."
)
_PASSES_DIFFER = (
    "does not repeat itself (two passes over one instance went differently, though they drew no "
    "sample). Likely cause: it keeps state, or has a generator of its own."
)


@dataclass
class Auditor:
    """One for each worker. It remembers the checks that are needed only once."""

    _adversary_checks: dict[str, AdversaryCheck] = field(default_factory=dict)
    #: Pairs of an adversary's key and a strategy's.
    _repeated_in_full: set[tuple[str, str]] = field(default_factory=set)
    #: The keys of the strategies that get every pass in every trial.
    _doubted: set[str] = field(default_factory=set)

    def simulate_sampled(self, row: Simulator, block: Block) -> BlockResult:
        audit = block.audit
        starts_row = block.trials.start == 0
        adversary_check = None
        fault = None
        # These two come before the trials, which would fill any cache and so hide it.
        if starts_row and audit.adversary:
            adversary_check = self._check_adversary(row, block)
        if starts_row and audit.strategy:
            fault = strategy_fault(row, block.trials, audit.seconds)

        result, used_private_randomness = self._simulate(row, block, is_doubted=bool(fault))

        spare_seconds = _SHARE_OF_TIME * result.seconds
        if starts_row:
            spare_seconds += audit.seconds / 2
        if audit.strategy and not fault:
            fault = _fault_in_last_trials(row, result, spare_seconds)
        if fault:
            result.tally.include("strategy_faults", [fault])
        if adversary_check and adversary_check.faults:
            result.tally.include("adversary_faults", adversary_check.faults)
        elif starts_row and not fault:
            self._repeat_trials(row, block, result, spare_seconds, used_private_randomness)
        if adversary_check and adversary_check.warnings:
            result.tally.include("warnings", adversary_check.warnings)
        return result

    def _check_adversary(self, row: Simulator, block: Block) -> AdversaryCheck:
        if block.adversary_key not in self._adversary_checks:
            self._adversary_checks[block.adversary_key] = AdversaryCheck(row, block.audit.seconds)
        return self._adversary_checks[block.adversary_key]

    def _simulate(self, row: Simulator, block: Block, is_doubted: bool) -> tuple[BlockResult, bool]:
        """The block's trials, and whether they used randomness that is not from their seeds.

        A user's strategy is trusted to repeat a pass only while nothing speaks against it. At the
        first sign of state or of private randomness, the block is simulated again with every pass.
        """
        if is_doubted:
            self._doubted.add(block.strategy_key)
        values_before = self._values_of_trusted_strategy(row, block)
        may_skip_passes = values_before is not None
        if block.audit.strategy:
            row.trusts_strategy = _is_trusted_trial if may_skip_passes else never
        signed_trials = SIGNED_TRIALS if block.trials.start == 0 else 0
        if not (signed_trials or may_skip_passes):
            return simulate_sampled(row, block.trials, block.seconds), False

        with counting_entropy():
            states_before = generator_states(row.strategy)
            result = simulate_sampled(row, block.trials, block.seconds, signed_trials)
            used_private_randomness = generator_states(row.strategy) != states_before
        if not may_skip_passes:
            return result, used_private_randomness

        keeps_state = row.passes_differed_without_samples or snapshot(row.strategy) != values_before
        if keeps_state:
            self._doubted.add(block.strategy_key)
        if (keeps_state or used_private_randomness) and row.passes_skipped:
            result = _again_with_every_pass(row, result, signed_trials)
        return result, used_private_randomness

    def _values_of_trusted_strategy(self, row: Simulator, block: Block) -> Snapshot | None:
        """The values that a user's strategy can reach, or None if it is to get every pass."""
        has_passes = row.adversary.whole and row.passes > 1
        if not (block.audit.strategy and has_passes) or block.strategy_key in self._doubted:
            return None
        started = perf_counter()
        values = snapshot(row.strategy)
        if perf_counter() - started > _LONGEST_SNAPSHOT:  # watching it would save no time
            self._doubted.add(block.strategy_key)
            return None
        return values

    def _repeat_trials(
        self,
        row: Simulator,
        block: Block,
        result: BlockResult,
        seconds: float,
        used_private_randomness: bool,
    ) -> None:
        """Simulate a row's first block again, as far as there is time, and mark a difference."""
        pair = (block.adversary_key, block.strategy_key)
        # A private coin that seldom matters takes many trials to show.
        is_worth_repeating = used_private_randomness and result.seconds < _LONGEST_BLOCK_REPEATED
        if is_worth_repeating and pair not in self._repeated_in_full:
            self._repeated_in_full.add(pair)
            seconds = inf
        if seconds > 2 * result.seconds:  # there is ample time for the whole block
            expected = [(range(result.stop), signature(result.tally))]
        elif seconds > result.seconds / result.tally.trials:  # or for at least one trial
            expected = one_by_one(result.signatures)
        else:
            return
        if trials_repeat(row, expected, seconds):
            return
        blames_strategy = block.audit.strategy and used_private_randomness
        if blames_strategy or not block.audit.adversary:
            result.tally.include("strategy_faults", [_TRIALS_DIFFER])
        else:
            result.tally.include("adversary_faults", [_TRIALS_DIFFER])

    def simulate_exact(self, row: Simulator, block: Block) -> BlockResult:
        """A private coin on even one case makes a row inexact, so each case is simulated twice."""
        if block.audit.strategy:
            row.trusts_strategy = never
            if block.trials.start == 0 and strategy_fault(row, block.trials, block.audit.seconds):
                raise NotExact("the strategy does not repeat itself")
        result = simulate_exact(row, block.trials, block.seconds / 2)
        # Only the second time is watched, since importing a library may ask for entropy.
        with counting_entropy():
            states_before = generator_states(row.strategy)
            again = simulate_exact(row, range(result.start, result.stop), inf)
            used_private_randomness = generator_states(row.strategy) != states_before
        if used_private_randomness and block.audit.strategy:
            raise NotExact("the strategy draws from a generator of its own")
        if again.erred != result.erred or signature(again.tally) != signature(result.tally):
            raise NotExact("its cases went differently when they were simulated again")
        return result


def _again_with_every_pass(row: Simulator, first: BlockResult, signed_trials: int) -> BlockResult:
    """The first simulation may have used up a state that matters, so the two are compared."""
    row.trusts_strategy = never
    again = simulate_sampled(row, range(first.start, first.stop), inf, signed_trials)
    has_repeated = signature(again.tally) == signature(first.tally)
    if not has_repeated and not row.passes_differed_without_samples:  # that has its own message
        again.tally.include("strategy_faults", [_TRIALS_DIFFER])
    return again


def _is_trusted_trial(trial: int) -> bool:
    return trial >= _FIRST_TRIALS_IN_FULL and trial % _TRIALS_BETWEEN_FULL_ONES != 0


def _fault_in_last_trials(row: Simulator, result: BlockResult, seconds: float) -> str | None:
    """State may take many trials to show, so check again after them, if there is time."""
    trials = range(result.start, result.stop)
    seconds_per_run = result.seconds / result.tally.cost_mean.terms
    fault = None
    if row.passes_differed_without_samples or _RUNS_IN_A_CHECK * seconds_per_run < seconds:
        fault = strategy_fault(row, trials[::-1], seconds)
    if row.passes_differed_without_samples:
        return fault or _PASSES_DIFFER
    return fault
