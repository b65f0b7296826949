"""Runs and trials: one strategy against one adversary at one budget."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.model.adversary import OVER_BUDGET, Adversary, Case, Verdict
from lcasim.model.errors import BudgetExceeded, CannotRun, TrialError, user_traceback
from lcasim.model.oracle import CLOSED, Instance, Oracle
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.rules import apply_to_all, ask_alone
from lcasim.model.strategy import traits_of
from lcasim.model.tally import Tally
from lcasim.model.totals import Mean, Metrics

#: What a run gives in place of an answer when `BudgetExceeded` escapes it.
OVERRAN = object()
_RIGHT, _WRONG = Verdict(True), Verdict(False)
_CONTRADICTION = Verdict(False, "the same query got two different answers")


@dataclass
class WholeTrial:
    """The passes of one whole-solution trial."""

    verdicts: list[Verdict]
    #: The places, among the queries, of those on which the passes differ.
    differing: NDArray[np.intp]

    @property
    def overran(self) -> bool:
        return any(verdict is OVER_BUDGET for verdict in self.verdicts)

    @property
    def right(self) -> bool:
        return not len(self.differing) and all(self.verdicts)


class Simulator:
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
        #: The trials that erred in the last call of `play`.
        self.erred: list[int] = []
        self._runs_by_cost: defaultdict[int, int] = defaultdict(int)
        self._metrics: Metrics = {}
        self._bits = [0, 0]  # how many verdicts had the value False, and how many True

    def play(self, start: int, stop: int, seconds: float = inf) -> Tally:
        """Play trials from `start`, until `stop` or until the time is up, and at least one."""
        return self.play_cases(self._drawn(range(start, stop)), start, seconds)

    def _drawn(self, trials: range) -> Iterator[tuple[Case, TrialSeed]]:
        for trial in trials:
            seed = TrialSeed(self.root, trial)
            yield self.draw(seed), seed

    def play_cases(
        self, cases: Iterable[tuple[Case, TrialSeed]], start: int, seconds: float = inf
    ) -> Tally:
        """Play these as the trials from `start` on, while the time lasts."""
        tally, trial, deadline = Tally(), start, monotonic() + seconds
        play_one = self._play_whole if self.adversary.whole else self._play_few
        self.erred, self._metrics, self._bits = [], {}, [0, 0]
        self._runs_by_cost.clear()
        try:
            for case, seed in cases:
                if not play_one(case, seed, tally):
                    self.erred.append(trial)
                trial += 1
                if monotonic() > deadline:
                    break
        except CannotRun:
            raise
        except (Exception, SystemExit) as error:
            message = f"Trial {trial} raised {type(error).__name__}."
            raise TrialError(message, trial, user_traceback(error)) from error
        tally.trials, tally.errors = trial - start, len(self.erred)
        tally.first_error = self.erred[0] if self.erred else None
        tally.count_costs(self._runs_by_cost)
        if any(self._bits):
            tally.include("value_mean", Mean(self._bits[True], sum(self._bits)))
        if self._metrics:
            tally.include("metrics", self._metrics)
        return tally

    def _play_few(self, case: Case, seed: TrialSeed, tally: Tally) -> bool:
        verdict = self.ask(case, seed)
        overran = verdict is OVER_BUDGET
        # Most verdicts say no more than right or wrong, and this is the hottest loop.
        says_more = verdict.warning or verdict.undecided or verdict.metrics
        is_bit = type(verdict.value) is bool and verdict.feasible and verdict.opt_low is None
        if is_bit and not says_more:
            self._bits[verdict.value is True] += 1  # a spot check's value, added up at the end
        elif overran or says_more or verdict.value is not None:
            tally.over_budget += overran
            tally.count_verdicts([verdict], verdict.right, self.adversary.minimize)
        return verdict.right

    def _play_whole(self, case: Case, seed: TrialSeed, tally: Tally) -> bool:
        trial = self.solve_whole(case, seed)
        tally.over_budget += trial.overran
        tally.count_whole(trial.verdicts, Fraction(len(trial.differing), len(case.queries)))
        tally.count_verdicts(trial.verdicts, trial.right, self.adversary.minimize)
        return trial.right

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
        oracle._metrics = self._metrics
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

    def solve_whole(self, case: Case, seed: TrialSeed) -> WholeTrial:
        """A whole-solution trial: independent passes over every query, with one shared seed."""
        verdicts: list[Verdict] = []
        first: NDArray[Any] | None = None
        first_verdict = OVER_BUDGET
        queries = listed(case.queries)
        case = Case(case.instance, queries, case.judge)
        differs = np.zeros(len(queries), dtype=bool)
        for number in range(self.passes):
            answers = self.one_pass(case, seed, number)
            if answers is None:
                verdicts.append(OVER_BUDGET)
            elif first is None:
                first, first_verdict = answers, _judge(case, as_judged(queries, answers))
                verdicts.append(first_verdict)
            elif (changed := answers != first).any():
                differs |= changed.reshape(len(queries), -1).any(axis=1)
                verdicts.append(_judge(case, as_judged(queries, answers)))
            else:
                verdicts.append(first_verdict)
        return WholeTrial(verdicts, np.flatnonzero(differs))

    def one_pass(self, case: Case, seed: TrialSeed, number: int) -> NDArray[Any] | None:
        """The answers to all the queries, or None if a run went over its budget."""
        instance, queries = case.instance, case.queries
        if self.is_planner:
            rule = self.run(instance, None, seed, number)
            if rule is OVERRAN:
                return None
            return apply_to_all(rule, self.adversary, instance, queries, seed.spot_checks())
        numbered = enumerate(queries, number * len(queries))
        answers = [self.run(instance, query, seed, run) for run, query in numbered]
        if any(answer is OVERRAN for answer in answers):
            return None
        # In an array of one type, a tuple would become a row, and 1 beside "a" would become "1".
        return np.array(answers) if _is_counted(queries) else np.fromiter(answers, object)


def _is_counted(queries: Sequence[Any]) -> bool:
    return isinstance(queries, range) and queries == range(len(queries))


def listed(queries: Any) -> Sequence[Any]:
    """The queries of a whole solution. The rows of an array, such as edges, become tuples."""
    if _is_counted(queries):
        return queries  # type: ignore[no-any-return]
    if isinstance(queries, np.ndarray):
        queries = queries.tolist() if queries.ndim == 1 else map(tuple, queries.tolist())
    each = list(queries)
    if len(set(each)) < len(each):
        raise ValueError("a whole-solution case must ask each query once, and this repeats one")
    return each


def as_judged(queries: Sequence[Any], answers: NDArray[Any]) -> Any:
    """A whole solution as its judge gets it: an array for range(k), and otherwise a dict."""
    return answers if _is_counted(queries) else dict(zip(queries, answers.tolist(), strict=True))


def _judge(case: Case, answers: Any) -> Verdict:
    ruling: Any = case.judge(case.instance, answers)
    if isinstance(ruling, Verdict):
        return ruling
    if isinstance(ruling, (bool, np.bool_)):
        return _RIGHT if ruling else _WRONG
    raise TypeError(f"a judge must return True, False or a lcasim.Verdict, got {ruling!r}")
