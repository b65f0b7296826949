"""The intervals and percentiles of a row's costs and values.

Each is None where it was not measured: there are too few trials, or the store is older than the
sums that it needs.
"""

from lcasim.model.counting import rounded_cost
from lcasim.model.totals import Mean, PowerSums
from lcasim.record.schema import Point
from lcasim.statistics.intervals import RISK
from lcasim.statistics.means import mean_interval, percentile, unseen_share

Interval = tuple[float, float]


def cost_interval(point: Point, risk: float = RISK) -> Interval | None:
    """For the mean cost of a run."""
    tally = point.tally
    interval = _interval(point, tally.cost_mean, tally.cost_sums, risk)
    if interval and point.is_sampled and tally.cost_worst_mean is None:
        # A spot check may meet a costly run among the neighbours alone, which the mean leaves out.
        mean = tally.cost_mean.value() or 0
        with_costly_runs = mean + unseen_share(tally.trials, risk) * (tally.cost_max - mean)
        interval = interval[0], max(interval[1], with_costly_runs)
    return _within_budget(interval, point)


def worst_cost_interval(point: Point, risk: float = RISK) -> Interval | None:
    """For the mean cost of a whole solution's costliest run."""
    interval = _interval(point, point.tally.cost_worst_mean, point.tally.cost_worst_sums, risk)
    return _within_budget(interval, point)


def value_interval(point: Point) -> Interval | None:
    return _interval(point, point.tally.value_mean, point.tally.value_sums, RISK)


def cost_percentile(point: Point, percent: int) -> int | None:
    if point.tally.cost_sums is None:
        return None
    rounded_down = percentile(point.tally.costs, percent)
    if rounded_down == rounded_cost(point.tally.cost_max):  # so that a constant cost is exact
        return point.tally.cost_max
    return rounded_down


def _interval(
    point: Point, mean: Mean | None, sums: PowerSums | None, risk: float
) -> Interval | None:
    estimate = None if mean is None else mean.value()
    if estimate is None or sums is None:
        return None
    if not point.is_sampled:
        return estimate, estimate
    is_whole = point.tally.cost_worst_mean is not None
    return mean_interval(sums, is_whole=is_whole, risk=risk)


def _within_budget(interval: Interval | None, point: Point) -> Interval | None:
    if interval is None:
        return None
    low, high = interval
    return max(0.0, low), min(high, float(point.budget))
