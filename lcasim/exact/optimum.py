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
from lcasim.exact.hardest import Distribution, Reweighted
from lcasim.exact.responses import wrong_cases
from lcasim.exact.states import States, explore
from lcasim.exact.symmetry import Symmetry, branches, find_symmetry
from lcasim.exact.trees import Plan, Trees, tree_of
from lcasim.exact.writing import Origin, as_python, as_text, hardest_as_python, require_replaceable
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
    #: Whether exact arithmetic confirms `lower_bound`. If not, it rests on HiGHS's search.
    certified: bool
    budget: int
    worst_case: bool
    _plan: Plan = field(repr=False)
    _hardest: Distribution | None = field(repr=False, compare=False)
    _origin: Origin | None = field(repr=False, compare=False)

    @cached_property
    def strategy(self) -> Callable[..., Any]:
        """A strategy like any other. It raises `CannotRun` where no case explains what it sees."""
        return self._plan.as_strategy()

    @property
    def distribution(self) -> Distribution:
        """The distribution that forces `lower_bound`. It prints as one line for each class."""
        if self._hardest is None:
            raise InputError("a hardest distribution is found only with worst_case=True")
        return self._hardest

    @cached_property
    def hardest(self) -> Adversary:
        """That distribution, as an adversary like any other."""
        found = self.distribution
        return Reweighted(lambda: found.source, found.classes, found.digest())

    def trees(self) -> str:
        """The strategy as decision trees, one for each query and its free facts."""
        return as_text(self._plan)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a Python file. A config names "FILE.py:best", and "FILE.py:hardest" if solved."""
        path = Path(path)
        require_replaceable(path)
        text = as_python(self._plan, str(self))
        if self._hardest is not None:
            text += hardest_as_python(self._hardest, self._origin, path.parent)
        write_atomically(path, text)

    def __str__(self) -> str:
        measure = "worst-case error" if self.worst_case else "error"
        text = f"Least {measure} of any probing strategy at budget {self.budget:,}: "
        if self.proven:
            closeness = "" if self.error == self.lower_bound else " to within 1e-9"
            text += f"{_shown(self.error)}, proven{closeness}."
        else:
            text += (
                f"not proven within the time limit.\nIt is at least {_shown(self.lower_bound)}, "
                f"and the best strategy found has {_shown(self.error)}."
            )
        if not self.certified:
            text += "\nThe lower bound rests on HiGHS's search, which is in floating point."
        return text


def _shown(value: Fraction | float) -> str:
    if isinstance(value, Fraction) and 1 < value.denominator < 10**12:
        return f"{value} = {float(value):.6g}"
    return f"{float(value):.9g}"


def best_strategy(
    adversary: Adversary,
    budget: int,
    *,
    worst_case: bool = False,
    time_limit: float = 60.0,
    origin: Origin | None = None,
) -> Optimum:
    """The strategy that errs least against `adversary.cases()` with `budget` probes a run.

    With `worst_case`, it is the randomised strategy that errs least on its worst case. The search
    stops `time_limit` seconds after the game is built. A saved distribution finds the adversary
    again by its `origin`.
    """
    if isinstance(budget, bool) or not isinstance(budget, Integral) or budget < 0:
        raise InputError(f"the budget must be a whole number, 0 or more, got {budget!r}")
    if not isinstance(time_limit, Real) or not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, got {time_limit!r}")
    budget, name = int(budget), type(adversary).__name__
    if reason := adversary.refuses(frozenset({"probe"})):
        raise InputError(f"{name} refuses probing strategies: {reason}")
    game = tabulate(adversary, budget)
    forest = explore(adversary, game, budget)
    symmetry = Symmetry.none(game)
    if worst_case or not game.has_single_queries:
        weights = [1] * len(game.cases) if worst_case else game.weights
        symmetry = find_symmetry(adversary, game, budget, weights)
    deadline, hardest = monotonic() + time_limit, None
    if worst_case:
        mixture, bound, chances = minimax.solve(game, forest, symmetry, deadline)
        classes = [pair for pair in zip(chances, symmetry.classes, strict=True) if pair[0]]
        hardest = Distribution(adversary, game.cases, sorted(classes, key=lambda pair: -pair[0]))
    else:
        best, bound = milp.solve(game, forest, game.weights, branches(forest, symmetry), deadline)
        # Against a fixed distribution, a relabelling gains nothing.
        mixture, symmetry = [(Fraction(1), best)], Symmetry.none(game)

    plan, errors = _measure(adversary, budget, game, forest, mixture, symmetry)
    weighted = (weight * error for weight, error in zip(game.weights, errors, strict=True))
    error = max(errors) if worst_case else Fraction(sum(weighted), sum(game.weights))
    if bound.value > error:
        raise RuntimeError(f"the lower bound {bound.value} is above the measured error {error}")
    number = Fraction if game.exact or worst_case else float
    return Optimum(
        number(error),
        number(bound.value),
        proven=error - bound.value <= _PROVEN_GAP,
        certified=bound.certified == bound.value,
        budget=budget,
        worst_case=worst_case,
        _plan=plan,
        _hardest=hardest,
        _origin=origin if worst_case else None,
    )


def _measure(
    adversary: Adversary,
    budget: int,
    game: Game,
    forest: list[States],
    mixture: minimax.Mixture,
    symmetry: Symmetry,
) -> tuple[Plan, list[Fraction]]:
    """The mixture as trees, and its error on each class of cases when they are played."""
    name, problems = type(adversary).__name__, (adversary.problem,) if adversary.problem else ()
    plan = Plan(f"{name} with n = {adversary.n:,}", problems, game.facts, [], symmetry.blocks)
    errors = [Fraction(0)] * len(symmetry.classes)
    for chance, policies in mixture:
        trees = {s.root.start: tree_of(s, p) for s, p in zip(forest, policies, strict=True)}
        plan.mixture.append((chance, trees))
        # They are played under one relabelling, which moves their mistakes only within a class.
        wrong = _play_every_case(adversary, budget, plan, trees)
        shares = symmetry.shares(wrong) if len(wrong) == len(game.cases) else []
        if shares != symmetry.shares(wrong_cases(game, forest, policies)):
            raise InputError(
                f"the strategy fared differently when played on {name}.cases() afresh. The exact "
                "solver needs the same cases each time, whose instances and judges do not adapt."
            )
        errors = [error + chance * share for error, share in zip(errors, shares, strict=True)]
    return plan, errors


def _play_every_case(adversary: Adversary, budget: int, plan: Plan, trees: Trees) -> list[bool]:
    """Which cases these trees get wrong, or nothing if they meet one they were not made for."""
    alone = replace(plan, mixture=[(Fraction(1), trees)])
    simulator = Simulator(adversary, alone.as_strategy(), budget, passes=1)
    try:
        return [not simulator.run_trial(case, SEED).right for _, case in listed_cases(adversary)]
    except CannotRun:
        return []
