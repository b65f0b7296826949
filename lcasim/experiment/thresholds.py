"""Search for the least budget that reaches a target error, and fit its growth with n.

The error is taken to fall as the budget grows. Three searches walk the same tree of budgets: for
the least whose measured error reaches the target, the least that surely does, and the least that
does not surely fail. They share their measurements, and part only near the threshold.

The upper end of the interval is wrong only if a budget below the true threshold "surely" passes.
Until that happens, the only such budgets visited are those on the tree's path to the threshold,
which do not depend on the data. So a union bound along one path is enough, even though all
budgets meet the same instances. The lower end is symmetric.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from math import log
from typing import Any

from lcasim.experiment.record import Threshold
from lcasim.model.errors import CannotRun

_GROWTH = 4
_MOST_BISECTIONS = 12
_END_RESOLUTION = 4
# The share of the risk for the steps of a path: each of at most 32 that grow the budget, all that
# bisect down to the noise, and each of at most 64 beyond.
GROWING, _BISECTING, _FINISHING = 0.3 / 32, 0.65, 0.05 / 64


@dataclass(frozen=True)
class Reading:
    """What the trials at one budget say about the target."""

    reaches: bool
    sure: bool


#: Measures one budget at this share of the risk. What it yields is passed on to the sweep.
Read = Callable[[int, float], Generator[Any, Any, Reading]]


class Search:
    def __init__(self, read: Read, max_budget: int, trials: int, confidence: float) -> None:
        # Noise shrinks as 1/√trials, and a bracket much narrower than the noise tells nothing.
        self._bisections = min(_MOST_BISECTIONS, 3 + trials.bit_length() // 2)
        self._read, self._confidence = read, confidence
        self._readings: dict[int, Reading] = {}
        self.max_budget = max_budget
        self.obstacle = ""

    def run(self, can_be_sure: bool) -> Generator[Any, Any, Threshold]:
        """`can_be_sure` is false if even trials with no error could not show the target reached."""
        _, budget = yield from self._bracket(lambda r: r.reaches)
        fails, _ = yield from self._bracket(lambda r: r.reaches or not r.sure, budget)
        high = None
        if can_be_sure and budget is not None:
            _, high = yield from self._bracket(lambda r: r.reaches and r.sure, budget)
        return Threshold(
            budget=budget,
            low=fails + 1,
            high=high,
            searched_to=max(self._readings),
            confidence=self._confidence,
        )

    def _reading(self, budget: int, share: float) -> Generator[Any, Any, Reading]:
        if budget not in self._readings:
            self._readings[budget] = yield from self._read(budget, share)
        return self._readings[budget]

    def _bracket(
        self, passes: Callable[[Reading], bool], near: int | None = None
    ) -> Generator[Any, Any, tuple[int, int | None]]:
        """A budget that does not pass (or −1), and one close above it that does (or None).

        For an end of the interval, closeness is relative to its distance from the estimate, `near`.
        """
        low, high = -1, 0
        while True:
            try:
                if passes((yield from self._reading(high, GROWING))):
                    break
            except CannotRun as obstacle:
                if low < 1:
                    raise
                self.max_budget, self.obstacle = low, str(obstacle)
                return low, None
            if high >= self.max_budget:
                return high, None
            low, high = high, min(max(1, high * _GROWTH), self.max_budget)
        steps = 0
        while high - low > 1:
            is_fine = steps >= self._bisections
            # Past that, only a threshold as sharp as a step is worth following.
            if is_fine and not (self._readings[low].sure and self._readings[high].sure):
                break
            if near is not None and _END_RESOLUTION * (high - low) <= min(
                abs(near - low), abs(near - high)
            ):
                break
            middle, steps = (low + high) // 2, steps + 1
            share = _FINISHING if is_fine else _BISECTING / self._bisections
            reading = yield from self._reading(middle, share)
            low, high = (low, middle) if passes(reading) else (middle, high)
        return low, high


def fit_exponent(sizes: list[int], thresholds: list[Threshold]) -> None:
    """Set the least-squares slope of log budget against log n, where every n has a budget.

    Its interval is the range of that slope over all budgets within their intervals. A budget of 0
    counts as 1.
    """
    if len(set(sizes)) < 2:
        return
    mean = sum(map(log, sizes)) / len(sizes)
    offsets = [log(n) - mean for n in sizes]

    def slope(budgets: list[int | None]) -> float | None:
        logs = [log(max(1, budget)) for budget in budgets if budget is not None]
        if len(logs) < len(budgets):
            return None
        rise = sum(x * (y - logs[0]) for x, y in zip(offsets, logs, strict=True))
        return rise / sum(x * x for x in offsets)

    ends = list(zip(offsets, thresholds, strict=True))
    estimate = slope([threshold.budget for threshold in thresholds])
    if estimate is not None:
        least = slope([t.low if x > 0 else t.high for x, t in ends])
        most = slope([t.high if x > 0 else t.low for x, t in ends])
        for threshold in thresholds:
            threshold.exponent = estimate
            threshold.exponent_low, threshold.exponent_high = least, most
