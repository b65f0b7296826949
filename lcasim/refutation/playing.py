"""Play trials on one candidate, and note how they fail, how near they come, and their work."""

import json
import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from traceback import extract_tb
from typing import Any

import numpy as np

from lcasim.audit.strategy import strategy_fault
from lcasim.model.adversary import Case, Verdict
from lcasim.model.answers import listed
from lcasim.model.errors import INTERRUPTIONS, CannotRun, TrialError, user_traceback
from lcasim.model.mistakes import as_verdict
from lcasim.model.observer import Observer
from lcasim.model.oracle import Oracle
from lcasim.model.randomness import TrialSeed
from lcasim.model.space import SearchSpace
from lcasim.model.trial import OVERRAN, Simulator
from lcasim.plugins.inputs import is_local_path
from lcasim.plugins.user_code import users_code

# Work is counted, and never timed, so that a seed repeats. A probe or a hash counts 2.
_TRIAL_WORK, _RUN_WORK, _PLAN_WORK, _MOST_CALL_WORK = 400, 20, 3000, 100_000
TOO_COSTLY = "a trial takes too much work"


@dataclass(frozen=True)
class Task:
    candidate: str  # as JSON
    root: bytes
    trials: range
    passes: int
    most_work: float  # in one trial
    audit: bool = False
    #: Every trial is played, even if the first used no randomness.
    is_confirmation: bool = False


@dataclass(eq=False)
class Score:
    """All that trials have shown of one candidate."""

    candidate: str
    n: int = 0
    trials: int = 0
    failures: Counter[str] = field(default_factory=Counter)  # trials, by kind of failure
    examples: dict[str, str] = field(default_factory=dict)  # the first of each kind
    #: The greatest cost of a run, and then the greatest of each of the space's `closeness`.
    signals: list[float] = field(default_factory=list)
    work: int = 0
    is_fixed: bool = False  # no randomness was used, so every trial goes the same way
    has_samples: bool = False
    set_aside: str = ""  # why it cannot be played
    stalled: bool = False
    fault: str = ""  # how the strategy is no LCA

    @property
    def errors(self) -> int:
        return self.failures.total()

    def note_signals(self, signals: list[float]) -> None:
        self.signals = [max(pair) for pair in zip_longest(self.signals, signals, fillvalue=0)]

    def add(self, more: "Score") -> None:
        self.n, self.is_fixed = more.n, more.is_fixed
        self.set_aside = self.set_aside or more.set_aside
        self.trials += more.trials
        self.work += more.work
        self.failures += more.failures
        self.examples = more.examples | self.examples
        self.note_signals(more.signals)


class _Overran(Exception):
    """It ends the trial, whose other runs could not save it."""


