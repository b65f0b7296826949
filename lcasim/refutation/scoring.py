"""Run one batch of trials, and note how they fail, how near they come to it, and their work."""

import json
import textwrap
from collections.abc import Callable
from typing import Any

from lcasim.audit.strategy import strategy_fault
from lcasim.model.adversary import Case, Verdict
from lcasim.model.answers import listed
from lcasim.model.errors import INTERRUPTIONS, CannotRun, InputError, TrialError, user_traceback
from lcasim.model.mistakes import as_verdict
from lcasim.model.observer import Observer
from lcasim.model.oracle import Oracle
from lcasim.model.randomness import TrialSeed
from lcasim.model.space import SearchSpace
from lcasim.model.switches import NeedsLongSeed, Switches
from lcasim.model.trial import OVERRAN, Simulator
from lcasim.plugins.user_code import users_code
from lcasim.refutation import failures
from lcasim.refutation.failures import TrialFailure
from lcasim.refutation.score import COST_SIGNAL, Score, TrialBatch
from lcasim.refutation.watchdog import Watchdog

# The prices of work, roughly in proportion to the time that each thing takes.
_PROBE_WORK = 2
_HASH_WORK = 2
_RUN_WORK = 20
_TRIAL_WORK = 400
_PLAN_WORK = 3000  # a planner's run, with its rule applied to every query
# Large costs come from calls in bulk, whose time does not follow their charge. So the price of a
# run's calls is capped. The time of sampling stops growing at a number of samples near n.
_MOST_WORK_OF_PROBES = 100_000
_ITEMS_PER_UNIT_OF_SAMPLING = 3

# The check for state and private coins is brief, since a search makes it many times.
_TRIALS_CHECKED = range(4)
_SECONDS_OF_CHECKING = 0.05
_LONGEST_CANDIDATE_QUOTED = 200  # characters

TOO_COSTLY = "a trial takes too much work"


class _RunOverran(Exception):
    """It ends the trial, whose other runs could not save it."""


