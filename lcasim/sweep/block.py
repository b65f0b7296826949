"""A block of trials, which is the unit of work of a sweep, and what a worker makes of it."""

from dataclasses import dataclass, field
from typing import Literal

from lcasim.model.errors import InputError, TrialError
from lcasim.model.switches import Switches
from lcasim.model.tally import Tally
from lcasim.plugins.inputs import Inputs
from lcasim.plugins.packing import Packed


@dataclass(frozen=True, kw_only=True)
class Audit:
    """Which of the two are a user's code, and the time that checks may take as a row starts."""

    strategy: bool = False
    adversary: bool = False
    seconds: float = 0.0

    @property
    def is_needed(self) -> bool:
        return self.strategy or self.adversary


@dataclass(frozen=True, kw_only=True)
class Block:
    """The worker simulates `trials` from the start, and may stop when `seconds` have passed."""

    # The row. The two keys are those under which a worker keeps what it has unpacked.
    adversary_key: str
    strategy_key: str
    root: bytes
    passes: int
    switches: Switches
    budget: int

    trials: range
    seconds: float
    #: With "exact", trials are the adversary's listed cases. With "repeat", the worker only
    #: tells whether the row's first trials still have the `stored_signatures`.
    mode: Literal["sampled", "exact", "repeat"]
    stored_signatures: tuple[str, ...] = ()
    audit: Audit
    sweep_id: str
    #: The user's files behind the strategy and the adversary.
    source_files: tuple[str, ...]

    # For a worker in another process: the driver's versions, and the settings by their keys.
    environment: dict[str, str] = field(default_factory=dict)
    packed: dict[str, Packed] = field(default_factory=dict)


@dataclass
class BlockResult:
    """The consecutive trials that were simulated, from `start` on."""

    start: int
    tally: Tally = field(default_factory=Tally)
    #: Bit k is set if trial `start` + k erred.
    erred: int = 0
    #: Of each of a row's first trials, by which a later sweep can tell if they go the same.
    signatures: list[str] = field(default_factory=list)
    #: The answer to a block in the mode "repeat".
    has_repeated: bool = False
    seconds: float = 0.0
    #: The files that the user's code has read.
    inputs: Inputs = field(default_factory=dict)

    @property
    def stop(self) -> int:
        return self.start + self.tally.trials

    def extend(self, tally: Tally, erred_trials: list[int]) -> None:
        """Add the trials that come next."""
        first = self.stop
        bits = bytearray(tally.trials // 8 + 1)
        for trial in erred_trials:
            byte, bit = divmod(trial - first, 8)
            bits[byte] |= 1 << bit
        self.erred |= int.from_bytes(bits, "little") << self.tally.trials
        try:
            self.tally += tally
        except InputError as error:  # they have too many metrics between them
            raise TrialError(str(error), first) from None


#: A worker returns what it raised, so that the driver can decide what that means for the sweep.
BlockOutcome = BlockResult | BaseException


class SettingNotSent(Exception):
    """The worker needs a setting that was too large to send unasked."""
