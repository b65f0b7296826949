"""Runs and trials: one strategy against one adversary at one budget."""

import traceback
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.model.adversary import Adversary, Case, Verdict
from lcasim.model.audit import AUDITED_TRIALS, doubts
from lcasim.model.errors import BudgetExceeded, CannotRun, TrialError
from lcasim.model.oracle import CLOSED, Instance, Oracle
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.rules import apply_to_all, ask_alone
from lcasim.model.strategy import traits_of
from lcasim.model.tally import Tally

#: What a run gives in place of an answer when `BudgetExceeded` escapes it.
OVERRAN = object()
OVER_BUDGET = Verdict(False, "a run went over its budget")
_CONTRADICTION = Verdict(False, "the same query got two different answers")


@dataclass
class WholeOutcome:
    """The passes of one whole-solution trial."""

    verdicts: list[Verdict]
    #: The queries on which the passes differ.
    differing: NDArray[np.intp]
    queries: int

    @property
    def overran(self) -> bool:
        return any(verdict is OVER_BUDGET for verdict in self.verdicts)

    @property
    def right(self) -> bool:
        return not len(self.differing) and all(self.verdicts)


class Contest:
    """Plays the trials of one row. Trial t depends on `root` and t, and on nothing else."""

    def __init__(
        self,
        adversary: Adversary,
        strategy: Callable[..., Any],
        budget: int,
        root: bytes = root_key(0),
        passes: int = 2,
    ) -> None:
        traits = traits_of(strategy)
        self.adversary = adversary
        self.strategy = strategy
        self.access = traits.access
        self.is_planner = traits.is_planner
        self.budget = budget
        self.root = root
        self.passes = passes
        #: Lets a debugger stand between the strategy and each oracle.
        self.intercept: Callable[[Oracle], Any] | None = None
        self._runs_by_cost: defaultdict[int, int] = defaultdict(int)

    def play(self, start: int, stop: int, seconds: float = inf) -> Tally:
        """Play trials from `start`, until `stop` or until the time is up, and at least one."""
        tally = Tally()
        whole = self.adversary.whole
        deadline = monotonic() + seconds
        trial = start
        self._runs_by_cost.clear()
        try:
            for trial in range(start, stop):
                if trial < AUDITED_TRIALS:
                    twice = (self.draw(TrialSeed(self.root, trial)) for _ in range(2))
                    tally.include("warnings", doubts(self.adversary.n, *twice))
                seed = TrialSeed(self.root, trial)
                case = self.draw(seed)
                if whole:
                    outcome = self.solve_whole(case, seed)
                    _count_whole(tally, outcome)
                    right, overran = outcome.right, outcome.overran
                else:
                    verdict = self.ask(case, seed)
                    right, overran = verdict.right, verdict is OVER_BUDGET
                tally.trials += 1
                if not right:
                    tally.errors += 1
                    tally.over_budget += overran
                    if tally.first_error is None:
                        tally.first_error = trial
                if monotonic() > deadline:
                    break
        except CannotRun:
            raise
        except (Exception, SystemExit) as error:
            message = f"Trial {trial} raised {type(error).__name__}."
            raise TrialError(message, trial, user_traceback(error)) from error
        tally.count_costs(self._runs_by_cost)
        return tally

    def draw(self, seed: TrialSeed) -> Case:
        case = self.adversary.draw(seed.instance())
        if not isinstance(case, Case):
            raise TypeError(f"the adversary's draw must return a lcasim.Case, got {case!r}")
        if not len(case.queries):
            raise ValueError("the adversary's draw returned a case with no queries")
        return case

    def run(self, instance: Instance, query: Any, seed: TrialSeed, number: int) -> Any:
        """One run with a new oracle: an answer, a planner's rule (for no query), or `OVERRAN`."""
        planner = self.is_planner
        budget = self.budget
        oracle = instance.oracle_type(
            instance, None if planner else query, budget, self.access, seed, number
        )
        shown = oracle if self.intercept is None else self.intercept(oracle)
        try:
            result = self.strategy(shown) if planner else self.strategy(shown, query)
        except BudgetExceeded:
            return OVERRAN
        finally:
            oracle._access = CLOSED
            self._runs_by_cost[budget - oracle._left] += 1
        if not planner:
            return self.adversary.answer(result)
        return result if query is None else ask_alone(result, self.adversary, instance, query)

    def ask(self, case: Case, seed: TrialSeed) -> Verdict:
        """A trial with a few queries. Each is run even after a fault, so costs stay unbiased."""
        answers: dict[Any, Any] = {}
        fault = None
        for number, query in enumerate(case.queries):
            answer = self.run(case.instance, query, seed, number)
            if answer is OVERRAN:
                fault = OVER_BUDGET
            elif answers.setdefault(query, answer) != answer and fault is None:
                fault = _CONTRADICTION
        return _judge(case, answers) if fault is None else fault

    def solve_whole(self, case: Case, seed: TrialSeed) -> WholeOutcome:
        """A whole-solution trial: independent passes over every query, with one shared seed."""
        count = len(case.queries)
        verdicts: list[Verdict] = []
        first: NDArray[Any] | None = None
        first_verdict = OVER_BUDGET
        differs = np.zeros(count, dtype=bool)
        for number in range(self.passes):
            answers = self.one_pass(case, seed, number)
            if answers is None:
                verdicts.append(OVER_BUDGET)
            elif first is None:
                first, first_verdict = answers, _judge(case, answers)
                verdicts.append(first_verdict)
            else:
                changed = answers != first
                differs |= changed
                verdicts.append(_judge(case, answers) if changed.any() else first_verdict)
        return WholeOutcome(verdicts, np.flatnonzero(differs), count)

    def one_pass(self, case: Case, seed: TrialSeed, number: int) -> NDArray[Any] | None:
        """The answers to all the queries, or None if a run went over its budget."""
        instance, queries = case.instance, case.queries
        if not isinstance(queries, range) or queries != range(len(queries)):
            raise ValueError("a whole-solution case must have range(n) as its queries")
        if self.is_planner:
            rule = self.run(instance, None, seed, number)
            if rule is OVERRAN:
                return None
            return apply_to_all(rule, self.adversary, instance, len(queries), seed.spot_checks())
        offset = number * len(queries)
        answers: Sequence[Any] = [self.run(instance, q, seed, offset + q) for q in queries]
        return None if any(answer is OVERRAN for answer in answers) else np.array(answers)