class Trials(Observer):
    """The trials of one task. `beat` is called before every run, as a sign of life."""

    def __init__(
        self, space: SearchSpace, strategy: Any, budget: int, task: Task, beat: Callable[..., None]
    ) -> None:
        with users_code("the search space"):
            adversary = space.adversary(json.loads(task.candidate))
            self.score = Score(task.candidate, int(adversary.n), signals=[0])
        self._row = Simulator(adversary, strategy, budget, task.root, task.passes, observer=self)
        self._space, self._task, self._beat = space, task, beat

    def play_task(self) -> None:
        score, task, row = self.score, self._task, self._row
        try:
            if reason := row.adversary.refuses(row.access):
                raise CannotRun(reason)
            if task.audit:
                score.fault = strategy_fault(row, range(4), 0.05) or ""
            for trial in task.trials:
                self._work_limit = score.work + task.most_work
                score.work += _TRIAL_WORK
                if failure := self._failure(seed := row.seed(trial)):
                    score.failures[failure[0]] += 1
                    score.examples.setdefault(*failure)
                score.trials += 1
                score.work += 2 * seed.hashes_computed
                score.has_samples |= seed.streams_of_samples > 0
                score.is_fixed = not (seed.strategy_was_random or seed.adversary_was_random)
                if score.is_fixed and not task.is_confirmation:
                    break
        except (CannotRun, MemoryError) as error:
            score.set_aside = str(error) or "it ran out of memory"

    def run_started(self, query: Any, number: int) -> None:
        self._beat()
        self._query = query

    def call_strategy(
        self, strategy: Callable[..., Any], oracle: Oracle, arguments: tuple[Any, ...]
    ) -> Any:
        score, row = self.score, self._row
        try:
            return strategy(oracle, *arguments)
        finally:
            cost = oracle.budget - oracle.remaining
            score.signals[0] = max(score.signals[0], cost)
            # Samples come in bulk, at a price that stops growing near n.
            work = min(2 * cost, oracle.n // 3 if "sample" in row.access else _MOST_CALL_WORK)
            score.work += work + (_PLAN_WORK if row.is_planner else _RUN_WORK)

    def run_ended(self, query: Any, answer: Any, cost: int) -> None:
        if answer is OVERRAN:
            raise _Overran
        if self.score.work > self._work_limit:
            raise CannotRun(TOO_COSTLY)

    def call_judge(self, case: Case, answers: Any) -> Verdict:
        self._beat(is_judging=True)
        try:
            verdict = as_verdict(case.judge(case.instance, answers))
            closeness = self._space.closeness(case.instance, answers)
            self.score.note_signals([0, *map(float, closeness)])
        except (CannotRun, MemoryError):
            raise
        except Exception as error:  # no failure of the strategy's
            raise TrialError("The search space raised.", 0, user_traceback(error)) from error
        if not verdict:
            self._wrong.append((verdict.reason or "the judge ruled against it") + _told(answers))
        return verdict

    def _failure(self, seed: TrialSeed) -> tuple[str, str] | None:
        """The kind of failure and its story, if the trial fails."""
        row = self._row
        with users_code("the search space's adversary"):
            case = row.draw(seed)
            queries = listed(case.queries) if row.adversary.whole else case.queries
        self._wrong: list[str] = []
        self._query = None
        try:
            right = row.run_trial(Case(case.instance, queries, case.judge), seed).right
        except _Overran:
            return "over budget", f"{self._run_name()} went over its budget of {row.budget:,}"
        except (CannotRun, MemoryError, TrialError, *INTERRUPTIONS):
            raise
        except BaseException as error:
            raised = f"{self._run_name()} raised {type(error).__name__}{place_of(error)}"
            return "exception", f"{raised}: {error}".removesuffix(": ")
        if self._wrong:
            return "wrong", self._wrong[0]
        return None if right else ("inconsistent", "two runs gave one query different answers")

    def _run_name(self) -> str:
        return "the plan" if self._query is None else f"the run for query {self._query}"


def place_of(error: BaseException) -> str:
    """The last line of a user's own file that the traceback passes through."""
    for frame in reversed(extract_tb(error.__traceback__)):
        if is_local_path(frame.filename) and frame.filename != "<string>":  # a dataclass's own code
            return f" ({os.path.basename(frame.filename)}, line {frame.lineno})"
    return ""


def _told(answers: Any) -> str:
    if isinstance(answers, np.ndarray) and answers.dtype == bool:
        ends = np.flatnonzero(np.diff(answers, prepend=False, append=False)).reshape(-1, 2)
        told = [
            f"{start}–{stop - 1}" if start + 1 < stop else f"{start}" for start, stop in ends[:51]
        ]
        opening = "It answered yes to" + " the queries numbered" * bool(told)
    else:
        pairs = enumerate(answers) if isinstance(answers, np.ndarray) else answers.items()
        told = [f"{query} → {answer}" for query, answer in islice(pairs, 51)]
        opening = "The answers were"
    return f". {opening} {', '.join(told[:50] + ['...'] * (len(told) > 50)) or 'no query'}"
