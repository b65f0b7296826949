"""The least worst-case error of a randomised strategy, and the distribution that forces it.

The runs share their seed, so a randomised strategy is a mixture of whole deterministic ones. That
makes a zero-sum game between strategies and cases, solved here by column generation. An LP gives
the best mixture of the strategies found so far, and its dual gives the distribution that is
hardest for them. A better response to that distribution is the next strategy. The best response's
error there is a lower bound, by Yao's principle.

Under a shared random relabelling, a strategy errs equally on all the cases of a class. So the LP
has one row for each class.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import inf, lcm
from time import monotonic
from typing import Any

import numpy as np

from lcasim.exact import milp
from lcasim.exact.game import Game
from lcasim.exact.highs import call_highs
from lcasim.exact.responses import local_optimum, wrong_cases
from lcasim.exact.states import Policy, States
from lcasim.exact.symmetry import Symmetry, branches

Mixture = list[tuple[Fraction, list[Policy]]]
_LP_ERROR = 1e-10


def _simplest(share: float) -> Fraction:
    """The small fraction that a value of the LP stands for, or else its own value."""
    value = Fraction(float(share))
    near = value.limit_denominator(10**6)
    return near if abs(near - value) <= _LP_ERROR * value else value


def _distribution(shares: Any) -> list[Fraction]:
    fractions = [_simplest(s) if s > _LP_ERROR else Fraction(0) for s in shares]
    total = sum(fractions)
    return [fraction / total for fraction in fractions]


def _equilibrium(errors: list[Any]) -> tuple[list[Fraction], list[Fraction], float]:
    """Chances for these strategies and for the classes, and the value of the game between them."""
    from scipy.optimize import linprog

    losses = np.array(errors).T
    classes, strategies = losses.shape
    result = call_highs(
        linprog,
        np.r_[np.zeros(strategies), 1],
        A_ub=np.c_[losses, -np.ones(classes)],
        b_ub=np.zeros(classes),
        A_eq=np.r_[np.ones(strategies), 0][None],
        b_eq=np.ones(1),
        bounds=[(0, None)] * strategies + [(None, None)],
        method="highs-ds",
    )
    if not result.success:
        raise RuntimeError(f"HiGHS failed: {result.message}")
    return _distribution(result.x[:-1]), _distribution(-result.ineqlin.marginals), result.fun


def _case_weights(classes: list[list[int]], chances: list[Fraction]) -> list[int]:
    """Each class's chance, shared equally among its cases, in whole numbers."""
    shares = [chance / len(cases) for chance, cases in zip(chances, classes, strict=True)]
    scale = lcm(*{share.denominator for share in shares})
    weights: dict[int, int] = {}
    for share, cases in zip(shares, classes, strict=True):
        weights |= dict.fromkeys(cases, int(share * scale))
    return [weights[case] for case in range(len(weights))]


def _with_ties_broken(weights: list[int], wins: Any) -> list[int]:
    """The dual ignores most cases. Among its many best responses, one that is also right on the
    cases that have seldom been won brings the end much nearer."""
    others = [2**20 // (1 + count) ** 2 for count in wins.tolist()]
    scale = sum(others) + 1
    return [weight * scale + other for weight, other in zip(weights, others, strict=True)]


def solve(
    game: Game, forest: list[States], symmetry: Symmetry, deadline: float
) -> tuple[Mixture, milp.Bound, list[Fraction]]:
    """The best mixture found in time, a lower bound, and the chances of the classes behind it."""
    search_branches = branches(forest, symmetry)
    found = _FoundStrategies(game, forest, symmetry)
    bound = milp.Bound()
    hardest = found.distribution
    while not found.strategies or monotonic() < deadline:
        weights = _case_weights(symmetry.classes, found.distribution)
        weights_without_ties = _with_ties_broken(weights, found.wins)
        starts = [None, *(strategy for _, strategy in found.mixture())]
        # With several queries the exact search is dear, so it waits until local search fails.
        if game.has_single_queries or not found.add_better(weights_without_ties, starts):
            response, reached = milp.solve(
                game, forest, weights, search_branches, deadline, start=starts[-1]
            )
            if reached >= bound:
                bound = reached
                hardest = found.distribution
            if not found.add_better(weights_without_ties, [response]):
                break
        found.find_equilibrium()
    return found.mixture(), bound, hardest


class _FoundStrategies:
    """The deterministic strategies so far, and the equilibrium of the game that has only those."""

    def __init__(self, game: Game, forest: list[States], symmetry: Symmetry) -> None:
        self._game = game
        self._forest = forest
        self._symmetry = symmetry
        self.strategies: list[list[Policy]] = []
        #: For each strategy, its error on each class.
        self._errors: list[Any] = []
        #: For each case, how many of the strategies are right on it.
        self.wins = np.zeros(len(game.cases), int)
        self._probabilities: list[Fraction] = []
        #: The probability of each class. It starts with all cases equally likely.
        self.distribution = [Fraction(len(cases), len(game.cases)) for cases in symmetry.classes]
        self._value = inf

    def mixture(self) -> Mixture:
        pairs = zip(self._probabilities, self.strategies, strict=True)
        return [(probability, strategy) for probability, strategy in pairs if probability]

    def add_better(self, weights: list[int], starts: Sequence[list[Policy] | None]) -> bool:
        """Search locally from each start, and keep the first result that beats all the strategies
        so far against `distribution`. False if none does."""
        for start in starts:
            _, response = local_optimum(self._game, self._forest, weights, start)
            wrong = wrong_cases(self._game, self._forest, response)
            errors = np.array(self._symmetry.shares(wrong), float)
            error = errors @ np.array(self.distribution, float)
            if error <= self._value - _LP_ERROR and response not in self.strategies:
                self.strategies.append(response)
                self._errors.append(errors)
                self.wins[~np.array(wrong)] += 1
                return True
        return False

    def find_equilibrium(self) -> None:
        self._probabilities, self.distribution, self._value = _equilibrium(self._errors)