def _judge(case: Case, answers: Any) -> Verdict:
    ruling: Any = case.judge(case.instance, answers)
    if isinstance(ruling, Verdict):
        return ruling
    if isinstance(ruling, (bool, np.bool_)):
        return Verdict(bool(ruling))
    raise TypeError(f"a judge must return True, False or a lcasim.Verdict, got {ruling!r}")


def _count_whole(tally: Tally, outcome: WholeOutcome) -> None:
    tally.infeasible += not all(verdict.feasible for verdict in outcome.verdicts)
    tally.inconsistent += len(outcome.differing) > 0
    tally.undecided += outcome.right and any(verdict.undecided for verdict in outcome.verdicts)
    if not outcome.overran:
        tally.disagreement_sum += Fraction(len(outcome.differing), outcome.queries)
    for verdict in outcome.verdicts:
        if verdict.warning:
            tally.include("warnings", [verdict.warning])
        if verdict is OVER_BUDGET:
            tally.unfinished_passes += 1
        if verdict.value is None:
            continue
        value = Fraction(verdict.value) if verdict.feasible else Fraction(0)
        tally.valued_passes += 1
        tally.value_sum += Fraction(float(value))  # binary fractions keep the sum small
        if verdict.opt_low is not None and verdict.opt_high is not None:
            tally.include("opt_low", Fraction(verdict.opt_low))
            tally.include("opt_high", Fraction(verdict.opt_high))
            share = value / Fraction(verdict.opt_high) if verdict.opt_high else verdict.feasible
            ratio = Fraction(float(share))
            tally.rated_passes += 1
            tally.ratio_sum += ratio
            tally.include("ratio_min", ratio)


def user_traceback(error: BaseException) -> str:
    """The traceback from the first frame that is not the trial loop's own."""
    frames = error.__traceback__
    model = Path(__file__).parent
    while frames is not None and Path(frames.tb_frame.f_code.co_filename).parent == model:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))
