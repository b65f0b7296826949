"""The least error of any stateless probing strategy, and a strategy that has it.

A deterministic strategy is a decision tree for each query and its free facts. Against a fixed
distribution, a randomised strategy is a mixture of these, so it cannot beat the best of them.
The error reported is never the solver's own figure: the trees are run on every case, through
the oracle and before the judge.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from lcasim.exact import milp, minimax
from lcasim.exact.distribution import Distribution
from lcasim.exact.game import SEED, Game, tabulate
from lcasim.exact.hardest import Reweighted
from lcasim.exact.responses import wrong_cases
from lcasim.exact.saving import Origin, as_python, hardest_as_python, require_replaceable
from lcasim.exact.states import States, explore
from lcasim.exact.symmetry import Symmetry, branches, find_symmetry
from lcasim.exact.trees import SolvedStrategy, Trees, tree_of
from lcasim.files.atomic import write_atomically
from lcasim.model.adversary import Adversary
from lcasim.model.cases import listed_cases
from lcasim.model.errors import CannotRun, InputError
from lcasim.model.trial import Simulator
from lcasim.model.wording import fraction_text

#: Bounds this close count as meeting. They differ at all only where denominators are huge.
_PROVEN_GAP = Fraction(1, 10**9)


@dataclass(frozen=True, repr=False)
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
    _solved: SolvedStrategy = field(repr=False)
    _hardest: Distribution | None = field(repr=False, compare=False)
    _origin: Origin | None = field(repr=False, compare=False)

    @cached_property
    def strategy(self) -> Callable[..., Any]:
        """A strategy like any other. It raises `CannotRun` where no case explains what it sees."""
        return self._solved.as_strategy()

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
        return self._solved.as_text()

    def save(self, path: str | PathLike[str]) -> None:
        """Write a Python file. A config names "FILE.py:best", and "FILE.py:hardest" if solved."""
        path = Path(path)
        require_replaceable(path)
        text = as_python(self._solved, str(self))
        if self._hardest is not None:
            text += hardest_as_python(self._hardest, self._origin, path.parent)
        write_atomically(path, text)

    def __repr__(self) -> str:
        return (
            f"Optimum(error={_as_code(self.error)}, lower_bound={_as_code(self.lower_bound)}, "
            f"proven={self.proven}, certified={self.certified}, budget={self.budget}, "
            f"worst_case={self.worst_case})"
        )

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


def _as_code(value: Fraction | float) -> str:
    """As `repr`, which refuses a fraction of over 4,300 digits."""
    if isinstance(value, Fraction):
        return f"Fraction({fraction_text(value.numerator)}, {fraction_text(value.denominator)})"
    return repr(value)


def _shown(value: Fraction | float) -> str:
    if value and not float(value):  # it is too small for a float, and must not pass for 0
        return f"{Decimal(value.numerator) / Decimal(value.denominator):.6g}"  # type: ignore[union-attr]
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
    _require_valid(adversary, budget, time_limit)
    budget = int(budget)
    game = tabulate(adversary, budget)
    forest = explore(adversary, game, budget)
    solve = _solve_worst_case if worst_case else _solve_on_average
    found = solve(adversary, game, forest, budget, time_limit)

    solved, class_errors = _measure(adversary, budget, game, forest, found)
    if worst_case:
        error = max(class_errors)
    else:  # each case is a class of its own
        weighted = zip(game.weights, class_errors, strict=True)
        error = Fraction(sum(weight * lost for weight, lost in weighted), sum(game.weights))
    bound = found.bound
    if bound.value > error:
        raise RuntimeError(f"the lower bound {bound.value} is above the measured error {error}")
    number = Fraction if game.exact or worst_case else float
    return Optimum(
        error=number(error),
        lower_bound=number(bound.value),
        proven=error - bound.value <= _PROVEN_GAP,
        certified=bound.certified == bound.value,
        budget=budget,
        worst_case=worst_case,
        _solved=solved,
        _hardest=found.hardest,
        _origin=origin if worst_case else None,
    )


def _require_valid(adversary: Adversary, budget: Any, time_limit: Any) -> None:
    if isinstance(budget, bool) or not isinstance(budget, Integral) or budget < 0:
        raise InputError(f"the budget must be a whole number, 0 or more, got {budget!r}")
    if not isinstance(time_limit, Real) or not float(time_limit) > 0:
        raise InputError(f"the time limit must be above 0 seconds, got {time_limit!r}")
    if reason := adversary.refuses(frozenset({"probe"})):
        raise InputError(f"{type(adversary).__name__} refuses probing strategies: {reason}")


class _Found(NamedTuple):
    mixture: minimax.Mixture
    #: The relabellings under which the mixture is to be run.
    symmetry: Symmetry
    bound: milp.Bound
    hardest: Distribution | None = None


def _solve_on_average(
    adversary: Adversary, game: Game, forest: list[States], budget: int, seconds: float
) -> _Found:
    symmetry = Symmetry.none(game)
    if not game.has_single_queries:  # only the MILP needs it
        symmetry = find_symmetry(adversary, game, budget, game.weights)
    deadline = monotonic() + seconds
    best, bound = milp.solve(game, forest, game.weights, branches(forest, symmetry), deadline)
    # Against a fixed distribution, a random relabelling gains nothing.
    return _Found([(Fraction(1), best)], Symmetry.none(game), bound)


def _solve_worst_case(
    adversary: Adversary, game: Game, forest: list[States], budget: int, seconds: float
) -> _Found:
    symmetry = find_symmetry(adversary, game, budget, weights=[1] * len(game.cases))
    mixture, bound, weights = minimax.solve(game, forest, symmetry, monotonic() + seconds)
    classes = [pair for pair in zip(weights, symmetry.classes, strict=True) if pair[0]]
    classes.sort(key=lambda pair: -pair[0])
    return _Found(mixture, symmetry, bound, Distribution(adversary, game.cases, classes))


def _measure(
    adversary: Adversary, budget: int, game: Game, forest: list[States], found: _Found
) -> tuple[SolvedStrategy, list[Fraction]]:
    """The mixture as trees, and its error on each class of cases when they are run."""
    name = type(adversary).__name__
    symmetry = found.symmetry
    answers = {answer for root in game.roots for answer in root.choices}
    solved = SolvedStrategy(
        made_for=f"{name} with n = {adversary.n:,}",
        problems=(adversary.problem,) if adversary.problem else (),
        facts=game.facts,
        mixture=[],
        blocks=symmetry.blocks,
        answers_in_words={answer: adversary._describe_answer(answer) for answer in answers},
    )
    errors = [Fraction(0)] * len(symmetry.classes)
    for chance, policies in found.mixture:
        trees = {
            states.root.start: tree_of(states, policy)
            for states, policy in zip(forest, policies, strict=True)
        }
        solved.mixture.append((chance, trees))
        # They are run under one relabelling, which moves their mistakes only within a class.
        wrong = _wrong_when_run(adversary, budget, solved, trees)
        shares = symmetry.shares(wrong) if len(wrong) == len(game.cases) else []
        if shares != symmetry.shares(wrong_cases(game, forest, policies)):
            raise InputError(
                f"the strategy fared differently when it was run on {name}.cases() afresh. The "
                "exact solver needs the same cases each time, whose instances and judges do not "
                "adapt."
            )
        errors = [error + chance * share for error, share in zip(errors, shares, strict=True)]
    return solved, errors


def _wrong_when_run(
    adversary: Adversary, budget: int, solved: SolvedStrategy, trees: Trees
) -> list[bool]:
    """Which cases these trees get wrong, or nothing if they meet one they were not made for."""
    alone = replace(solved, mixture=[(Fraction(1), trees)])
    simulator = Simulator(adversary, alone.as_strategy(), budget, passes=1)
    try:
        return [not simulator.run_trial(case, SEED).right for _, case in listed_cases(adversary)]
    except CannotRun:
        return []
