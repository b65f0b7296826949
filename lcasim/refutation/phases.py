"""The order of a search: find a candidate, confirm it, shrink it, and confirm what it shrank to."""

from collections.abc import Callable

from lcasim.model.errors import InputError
from lcasim.refutation.confirming import Confirmer, Measurement
from lcasim.refutation.score import Score
from lcasim.refutation.scoreboard import DEFAULT_WORK, Scoreboard
from lcasim.refutation.searching import Searcher
from lcasim.refutation.shrinking import Shrinker

#: Even the shortest search gets this much work for shrinking, so that its instance can be read.
_LEAST_SHRINKING_WORK = DEFAULT_WORK / 20
# After shrinking, smaller sizes are searched again. Each item or vertex, up to `_MOST_SIZE_PAID`,
# buys one part of the allowance. A failure that is random takes more trials to see, and gets more.
_MOST_SIZE_PAID = 10
_PARTS_IF_FAILURE_IS_CERTAIN = 200
_PARTS_IF_FAILURE_IS_RANDOM = 50


class Phases:
    """After `run`, or an interruption of it, `best` holds all that may be reported as measured."""

    def __init__(self, board: Scoreboard, on_shrinking: Callable[[], None]) -> None:
        self._board = board
        self._searcher = Searcher(board)
        self._confirmer = Confirmer(board)
        self._on_shrinking = on_shrinking
        #: The simplest refutation so far, or in the end the candidate that came closest to one.
        self.best: Measurement | None = None

    def run(self) -> None:
        self._find_refutation()
        if self.best and self.best.refutes:
            self._on_shrinking()
            self._simplify_refutation()

    def _find_refutation(self) -> None:
        board = self._board
        largest_n = min(board.claim.n, board.claim.space.made.max_n)
        while promising := self._searcher.find(largest_n, work_limit=board.allowance):
            if self._confirm_refutation(promising):
                return
        closest = board.closest()
        if closest is None:
            instance = f"instance {board.claim.space.made.promise}".strip()
            none_drawn = f"the search space drew no {instance} with n ≤ {largest_n}"
            reason = next(iter(board.obstacles), none_drawn)
            raise InputError(f"no candidate could be simulated: {reason}")
        self.best = self._confirmer.measure(closest.candidate)

    def _simplify_refutation(self) -> None:
        board = self._board
        work_limit = board.work + max(board.allowance * 2 / 3, _LEAST_SHRINKING_WORK)
        start: Score | None = self._refutation
        while start:
            # Half of the work that is left is kept for the search of smaller sizes.
            shrinker = Shrinker(board, work_limit=(board.work + work_limit) / 2)
            self._confirm_a_late_step(shrinker.steps_from(start))
            start = self._find_smaller(work_limit)

    def _confirm_a_late_step(self, steps: list[Score]) -> None:
        """The last steps may have passed by luck. Each attempt uses up risk, so go back quickly."""
        steps_back = 1
        while steps_back <= len(steps) and not self._confirm_refutation(steps[-steps_back]):
            steps_back *= 2

    def _find_smaller(self, work_limit: float) -> Score | None:
        """Shrinking ends in a local minimum, and an instance of another shape may be smaller."""
        board = self._board
        known = self._refutation
        is_certain = known.errors == known.trials
        parts = _PARTS_IF_FAILURE_IS_CERTAIN if is_certain else _PARTS_IF_FAILURE_IS_RANDOM
        for smaller_n in (known.n * 2 // 3, known.n - 1):  # a bold step, and then the least
            work = board.allowance * min(smaller_n, _MOST_SIZE_PAID) / parts
            if found := self._searcher.find(smaller_n, min(work_limit, board.work + work), known):
                return found
        return None

    @property
    def _refutation(self) -> Score:
        assert self.best is not None
        return self.best.score

    def _confirm_refutation(self, promising: Score) -> bool:
        """If fresh trials show that it refutes the claim, it becomes `best`."""
        if self.best and self.best.score.candidate == promising.candidate:
            return True
        measurement = self._confirmer.measure(promising.candidate)
        if measurement and measurement.refutes:
            self.best = measurement
            return True
        promising.is_rejected = True
        return False
