"""`lcasim check`: is this strategy a valid (stateless) LCA?

It is the thorough form of the check in `lcasim.audit`. The same runs are made several times over,
in other orders and in other processes, and their answers and charged calls are compared.
"""

import inspect
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lcasim.audit.runs import Records, RunRecord, RunRecorder, RunSpec, first_difference
from lcasim.audit.state import UNKNOWN_CAUSE, likely_cause, snapshot
from lcasim.config.budgets import parse_budget
from lcasim.config.pairing import Pairing, require_honoured
from lcasim.config.words import route_words
from lcasim.diagnose.fresh_processes import FreshProcesses
from lcasim.model.errors import CannotRun, InputError
from lcasim.model.strategy import traits_of
from lcasim.plugins.finder import Finder
from lcasim.plugins.parameters import name_and_params
from lcasim.plugins.user_code import users_code

_DEFAULT_N = 102  # even, and 2 modulo 4, as some constructions need
_DEFAULT_TRIALS = 200
_DEFAULT_SECONDS = 1.5  # of CPU time, after which the default stops short
_MAX_TRIALS = 10**6
_DIFFERS_BETWEEN_PROCESSES = (
    "something that differs between processes: hash() of a string, the order of a set, id(), the "
    "time, or a random number drawn at import."
)
_IGNORES_BUDGET = (
    "it ignores oracle.remaining. If it is meant to need a certain budget, check it at that one."
)
_LOOKS_ACROSS = (
    "the rule sorts, sums or compares across its batch, keeps state between calls, or draws random "
    "numbers in turn. For randomness, use oracle.hash(batch.index)."
)


@dataclass(frozen=True)
class Check:
    """One check. If it failed, `case` shows the fault and `cause` is the likely reason."""

    name: str
    passed: bool
    case: str = ""
    cause: str = ""

    def __str__(self) -> str:
        if self.passed:
            return f"ok      {self.name}"
        details = f"Case: {self.case.strip()}\nLikely cause: {self.cause}"
        indented = [f"        {line}" for line in details.splitlines()]
        return "\n".join([f"FAILED  {self.name}", *indented])


@dataclass(frozen=True, repr=False)
class CheckReport:
    """True if every check passed. `assert report, report` shows the whole text on a failure."""

    subject: str
    checks: list[Check]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    def __bool__(self) -> bool:
        return not self.failures

    def __repr__(self) -> str:
        ending = "All checks passed on these runs."
        if self.failures:
            ending = f"{len(self.failures)} of {len(self.checks)} checks failed."
        return "\n".join([self.subject, *map(str, self.checks), ending])


def check_strategy(
    strategy: Any,
    adversary: Any,
    words: Mapping[str, Any],
    budget: Any,
    trials: int | None,
    seed: int,
) -> CheckReport:
    if trials is not None and not 1 <= trials <= _MAX_TRIALS:
        raise InputError(f"trials is {trials}, but must be from 1 to {_MAX_TRIALS:,}")
    pairing = _pairing(strategy, adversary, words, seed)
    if budget is None:
        budgets = _default_budgets(pairing)
    else:
        budgets = [parse_budget(budget, pairing.adversary.made.n)]
    fresh_processes = FreshProcesses(pairing)  # before any run can change the strategy's state

    recorder = RunRecorder(pairing.simulator(budgets[0]), thorough=True)
    state_before = snapshot(pairing.strategy.made)
    first = _record_first_runs(pairing, recorder, budgets, trials)
    state_after = snapshot(pairing.strategy.made)
    second = recorder.record(first)
    backward = recorder.record(reversed(first))

    generators_used = _global_generators_used(first, second)
    cause = likely_cause(generators_used, state_before, state_after)
    on_repeating = _difference(first, second) or next(iter(generators_used.values()), None)
    in_another_order = _difference(first, backward)
    try:
        fresh_forward, fresh_backward = fresh_processes.record(recorder.instances, list(first))
    except InputError as error:
        in_a_fresh_process: str | None = str(error)
        fresh_cause = "it cannot be tested in another process."
    else:
        in_another_order = in_another_order or _difference(fresh_forward, fresh_backward)
        in_a_fresh_process = _difference(first, fresh_forward)
        fresh_cause = _DIFFERS_BETWEEN_PROCESSES if cause == UNKNOWN_CAUSE else cause

    checks = [
        _check("keeps within its budget", _fault(first, "overrun"), _IGNORES_BUDGET),
        _check("returns proper answers", _fault(first, "exception"), "see the last line above."),
        _check("learns only through the oracle's calls", _fault(first, "peek"), "it peeks."),
        _check("repeats itself, given the same seed and samples", on_repeating, cause),
        _check("gives the same answers in any query order", in_another_order, cause),
        _check("gives the same answers in a fresh process", in_a_fresh_process, fresh_cause),
    ]
    if traits_of(pairing.strategy.made).is_planner:
        looks_across = _fault(first, "looks_across")
        checks.append(_check("its rule judges each item alone", looks_across, _LOOKS_ACROSS))
    subject = f"{pairing.label}: {len(first):,} runs at budget {', '.join(map(str, budgets))}"
    return CheckReport(subject, checks)


