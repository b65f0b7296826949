"""Simulate one stored trial again, and print what happens in it."""

import pdb
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from lcasim.diagnose.narrator import Narrator
from lcasim.diagnose.stored_trial import Say, StoredTrial, TrialChoice, find_trial
from lcasim.diagnose.whole_replay import WholeReplay, describe_verdict
from lcasim.model.adversary import Case
from lcasim.model.cases import possible_cases
from lcasim.model.counting import TrialResult
from lcasim.model.errors import INTERRUPTIONS, user_traceback
from lcasim.model.mistakes import trial_error
from lcasim.model.randomness import TrialSeed


def replay_trial(
    folder: Path, choice: TrialChoice, say: Say, *, query: Any = None, debug: bool = False
) -> None:
    """`query` picks the runs to show of a whole solution. `debug` stops in each run shown."""
    _Replay(find_trial(folder, choice, say), say, debug).show(query)


class _Replay:
    def __init__(self, trial: StoredTrial, say: Say, debug: bool) -> None:
        self._trial = trial
        self._say = say
        self._debug = debug
        self._narrator = Narrator(trial, say, debug)
        self._simulator = self._narrator.simulator

    def show(self, query: Any) -> None:
        seed = self._simulator.seed(self._trial.number)
        with self._exceptions_reported(case=None):
            case = self._case(seed)
            description = case.instance.describe()
        self._narrator.instance = case.instance
        self._say(f"\nThe hidden instance\n{textwrap.indent(description, '  ')}")
        if self._simulator.adversary.whole:
            result = self._show_whole_solution(case, seed, query)
        else:
            result = self._show_every_run(case, seed, description)
        self._say(f"The trial counts as {'right' if result.right else 'an error'}.")

    def _case(self, seed: TrialSeed) -> Case:
        if not self._trial.is_exact:
            return self._simulator.draw(seed)
        _, case = next(islice(possible_cases(self._simulator.adversary), self._trial.number, None))
        return case

    def _show_whole_solution(self, case: Case, seed: TrialSeed, query: Any) -> TrialResult:
        with self._exceptions_reported(case):
            whole = WholeReplay(self._narrator, case, seed, self._say)
        asked_place = None if query is None else whole.place_of_asked(query)
        with self._exceptions_reported(case):
            return whole.show(asked_place)

    def _show_every_run(self, case: Case, seed: TrialSeed, description: str) -> TrialResult:
        self._narrator.shows_run = lambda query: True
        with self._exceptions_reported(case):
            result = self._simulator.run_trial(case, seed)
            revealed = case.instance.describe()
        if revealed != description:  # a lazy instance is made up as it is read
            self._say(f"\nThe instance after the runs\n{textwrap.indent(revealed, '  ')}")
        self._say(f"\nThe judge: {describe_verdict(result.verdicts[0])}")
        return result

    @contextmanager
    def _exceptions_reported(self, case: Case | None) -> Iterator[None]:
        """An exception in a user's code is reported as `run` reports it."""
        try:
            yield
        except (BrokenPipeError, *INTERRUPTIONS):  # the first comes from `say`
            raise
        except BaseException as error:
            if self._debug:
                self._say(user_traceback(error))
                pdb.post_mortem(error.__traceback__)
            raise trial_error(error, self._trial.number, case) from error
