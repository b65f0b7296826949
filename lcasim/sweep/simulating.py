"""Simulate the trials of one block: sampled ones, or the listed cases of an exact row."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import groupby, islice
from time import monotonic
from typing import Any

from lcasim.audit.trials import signature
from lcasim.model.adversary import Case
from lcasim.model.cases import NotExact, exact_probability, possible_cases
from lcasim.model.errors import TrialError
from lcasim.model.randomness import TrialSeed
from lcasim.model.tally import Tally
from lcasim.model.trial import Simulator
from lcasim.sweep.block import BlockResult

# To reach its own cases, a block of an exact row must list all those before them. So that this is
# a small share of its time, the block goes on for this many times as long as the listing took.
_WORK_PER_LISTING = 8


def simulate_sampled(
    row: Simulator, trials: range, seconds: float, signed_trials: int = 0
) -> BlockResult:
    """Until the time is up, and at least one trial. Those below `signed_trials` get signatures."""
    result = BlockResult(trials.start)
    started = monotonic()
    while result.stop < trials.stop:
        is_signed = result.stop < signed_trials
        stop = result.stop + 1 if is_signed else trials.stop
        tally = row.simulate(result.stop, stop, seconds - result.seconds)
        if is_signed:
            result.signatures.append(signature(tally))
        result.extend(tally, row.erred)
        result.seconds = monotonic() - started
        if result.seconds > seconds:
            break
    return result


def simulate_exact(row: Simulator, cases: range, seconds: float) -> BlockResult:
    """Case number t is trial t. The cases of each probability get a tally, which is weighted."""
    by_probability: defaultdict[Any, Tally] = defaultdict(Tally)
    erred: list[int] = []
    next_case = cases.start
    started = monotonic()
    deadline = None
    wanted = islice(possible_cases(row.adversary), cases.start, cases.stop)
    for probability, group in groupby(wanted, key=lambda entry: entry[0]):
        if deadline is None:
            listing_seconds = monotonic() - started
            deadline = monotonic() + seconds + _WORK_PER_LISTING * listing_seconds
        seeded = _SeededCases(row, (case for _, case in group), next_case)
        tally = row.simulate_cases(seeded, next_case, deadline - monotonic())
        seeded.require_seed_unused()
        by_probability[probability] += tally
        erred += row.erred
        next_case += tally.trials
        if monotonic() > deadline:
            break
    else:
        if next_case < cases.stop:
            raise TrialError("The adversary's cases() gave fewer cases than before.", next_case)
    total = Tally()
    for probability, tally in by_probability.items():
        tally.error_exact = Fraction(tally.errors)
        total += tally.weighted(exact_probability(probability))
    result = BlockResult(cases.start, seconds=monotonic() - started)
    result.extend(total, erred)
    return result


class _SeededCases:
    """Gives each case a seed, and stops as soon as a run has used one."""

    def __init__(self, row: Simulator, cases: Iterable[Case], first_number: int) -> None:
        self._row = row
        self._cases = enumerate(cases, first_number)
        self._last_seed = row.seed(first_number)

    def __iter__(self) -> Iterator[tuple[Case, TrialSeed]]:
        for number, case in self._cases:
            self._last_seed = self._row.seed(number)
            yield case, self._last_seed
            self.require_seed_unused()

    def require_seed_unused(self) -> None:
        if self._last_seed.streams_of_samples:
            raise NotExact("the strategy draws samples")
        if self._last_seed.used_shared_seed:
            raise NotExact("the strategy uses the shared seed")
