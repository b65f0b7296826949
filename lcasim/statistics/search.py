"""Search for the least budget that reaches a target error, and fit its growth with n.

A search climbs a ladder of budgets to the first rung that is enough, and bisects below it. It does
so three times, with three meanings of "enough": the measured error reaches the target (for the
estimate), does not surely miss it (the low end), and surely reaches it (the high end). The three
walk the same tree of budgets and share their readings, so they part only near the threshold.

The high end is wrong only if a budget below the true threshold "surely" reaches the target. Until
that happens, the only such budgets visited are those on the tree's path to the threshold, which do
not depend on the data. So a union bound along one path is enough, even though all budgets meet the
same instances. The low end is symmetric.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import log
from statistics import linear_regression

from lcasim.statistics.looks import sizes_below

_MOST_BISECTIONS = 12
_END_RESOLUTION = 4
# The share of the risk for the steps of a path: each of at most 32 rungs, all the bisections down
# to the noise, and each of at most 56 beyond. What is left serves 32 rungs between the others.
RUNG_SHARE, _BISECTING, _FINISHING = 0.3 / 32, 0.65, 0.05 / 64
_HALF_RUNG = _FINISHING / 4


@dataclass(frozen=True)
class Reading:
    """What the trials at one budget say about the target."""

    reaches: bool
    sure: bool


class Unread(Exception):
    """The search needs a reading at this budget, with this share of the risk. Then run it again."""

    def __init__(self, budget: int, share: float, is_rung: bool) -> None:
        self.budget, self.share, self.is_rung = budget, share, is_rung


IsEnough = Callable[[Reading], bool]


@dataclass
class Search:
    max_budget: int
    trials: int
    #: False if even trials with no error could not show the target reached.
    can_be_sure: bool
    readings: dict[int, Reading] = field(default_factory=dict)

    def run(self) -> tuple[int | None, int, int | None]:
        """The estimate, and the low and high ends of its interval. None is "not found"."""
        ladder = self._ladder(growth=4)
        _, budget = self._bracket(ladder, lambda r: r.reaches)
        if budget is None:  # the error may dip to the target between two rungs, and rise again
            ladder = dict.fromkeys(self._ladder(growth=2), _HALF_RUNG) | ladder
            _, budget = self._bracket(ladder, lambda r: r.reaches)
        misses, _ = self._bracket(ladder, lambda r: r.reaches or not r.sure, budget)
        high = None
        if self.can_be_sure and budget is not None:
            _, high = self._bracket(ladder, lambda r: r.reaches and r.sure, budget)
        return budget, misses + 1, high

    def _ladder(self, growth: int) -> dict[int, float]:
        """Rising budgets, each with its share of the risk."""
        rungs = [0, *sizes_below(self.max_budget, 1, growth), self.max_budget]
        return dict.fromkeys(rungs, RUNG_SHARE)

    def _reading(self, budget: int, share: float, is_rung: bool = False) -> Reading:
        if budget not in self.readings:
            raise Unread(budget, share, is_rung)
        return self.readings[budget]

    def _bracket(
        self, ladder: Mapping[int, float], is_enough: IsEnough, estimate: int | None = None
    ) -> tuple[int, int | None]:
        """A budget that is not enough (or −1), and one close above it that is (or None)."""
        below = -1
        for rung, share in ladder.items():
            if is_enough(self._reading(rung, share, is_rung=True)):
                return self._bisect(below, rung, is_enough, estimate)
            below = rung
        return below, None

    def _bisect(
        self, low: int, high: int, is_enough: IsEnough, estimate: int | None
    ) -> tuple[int, int]:
        # Noise shrinks as 1/√trials, and a bracket much narrower than the noise tells nothing.
        steps_to_noise = min(_MOST_BISECTIONS, 3 + self.trials.bit_length() // 2)
        steps = 0
        while high - low > 1 and not _is_narrow_beside(estimate, low, high):
            within_noise = steps >= steps_to_noise
            # There, only a threshold as sharp as a step is worth following.
            if within_noise and not (self.readings[low].sure and self.readings[high].sure):
                break
            middle = (low + high) // 2
            share = _FINISHING if within_noise else _BISECTING / steps_to_noise
            low, high = (low, middle) if is_enough(self._reading(middle, share)) else (middle, high)
            steps += 1
        return low, high


def _is_narrow_beside(estimate: int | None, low: int, high: int) -> bool:
    """An end of the interval need only be precise relative to its distance from the estimate."""
    if estimate is None:
        return False
    return _END_RESOLUTION * (high - low) <= min(abs(estimate - low), abs(estimate - high))


def exponent(sizes: list[int], budgets: list[int | None]) -> float | None:
    """The least-squares slope of log budget against log n. A budget of 0 counts as 1."""
    logs = [log(max(1, budget)) for budget in budgets if budget is not None]
    if len(logs) < len(budgets) or len(set(sizes)) < 2:
        return None
    rises = [value - logs[0] for value in logs]  # so that a flat curve gets exactly 0
    return linear_regression([log(n) for n in sizes], rises).slope
