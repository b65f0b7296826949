"""Measure a candidate's error on fresh trials. The 95% confidence of `refute` rests on this alone.

The search picks a candidate because it failed often, so the trials that it has had overstate its
error. They are left out. Each attempt to confirm runs trials under a key of its own.

Attempt k has a risk of RISK/(k(k + 1)), and these sum to less than RISK. An attempt shares its risk
equally among its looks, which are numbers of trials fixed in advance. At each look it takes a
Clopper–Pearson interval, which misses the true error with at most that look's risk. By the union
bound, all the intervals of a search hold together with probability at least 1 − RISK. So does the
one that is reported, whatever the reason for stopping there.
"""

from dataclasses import dataclass
from math import inf

from lcasim.model.randomness import root_key
from lcasim.refutation.score import Score, TrialBatch
from lcasim.refutation.scoreboard import Scoreboard
from lcasim.statistics.intervals import RISK, interval

LOOKS = (16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384)
#: From this look on, an attempt gives up if the observed error is not even above the level.
_FIRST_LOOK_TO_GIVE_UP = 128


@dataclass(frozen=True, kw_only=True)
class Measurement:
    #: Of the fresh trials alone.
    score: Score
    #: The interval of the error.
    low: float
    high: float
    #: Whether all of the interval lies above the claim's level.
    refutes: bool


class Confirmer:
    def __init__(self, board: Scoreboard) -> None:
        self._board = board
        self._attempts = 0

    def measure(self, candidate: str) -> Measurement | None:
        """Make one attempt. It gives None if a trial could not be completed."""
        self._attempts += 1
        risk_of_attempt = RISK / (self._attempts * (self._attempts + 1))
        risk_of_look = risk_of_attempt / len(LOOKS)
        # The search's trials have the candidate's JSON in this place, so no key is used twice.
        root = root_key(self._board.seed, f"confirmation {self._attempts}")
        level = self._board.claim.level

        fresh = Score(candidate)
        for look in LOOKS:
            self._run_up_to(look, fresh, root)
            if fresh.obstacle:
                return None
            low, high = interval(fresh.errors, fresh.trials, risk_of_look)
            is_decided = low > level or high <= level
            is_hopeless = look >= _FIRST_LOOK_TO_GIVE_UP and fresh.errors <= level * look
            if is_decided or is_hopeless or fresh.work > self._board.most_work_on_one:
                break
        return Measurement(score=fresh, low=low, high=high, refutes=low > level)

    def _run_up_to(self, look: int, fresh: Score, root: bytes) -> None:
        # The first look does not rely on the strategy's being a valid LCA.
        is_first_look = fresh.trials == 0
        batch = TrialBatch(
            candidate=fresh.candidate,
            root=root,
            trials=range(fresh.trials, look),
            passes=2 if is_first_look else self._board.passes,
            most_work_per_trial=inf,
            checks_strategy=is_first_look and self._board.doubts_strategy,
            is_confirmation=True,
        )
        self._board.run([(fresh, batch)])
