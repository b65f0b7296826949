"""Make a candidate simpler, step by step, for as long as it still seems to refute the claim.

The space's `simpler` lists the *offers*: candidates that are one step simpler than a given one.
"""

import json
from collections.abc import Iterator
from itertools import islice

from lcasim.model.space import SearchSpace
from lcasim.plugins.user_code import users_code
from lcasim.refutation.score import Score
from lcasim.refutation.scoreboard import CANDIDATE_WORK, Scoreboard

#: An offer that fails clearly needs few trials. So shrinking goes as far as it can with each of
#: these limits on an offer's trials, before it allows as many as the search does.
_EARLY_TRIAL_LIMITS = (16, 64)
#: Under a limit of this many trials or more, an offer is dropped once its error is a standard error
#: below the level. A lower limit gives it proportionally less benefit of the doubt.
_TRIAL_LIMIT_FOR_FULL_DOUBT = 256
#: An offer that is skipped must still be made, but is neither written as JSON nor looked up.
_SKIPPED_OFFER_WORK = CANDIDATE_WORK / 10


class Shrinker:
    def __init__(self, board: Scoreboard, work_limit: float) -> None:
        self._board = board
        self._space: SearchSpace = board.claim.space.made
        self._work_limit = work_limit

    def steps_from(self, start: Score) -> list[Score]:
        """`start`, and then ever simpler candidates. None of them is confirmed here."""
        steps = [start]
        for trial_limit in (*_EARLY_TRIAL_LIMITS, self._board.most_trials):
            self._extend(steps, trial_limit)
            always_fails = steps[-1].errors == steps[-1].trials
            if always_fails:  # a simpler one that fails only sometimes would be no better to read
                break
        return steps

    def _extend(self, steps: list[Score], trial_limit: int) -> None:
        """Add steps until every offer for the last one has been turned down."""
        first_place = 0
        while not self._board.must_stop(self._work_limit):
            accepted = self._first_accepted(steps, first_place, trial_limit)
            if accepted:
                # The offers before this place have just been turned down, and their likes would
                # be again. So go on from here, and come back to them at the end.
                first_place, offer = accepted
                steps.append(offer)
            elif first_place > 0:
                first_place = 0
            else:
                return

    def _first_accepted(
        self, steps: list[Score], first_place: int, trial_limit: int
    ) -> tuple[int, Score] | None:
        """The first offer from that place on that still seems to refute, after its place."""
        current = steps[-1]
        taken = {step.candidate for step in steps}  # offers may lead round in a circle
        for place, offer in enumerate(self._offers(current, first_place), start=first_place):
            if self._board.must_stop(self._work_limit):
                return None
            if offer.candidate in taken:
                continue
            self._run_until_clear(offer, trial_limit)
            if offer.is_usable(current.n) and self._board.seems_to_refute(offer):
                return place, offer
        return None

    def _offers(self, score: Score, first_place: int) -> Iterator[Score]:
        self._board.work += first_place * _SKIPPED_OFFER_WORK
        with users_code("the search space"):
            candidates = islice(self._space.simpler(json.loads(score.candidate)), first_place, None)
        offers = map(self._board.score_of, candidates)
        while True:
            with users_code("the search space"):  # `simpler` may be a generator, which runs here
                offer = next(offers, None)
            if offer is None:
                return
            yield offer

    def _run_until_clear(self, offer: Score, trial_limit: int) -> None:
        board = self._board
        doubt = min(1, trial_limit / _TRIAL_LIMIT_FOR_FULL_DOUBT)
        while board.needs_trials(offer) and offer.trials < trial_limit:
            seems_to_pass = offer.trials > 0 and offer.error_estimate(z=doubt) <= board.claim.level
            if seems_to_pass or board.seems_to_refute(offer):
                return
            board.double_trials([offer])
