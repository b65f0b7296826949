"""Play one stored trial again, and tell all that happens in it."""

import json
import pdb
import reprlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.audit.calls import Call, WatchedOracle
from lcasim.config.pairing import Pairing
from lcasim.config.plan import plan
from lcasim.config.schema import checked_config
from lcasim.config.toml_text import Place, parse_toml
from lcasim.model.adversary import Case, Verdict
from lcasim.model.answers import listed
from lcasim.model.cases import possible_cases
from lcasim.model.counting import TrialResult
from lcasim.model.errors import INTERRUPTIONS, BudgetExceeded, InputError, user_traceback
from lcasim.model.mistakes import trial_error
from lcasim.model.observer import Observer
from lcasim.model.oracle import Instance, Oracle
from lcasim.model.trial import OVERRAN
from lcasim.record.schema import SweepRecord
from lcasim.sweep.freshness import Freshness
from lcasim.sweep.store import Store

Say = Callable[[str], None]
_FIRST_CALLS, _LAST_CALLS = 12, 4
_RUNS_SHOWN = 4  # in each pass over a whole solution
_UNINTERESTING = {"n", "budget", "remaining", "capacity"}


@dataclass(frozen=True)
class Choice:
    """Which trial to replay. Whatever is None is open, and the first that erred is taken."""

    row: int | None = None
    trial: int | None = None
    experiment: str | None = None
    strategy: str | None = None
    budget: int | None = None
    query: int | None = None  # the run to show, of a whole solution's many


def replay(folder: Path, choice: Choice, say: Say, debug: bool) -> None:
    with Store(folder, for_run=False) as store:
        wants_a_row = replace(choice, trial=None, query=None) != Choice()
        failure = None if wants_a_row else store.document("failure")
        record = SweepRecord.from_json(failure) if failure else store.record()
        if record.failure:
            e, p, s, budget, trial, is_exact = (*record.failure, record.failure_is_exact)
        else:
            e, p, s, budget, trial, is_exact = _find(record, choice, say)
        trial = trial if choice.trial is None else choice.trial
        setting = record.experiments[e].settings[p]
        series = setting.series[s]
        pairing, config_folder = _pairing(record, e, p, s)
        stored = Freshness(store, config_folder).find(pairing)
    unit = "Case" if is_exact else "Trial"
    say(f"{unit} {trial} of {series.label} against {setting.label}, budget {budget:,}")
    if stored is None or stored.name != series.key:
        say("The code or data has changed since the run, so this trial may go differently now.")
    _Narrated(pairing, budget, say, debug, choice.query).tell(trial, is_exact)


def _find(record: SweepRecord, choice: Choice, say: Say) -> tuple[int, int, int, int, int, bool]:
    rows = [
        (e, p, s, experiment, series, point)
        for e, experiment in enumerate(record.experiments)
        for p, setting in enumerate(experiment.settings)
        for s, series in enumerate(setting.series)
        for point in series.points
    ]
    matches = [
        (number, (e, p, s), point)
        for number, (e, p, s, experiment, series, point) in enumerate(rows, 1)
        if choice.row in (None, number)
        and choice.experiment in (None, experiment.name)
        and choice.strategy in (None, series.strategy, series.strategy.rpartition(":")[2])
        and choice.budget in (None, point.budget)
    ]
    if not matches:
        asked = ", ".join(f"{k} {v!r}" for k, v in vars(choice).items() if v is not None)
        raise InputError(f"none of the {len(rows):,} rows of results.csv has {asked or 'a trial'}")
    number, position, point = next((m for m in matches if m[2].tally.errors), matches[0])
    tally = point.tally
    say(f"Row {number} of results.csv, where {tally.errors:,} of {tally.trials:,} trials erred.")
    if len(matches) > 1:
        say(f"It is one of {len(matches):,} rows. Pick another with --strategy, --budget or --row.")
    if choice.trial is not None and choice.trial >= tally.trials:
        raise InputError(f"that row has trials 0 to {tally.trials - 1}, not {choice.trial}")
    return (*position, point.budget, tally.first_error or 0, not point.is_sampled)


