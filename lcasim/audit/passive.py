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
_DRAWS_COMPARED, _DRAWS_BETWEEN, _CHEAP_SECONDS = 16, 200, 0.005
_WRONG_SIZE = (
    "has n = {:,} but drew an instance of another size, and the column n and budgets in % follow "
    "the adversary."
)
_TWO_CASES = (
    "drew two different cases from one seed. Its draw must take all randomness from rng, keep no "
    "state, and never change an instance that it has handed out."
)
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
    adversary, deadline = simulator.adversary, perf_counter() + seconds
    faults = set()

    def draw(source: Adversary, trial: int) -> Case:
        case = source.draw(TrialSeed(simulator.root, trial).instance())
        if case.instance.n != adversary.n:
            faults.add(_WRONG_SIZE.format(adversary.n))
        return case

    with suppress(Exception):  # the trials themselves will say what is wrong
        unused = _copy_if_cheap(adversary)
        first = _outline(draw(adversary, 0))
        # A time stamp or a serial number differs even from one draw to the next, and is harmless.
        again = _outline(draw(adversary, 0))
        stamps = {k for k, v in again.items() if isinstance(v, (int, float)) and v != first.get(k)}
        started = perf_counter()
        for trial in range(1, _DRAWS_BETWEEN):
            draw(adversary, trial)
            if perf_counter() > deadline - seconds / 2:
                break
        is_cheap = perf_counter() - started < trial * _CHEAP_SECONDS
        # The very first draw may have left its mark, which only an unused copy lacks.
        for trial in range(_DRAWS_COMPARED if unused and is_cheap else 1):
            expected = _outline(draw(copy.deepcopy(unused), trial)) if trial and unused else first
            found = _outline(draw(adversary, trial))
            if any(found.get(key) != expected.get(key) for key in {*found, *expected} - stamps):
                faults.add(_TWO_CASES)
    return sorted(faults)


def _copy_if_cheap(adversary: Adversary) -> Adversary | None:
    with suppress(Exception):
        started = perf_counter()
        made = None if adversary.whole and adversary.n > 10**5 else copy.deepcopy(adversary)
        return made if perf_counter() - started < _CHEAP_SECONDS else None
    return None


def _outline(case: Case) -> dict[str, object]:
    """What the case shows, and each attribute of its instance but for cached properties."""
    instance = case.instance
    text = re.sub("0x[0-9a-f]+", "", f"{case.queries} {instance.describe()}")  # no addresses
    slots = (name for kind in type(instance).__mro__ for name in getattr(kind, "__slots__", ()))
    outline: dict[str, object] = {"": text}
    for name in (*getattr(instance, "__dict__", ()), *slots):
        if type(getattr(type(instance), name, None)) is not cached_property:
            value = getattr(instance, name, None)
            is_number = isinstance(value, (int, float)) and value == value
            outline[name] = value if is_number else fingerprints.of_state(value, Adversary)
    return outline
