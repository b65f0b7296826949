"""A task's request for trials, while it is being met, and how long all such requests will take."""

from collections import deque
from collections.abc import Generator, Iterable
from dataclasses import dataclass

from lcasim.config.pairing import Pairing
from lcasim.model.tally import Tally
from lcasim.sweep.block import BlockResult

# A first block also pays for imports and for building the instance. With fewer trials than this,
# its speed says little about the rest.
_TRIALS_THAT_SHOW_SPEED = 8


@dataclass(frozen=True)
class TrialRequest:
    pairing: Pairing
    budget: int
    trials: range
    #: Whether the trials are the adversary's listed cases, by their positions.
    exact: bool = False


Task = Generator[TrialRequest, Tally, None]


@dataclass(eq=False)
class OpenRequest:
    task: Task
    request: TrialRequest
    #: Of the trials that are done.
    tally: Tally
    #: The trials that no worker has been given yet.
    unassigned: deque[range]
    #: In the last block.
    trials_per_second: float | None = None
    #: Whether that speed can be expected of the other trials too.
    is_timed: bool = False

    @property
    def trials_left(self) -> int:
        return len(self.request.trials) - self.tally.trials

    @property
    def has_block_running(self) -> bool:
        return sum(map(len, self.unassigned)) < self.trials_left

    def give_back(self, trials: range) -> None:
        if trials:
            self.unassigned.appendleft(trials)

    def note_speed(self, result: BlockResult) -> None:
        is_first_block = self.trials_per_second is None
        self.is_timed = not is_first_block or result.tally.trials >= _TRIALS_THAT_SHOW_SPEED
        self.trials_per_second = result.tally.trials / max(result.seconds, 1e-6)


def worker_seconds_left(requests: Iterable[OpenRequest]) -> float | None:
    """None until each has been timed, since rows can differ a thousandfold in cost."""
    seconds = 0.0
    for entry in requests:
        if not (entry.is_timed and entry.trials_per_second):
            return None
        seconds += entry.trials_left / entry.trials_per_second
    return seconds
