"""The least error of any stateless probing strategy, and a strategy that has it.

A deterministic strategy is a decision tree for each query and its free facts. Against a fixed
distribution, a randomised strategy is a mixture of these, so it cannot beat the best of them.
The error reported is never the solver's own figure: the trees are played on every case, through
the oracle and before the judge.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from time import monotonic
from typing import Any

from lcasim.exact import milp, minimax
from lcasim.exact.game import SEED, Game, tabulate
from lcasim.exact.minimax import Mixture
from lcasim.exact.responses import local_optimum, loss, respond, wrong_cases
from lcasim.exact.states import States, explore
from lcasim.exact.trees import Plan, Trees, tree_of
from lcasim.exact.writing import as_python, as_text, require_replaceable
from lcasim.files.atomic import write_atomically
from lcasim.model.adversary import Adversary
from lcasim.model.cases import listed_cases
from lcasim.model.errors import CannotRun, InputError
from lcasim.model.trial import Simulator

#: Bounds this close count as meeting. They differ at all only where denominators are huge.
_PROVEN_GAP = Fraction(1, 10**9)


@dataclass(frozen=True)
class Optimum:
    """The best strategy found. No probing strategy errs less than `lower_bound`."""

    #: The error of `strategy`. It is a float only where the cases' probabilities are floats.
    error: Fraction | float
    lower_bound: Fraction | float
    #: Whether the bounds meet, so that `error` is the least possible.
    proven: bool
    budget: int
    worst_case: bool
    _plan: Plan = field(repr=False)

    @cached_property
    def strategy(self) -> Callable[..., Any]:
        """A strategy like any other. It raises `CannotRun` where no case explains what it sees."""
        return self._plan.as_strategy()

    def trees(self) -> str:
        """The strategy as decision trees, one for each query and its free facts."""
        return as_text(self._plan)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the strategy as a Python file, which a config names as "FILE.py:best"."""
        require_replaceable(Path(path))
        write_atomically(Path(path), as_python(self._plan, str(self)))

    def __str__(self) -> str:
        measure = "worst-case error" if self.worst_case else "error"
        heading = f"Least {measure} of any probing strategy at budget {self.budget:,}"
        if self.proven:
            return f"{heading}: {_shown(self.error)}, proven."
        return (
            f"{heading}: not proven within the time limit.\nIt is at least "
            f"{_shown(self.lower_bound)}, and the best strategy found has {_shown(self.error)}."
        )


def _shown(value: Fraction | float) -> str:
    if isinstance(value, Fraction) and 1 < value.denominator < 10**12:
        return f"{value} = {float(value):.6g}"
    return f"{float(value):.9g}"


def best_strategy(
    adversary: Adversary, budget: int, *, worst_case: bool = False, time_limit: float = 60.0
) -> Optimum:
    """The strategy that errs least against `adversary.cases()` with `budget` probes a run.

    With `worst_case`, it is the randomised strategy that errs least on its worst case, and each
    case must have one query. The search stops `time_limit` seconds after the game is built.
    """
    if isinstance(budget, bool) or not isinstance(budget, Integral) or budget < 0:
        raise InputError(f"the budget must be a whole number, 0 or more, got {budget!r}")
    if not isinstance(time_limit, Real) or not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, got {time_limit!r}")
    budget, name = int(budget), type(adversary).__name__
    if reason := adversary.refuses(frozenset({"probe"})):
        raise InputError(f"{name} refuses probing strategies: {reason}")
    game = tabulate(adversary, budget)
    if worst_case and not game.has_single_queries:
        queries = max(map(len, game.runs))
        raise InputError(f"the worst case is solved for one query a case; {name} asks {queries}")
    forest = explore(adversary, game, budget)
    solve = minimax.solve if worst_case else _least_mean_error
    mixture, bound = solve(game, forest, monotonic() + time_limit)

    problems = (adversary.problem,) if adversary.problem else ()
    plan = Plan(f"{name} with n = {adversary.n:,}", problems, game.facts, [])
    errors = [Fraction(0)] * len(game.weights)
    for chance, policies in mixture:
        trees = {s.root.start: tree_of(s, p) for s, p in zip(forest, policies, strict=True)}
        plan.mixture.append((chance, trees))
        wrong = _play_every_case(adversary, budget, plan, trees)
        if wrong != wrong_cases(game, forest, policies):
            raise InputError(
                f"the strategy fared differently when played on {name}.cases() afresh. The exact "
                "solver needs the same cases each time, whose instances and judges do not adapt."
            )
        errors = [error + chance * lost for error, lost in zip(errors, wrong, strict=True)]
    weighted = (weight * error for weight, error in zip(game.weights, errors, strict=True))
    error = max(errors) if worst_case else Fraction(sum(weighted), sum(game.weights))
    if bound > error:
        raise RuntimeError(f"HiGHS gave the lower bound {bound}, above the measured error {error}")
    number = Fraction if game.exact or worst_case else float
    return Optimum(
        number(error), number(bound), error - bound <= _PROVEN_GAP, budget, worst_case, plan
    )


def _least_mean_error(
    game: Game, forest: list[States], deadline: float
) -> tuple[Mixture, Fraction]:
    if game.has_single_queries:
        policies = respond(game, forest, game.weights)
        lost = loss(game.weights, wrong_cases(game, forest, policies))
        return [(Fraction(1), policies)], Fraction(lost, sum(game.weights))
    # Local search often settles the game, and leaves a strategy to report if HiGHS finds none.
    policies, lost = local_optimum(game, forest)
    bound = Fraction(0)
    if lost and (seconds := deadline - monotonic()) > 0:
        found, bound = milp.solve(game, forest, seconds)
        if found and loss(game.weights, wrong_cases(game, forest, found)) < lost:
            policies = found
    return [(Fraction(1), policies)], bound


def _play_every_case(
    adversary: Adversary, budget: int, plan: Plan, trees: Trees
) -> list[bool] | None:
    """Which cases these trees get wrong, or None if they meet one that they were not made for."""
    alone = replace(plan, mixture=[(Fraction(1), trees)])
    simulator = Simulator(adversary, alone.as_strategy(), budget, passes=1)
    try:
        return [
            not (simulator.solve_whole if adversary.whole else simulator.ask)(case, SEED).right
            for _, case in listed_cases(adversary)
        ]
    except CannotRun:
        return None
