"""Search for the least budget that reaches a target error.

The search climbs a ladder of budgets to the first rung that is enough, and bisects below that rung.
It does so three times, with three meanings of "enough":

- for the estimate, the measured error is at most the target;
- for the low end of the interval, the error is not known with confidence to be above the target;
- for the high end, the error is known with confidence to be at most the target.

The three walk the same tree of budgets and share their readings, so they part only near the
threshold.

The high end is wrong only if a budget below the true threshold is wrongly found, with confidence,
to reach the target. Until that happens, the only such budgets visited are those on the tree's path
to the threshold, and that path does not depend on the data. So a union bound along one path is
enough, even though all budgets meet the same instances. The low end is symmetric.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lcasim.statistics.looks import sizes_below

# The steps of one path share the risk, as follows.
#: 30% goes to the rungs of the ladder, the powers of 4, of which at most 32 are below any budget.
RUNG_SHARE = 0.3 / 32
#: 65% is split among the bisections that narrow the bracket down to the noise.
_BISECTIONS_SHARE = 0.65
#: 5% is split in 64 parts. Each further bisection takes one, and there are at most 56.
_FINE_BISECTION_SHARE = 0.05 / 64
#: The last 8 parts serve the at most 32 powers of 2 that lie between the rungs.
_HALF_RUNG_SHARE = _FINE_BISECTION_SHARE / 4

_MOST_BISECTIONS_TO_NOISE = 12
#: An end of the interval is located to within a quarter of its distance from the estimate.
_END_RESOLUTION = 4


@dataclass(frozen=True)
class Reading:
    """What the trials at one budget say about the target."""

    #: The measured error is at most the target.
    reaches: bool
    #: The whole interval of the error lies on that same side of the target.
    is_confident: bool

    @property
    def may_reach(self) -> bool:
        return self.reaches or not self.is_confident

    @property
    def reaches_with_confidence(self) -> bool:
        return self.reaches and self.is_confident


class ReadingNeeded(Exception):
    """The search needs a reading at this budget, with this share of the risk."""

    def __init__(self, budget: int, share: float, is_rung: bool) -> None:
        self.budget = budget
        self.share = share
        self.is_rung = is_rung


class LeastBudget(NamedTuple):
    """The estimate, and the two ends of its interval. None means that no budget was found."""

    estimate: int | None
    low: int
    high: int | None


class _Bracket(NamedTuple):
    #: A budget that is not enough, or −1.
    too_small: int
    #: A budget close above it that is enough, if there is one.
    enough: int | None


_IsEnough = Callable[[Reading], bool]


@dataclass
class BudgetSearch:
    """Call `run`. Each time that it raises `ReadingNeeded`, add that reading and call it again."""

    max_budget: int
    trials: int
    #: False if even trials with no error could not show with confidence that the target is reached.
    can_confirm: bool
    readings: dict[int, Reading] = field(default_factory=dict)

    def run(self) -> LeastBudget:
        ladder = self._ladder(growth=4, share=RUNG_SHARE)
        estimate = self._climb(ladder, lambda reading: reading.reaches).enough
        if estimate is None:  # the error may dip to the target between two rungs, and rise again
            ladder = self._ladder(growth=2, share=_HALF_RUNG_SHARE) | ladder
            estimate = self._climb(ladder, lambda reading: reading.reaches).enough

        low = self._climb(ladder, lambda reading: reading.may_reach, estimate).too_small + 1
        if estimate is None or not self.can_confirm:
            return LeastBudget(estimate, low, high=None)
        high = self._climb(ladder, lambda reading: reading.reaches_with_confidence, estimate).enough
        return LeastBudget(estimate, low, high)

    def _ladder(self, growth: int, share: float) -> dict[int, float]:
        """Rising budgets, each with its share of the risk."""
        rungs = [0, *sizes_below(self.max_budget, first=1, growth=growth), self.max_budget]
        return dict.fromkeys(rungs, share)

    def _reading(self, budget: int, share: float, is_rung: bool = False) -> Reading:
        if budget not in self.readings:
            raise ReadingNeeded(budget, share, is_rung)
        return self.readings[budget]

    def _climb(
        self, ladder: Mapping[int, float], is_enough: _IsEnough, estimate: int | None = None
    ) -> _Bracket:
        too_small = -1
        for rung, share in ladder.items():
            if is_enough(self._reading(rung, share, is_rung=True)):
                return self._bisect(too_small, rung, is_enough, estimate)
            too_small = rung
        return _Bracket(too_small, enough=None)

    def _bisect(self, low: int, high: int, is_enough: _IsEnough, estimate: int | None) -> _Bracket:
        # Noise shrinks as 1/√trials, so it takes half of log₂(trials) halvings to get down to it.
        # Three more take the bracket well inside the noise.
        steps_to_noise = min(_MOST_BISECTIONS_TO_NOISE, self.trials.bit_length() // 2 + 3)
        steps = 0
        while high - low > 1 and not _is_precise_enough(low, high, estimate):
            if steps < steps_to_noise:
                share = _BISECTIONS_SHARE / steps_to_noise
            elif self.readings[low].is_confident and self.readings[high].is_confident:
                share = _FINE_BISECTION_SHARE  # the error falls in a step, which can be located
            else:
                break
            middle = (low + high) // 2
            if is_enough(self._reading(middle, share)):
                high = middle
            else:
                low = middle
            steps += 1
        return _Bracket(too_small=low, enough=high)


def _is_precise_enough(low: int, high: int, estimate: int | None) -> bool:
    """An end of the interval need only be precise relative to its distance from the estimate."""
    if estimate is None:
        return False
    distance = min(abs(estimate - low), abs(estimate - high))
    return _END_RESOLUTION * (high - low) <= distance
