"""Is this strategy a lawful LCA?

A lawful run is a function of its query, the shared seed and the oracle's replies. So the same runs
are made several times over, in other orders and other processes, and their answers and charged
calls are compared. Only behaviour can fail a check: a cache that changes nothing is no fault.
"""

import inspect
import time
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from lcasim.audit.state import UNKNOWN_CAUSE, likely_cause, snapshot
from lcasim.audit.tracer import RunSpec, Seen, Tracer, observe_elsewhere, some_of
from lcasim.config.budgets import parse_budget
from lcasim.config.plan import Pairing
from lcasim.model.errors import InputError
from lcasim.model.strategy import traits_of
from lcasim.model.trial import listed
from lcasim.plugins.finder import Finder, users_code
from lcasim.plugins.packing import pack, pickle_for
from lcasim.sweep.workers import interrupts_held, new_process

_DEFAULT_N = 102  # even, and 2 modulo 4, as some constructions need
_MOST_TRIALS, _SECONDS = 200, 1.5
_QUERIES_PER_TRIAL, _BATCH = 12, 500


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
        return f"FAILED  {self.name}\n" + "\n".join(f"        {d}" for d in details.splitlines())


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
        failed = f"{len(self.failures)} of {len(self.checks)} checks failed."
        ending = "All checks passed on these runs." if self else failed
        return "\n".join([self.subject, *map(str, self.checks), ending])


def check_strategy(
    strategy: Any,
    adversary: Any,
    params: Mapping[str, Any],
    budget: Any,
    trials: int | None,
    seed: int,
) -> CheckReport:
    if trials is not None and not 1 <= trials <= 10**6:
        raise InputError(f"trials is {trials}, but must be from 1 to 1,000,000")
    pairing = _pairing(strategy, adversary, params, seed)
    n = pairing.adversary.made.n
    budgets = _default_budgets(pairing) if budget is None else [parse_budget(budget, n)]
    # Packed before any run, so that a fresh process starts from untouched state.
    elsewhere = _Elsewhere(pairing)
    before = snapshot(pairing.strategy.made)
    tracer = Tracer(pairing.adversary.made, pairing.strategy.made, pairing.root)
    first = _first_pass(pairing, tracer, budgets, trials)
    after = snapshot(pairing.strategy.made)
    runs = list(first)
    second = {run: tracer.observe(run) for run in runs}
    backward = {run: tracer.observe(run) for run in reversed(runs)}

    private = _private_generators(first, second)
    cause = likely_cause(private, before, after)
    repeats = _difference(first, second) or next(iter(private.values()), None)
    order = _difference(first, backward)
    try:
        fresh_forward, fresh_backward = elsewhere.observe(tracer, runs)
        order = order or _difference(fresh_forward, fresh_backward)
        fresh = _difference(first, fresh_forward)
        fresh_cause = (
            cause
            if cause != UNKNOWN_CAUSE
            else (
                "something that differs between processes: hash() of a string, the order of a set, "
                "id(), the time, or a random number drawn at import."
            )
        )
    except InputError as error:
        fresh, fresh_cause = str(error), "it cannot be tested in another process."

    checks = [
        ("keeps within its budget", _first(first, "overrun"), "it ignores oracle.remaining."),
        ("returns proper answers", _first(first, "exception"), "see the last line above."),
        ("learns only through the oracle's calls", _first(first, "peek"), "it peeks."),
        ("repeats itself, given the same seed and samples", repeats, cause),
        ("gives the same answers in any query order", order, cause),
        ("gives the same answers in a fresh process", fresh, fresh_cause),
    ]
    if traits_of(pairing.strategy.made).is_planner:
        across = (
            "the rule sorts, sums or compares across its batch, keeps state between calls, or "
            "draws random numbers in turn. For randomness, use oracle.hash(batch.index)."
        )
        checks.append(("its rule judges each item alone", _first(first, "looks_across"), across))
    subject = f"{pairing.label}: {len(runs):,} runs at budget {', '.join(map(str, budgets))}"
    return CheckReport(
        subject,
        [Check(name, not case, case or "", why if case else "") for name, case, why in checks],
    )


def _pairing(strategy: Any, adversary: Any, params: Mapping[str, Any], seed: int) -> Pairing:
    finder = Finder(Path.cwd())
    strategy, for_strategy = _name_and_params(strategy)
    adversary, for_adversary = _name_and_params(adversary)
    takes = finder.find("adversary", adversary).parameters.named
    strategy_takes = finder.find("strategy", strategy).parameters.named
    for key, value in params.items():
        if key.startswith("strategy."):
            for_strategy[key.removeprefix("strategy.")] = value
        else:
            (for_strategy if key in strategy_takes and key not in takes else for_adversary)[key] = (
                value
            )
    if "n" in takes and takes["n"].default is inspect.Parameter.empty:
        for_adversary.setdefault("n", _DEFAULT_N)
    pairing = Pairing(
        finder.adversary(adversary, for_adversary), finder.strategy(strategy, for_strategy), 1, seed
    )
    if obstacle := pairing.obstacle():
        raise InputError(f"this pairing cannot run: {obstacle}")
    return pairing


