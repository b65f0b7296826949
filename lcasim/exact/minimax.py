"""The best worst-case error of a randomised strategy, when each case has one query.

This is a zero-sum game between deterministic strategies and cases, solved by column generation.
An LP gives the best mixture of the strategies found so far, and its dual gives the distribution of
cases that is hardest for them. The best response to that distribution is the next strategy. Its
error there is a lower bound, by Yao's principle, and is computed in exact arithmetic.
"""

from fractions import Fraction
from math import lcm
from time import monotonic
from typing import Any

import numpy as np

from lcasim.exact.game import Game
from lcasim.exact.highs import call_highs
from lcasim.exact.responses import loss, respond, wrong_cases
from lcasim.exact.states import Policy, States
from lcasim.model.cases import simplest

Mixture = list[tuple[Fraction, list[Policy]]]
_LP_ERROR = 1e-10


def _whole_weights(shares: Any) -> list[int]:
    fractions = [simplest(s, _LP_ERROR) if s > _LP_ERROR else Fraction(0) for s in shares]
    scale = lcm(*{fraction.denominator for fraction in fractions})
    return [int(fraction * scale) for fraction in fractions]


def _equilibrium(wrong: list[list[bool]]) -> tuple[list[int], list[int], float]:
    """Weights on these strategies and on the cases, and the value of the game between them."""
    from scipy.optimize import linprog

    losses = np.array(wrong, dtype=float).T
    cases, strategies = losses.shape
    result = call_highs(
        linprog,
        np.r_[np.zeros(strategies), 1],
        A_ub=np.c_[losses, -np.ones(cases)],
        b_ub=np.zeros(cases),
        A_eq=np.r_[np.ones(strategies), 0][None],
        b_eq=np.ones(1),
        bounds=[(0, None)] * strategies + [(None, None)],
        method="highs-ds",
    )
    if not result.success:
        raise RuntimeError(f"HiGHS failed: {result.message}")
    return _whole_weights(result.x[:-1]), _whole_weights(-result.ineqlin.marginals), result.fun


def _tie_breakers(wrong: list[list[bool]], cases: int) -> list[int]:
    """Weights that favour the cases which the strategies so far have seldom got right."""
    wins = [sum(not mistakes[case] for mistakes in wrong) for case in range(cases)]
    return [2**20 // (1 + count) ** 2 for count in wins]


def solve(game: Game, forest: list[States], deadline: float) -> tuple[Mixture, Fraction]:
    """The best mixture found in time, and a lower bound on the worst-case error."""
    strategies: list[list[Policy]] = []
    wrong: list[list[bool]] = []
    hardest, mixture, value, bound = [1] * len(game.weights), [1], 2.0, Fraction(0)
    while True:
        # The dual ignores most cases. Among its many best responses, one that is also right on
        # those cases brings the end much nearer.
        others = _tie_breakers(wrong, len(hardest))
        scale = sum(others) + 1
        weights = [weight * scale + other for weight, other in zip(hardest, others, strict=True)]
        response = respond(game, forest, weights)
        mistakes = wrong_cases(game, forest, response)
        bound = max(bound, Fraction(loss(hardest, mistakes), sum(hardest)))
        if wrong and (bound >= value - _LP_ERROR or mistakes in wrong or monotonic() > deadline):
            pairs = zip(mixture, strategies, strict=True)
            return [(Fraction(weight, sum(mixture)), s) for weight, s in pairs if weight], bound
        strategies.append(response)
        wrong.append(mistakes)
        mixture, hardest, value = _equilibrium(wrong)
