"""The brief check of a strategy: make some runs, make them again in reverse order, and compare."""

from itertools import count
from time import perf_counter

from lcasim.audit.private_randomness import global_generators
from lcasim.audit.runs import RunRecorder, first_difference
from lcasim.audit.state import likely_cause, snapshot
from lcasim.model.errors import INTERRUPTIONS
from lcasim.model.trial import Simulator

_MOST_TRIALS = 48
_SECONDS_TO_FIND_CAUSE = 0.02
# Each check takes new shared seeds, so that a cache which is full already holds none of them.
_CHECK_NUMBERS = count()


def strategy_fault(row: Simulator, trials: range, seconds: float) -> str | None:
    """How a run went differently the second time, and the likely cause. None if none did."""
    difference = _run_that_differs(row, trials, seconds)
    if difference is None:
        return None
    # Make some more runs, and see what they change.
    generators_before = global_generators()
    state_before = snapshot(row.strategy)
    for some_trials in (trials[1:], trials[2:], trials):
        _run_that_differs(row, some_trials, _SECONDS_TO_FIND_CAUSE)
    generators_used = [
        name for name, state in global_generators().items() if state != generators_before[name]
    ]
    cause = likely_cause(generators_used, state_before, snapshot(row.strategy))
    return f"does not repeat itself ({difference}). Likely cause: {cause}"


def _run_that_differs(row: Simulator, trials: range, seconds: float) -> str | None:
    recorder = RunRecorder(row, thorough=False)
    recorder.root_of_runs = b"%b%d" % (row.root, next(_CHECK_NUMBERS))
    deadline = perf_counter() + seconds
    for trial in trials[:_MOST_TRIALS]:
        recorder.instances.clear()
        try:
            runs = recorder.choose_runs(trial, row.budget)
            halfway = (perf_counter() + deadline) / 2
            forward = recorder.record(runs, deadline=halfway)
            backward = recorder.record(reversed(forward))
            found = first_difference(forward, backward)
        except INTERRUPTIONS:
            raise
        except BaseException:  # the trials themselves will say what is wrong
            return None
        if found:
            run, how = found
            return f"on {run.asked}, {how}"
        if perf_counter() > deadline:
            break
    return None
