"""Simulate whole trials again, and see whether they give the same numbers."""

from collections.abc import Sequence
from time import monotonic

from lcasim.model.errors import CannotRun, TrialError
from lcasim.model.tally import Tally
from lcasim.model.trial import Simulator
from lcasim.plugins.fingerprints import digest

# A valid strategy or judge may report the time that it took.
_MAY_VARY = ("metrics", "warnings")


def signature(tally: Tally) -> str:
    """A short digest of the numbers that must be the same whenever these trials are simulated."""
    numbers = {name: total for name, total in tally.to_json().items() if name not in _MAY_VARY}
    return digest(numbers)[:8]


def trials_repeat(row: Simulator, expected: Sequence[tuple[range, str]], seconds: float) -> bool:
    """Whether each range of trials still has its signature. After the first, time may run out."""
    deadline = monotonic() + seconds
    for trials, expected_signature in expected:
        try:
            tally = row.simulate(trials.start, trials.stop)
        except (CannotRun, TrialError):
            return False
        if signature(tally) != expected_signature:
            return False
        if monotonic() > deadline:
            break
    return True


def one_by_one(signatures: Sequence[str]) -> list[tuple[range, str]]:
    """The signatures of a row's first trials, as `trials_repeat` takes them."""
    return [(range(trial, trial + 1), one) for trial, one in enumerate(signatures)]
