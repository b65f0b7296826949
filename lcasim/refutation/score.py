"""Trials to run on one candidate, and what they showed."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest
from math import sqrt

#: The place in `Score.signals` of the greatest cost of a run.
COST_SIGNAL = 0


@dataclass(frozen=True, kw_only=True)
class TrialBatch:
    """Some trials of one candidate. Their outcome depends on nothing else, wherever they run."""

    #: As JSON.
    candidate: str
    #: The key of the trials' randomness.
    root: bytes
    trials: range
    passes: int
    most_work_per_trial: float
    #: Whether to check first that the strategy keeps no state and has no private coin.
    checks_strategy: bool = False
    #: Then every trial is run, even if the first used no randomness.
    is_confirmation: bool = False


@dataclass(eq=False)
class Score:
    """What some trials have shown of one candidate."""

    #: As JSON.
    candidate: str
    n: int = 0
    trials: int = 0
    #: By kind of failure: how many trials failed so, and what happened in the first of them.
    failures: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)
    #: What the search climbs while nothing fails: the greatest cost of a run, and then the
    #: greatest of each number that the space's `closeness` gave.
    signals: list[float] = field(default_factory=list)
    work: int = 0
    #: No randomness was used, so every trial goes the same way.
    is_deterministic: bool = False
    drew_samples: bool = False
    #: Why it gets no more trials and no verdict, or "" if nothing is in the way.
    obstacle: str = ""
    #: The obstacle is a run that did not return, or that ended its process.
    stalled: bool = False
    #: How the strategy was seen to be no LCA, or "".
    strategy_fault: str = ""
    #: It seemed to refute the claim, and fresh trials did not confirm that.
    is_rejected: bool = False

    @property
    def errors(self) -> int:
        return self.failures.total()

    def note_signals(self, signals: list[float]) -> None:
        self.signals = [max(pair) for pair in zip_longest(self.signals, signals, fillvalue=0)]

    def add(self, later: "Score") -> None:
        """Count further trials of the same candidate."""
        self.n = later.n
        self.is_deterministic = later.is_deterministic
        self.obstacle = self.obstacle or later.obstacle
        self.trials += later.trials
        self.work += later.work
        self.failures += later.failures
        self.examples = later.examples | self.examples
        self.note_signals(later.signals)

    def is_usable(self, largest_n: int) -> bool:
        return self.trials > 0 and not self.obstacle and self.n <= largest_n

    def error_estimate(self, z: float) -> float:
        """Wilson's bound on the error, z standard errors above the observed rate.

        It is cheap, and only steers the search. It is never reported.
        """
        errors, trials = self.errors, self.trials
        if self.is_deterministic or trials == 0:
            return errors / max(1, trials)
        spread = sqrt(errors * (trials - errors) / trials + z * z / 4)
        return (errors + z * z / 2 + z * spread) / (trials + z * z)

    def cautious_error(self) -> float:
        """The estimate by which candidates are ranked. A few lucky trials do not raise it far."""
        return self.error_estimate(z=-1)