def _pairing(record: SweepRecord, e: int, p: int, s: int) -> tuple[Pairing, Path]:
    """The stored config is planned again, with the strategy and instance files as they are now."""
    try:
        written = json.loads(record.config_json or "null") or parse_toml(record.config_text, "")
    except InputError:
        raise InputError(
            "this run's config held Python objects, which are not stored. "
            "To replay it, name them as file.py:name."
        ) from None
    # A project that was moved takes its files along, and replay is then run from its folder.
    folder = Path(record.config_folder)
    place = Place(record.config_origin)
    config = checked_config(written, folder if folder.is_dir() else Path.cwd(), place, None, None)
    [experiment] = plan(replace(config, seed=record.seed, experiments=[config.experiments[e]]))
    return experiment.settings[p].pairings[s], config.folder


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        more = f", ... ({value.size:,} in all)" * (value.size > 5)
        return f"[{', '.join(map(str, value.ravel()[:5].tolist()))}{more}]"
    if type(value) is tuple:
        return f"({', '.join(map(_brief, value))})"
    if isinstance(value, Exception):
        return f"{type(value).__name__}: {value}"
    if isinstance(value, np.random.Generator):
        return "a generator"
    if isinstance(value, (list, dict, set)):
        return reprlib.repr(value)
    text = getattr(value, "__name__", None) or repr(
        value.item() if isinstance(value, np.generic) else value
    )
    return text if len(text) <= 200 else text[:197] + "..."


class _Log:
    """The first and last calls of a run in full, and a count of the rest."""

    def __init__(self) -> None:
        self.first: list[str] = []
        self.last: list[str] = []
        self.counts: Counter[str] = Counter()
        self.spent = 0

    def note(self, call: Call) -> None:
        if call.name in _UNINTERESTING or (call.arguments is None and self.counts[call.name]):
            return
        self.counts[call.name] += 1
        self.spent += call.charge
        given = [*map(_brief, call.arguments or ())]
        given += [f"{key}={_brief(value)}" for key, value in call.keywords.items()]
        name = call.name if call.arguments is None else f"{call.name}({', '.join(given)})"
        cost = f"cost {call.charge:,}" if call.charge else "free"
        line = f"  {name} -> {_brief(call.reply)}   [{cost}]"
        if len(self.first) < _FIRST_CALLS:
            self.first.append(line)
        else:
            self.last = [*self.last[1 - _LAST_CALLS :], line]

    def lines(self) -> list[str]:
        hidden = self.counts.total() - len(self.first) - len(self.last)
        kinds = ", ".join(f"{count:,} {name}" for name, count in self.counts.most_common())
        return [
            *self.first,
            *[f"  ... {hidden:,} more calls (in all: {kinds})"] * (hidden > 0),
            *self.last,
        ]


class _Debugger(pdb.Pdb):
    was_quit = False

    def set_quit(self) -> None:
        self.was_quit = True
        super().set_quit()


def _step_into(strategy: Callable[..., Any], *given: Any) -> Any:
    debugger = _Debugger(nosigint=True)
    result = debugger.runcall(strategy, *given)
    if debugger.was_quit:  # pdb then returns None, which would pass for the strategy's answer
        raise KeyboardInterrupt
    return result


