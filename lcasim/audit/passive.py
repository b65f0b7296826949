"""The checks that every sweep makes of a user's code, within a small share of its time.

Only behaviour can fail them, so a cache that changes nothing is no fault. `lcasim check` is the
thorough version for strategies.
"""

import copy
import re
from contextlib import suppress
from functools import cached_property
from itertools import count
from time import perf_counter

from lcasim.audit.state import global_generators, likely_cause, snapshot
from lcasim.audit.tracer import RunSpec, Tracer, some_of
from lcasim.model.adversary import Adversary, Case
from lcasim.model.randomness import TrialSeed
from lcasim.model.trial import Simulator, listed
from lcasim.plugins import fingerprints

_MOST_TRIALS, _QUERIES_PER_TRIAL, _CALLS_TRACED = 48, 12, 100
_DRAWS_COMPARED, _DRAWS_BETWEEN = 4, 200
# A memo that an earlier sweep in this process has filled must not find its keys here.
_FRESH_SEEDS = count()


def strategy_fault(simulator: Simulator, trials: range, seconds: float) -> str | None:
    """How a run went differently when it was made again in another order, and the likely cause."""
    if not (case := _unrepeatable_run(simulator, trials, seconds)):
        return None
    generators, state = global_generators(), snapshot(simulator.strategy)
    for later in (trials[1:], trials[2:], trials):
        _unrepeatable_run(simulator, later, 0.02)
    drawn = [name for name, now in global_generators().items() if now != generators[name]]
    cause = likely_cause(drawn, state, snapshot(simulator.strategy))
    return f"does not repeat itself ({case}). Likely cause: {cause}"


def _unrepeatable_run(simulator: Simulator, trials: range, seconds: float) -> str | None:
    tracer = Tracer(simulator.adversary, simulator.strategy, simulator.root, _CALLS_TRACED)
    tracer.shared_root = b"%b%d" % (simulator.root, next(_FRESH_SEEDS))
    deadline = perf_counter() + seconds
    for trial in trials[:_MOST_TRIALS]:
        tracer.instances.clear()
        try:
            runs = _some_runs(simulator, tracer, trial)
            first, halfway = {}, (perf_counter() + deadline) / 2
            for run in runs:
                first[run] = tracer.observe(run)
                if perf_counter() > halfway:
                    break
            for run, seen in reversed(first.items()):
                if how := seen.differs_from(tracer.observe(run)):
                    return f"on {run.asked}, {how}"
        except Exception:  # the trials themselves will say what is wrong
            return None
        if perf_counter() > deadline:
            break
    return None


def _some_runs(simulator: Simulator, tracer: Tracer, trial: int) -> list[RunSpec]:
    queries, whole = tracer.draw(trial), simulator.adversary.whole
    some = some_of(listed(queries) if whole else queries, _QUERIES_PER_TRIAL, trial)
    if whole and simulator.is_planner:
        return [RunSpec(simulator.budget, trial, 0, None, tuple(some))]
    return [RunSpec(simulator.budget, trial, number, query) for number, query in enumerate(some)]


def adversary_faults(simulator: Simulator, seconds: float) -> list[str]:
    """A seed must give the same case, whatever was drawn before it."""
    n, deadline = simulator.adversary.n, perf_counter() + seconds / 2
    first, faults = [], set()
    with suppress(Exception):  # the trials themselves will say what is wrong
        for trial in range(_DRAWS_BETWEEN):
            case = simulator.draw(TrialSeed(simulator.root, trial))
            if case.instance.n != n:
                faults.add(
                    f"has n = {n:,} but drew an instance of another size, and the column n and "
                    "budgets in % follow the adversary."
                )
            if trial < _DRAWS_COMPARED:
                first.append(_outline(case))
            if trial and perf_counter() > deadline:
                break
        for trial, outline in enumerate(first):
            if _outline(simulator.draw(TrialSeed(simulator.root, trial))) != outline:
                faults.add(
                    "drew two different cases from one seed. Its draw must take all randomness "
                    "from rng, keep no state, and never change an instance that it has handed out."
                )
    return sorted(faults)


def _outline(case: Case) -> tuple[str, str | None]:
    text = re.sub("0x[0-9a-f]+", "", f"{case.queries} {case.instance.describe()}")  # no addresses
    instance = case.instance
    attributes = getattr(instance, "__dict__", {})
    if cached := [a for a in attributes if type(getattr(type(instance), a, 0)) is cached_property]:
        instance = copy.copy(instance)
        for name in cached:
            vars(instance).pop(name, None)
    return text, fingerprints.of_state(instance, skipping=Adversary)
