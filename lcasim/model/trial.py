"""Runs and trials: one strategy against one adversary at one budget."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.model.adversary import OVER_BUDGET, Adversary, Case, Verdict
from lcasim.model.answers import are_different, as_judged, for_queries, listed, where_different
from lcasim.model.counting import TrialCounter, TrialResult
from lcasim.model.errors import (
    INTERRUPTIONS,
    LATEST_REFUSAL,
    BudgetExceeded,
    CannotRun,
    is_our_module,
)
from lcasim.model.mistakes import as_verdict, require_case, trial_error
from lcasim.model.observer import Observer
from lcasim.model.oracle import CLOSED, Instance
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.rules import apply_to_all, ask_alone
from lcasim.model.strategy import traits_of
from lcasim.model.switches import NO_SWITCHES, Switches, oracle_without_far_probes
from lcasim.model.tally import Tally
from lcasim.model.totals import Metrics

#: What a run gives in place of an answer when `BudgetExceeded` escapes it.
OVERRAN = object()
_CONTRADICTION = "the same query got two different answers"


def never(trial: int) -> bool:
    return False


def always(trial: int) -> bool:
    return True


class Simulator:
    """Simulates the trials of one row. Trial t depends on `root` and t, and on nothing else."""

    def __init__(
        self,
        adversary: Adversary,
        strategy: Callable[..., Any],
        budget: int,
        root: bytes = root_key(0),
        passes: int = 2,
        *,
        switches: Switches = NO_SWITCHES,
        observer: Observer | None = None,
    ) -> None:
        traits = traits_of(strategy)
        self.adversary = adversary
        self.strategy = strategy
        self.access = traits.access
        self.is_planner = traits.is_planner
        self.budget = budget
        self.root = root
        self.passes = passes
        self.switches = switches
        self.observer = observer
        #: Given a trial's number, whether the strategy is trusted to keep no state and to have no
        #: randomness of its own. Then a pass that drew no sample need not be run a second time.
        self.trusts_strategy: Callable[[int], bool] = never
        self.passes_skipped = 0
        #: Whether two passes have ever differed although they drew no sample.
        self.passes_differed_without_samples = False
        #: The trials that erred in the last call of `simulate`.
        self.erred: list[int] = []
        # What the runs of the present trial have cost, in order, and what they have recorded.
        self._costs: list[int] = []
        self._metrics: Metrics = {}

    # Many trials

    def simulate(self, start: int, stop: int, seconds: float = inf) -> Tally:
        """Simulate trials from `start`, until `stop` or until the time is up, and at least one."""
        return self.simulate_cases(self._drawn_cases(range(start, stop)), start, seconds)

    def _drawn_cases(self, trials: range) -> Iterator[tuple[Case, TrialSeed]]:
        for trial in trials:
            seed = self.seed(trial)
            yield self.draw(seed), seed

    def simulate_cases(
        self, cases: Iterable[tuple[Case, TrialSeed]], start: int, seconds: float = inf
    ) -> Tally:
        """Simulate these as the trials from `start` on, while the time lasts."""
        deadline = monotonic() + seconds
        counter = TrialCounter(self.adversary, self.budget, start)
        self.erred = counter.erred
        case = None
        try:
            for case, seed in cases:
                counter.count(case, seed, self.run_trial(case, seed))
                case = None  # an exception from here on belongs to the next trial
                if monotonic() > deadline:
                    break
        except (CannotRun, *INTERRUPTIONS):
            raise
        except BaseException as error:
            raise trial_error(error, counter.next_trial, case) from error
        return counter.tally()

    # One trial

    def seed(self, trial: int) -> TrialSeed:
        return self.switches.seed(self.root, trial)

    def draw(self, seed: TrialSeed) -> Case:
        case = self.adversary.draw(seed.instance())
        require_case(case)
        return case

    def run_trial(self, case: Case, seed: TrialSeed) -> TrialResult:
        if self.adversary.whole:
            return self._solve_whole(case, seed)
        return self._ask_queries(case, seed)

    def _ask_queries(self, case: Case, seed: TrialSeed) -> TrialResult:
        """A trial with a few queries. Each is run even after a fault, so costs stay unbiased."""
        self._costs = []
        self._metrics = {}
        metrics_of_first_run = self._metrics
        answers: dict[Any, Any] = {}
        verdict = None
        for number, query in enumerate(case.queries):
            answer = self.run(case.instance, query, seed, number)
            if answer is OVERRAN:
                verdict = OVER_BUDGET
            elif query not in answers:
                answers[query] = answer
            elif verdict is None and are_different(answers[query], answer):
                verdict = Verdict(False, _CONTRADICTION, queries=[query])
            if number == 0:  # a spot check counts the later runs' metrics apart
                self._metrics = {}
        if verdict is None:
            verdict = self._judge(case, answers)
        metrics = [metrics_of_first_run, self._metrics]
        return TrialResult(verdict.right, [verdict], self._costs, metrics)

    def _solve_whole(self, case: Case, seed: TrialSeed) -> TrialResult:
        """A whole-solution trial: independent passes over every query, with one shared seed."""
        queries = listed(case.queries)
        case = Case(case.instance, queries, case.judge)
        result = TrialResult(right=False, verdicts=[], costs=[], metrics=[])
        differs = np.zeros(len(queries), dtype=bool)
        first_answers = None  # of the first pass that stayed within the budget
        first_verdict = OVER_BUDGET
        for answers, costs, metrics in self._passes(case, seed):
            result.costs += costs
            result.metrics.append(metrics)
            if answers is None:
                verdict = OVER_BUDGET
            elif first_answers is None:
                first_answers = answers
                # The judge gets a copy, since one that changed it would make the passes differ.
                verdict = first_verdict = self._judge(case, as_judged(queries, answers.copy()))
            elif answers is first_answers:
                verdict = first_verdict
            elif (changed := where_different(answers, first_answers)).any():
                differs |= changed
                verdict = self._judge(case, as_judged(queries, answers))
            else:
                verdict = first_verdict
            result.verdicts.append(verdict)
        result.differing = np.flatnonzero(differs)
        result.right = not differs.any() and all(result.verdicts)
        return result

    def _passes(
        self, case: Case, seed: TrialSeed
    ) -> Iterator[tuple[NDArray[Any] | None, list[int], Metrics]]:
        """The answers, costs and metrics of each pass."""
        first_answers = self.one_pass(case, seed, 0)
        first_costs = self._costs
        first_metrics = self._metrics
        yield first_answers, first_costs, first_metrics
        # Passes share all their randomness but their samples.
        should_be_alike = not seed.streams_of_samples and _is_built_in(case.instance)
        for number in range(1, self.passes):
            if should_be_alike and self.trusts_strategy(seed.trial):
                self.passes_skipped += 1
                yield first_answers, first_costs, first_metrics
                continue
            answers = self.one_pass(case, seed, number)
            if should_be_alike and not (
                self._costs == first_costs and _agree(answers, first_answers)
            ):
                self.passes_differed_without_samples = True
            yield answers, self._costs, self._metrics

    def one_pass(self, case: Case, seed: TrialSeed, number: int) -> NDArray[Any] | None:
        """The answers to all the queries, or None if a run went over its budget."""
        self._costs = []
        self._metrics = {}
        if self.observer:
            self.observer.pass_started(number)
        if self.is_planner:
            answers = self._answers_by_rule(case.instance, case.queries, seed, number)
        else:
            answers = self._answers_by_runs(case.instance, case.queries, seed, number)
        if self.observer:
            self.observer.pass_ended(number, answers)
        return answers

    def _answers_by_rule(
        self, instance: Instance, queries: Sequence[Any], seed: TrialSeed, number: int
    ) -> NDArray[Any] | None:
        rule = self.run(instance, None, seed, number)
        if rule is OVERRAN:
            return None
        answers = apply_to_all(rule, self.adversary, instance, queries, seed.for_checking_rules())
        raise_caught_refusal()
        return answers

    def _answers_by_runs(
        self, instance: Instance, queries: Sequence[Any], seed: TrialSeed, number: int
    ) -> NDArray[Any] | None:
        numbered = enumerate(queries, start=number * len(queries))
        answers = [self.run(instance, query, seed, run) for run, query in numbered]
        if any(answer is OVERRAN for answer in answers):
            return None
        return for_queries(queries, answers)

    def _judge(self, case: Case, answers: Any) -> Verdict:
        if self.observer:
            ruling = self.observer.call_judge(case, answers)
        else:
            ruling = case.judge(case.instance, answers)
        return ruling if type(ruling) is Verdict else as_verdict(ruling)

    # One run

    def run(self, instance: Instance, query: Any, seed: TrialSeed, number: int) -> Any:
        """One run with a new oracle: an answer, a planner's rule (for no query), or `OVERRAN`."""
        is_planner = self.is_planner
        oracle_type = instance.oracle_type
        if self.switches.far_probes is False:
            oracle_type = oracle_without_far_probes(instance)
        shown_query = None if is_planner else query
        oracle = oracle_type(instance, shown_query, self.budget, self.access, seed, number)
        oracle._metrics = self._metrics
        LATEST_REFUSAL.error = None
        try:
            if self.observer:
                self.observer.run_started(query, number)
                arguments = () if is_planner else (query,)
                answer = self.observer.call_strategy(self.strategy, oracle, arguments)
            elif is_planner:
                answer = self.strategy(oracle)
            else:
                answer = self.strategy(oracle, query)
        except BudgetExceeded:
            answer = OVERRAN
        finally:
            oracle._access = CLOSED
        cost = self.budget - oracle._left
        self._costs.append(cost)
        if is_planner and query is not None and answer is not OVERRAN:
            answer = ask_alone(answer, self.adversary, instance, query)
        if LATEST_REFUSAL.error is not None:
            raise_caught_refusal()
        if not is_planner and answer is not OVERRAN:
            answer = self.adversary._answer_to(instance, query, answer)
        if self.observer:
            self.observer.run_ended(query, answer, cost)
        return answer


def raise_caught_refusal() -> None:
    """Raise the refusal that a strategy caught since its run began, if it caught one."""
    refusal = LATEST_REFUSAL.error
    if refusal is not None:
        LATEST_REFUSAL.error = None
        refusal.add_note(
            "The strategy caught this and went on, so its answer would mean nothing. "
            "Catch only lcasim.BudgetExceeded."
        )
        raise refusal


def _is_built_in(instance: Instance) -> bool:
    """Ours give the same reply each time. A user's instance or oracle may be a noisy one."""
    kinds = (type(instance), instance.oracle_type)
    return all(is_our_module(kind.__module__) for kind in kinds)


def _agree(one: NDArray[Any] | None, other: NDArray[Any] | None) -> bool:
    if one is None or other is None:
        return one is other
    return not where_different(one, other).any()