class Scorer(Observer):
    """`run_batch` fills in `score`, which stays valid if it is stopped midway."""

    def __init__(
        self,
        space: SearchSpace,
        strategy: Callable[..., Any],
        budget: int,
        switches: Switches,
        batch: TrialBatch,
        watchdog: Watchdog,
    ) -> None:
        self._space = space
        self._batch = batch
        self._watchdog = watchdog
        with users_code("the search space"):
            adversary = space._adversary_to_search(json.loads(batch.candidate))
            self.score = Score(batch.candidate, n=int(adversary.n), signals=[0])
        self._simulator = Simulator(
            adversary, strategy, budget, batch.root, batch.passes, switches=switches, observer=self
        )
        # The present trial
        self._work_limit = 0.0
        self._query: Any = None
        self._is_in_strategy = False
        self._is_in_judge = False
        self._first_wrong: TrialFailure | None = None

    # The batch and its trials

    def run_batch(self) -> None:
        try:
            self._run_trials()
        except CannotRun as error:
            if isinstance(error, NeedsLongSeed):  # no other candidate would fare better
                place = failures.place_in_users_code(error)
                raise InputError(f"the strategy cannot be tested: {error}{place}") from None
            self.score.obstacle = str(error) or "the strategy cannot run on it"
        except MemoryError as error:
            self.score.obstacle = str(error) or "it ran out of memory"

    def _run_trials(self) -> None:
        simulator = self._simulator
        if reason := simulator.adversary.refuses(simulator.access):
            raise CannotRun(reason)
        if self._batch.checks_strategy:
            fault = strategy_fault(simulator, _TRIALS_CHECKED, _SECONDS_OF_CHECKING)
            self.score.strategy_fault = fault or ""
        for trial in self._batch.trials:
            self._count_trial(simulator.seed(trial))
            if self.score.is_deterministic and not self._batch.is_confirmation:
                break

    def _count_trial(self, seed: TrialSeed) -> None:
        score = self.score
        self._work_limit = score.work + self._batch.most_work_per_trial
        score.work += _TRIAL_WORK
        if failure := self._failure_of_trial(seed):
            score.failures[failure.kind] += 1
            score.examples.setdefault(failure.kind, failure.description)
        score.trials += 1
        score.work += _HASH_WORK * seed.hashes_computed
        score.drew_samples |= seed.streams_of_samples > 0
        score.is_deterministic = not (seed.strategy_was_random or seed.adversary_was_random)

    def _failure_of_trial(self, seed: TrialSeed) -> TrialFailure | None:
        simulator = self._simulator
        with users_code("the search space's adversary"):
            case = simulator.draw(seed)
            if simulator.adversary.whole:  # a query that is asked twice is the adversary's mistake
                case = Case(case.instance, listed(case.queries), case.judge)
        self._query = None
        self._is_in_strategy = False
        self._first_wrong = None
        try:
            result = simulator.run_trial(case, seed)
        except _RunOverran:
            description = f"{self._name_of_run()} went over its budget of {simulator.budget:,}"
            return TrialFailure(failures.OVER_BUDGET, description)
        except (CannotRun, MemoryError, TrialError, *INTERRUPTIONS):
            raise
        except BaseException as error:
            if self._is_strategys_fault(error):
                return self._failure_by_exception(error)
            raise self._mistake_in_problem(error) from error
        if self._first_wrong:
            return self._first_wrong
        if not result.right:
            return TrialFailure(failures.INCONSISTENT, "two runs gave one query different answers")
        return None

    # Exceptions

    def _is_strategys_fault(self, error: BaseException) -> bool:
        if self._is_in_judge:
            return False
        # A planner's rule runs after the call of the strategy, and so does the check of an answer.
        return self._is_in_strategy or not failures.is_problems_mistake(error)

    def _failure_by_exception(self, error: BaseException) -> TrialFailure:
        place = failures.place_in_users_code(error)
        description = f"{self._name_of_run()} raised {type(error).__name__}{place}"
        if str(error):
            description += f": {error}"
        return TrialFailure(failures.EXCEPTION, description)

    def _mistake_in_problem(self, error: BaseException) -> Exception:
        candidate = self._batch.candidate
        if len(candidate) > _LONGEST_CANDIDATE_QUOTED:
            candidate = candidate[:_LONGEST_CANDIDATE_QUOTED] + "..."
        context = f"That refutes nothing. The candidate was:\n{textwrap.indent(candidate, '    ')}"
        if isinstance(error, InputError):  # it names the mistake already
            return InputError(f"{error}\n{context}")
        message = f"The problem or its search space raised {type(error).__name__}. {context}"
        return TrialError(message, traceback=user_traceback(error))

    def _name_of_run(self) -> str:
        return "the plan" if self._query is None else f"the run for query {self._query}"

    # What the simulator calls

    def run_started(self, query: Any, number: int) -> None:
        self._watchdog.run_started()
        self._query = query

    def call_strategy(
        self, strategy: Callable[..., Any], oracle: Oracle, arguments: tuple[Any, ...]
    ) -> Any:
        self._is_in_strategy = True
        try:
            answer = strategy(oracle, *arguments)
        finally:
            self._count_run(oracle)
        self._is_in_strategy = False
        return answer

    def _count_run(self, oracle: Oracle) -> None:
        score = self.score
        cost = oracle.budget - oracle.remaining
        score.signals[COST_SIGNAL] = max(score.signals[COST_SIGNAL], cost)
        if "sample" in self._simulator.access:
            most_work_of_calls = oracle.n // _ITEMS_PER_UNIT_OF_SAMPLING
        else:
            most_work_of_calls = _MOST_WORK_OF_PROBES
        score.work += min(_PROBE_WORK * cost, most_work_of_calls)
        score.work += _PLAN_WORK if self._simulator.is_planner else _RUN_WORK

    def run_ended(self, query: Any, answer: Any, cost: int) -> None:
        if answer is OVERRAN:
            raise _RunOverran
        if self.score.work > self._work_limit:
            raise CannotRun(TOO_COSTLY)

    def call_judge(self, case: Case, answers: Any) -> Verdict:
        self._watchdog.pause()  # a slow judge is no stall of the strategy's
        self._is_in_judge = True
        verdict = as_verdict(case.judge(case.instance, answers))
        closeness = self._space.closeness(case.instance, answers)
        self.score.note_signals([0, *map(float, closeness)])  # the judge costs nothing
        if not verdict and self._first_wrong is None:
            reason = verdict.reason.removesuffix(".") or "the judge ruled against it"
            described = failures.describe_answers(self._simulator.adversary, answers)
            self._first_wrong = TrialFailure(failures.WRONG, f"{reason}. {described}")
        self._is_in_judge = False
        return verdict
