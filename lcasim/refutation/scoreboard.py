"""Every candidate of a search with its score, and the work that has been spent on them.

Work is counted and never timed, so that a seed gives the same search on any machine. A probe counts
2 units, and `scoring.py` has the other prices.
"""

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lcasim.model.errors import InputError
from lcasim.model.randomness import root_key
from lcasim.model.strategy import traits_of
from lcasim.refutation.claim import ErrorClaim
from lcasim.refutation.runners import RunnerPool
from lcasim.refutation.score import Score, TrialBatch

#: The work that a search may do at an effort of 1.
DEFAULT_WORK = 30_000_000
#: The price of making a candidate, even one that was seen before, and of its length.
CANDIDATE_WORK = 300
_CHARACTERS_PER_UNIT = 4
#: Stalls cost time and no work, so their number is what ends a search that is full of them.
MOST_STALLS = 25
#: State shows best before any trial has filled it, so the strategy is checked on these first ones.
FIRST_CANDIDATES = 8

# A candidate gets at most as many trials as show this many errors at the level, within these ends.
_ERRORS_TO_COMPARE = 40
_LEAST_TRIAL_LIMIT = 256
_GREATEST_TRIAL_LIMIT = 4096
# Among thousands of candidates some fail a few trials by luck. So one seems to refute the claim
# only after this many trials, and with its error this many standard errors above the level.
_TRIALS_TO_SEEM_REFUTING = 16
_STANDARD_ERRORS_TO_SEEM_REFUTING = 1.5
# A long batch is cut into parts that workers can share. The cuts do not depend on their number.
_PARTS_OF_A_BATCH = 4
_FEWEST_TRIALS_IN_A_PART = 4


class Scoreboard:
    """`on_progress` gets the share of the allowance that is spent, and the number of candidates."""

    def __init__(
        self,
        claim: ErrorClaim,
        runners: RunnerPool,
        seed: int,
        effort: float,
        on_progress: Callable[[float, int], None],
    ) -> None:
        self.claim = claim
        self.seed = seed
        self._runners = runners
        self._on_progress = on_progress

        self.allowance = effort * DEFAULT_WORK
        self.work = 0.0
        #: Neither one trial nor one confirmation may take much more than a quarter of a search.
        self.most_work_on_one = max(DEFAULT_WORK, self.allowance) / 4
        self.most_trials = _most_trials(claim.level)
        #: A valid LCA's passes differ only in their samples. Without samples, one pass is enough.
        self.passes = 2 if "sample" in traits_of(claim.strategy.made).access else 1

        #: By the candidate's JSON.
        self.scores: dict[str, Score] = {}
        self.obstacles: Counter[str] = Counter()
        self.stalls: list[Score] = []
        self.strategy_fault = ""

    # Candidates

    def score_of(self, candidate: Any) -> Score:
        """The score that this candidate has so far. A new one has no trials."""
        text = as_json(candidate)
        self.work += CANDIDATE_WORK + len(text) // _CHARACTERS_PER_UNIT
        return self.scores.setdefault(text, Score(text))

    def needs_trials(self, score: Score) -> bool:
        """Whether more trials could say more of it."""
        if score.is_deterministic or score.obstacle:
            return False
        return score.trials < self.most_trials

    def seems_to_refute(self, score: Score, margin: float = 0) -> bool:
        """Whether it is worth confirming. `margin` is a share of the way from the level to 1."""
        if score.is_rejected or score.errors == 0:
            return False
        if not score.is_deterministic and score.trials < _TRIALS_TO_SEEM_REFUTING:
            return False
        level = self.claim.level
        low = score.error_estimate(z=-_STANDARD_ERRORS_TO_SEEM_REFUTING)
        return low > level + margin * (1 - level)

    def closest(self) -> Score | None:
        """The candidate that erred most, or else came nearest to failing, or else cost most."""

        def nearness(score: Score) -> tuple[float, list[float], float]:
            error = score.cautious_error() if score.errors else 0
            cost, *closeness = score.signals
            return error, closeness[:1], cost

        usable = [score for score in self.scores.values() if score.is_usable(self.claim.n)]
        return max(usable, key=nearness, default=None)

    # Work

    @property
    def has_too_many_stalls(self) -> bool:
        return len(self.stalls) >= MOST_STALLS

    def must_stop(self, work_limit: float) -> bool:
        return self.work >= work_limit or self.has_too_many_stalls

    @property
    def doubts_strategy(self) -> bool:
        """Whether checking it for state and private coins could still tell us something."""
        return not (self.strategy_fault or self.claim.strategy.is_built_in)

    # Trials

    def double_trials(self, scores: list[Score]) -> None:
        """Give each as many trials again as it has had, or its first two."""
        self.run([(score, self._next_batch(score)) for score in scores])

    def _next_batch(self, score: Score) -> TrialBatch:
        root = root_key(self.seed, score.candidate)
        is_early = len(self.scores) <= FIRST_CANDIDATES
        is_one_in_256 = root[0] == 0
        return TrialBatch(
            candidate=score.candidate,
            root=root,
            trials=range(score.trials, max(2, 2 * score.trials)),
            passes=self.passes,
            most_work_per_trial=self.most_work_on_one,
            checks_strategy=self.doubts_strategy and (is_early or is_one_in_256),
        )

    def run(self, batches: list[tuple[Score, TrialBatch]]) -> None:
        """Run each batch, and add its outcome to the score beside it."""
        parts = [(score, part) for score, batch in batches for part in _parts_of(batch)]
        outcomes = self._runners.run([part for _, part in parts])
        for (score, _), outcome in zip(parts, outcomes, strict=True):
            self._record(score, outcome)
            self._on_progress(min(1, self.work / self.allowance), len(self.scores))
            if outcome.stalled and self.has_too_many_stalls:
                break

    def _record(self, score: Score, outcome: Score) -> None:
        score.add(outcome)
        self.work += outcome.work
        self.strategy_fault = self.strategy_fault or outcome.strategy_fault
        if self.strategy_fault:  # its trials may differ although they drew nothing from us
            score.is_deterministic = False
        if self.strategy_fault or outcome.drew_samples:
            self.passes = 2
        if outcome.obstacle:
            self.obstacles[outcome.obstacle] += 1
        if outcome.stalled:
            self.stalls.append(outcome)


def _most_trials(level: float) -> int:
    if level * _GREATEST_TRIAL_LIMIT <= _ERRORS_TO_COMPARE:
        return _GREATEST_TRIAL_LIMIT
    return max(_LEAST_TRIAL_LIMIT, int(_ERRORS_TO_COMPARE / level))


def _parts_of(batch: TrialBatch) -> list[TrialBatch]:
    size = max(_FEWEST_TRIALS_IN_A_PART, len(batch.trials) // _PARTS_OF_A_BATCH)
    return [
        replace(
            batch,
            trials=batch.trials[start : start + size],
            checks_strategy=batch.checks_strategy and start == 0,
        )
        for start in range(0, len(batch.trials), size)
    ]


def as_json(candidate: Any) -> str:
    try:
        return json.dumps(candidate, separators=(",", ":"), default=lambda array: array.tolist())
    except (AttributeError, TypeError):
        raise InputError(
            f"a candidate must be made of numbers, text, lists and dicts, but got {candidate!r}"
        ) from None
