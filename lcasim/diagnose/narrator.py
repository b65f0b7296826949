"""The observer of a replay. It prints some runs as they happen, and notes how all of them end."""

import pdb
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from numpy.typing import NDArray

from lcasim.audit.calls import WatchedOracle
from lcasim.diagnose.call_log import CallLog
from lcasim.diagnose.stored_trial import Say, StoredTrial
from lcasim.model.observer import Observer
from lcasim.model.oracle import Instance, Oracle
from lcasim.model.trial import OVERRAN


class RunId(NamedTuple):
    """With the trial's instance and seed, this is all that it takes to make a run again."""

    query: Any
    number: int


class Narrator(Observer):
    """`simulator` is the row's own, so a replay cannot differ from what was counted."""

    #: Set these before the first run. `shows_run` gets a run's query.
    instance: Instance
    shows_run: Callable[[Any], bool]
    #: In a whole solution, runs are numbered on from pass to pass. A planner has one in each.
    runs_per_pass: int | None = None

    def __init__(self, trial: StoredTrial, say: Say, debug: bool) -> None:
        self.simulator = trial.pairing.simulator(trial.budget, observer=self)
        self._say = say
        self._debug = debug
        self._is_aloud = False
        #: The run that has started and has not ended. After an exception, it is the one to blame.
        self.unfinished_run: RunId | None = None
        self.overruns: list[RunId] = []
        #: For each pass that has ended. It is None where a run went over its budget.
        self.answers_by_pass: list[NDArray[Any] | None] = []

    def name_of(self, query: Any) -> str:
        """Oracle calls and --query go by numbers, so a name stands beside its number."""
        name = self.instance.name_of(query)
        return name if name == str(query) else f"{query} ({name})"

    def in_words(self, answer: Any) -> str:
        return self.simulator.adversary._describe_answer(answer)

    def run_started(self, query: Any, number: int) -> None:
        self.unfinished_run = RunId(query, number)
        self._is_aloud = self.shows_run(query)
        if not self._is_aloud:
            return
        heading = "The plan" if query is None else f"The run for query {self.name_of(query)}"
        if self.runs_per_pass:
            heading += f", in pass {number // self.runs_per_pass + 1}"
        self._say(f"\n{heading}")

    def call_strategy(
        self, strategy: Callable[..., Any], oracle: Oracle, arguments: tuple[Any, ...]
    ) -> Any:
        if not self._is_aloud:
            return strategy(oracle, *arguments)
        if self._debug:
            strategy = partial(_step_into, strategy)
        log = CallLog()
        try:
            return strategy(WatchedOracle(oracle, log.note), *arguments)
        finally:
            for line in log.lines():
                self._say(line)

    def run_ended(self, query: Any, answer: Any, cost: int) -> None:
        run = self.unfinished_run
        assert run is not None
        self.unfinished_run = None
        if answer is OVERRAN:
            self.overruns.append(run)
        if not self._is_aloud:
            return
        if answer is OVERRAN:
            outcome = "went over its budget before it could answer"
        elif query is None:
            outcome = "gave a rule"
        else:
            outcome = f"answered: {self.in_words(answer)}"
        self._say(f"  It spent {cost:,} of {self.simulator.budget:,}, and {outcome}.")

    def pass_ended(self, number: int, answers: NDArray[Any] | None) -> None:
        self.answers_by_pass.append(answers)


class _Debugger(pdb.Pdb):
    was_quit = False

    def set_quit(self) -> None:
        self.was_quit = True
        super().set_quit()


def _step_into(strategy: Callable[..., Any], *arguments: Any) -> Any:
    debugger = _Debugger(nosigint=True)
    answer = debugger.runcall(strategy, *arguments)
    if debugger.was_quit:  # pdb then returns None, which would pass for the strategy's answer
        raise KeyboardInterrupt
    return answer
