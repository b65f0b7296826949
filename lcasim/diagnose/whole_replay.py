"""Replay a trial that asks for a whole solution. It has too many runs to show them all.

Which runs matter is known only at the end, from the judge. So the trial is simulated in silence,
and then those runs are made again aloud. A valid LCA's run depends only on its query, its number
and the trial's seed, so it goes as it did the first time.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.diagnose.call_log import brief
from lcasim.diagnose.narrator import Narrator, RunId
from lcasim.diagnose.stored_trial import Say
from lcasim.model.adversary import Case, Verdict
from lcasim.model.answers import are_different, listed
from lcasim.model.counting import TrialResult
from lcasim.model.errors import INTERRUPTIONS, InputError
from lcasim.model.randomness import TrialSeed
from lcasim.model.trial import OVERRAN
from lcasim.refutation.runners import printing_discarded

_MOST_NAMED_RUNS = 8  # of those that the judge names
_MOST_OTHER_RUNS = 4  # for any other reason
_MOST_PASSES_SHOWN = 10
_MOST_ANSWERS_SHOWN = 8


class WholeReplay:
    def __init__(self, narrator: Narrator, case: Case, seed: TrialSeed, say: Say) -> None:
        self._narrator = narrator
        self._simulator = narrator.simulator
        self._case = case
        self._queries = listed(case.queries)
        self._seed = seed
        self._say = say
        narrator.runs_per_pass = 1 if self._simulator.is_planner else len(self._queries)

    def place_of_asked(self, query: Any) -> int:
        place = self._place_of(query)
        if place is None:
            first_few = brief(np.fromiter(self._queries[:_MOST_ANSWERS_SHOWN], dtype=object))
            raise InputError(f"this trial has no query {query}. Its queries begin {first_few}.")
        return place

    def show(self, asked_place: int | None) -> TrialResult:
        """`asked_place` is the place among the queries of the only one whose runs are wanted."""
        if self._simulator.is_planner:  # a pass is one run, so there is nothing to choose
            self._narrator.shows_run = lambda query: len(self._answers) < _MOST_PASSES_SHOWN
            result = self._simulator.run_trial(self._case, self._seed)
        elif asked_place is not None:
            self._narrator.shows_run = lambda query: query == self._queries[asked_place]
            result = self._simulator.run_trial(self._case, self._seed)
        else:
            result = self._simulate_silently()
            self._show_runs_that_matter(result)
        self._show_passes(result, asked_place)
        return result

    @property
    def _answers(self) -> list[NDArray[Any] | None]:
        return self._narrator.answers_by_pass

    # Runs

    def _simulate_silently(self) -> TrialResult:
        self._narrator.shows_run = lambda query: False
        try:
            with _strategy_silenced():
                return self._simulator.run_trial(self._case, self._seed)
        except INTERRUPTIONS:
            raise
        except BaseException:
            if run := self._narrator.unfinished_run:
                self._say("\nThis run raised an exception.")
                with suppress(Exception):  # the first exception is the one that is reported
                    self._run_aloud(run)
            raise

    def _show_runs_that_matter(self, result: TrialResult) -> None:
        overruns = list(self._narrator.overruns)
        named = self._runs_named_by_judge(result.verdicts)
        differing = self._runs_that_differ(result.differing)
        self._show_runs("These runs went over the budget.", overruns, _MOST_OTHER_RUNS)
        self._show_runs("The judge names these runs.", named, _MOST_NAMED_RUNS)
        self._show_runs("These runs answer one query differently.", differing, _MOST_OTHER_RUNS)
        if not (overruns or named or differing):
            places = range(min(len(self._queries), _MOST_OTHER_RUNS + 1))
            first = [self._run_at(0, place) for place in places]
            self._show_runs("These are the first runs.", first, _MOST_OTHER_RUNS)

    def _show_runs(self, heading: str, runs: list[RunId], most: int) -> None:
        if not runs:
            return
        self._say(f"\n{heading}")
        for run in runs[:most]:
            if not self._is_as_before(run, self._run_aloud(run)):
                self._say("  It ended otherwise in the trial itself. Try `lcasim check`.")
        if len(runs) > most:
            example = ",".join(map(str, np.ravel(runs[most].query)))
            self._say(f"\nThere are more. To see one, add an option such as --query {example}")

    def _run_aloud(self, run: RunId) -> Any:
        self._narrator.shows_run = lambda query: True
        return self._simulator.run(self._case.instance, run.query, self._seed, run.number)

    def _is_as_before(self, run: RunId, answer: Any) -> bool:
        """A strategy with state or a private coin may not repeat itself."""
        pass_number, place = divmod(run.number, len(self._queries))
        answers = self._answers[pass_number]
        if answers is None:  # of such a pass, only the runs that went over the budget are shown
            return answer is OVERRAN
        return answer is not OVERRAN and not are_different(answer, _answer_at(answers, place))

    def _runs_named_by_judge(self, verdicts: list[Verdict]) -> list[RunId]:
        """In the first wrong pass for which it names any."""
        for pass_number, verdict in enumerate(verdicts):
            if places := self._places_named_by(verdict):
                return [self._run_at(pass_number, place) for place in places]
        return []

    def _runs_that_differ(self, places: Sequence[int] | NDArray[Any]) -> list[RunId]:
        """For each query, its run in the first complete pass and the first run that differs."""
        complete = {number: one for number, one in enumerate(self._answers) if one is not None}
        runs = []
        for place in map(int, places[:_MOST_OTHER_RUNS]):
            answers = {number: _answer_at(one, place) for number, one in complete.items()}
            first = min(answers)
            others = [
                number for number in answers if are_different(answers[number], answers[first])
            ]
            runs += [self._run_at(number, place) for number in (first, *others[:1])]
        return runs

    def _run_at(self, pass_number: int, place: int) -> RunId:
        return RunId(self._queries[place], pass_number * len(self._queries) + place)

    # Queries

    def _places_named_by(self, verdict: Verdict) -> list[int]:
        """One more than are shown, if it names that many."""
        if verdict.right:
            return []
        places = map(self._place_of, list(verdict.queries)[: _MOST_NAMED_RUNS + 1])
        return [place for place in dict.fromkeys(places) if place is not None]

    def _place_of(self, query: Any) -> int | None:
        """A judge or a user may give an edge with its ends in either order."""
        if isinstance(query, (np.generic, np.ndarray)):
            query = query.tolist()
        is_edge = isinstance(query, (tuple, list))
        if is_edge and isinstance(self._queries, range):  # which would compare it with each member
            return None
        for spelling in (tuple(query), tuple(query)[::-1]) if is_edge else (query,):
            if spelling in self._queries:
                return self._queries.index(spelling)
        return None

    # Passes

    def _show_passes(self, result: TrialResult, asked_place: int | None) -> None:
        self._say("")
        shown = zip(self._answers, result.verdicts[:_MOST_PASSES_SHOWN], strict=False)
        for number, (answers, verdict) in enumerate(shown, start=1):
            if answers is not None:
                self._say(f"The answers of pass {number}: {self._summary(answers)}.")
                places = self._places_named_by(verdict) if asked_place is None else [asked_place]
                if self._simulator.is_planner and places:  # it has no run for each query
                    self._say(f"  Among them: {self._listing(answers, places)}.")
            self._say(f"The judge, on pass {number}: {describe_verdict(verdict)}")
        if later := result.verdicts[_MOST_PASSES_SHOWN:]:
            self._say(f"Of the other {len(later)} passes, {sum(map(bool, later))} are right.")
        if len(result.differing):
            queries = np.fromiter((self._queries[place] for place in result.differing), object)
            self._say(f"The passes differ on the queries {brief(queries)}.")

    def _summary(self, answers: NDArray[Any]) -> str:
        summary = self._listing(answers, range(min(len(answers), _MOST_ANSWERS_SHOWN)))
        if len(answers) > _MOST_ANSWERS_SHOWN:
            total = f"{len(answers):,} in all"
            if answers.dtype == bool:
                total += f", of which {answers.sum():,} are {self._narrator.in_words(True)}"
            summary += f", ... ({total})"
        return summary

    def _listing(self, answers: NDArray[Any], places: Sequence[int]) -> str:
        return ", ".join(
            f"{self._queries[place]} → {self._narrator.in_words(_answer_at(answers, place))}"
            for place in places
        )


def _answer_at(answers: NDArray[Any], place: int) -> Any:
    answer = answers[place]
    return answer.item() if isinstance(answer, np.generic) else answer


def describe_verdict(verdict: Verdict) -> str:
    reason = verdict.reason or "the judge gives no reason; it can, by returning a lcasim.Verdict"
    return f"{'right' if verdict.right else 'wrong'} ({reason})."


@contextmanager
def _strategy_silenced() -> Iterator[None]:
    """Its `print` and `breakpoint()` do nothing. They work in the runs that are shown."""
    hook_before = sys.breakpointhook
    sys.breakpointhook = lambda *arguments, **options: None
    try:
        with printing_discarded():
            yield
    finally:
        sys.breakpointhook = hook_before
