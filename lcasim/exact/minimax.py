"""The least worst-case error of a randomised strategy, and the distribution that forces it.

The runs share their seed, so a randomised strategy is a mixture of whole deterministic ones. That
makes a zero-sum game between strategies and cases, solved here by column generation. An LP gives
the best mixture of the strategies found so far, and its dual gives the distribution that is
hardest for them. A better response to that distribution is the next strategy. The best response's
error there is a lower bound, by Yao's principle.

Under a shared random relabelling, a strategy errs equally on all the cases of a class. So the LP
has one row for each class.
"""

from fractions import Fraction
from math import lcm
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
    weights = {c: int(s * scale) for s, cases in zip(shares, classes, strict=True) for c in cases}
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
    classes, searched = symmetry.classes, branches(forest, symmetry)
    strategies: list[list[Policy]] = []
    errors: list[Any] = []
    wins = np.zeros(len(game.cases), int)
    chances = hardest = [Fraction(len(cases), len(game.cases)) for cases in classes]
    mixture, value, bound = [Fraction(1)], 2.0, milp.Bound()

    def is_added(response: list[Policy]) -> bool:
        """Keep a response, if it beats all the strategies so far against `chances`."""
        wrong = wrong_cases(game, forest, response)
        column = np.array(symmetry.shares(wrong), float)
        if column @ np.array(chances, float) > value - _LP_ERROR or response in strategies:
            return False
        strategies.append(response)
        errors.append(column)
        wins[~np.array(wrong)] += 1
        return True

    while not strategies or monotonic() < deadline:
        weights = _case_weights(classes, chances)
        tilted = _with_ties_broken(weights, wins)
        starts = [None, *(s for s, chance in zip(strategies, mixture, strict=False) if chance)]
        # With several queries the exact search is dear, so it waits until local search fails.
        quick = (is_added(local_optimum(game, forest, tilted, start)[1]) for start in starts)
        if game.has_single_queries or not any(quick):
            response, reached = milp.solve(game, forest, weights, searched, deadline, starts[-1])
            if reached >= bound:
                bound, hardest = reached, chances
            if not is_added(local_optimum(game, forest, tilted, response)[1]):
                break
        mixture, chances, value = _equilibrium(errors)
    return [pair for pair in zip(mixture, strategies, strict=True) if pair[0]], bound, hardest
