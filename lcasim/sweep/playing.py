"""Play one block of trials: sampled or exact, and for a user's code, under the passive checks."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby, islice
from time import monotonic
from typing import Any

from lcasim.audit import passive
from lcasim.audit.state import generators_reached
from lcasim.model.adversary import Case
from lcasim.model.cases import NotExact, WatchedSeed, possible_cases, simplest
from lcasim.model.errors import CannotRun, InputError, TrialError
from lcasim.model.randomness import TrialSeed
from lcasim.model.tally import Tally
from lcasim.model.trial import Simulator
from lcasim.plugins.fingerprints import digest
from lcasim.plugins.inputs import Inputs

#: How many of a row's first trials get a signature, by which a replay can be compared with them.
SIGNED_TRIALS = 16
_AUDIT_SHARE = 0.01  # of a block's time, for each of two checks
_WHOLE_REPLAY_SECONDS = 0.5


@dataclass(frozen=True)
class Audit:
    """Which of the two are a user's, and the time that checks may take before a row starts."""

    strategy: bool = False
    adversary: bool = False
    seconds: float = 0.0


@dataclass
class Played:
    start: int
    tally: Tally = field(default_factory=Tally)
    #: Bit k is set if trial `start` + k erred.
    erred: int = 0
    signatures: list[str] = field(default_factory=list)
    seconds: float = 0.0
    inputs: Inputs = field(default_factory=dict)

    @property
    def stop(self) -> int:
        return self.start + self.tally.trials

    def add(self, tally: Tally, erred: list[int]) -> None:
        """The trials that come next."""
        bits, first = bytearray(tally.trials // 8 + 1), self.stop
        for trial in erred:
            bits[(trial - first) >> 3] |= 1 << ((trial - first) & 7)
        self.erred |= int.from_bytes(bits, "little") << self.tally.trials
        try:
            self.tally += tally
        except InputError as error:  # they have too many metrics between them
            raise TrialError(str(error), first) from None


def signature(tally: Tally) -> str:
    """Metrics and warnings are left out, since a lawful strategy may report the time it took."""
    numbers = {k: v for k, v in tally.to_json().items() if k not in ("metrics", "warnings")}
    return digest(numbers)[:8]


def play_sampled(simulator: Simulator, trials: range, seconds: float, signed: int = 0) -> Played:
    """Play until the time is up, and at least one trial. The first `signed` are played singly."""
    played, started = Played(trials.start), monotonic()
    while played.stop < trials.stop and (not played.tally.trials or played.seconds <= seconds):
        stop = played.stop + 1 if played.stop < signed else trials.stop
        tally = simulator.play(played.stop, stop, seconds - played.seconds)
        if played.stop < signed:
            played.signatures.append(signature(tally))
        played.add(tally, simulator.erred)
        played.seconds = monotonic() - started
    return played


def play_audited(
    simulator: Simulator, trials: range, seconds: float, audit: Audit, is_new: Callable[[str], bool]
) -> Played:
    """`is_new` says whether this worker has yet to make a check that is needed only once."""
    is_first = trials.start == 0
    faults: defaultdict[str, list[str]] = defaultdict(list)
    if is_first and audit.adversary and is_new("adversary"):
        faults["adversary_faults"] += passive.adversary_faults(simulator, audit.seconds)

    def check_strategy(some: range, seconds: float) -> None:
        if audit.strategy and not faults["strategy_faults"]:
            fault = passive.strategy_fault(simulator, some, seconds)
            faults["strategy_faults"] += [fault] if fault else []

    if is_first:  # before the trials, which would fill a memo
        check_strategy(trials, audit.seconds)
    generators = generators_reached(simulator.strategy) if is_first else None
    played = play_sampled(simulator, trials, seconds, SIGNED_TRIALS * is_first)
    spare = _AUDIT_SHARE * played.seconds + audit.seconds * is_first / 2
    if played.seconds * 4 < spare * played.tally.cost_mean.terms:
        check_strategy(range(trials.start, played.stop)[::-1], spare)
    if is_first and not any(faults.values()):
        # A private coin that seldom matters takes many trials to show.
        tosses = generators != generators_reached(simulator.strategy)
        if tosses and played.seconds < _WHOLE_REPLAY_SECONDS and is_new("replay"):
            spare = float("inf")
        if not _goes_the_same_again(simulator, played, spare):
            blamed = (
                "adversary" if audit.adversary and not (tosses and audit.strategy) else "strategy"
            )
            faults[f"{blamed}_faults"].append(_UNREPEATABLE)
    for name, found in faults.items():
        if found:
            played.tally.include(name, found)
    return played


_UNREPEATABLE = (
    "was in trials that went differently when they were played again. Likely cause: the strategy, "
    "the adversary or its judge has a generator of its own or keeps state, or an instance is "
    "changed and then used again."
)


def _goes_the_same_again(simulator: Simulator, played: Played, seconds: float) -> bool:
    with suppress(CannotRun, TrialError):
        if seconds > played.seconds * 2:
            return signature(simulator.play(0, played.stop)) == signature(played.tally)
        if seconds * played.tally.trials > played.seconds:
            signed = len(played.signatures)
            again = play_sampled(simulator, range(signed), seconds, signed).signatures
            return again == played.signatures[: len(again)]
    return True


def play_exact(simulator: Simulator, cases: range, seconds: float, audit: Audit) -> Played:
    """Case number t is trial t. Each probability's cases get a tally, which is then weighted."""
    if (
        audit.strategy
        and not cases.start
        and passive.strategy_fault(simulator, cases, audit.seconds)
    ):
        raise NotExact("the strategy does not repeat itself")
    seed, generators = WatchedSeed(), generators_reached(simulator.strategy)
    by_chance: defaultdict[Any, Tally] = defaultdict(Tally)
    erred: list[int] = []
    number, started, deadline = cases.start, monotonic(), None

    def while_exact(group: Iterator[tuple[Any, Case]]) -> Iterator[tuple[Case, TrialSeed]]:
        for _, case in group:
            seed.require_unused()
            yield case, seed

    wanted = islice(possible_cases(simulator.adversary), cases.start, cases.stop)
    for chance, group in groupby(wanted, key=lambda entry: entry[0]):
        # Listing starts from the first case each time, and that must not be most of the work.
        deadline = deadline or monotonic() + seconds + 8 * (monotonic() - started)
        tally = simulator.play_cases(while_exact(group), number, deadline - monotonic())
        by_chance[chance] += tally
        erred += simulator.erred
        number += tally.trials
        if monotonic() > deadline:
            break
    else:
        if number < cases.stop:
            raise TrialError("The adversary's cases() gave fewer cases than before.", number)
    seed.require_unused()
    if audit.strategy and generators != generators_reached(simulator.strategy):
        raise NotExact("the strategy draws from a generator of its own")
    total = Tally()
    for chance, tally in by_chance.items():
        tally.error_exact = Fraction(tally.errors)
        total += tally.weighted(simplest(chance))
    played = Played(cases.start, seconds=monotonic() - started)
    played.add(total, erred)
    return played
