"""Look for a candidate that seems to refute the claim.

The search goes in rounds. Each makes new candidates and gives them two trials, and doubles the
trials of those that may yet turn out to be the worst. A new candidate is drawn afresh, or is a
mutation of a *leader* or an *elite*. The leaders are those that err most. An elite has the greatest
value of one signal among candidates of about its size, which gives the search something to climb
while nothing fails.
"""

import json

from lcasim.model.randomness import root_key, stream
from lcasim.model.space import SearchSpace, pick
from lcasim.plugins.user_code import users_code
from lcasim.refutation.score import COST_SIGNAL, Score
from lcasim.refutation.scoreboard import FIRST_CANDIDATES, Scoreboard, as_json
from lcasim.refutation.scoring import TOO_COSTLY

# The new candidates of a round. Where trials are costly, rounds are short enough that the allowance
# pays for `_ROUNDS_IN_ALLOWANCE` of them, since the search learns only between rounds.
_SMALLEST_ROUND = 4
_LARGEST_ROUND = 64
_ROUNDS_IN_ALLOWANCE = 40
#: For this many new candidates in a round, one earlier candidate gets more trials.
_NEW_FOR_EACH_RETRIED = 4
#: After this many rounds in a row with nothing to run, the space counts as exhausted.
_MOST_IDLE_ROUNDS = 20
# Small instances are cheap and easy to read, so the sizes start low and grow with each round.
_FIRST_REACH = 8
_GROWTH_OF_REACH = 4
#: An error just above the level is slow to confirm and to shrink. So the first half of the work
#: holds out for one that is this share of the way from the level to 1.
_EARLY_MARGIN = 0.25
#: The candidates that err are sorted in every round, so only this many of them are kept.
_MOST_ERRING_KEPT = 256
_LEADERS = 6
#: Mutating the costliest candidates would use up the work, so they are mostly left out.
_CHANCE_TO_IGNORE_COST = 0.7
#: Mostly one step, and sometimes enough to cross a valley.
_MUTATIONS_IN_A_ROW = (1, 1, 2, 4)

#: By the signal's number, and by the number of bits in n.
Elites = dict[tuple[int, int], Score]


class Searcher:
    def __init__(self, board: Scoreboard) -> None:
        self._board = board
        self._space: SearchSpace = board.claim.space.made
        self._rng = stream(root_key(board.seed, "search"))

    def find(self, largest_n: int, work_limit: float, known: Score | None = None) -> Score | None:
        """A candidate that seems to refute the claim, if one turns up before the work runs out.

        `known` is a larger one that does refute it, and is mutated as the leaders are.
        """
        board = self._board
        halfway = (board.work + work_limit) / 2
        erring = [score for score in board.scores.values() if score.errors]
        elites: Elites = {}
        reach = min(largest_n, _FIRST_REACH)
        round_size = FIRST_CANDIDATES
        idle_rounds = 0
        while True:
            erring = _ranked(erring, largest_n)
            is_over = board.must_stop(work_limit) or idle_rounds == _MOST_IDLE_ROUNDS
            margin = 0 if is_over or board.work > halfway else _EARLY_MARGIN
            found = self._shortest_that_seems_to_refute(erring, margin)
            if found or is_over:
                return found

            work_before = board.work
            leaders = erring[:_LEADERS]
            if known:
                leaders.append(known)
            retried = self._worth_more_trials(erring)[: round_size // _NEW_FOR_EACH_RETRIED]
            new = [self._new_candidate(reach, leaders, elites) for _ in range(round_size)]
            tried = list(filter(board.needs_trials, dict.fromkeys(retried + new)))
            board.double_trials(tried)

            for score in tried:
                if score.obstacle == TOO_COSTLY:
                    largest_n = max(1, min(largest_n, score.n // 2))
                if score.errors and score not in erring:
                    erring.append(score)
                if score.is_usable(largest_n):
                    _update_elites(elites, score)
            reach = min(largest_n, reach * _GROWTH_OF_REACH)
            idle_rounds = 0 if tried else idle_rounds + 1
            round_size = self._next_round_size(round_size, board.work - work_before)

    def _shortest_that_seems_to_refute(self, erring: list[Score], margin: float) -> Score | None:
        promising = [score for score in erring if self._board.seems_to_refute(score, margin)]
        return min(promising, key=lambda score: len(score.candidate), default=None)

    def _worth_more_trials(self, erring: list[Score]) -> list[Score]:
        """Those whose error may be above the level or the first leader's, the likeliest first."""
        to_beat = self._board.claim.level
        if erring:
            to_beat = min(to_beat, erring[0].cautious_error())
        hopeful = [
            score
            for score in erring
            if self._board.needs_trials(score) and score.error_estimate(z=1) > to_beat
        ]
        return sorted(hopeful, key=lambda score: score.error_estimate(z=0), reverse=True)

    def _next_round_size(self, last_size: int, last_work: float) -> int:
        affordable = last_size * self._board.allowance / _ROUNDS_IN_ALLOWANCE / last_work
        return int(max(_SMALLEST_ROUND, min(_LARGEST_ROUND, 2 * last_size, affordable)))

    def _new_candidate(self, reach: int, leaders: list[Score], elites: Elites) -> Score:
        rng = self._rng
        uniform_size = int(rng.integers(reach)) + 1
        log_uniform_size = round(reach ** rng.random())
        size = pick(rng, [reach, uniform_size, log_uniform_size])

        ignores_cost = rng.random() < _CHANCE_TO_IGNORE_COST
        elites_of_size = [
            score
            for (signal, _), score in elites.items()
            if size / 2 < score.n <= size * 2 and not (ignores_cost and signal == COST_SIGNAL)
        ]
        # At least two in five have no parent, so that the search keeps meeting new shapes.
        parents = pick(rng, [[], [], elites_of_size, leaders, leaders or elites_of_size])
        with users_code("the search space"):
            if not parents:
                return self._board.score_of(self._space.draw(rng, size))
            # A mutation may change the candidate that it gets, so it gets one fresh from JSON.
            text = pick(rng, parents).candidate
            for _ in range(pick(rng, _MUTATIONS_IN_A_ROW)):
                text = as_json(self._space.mutate(json.loads(text), rng, reach))
            return self._board.score_of(json.loads(text))


def _ranked(erring: list[Score], largest_n: int) -> list[Score]:
    """The usable ones, with those that err most first."""
    usable = [score for score in erring if score.is_usable(largest_n)]
    return sorted(usable, key=Score.cautious_error, reverse=True)[:_MOST_ERRING_KEPT]


def _update_elites(elites: Elites, score: Score) -> None:
    for signal, value in enumerate(score.signals):
        place = (signal, score.n.bit_length())
        # A tie goes to the newcomer, so that the search can drift across a plateau.
        if place not in elites or value >= elites[place].signals[signal]:
            elites[place] = score