def _name_and_params(entry: Any) -> tuple[Any, dict[str, Any]]:
    if not isinstance(entry, Mapping):
        return entry, {}
    params = dict(entry)
    return params.pop("name", None), params


def _default_budgets(pairing: Pairing) -> list[int]:
    """Budgets at which a strategy sees some of the instance but not all, where faults show."""
    n = int(pairing.adversary.made.n)
    budgets = {min(max(1, n // 10), 100), min(max(1, n // 2), 2000)}
    return sorted(budgets | {20_000} if "sample" in pairing.access else budgets)


def _first_pass(
    pairing: Pairing, tracer: Tracer, budgets: list[int], trials: int | None
) -> dict[RunSpec, Seen]:
    seen: dict[RunSpec, Seen] = {}
    deadline = time.process_time() + _SECONDS
    is_planner = traits_of(pairing.strategy.made).is_planner
    n = int(pairing.adversary.made.n)
    for trial in range(trials or _MOST_TRIALS):
        if trials is None and trial > 2 * len(budgets) and time.process_time() > deadline:
            break
        with users_code(f"the adversary {pairing.adversary.plugin.name}"):
            asked = tracer.draw(trial)
            asked = listed(asked) if pairing.adversary.made.whole else asked
        queries = some_of(asked, _QUERIES_PER_TRIAL, trial)
        budget = budgets[trial % len(budgets)]
        runs = [RunSpec(budget, trial, number, query) for number, query in enumerate(queries)]
        if is_planner:
            others = range(n) if isinstance(queries[0], Integral) else asked
            batch = tuple(dict.fromkeys([*queries, *some_of(others, _BATCH, trial)]))
            runs = [RunSpec(budget, trial, number, None, batch) for number in range(2)]
        seen |= {run: tracer.observe(run) for run in runs}
    return seen


def _first(seen: Mapping[RunSpec, Seen], fault: str) -> str | None:
    for run, one in seen.items():
        if text := getattr(one, fault):
            gap = "\n" if "\n" in text else " "
            return f"{run}:{gap}{text}"
    return None


def _difference(one: Mapping[RunSpec, Seen], other: Mapping[RunSpec, Seen]) -> str | None:
    """A run that went differently. One whose answer changed is the more telling."""
    found = [f"{run}: {how}" for run in one if (how := one[run].differs_from(other[run]))]
    return min(found, key=lambda case: case.endswith("calls"), default=None)


def _private_generators(
    first: Mapping[RunSpec, Seen], second: Mapping[RunSpec, Seen]
) -> dict[str, str]:
    """A run that seeds a global generator from the shared seed leaves it the same each time."""
    return {
        name: f"{run}: it drew from {name}"
        for run in reversed(list(first))
        for name, state in first[run].generators.items()
        if second[run].generators.get(name, state) != state
    }


class _Elsewhere:
    """Two fresh processes: one makes the runs in order, and one backwards."""

    def __init__(self, pairing: Pairing) -> None:
        self._pairing = pairing
        self._obstacle: InputError | None = None
        try:
            self._packed = pack(pairing.adversary), pack(pairing.strategy)
        except InputError as error:
            self._obstacle = error

    def observe(self, tracer: Tracer, runs: list[RunSpec]) -> list[dict[RunSpec, Seen]]:
        if self._obstacle:
            raise self._obstacle
        orders = (runs, runs[::-1])
        try:
            instances = pickle_for(self._pairing.adversary, tracer.instances)
        except Exception:  # they are drawn again, and may then depend on the order within a trial
            instances = pickle_for(self._pairing.adversary, {})
            orders = (runs, sorted(runs, key=lambda run: -run.trial))
        # Both get one seed for hash(), which differs from this process's.
        hash_seed = str(hash("lcasim") % 1_000_000 + 1)
        pools = [new_process(PYTHONHASHSEED=hash_seed) for _ in orders]
        try:
            with interrupts_held():
                futures = [
                    pool.submit(observe_elsewhere, *self._packed, self._pairing.root, instances, o)
                    for pool, o in zip(pools, orders, strict=True)
                ]
            seen = [future.result() for future in futures]
        except Exception as error:
            raise InputError(f"the process failed: {type(error).__name__}: {error}") from None
        finally:
            for pool in pools:
                pool.shutdown(kill_workers=True)
        return [dict(zip(o, s, strict=True)) for o, s in zip(orders, seen, strict=True)]