class _Narrated(Observer):
    """The simulator itself runs the trial, so a replay cannot differ from what was counted."""

    def __init__(
        self, pairing: Pairing, budget: int, say: Say, debug: bool, query: int | None
    ) -> None:
        self._row = pairing.simulator(budget, observer=self)
        self._say, self._debug, self._query = say, debug, query
        self._shown = 0

    def tell(self, trial: int, is_exact: bool) -> None:
        say, row = self._say, self._row
        seed, case = row.seed(trial), None
        try:
            listing = islice(possible_cases(row.adversary), trial, None) if is_exact else None
            case = next(listing)[1] if listing else row.draw(seed)
            self._instance = case.instance
            say(f"\nThe hidden instance\n  {_indented(case.instance.describe())}")
            shown = case.instance.describe()
            result = row.run_trial(case, seed)
            if row.adversary.whole:
                self._tell_whole(case, result)
            else:
                if (revealed := case.instance.describe()) != shown:
                    say(f"\nThe instance after the runs\n  {_indented(revealed)}")
                say(f"\nThe judge: {_ruling(result.verdicts[0])}")
        except (BrokenPipeError, *INTERRUPTIONS):  # the first is from `say`
            raise
        except BaseException as error:
            if self._debug:
                say(user_traceback(error))
                pdb.post_mortem(error.__traceback__)
            raise trial_error(error, trial, case) from error
        say(f"The trial counts as {'right' if result.right else 'an error'}.")

    def _tell_whole(self, case: Case, outcome: TrialResult) -> None:
        self._say("")
        for number, verdict in enumerate(outcome.verdicts[:10], 1):
            self._say(f"The judge, on pass {number}: {_ruling(verdict)}")
        if later := outcome.verdicts[10:]:
            self._say(f"Of the other {len(later)} passes, {sum(map(bool, later))} are right.")
        if len(outcome.differing):
            queries = np.fromiter(listed(case.queries), object)[outcome.differing]
            self._say(f"The passes differ on the items {_brief(queries)}.")

    def pass_started(self, number: int) -> None:
        self._shown = 0
        self._say(f"\nPass {number + 1} of {self._row.passes}")

    def pass_ended(self, number: int, answers: NDArray[Any] | None) -> None:
        if answers is not None:
            yes = f", of which {answers.sum():,} are yes" if answers.dtype == bool else ""
            self._say(f"\nThe answers of pass {number + 1}: {_brief(answers)}{yes}")

    def run_started(self, query: Any, number: int) -> None:
        is_few = not self._row.adversary.whole or query is None
        self._is_aloud = is_few or (self._shown < _RUNS_SHOWN and self._query in (None, query))
        self._running = query
        if self._is_aloud:
            self._shown += 1
            name = _named(self._instance, query)
            self._say("\nThe plan" if query is None else f"\nThe run for query {name}")

    def call_strategy(
        self, strategy: Callable[..., Any], oracle: Oracle, arguments: tuple[Any, ...]
    ) -> Any:
        if not self._is_aloud:
            try:
                return strategy(oracle, *arguments)
            except BudgetExceeded:
                raise
            except Exception:
                query = self._running
                self._say(
                    f"\nThe run for query {query} raises. To see its calls, add --query {query}"
                )
                raise
        log = _Log()
        if self._debug:
            strategy = partial(_step_into, strategy)
        try:
            return strategy(WatchedOracle(oracle, log.note), *arguments)
        finally:
            for line in log.lines():
                self._say(line)

    def run_ended(self, query: Any, answer: Any, cost: int) -> None:
        if self._is_aloud:
            gave = "a rule" if query is None else f"the answer {_brief(answer)}"
            gave = "no answer, as it went over its budget" if answer is OVERRAN else gave
            self._say(f"  It spent {cost:,} of {self._row.budget:,}, and gave {gave}.")
        elif answer is OVERRAN and self._shown < 2 * _RUNS_SHOWN:
            self._shown = 2 * _RUNS_SHOWN if self._query is None else self._shown
            self._say(f"\nThe run for query {_named(self._instance, query)} goes over its budget.")


def _named(instance: Instance, query: Any) -> str:
    """Oracle calls and --query go by numbers, so a name stands beside its number."""
    name = instance.name_of(query)
    return name if name == str(query) else f"{query} ({name})"


def _indented(text: str) -> str:
    return text.replace("\n", "\n  ")


def _ruling(verdict: Verdict) -> str:
    reason = verdict.reason or "the judge gives no reason; it can, by returning a lcasim.Verdict"
    return f"{'right' if verdict.right else 'wrong'} ({reason})."