def _check(name: str, failing_case: str | None, cause: str) -> Check:
    if failing_case is None:
        return Check(name, passed=True)
    return Check(name, passed=False, case=failing_case, cause=cause)


def _pairing(strategy: Any, adversary: Any, words: Mapping[str, Any], seed: int) -> Pairing:
    finder = Finder(Path.cwd())
    strategy_name, strategy_params = name_and_params(strategy)
    adversary_name, adversary_params = name_and_params(adversary)
    plugin = finder.find("adversary", adversary_name)
    problem = finder.problem_named_in(plugin, {**adversary_params, **words})
    routed = route_words(
        words,
        strategy=finder.find("strategy", strategy_name),
        opponent=plugin,
        more_keys=problem.parameters.named if problem else (),
    )
    adversary_params |= routed.opponent
    size = plugin.parameters.named.get("n")
    if size and size.default is inspect.Parameter.empty:
        adversary_params.setdefault("n", _DEFAULT_N)
    pairing = Pairing(
        adversary=finder.adversary(adversary_name, adversary_params),
        strategy=finder.strategy(strategy_name, strategy_params | routed.strategy),
        passes=1,
        seed=seed,
        switches=routed.switches,
    )
    require_honoured(pairing.switches, pairing.adversary)
    if obstacle := pairing.obstacle():
        raise InputError(f"this pairing cannot run: {obstacle}")
    return pairing


def _default_budgets(pairing: Pairing) -> list[int]:
    """Budgets at which a strategy sees some of the instance but not all, where faults show."""
    n = int(pairing.adversary.made.n)
    small = min(max(1, n // 10), 100)
    large = min(max(1, n // 2), 2000)
    budgets = {small, large}
    if "sample" in pairing.access:  # sampling LCAs do little with fewer
        budgets.add(20_000)
    return sorted(budgets)


def _record_first_runs(
    pairing: Pairing, recorder: RunRecorder, budgets: list[int], trials: int | None
) -> dict[RunSpec, RunRecord]:
    """The trials take the budgets in turn."""
    records: dict[RunSpec, RunRecord] = {}
    deadline = time.process_time() + _DEFAULT_SECONDS
    for trial in range(trials or _DEFAULT_TRIALS):
        has_tried_each_budget = trial > 2 * len(budgets)
        if trials is None and has_tried_each_budget and time.process_time() > deadline:
            break
        with users_code(f"the adversary {pairing.adversary.plugin.name}", expected=(CannotRun,)):
            runs = recorder.choose_runs(trial, budgets[trial % len(budgets)])
        records |= recorder.record(runs)
    return records


def _fault(records: Records, kind: str) -> str | None:
    """The first run with this kind of fault, which is a field of `RunRecord`."""
    for run, record in records.items():
        if text := getattr(record, kind):
            gap = "\n" if "\n" in text else " "
            return f"{run}:{gap}{text}"
    return None


def _difference(one: Records, other: Records) -> str | None:
    if found := first_difference(one, other):
        run, how = found
        return f"{run}: {how}"
    return None


def _global_generators_used(first: Records, second: Records) -> dict[str, str]:
    """For each global generator that the strategy draws from, the first run that did.

    Seeding one from the shared seed is valid, and leaves it in the same state each time.
    """
    used: dict[str, str] = {}
    for run, record in first.items():
        for name, state in record.generators.items():
            if second[run].generators.get(name, state) != state:
                used.setdefault(name, f"{run}: it drew from {name}")
    return used
