"""Add the results of trials up to a tally. docs/results.md says what each column means."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from typing import Any

from numpy.typing import NDArray

from lcasim.model.adversary import OVER_BUDGET, Adversary, Case, SpotCheckQueries, Verdict
from lcasim.model.randomness import TrialSeed
from lcasim.model.tally import Tally
from lcasim.model.totals import (
    UNFINISHED,
    Exact,
    Mean,
    Metrics,
    PowerSums,
    as_exact,
    record_metric,
)

_COST_BITS = 7  # the histogram of costs is exact below 128, and within 2% above
_ROUNDING = 1e-9  # a value may pass OPT by this share, if the judge works in floats
_NEGATIVE = "a value or OPT is below 0, so the ratios mean nothing"
_BETTER_THAN_OPT = (
    "the judge valued a feasible solution as better than its own bound on OPT, so the ratios are "
    "wrong. A problem that minimises must set minimize = True, and no other may. A verdict on a "
    "solution that breaks the constraints needs feasible=False"
)


@dataclass(slots=True)
class TrialResult:
    right: bool
    #: One for each pass of a whole solution, and otherwise only one.
    verdicts: list[Verdict]
    #: Of each run, in order.
    costs: list[int]
    #: What each pass recorded. With a few queries: what the first run did, and then the others.
    metrics: list[Metrics]
    #: The places, among the queries, of those on which the passes differ.
    differing: Sequence[int] | NDArray[Any] = ()


class TrialCounter:
    """Counts consecutive trials.

    A trial may take only 30 µs. So what every trial has goes into plain counts first, and `tally`
    turns those into columns at the end.
    """

    def __init__(self, adversary: Adversary, budget: int, first_trial: int) -> None:
        self._is_whole = adversary.whole
        self._minimize = adversary.minimize
        self._budget = budget
        self._first_trial = first_trial
        self.next_trial = first_trial
        self.erred: list[int] = []
        self._tally = Tally()
        self._cost_max = 0
        self._trials_that_reached_budget = 0
        self._runs_by_cost: defaultdict[int, int] = defaultdict(int)
        self._trials_by_worst_cost: defaultdict[int, int] = defaultdict(int)
        # How many trials had each pair of a sum and its number of terms.
        self._trials_by_cost: defaultdict[tuple[Exact, int], int] = defaultdict(int)
        self._trials_by_value: defaultdict[Mean, int] = defaultdict(int)

    def count(self, case: Case, seed: TrialSeed, result: TrialResult) -> None:
        is_spot_check = type(case.queries) is SpotCheckQueries
        costs = result.costs
        highest_cost = max(costs)
        if highest_cost > self._cost_max:
            self._cost_max = highest_cost
        if highest_cost == self._budget or seed.budget_ran_out:
            self._trials_that_reached_budget += 1
        if is_spot_check:  # only its first query is uniform
            costs = costs[:1]
        for cost in costs:
            self._runs_by_cost[cost] += 1
        self._trials_by_cost[sum(costs), len(costs)] += 1

        if any(result.metrics):
            self._count_metrics(result.metrics, is_spot_check)
        if seed.bits_used is not None:
            self._tally.include("seed_bits", seed.bits_used)
        if self._is_whole:
            self._trials_by_worst_cost[highest_cost] += 1
            self._count_passes(result, len(case.queries))
            self._count_verdicts(result)
        else:
            self._count_single_verdict(result)
        if not result.right:
            self.erred.append(self.next_trial)
        self.next_trial += 1

    def _count_metrics(self, recorded: list[Metrics], is_spot_check: bool) -> None:
        for position, metrics in enumerate(recorded):
            if is_spot_check and position > 0:  # these runs count only towards the greatest value
                metrics = {name: (Mean(), most) for name, (_, most) in metrics.items()}
            if metrics:
                self._tally.include("metrics", metrics)

    def _count_passes(self, result: TrialResult, queries: int) -> None:
        overran = _overran(result)

        def as_one_trial(happened: bool) -> Mean:
            if overran:
                return Mean(int(happened), unfinished=1)
            return Mean(int(happened), terms=1)

        is_feasible = all(verdict.feasible for verdict in result.verdicts)
        self._tally.include("infeasible", as_one_trial(not is_feasible))
        if len(result.verdicts) > 1:
            differing = Fraction(len(result.differing), queries)
            self._tally.include("inconsistent", as_one_trial(differing > 0))
            self._tally.include("disagreement", Mean() if overran else Mean(differing, 1))

    def _count_single_verdict(self, result: TrialResult) -> None:
        """As `_count_verdicts`, but quick for the two commonest kinds of verdict."""
        verdict = result.verdicts[0]
        if verdict is OVER_BUDGET or verdict.warning or verdict.undecided or verdict.metrics:
            self._count_verdicts(result)
        elif verdict.value is None:  # only right or wrong
            return
        elif type(verdict.value) is bool and verdict.feasible and verdict.opt_low is None:
            self._trials_by_value[_ONE_BIT[verdict.value]] += 1  # a spot check
        else:
            self._count_verdicts(result)

    def _count_verdicts(self, result: TrialResult) -> None:
        """All that the verdicts of one trial say, beyond right or wrong."""
        tally = self._tally
        if _overran(result):
            tally.over_budget += 1
        if result.right and any(verdict.undecided for verdict in result.verdicts):
            tally.include("undecided", 1)
        values = Mean()
        for verdict in result.verdicts:
            if verdict.warning:
                tally.include("warnings", [verdict.warning])
            if verdict.metrics:
                reported: Metrics = {}
                for name, value in verdict.metrics.items():
                    record_metric(reported, name, value)
                tally.include("metrics", reported)
            worth = self._worth(verdict)
            values += worth
            self._count_ratio(verdict, worth)
        if values != Mean():
            self._trials_by_value[values] += 1

    def _worth(self, verdict: Verdict) -> Mean:
        """A solution's part in the mean value.

        In a maximisation, an infeasible or unfinished solution is worth 0. In a minimisation no
        value would be bad enough, so it is left out.
        """
        if verdict is OVER_BUDGET:
            return Mean() if self._minimize else UNFINISHED
        if verdict.value is None:
            return Mean()
        if not verdict.feasible:
            return Mean() if self._minimize else Mean(0, 1)
        return Mean(as_exact(float(_finite(verdict, "value"))), 1)

    def _count_ratio(self, verdict: Verdict, worth: Mean) -> None:
        """The ratio is value/OPT, or OPT/value in a minimisation, and 0 for what is no solution."""
        tally = self._tally
        if verdict is OVER_BUDGET:
            tally.include("ratio_mean", UNFINISHED)
            tally.include("ratio_min", 0)
            tally.include("rated_value", worth)
        if verdict.value is None or verdict.opt_low is None or verdict.opt_high is None:
            return
        opt_low = _finite(verdict, "opt_low")
        opt_high = _finite(verdict, "opt_high")
        # OPT is taken at the bound that makes the solution look worse.
        opt = opt_low if self._minimize else opt_high
        ratio: Exact = 0
        if verdict.feasible:
            ratio = self._ratio(_finite(verdict, "value"), opt)
        if opt_low < 0:
            tally.include("warnings", [_NEGATIVE])
        tally.include("ratio_mean", Mean(ratio, 1))
        tally.include("ratio_min", ratio)
        tally.include("opt_low", opt_low)
        tally.include("opt_high", opt_high)
        tally.include("undecided", 0)
        if worth.terms:
            tally.include("rated_value", worth)
            tally.include("rated_opt", Mean(as_exact(float(opt)), 1))

    def _ratio(self, value: Fraction, opt: Fraction) -> Exact:
        lesser, greater = (opt, value) if self._minimize else (value, opt)
        if min(value, opt) < 0:
            self._tally.include("warnings", [_NEGATIVE])
        elif lesser > greater + _ROUNDING * greater:
            self._tally.include("warnings", [_BETTER_THAN_OPT])
        return as_exact(lesser / greater) if greater else 1

    def tally(self) -> Tally:
        tally = self._tally
        tally.trials = self.next_trial - self._first_trial
        tally.errors = len(self.erred)
        tally.first_error = self.erred[0] if self.erred else None
        if tally.trials:
            tally.cost_max = self._cost_max
            tally.reached_budget = self._trials_that_reached_budget
            tally.costs = _histogram(self._runs_by_cost)
            tally.cost_sums = PowerSums.of(self._trials_by_cost.items())
            tally.cost_mean = tally.cost_sums.mean()
        if self._trials_by_worst_cost:
            tally.cost_worst_sums = PowerSums.of(
                ((cost, 1), trials) for cost, trials in self._trials_by_worst_cost.items()
            )
            tally.cost_worst_mean = tally.cost_worst_sums.mean()
        if self._trials_by_value:
            by_value = self._trials_by_value.items()
            tally.value_mean = sum((mean.times(trials) for mean, trials in by_value), Mean())
            tally.value_sums = PowerSums.of(
                ((mean.total, int(mean.terms + mean.unfinished)), trials)
                for mean, trials in by_value
            )
        return tally


_ONE_BIT = {False: Mean(0, 1), True: Mean(1, 1)}


def _overran(result: TrialResult) -> bool:
    return any(verdict is OVER_BUDGET for verdict in result.verdicts)


def _histogram(runs_by_cost: dict[int, int]) -> Counter[int]:
    histogram: Counter[int] = Counter()
    for cost, runs in runs_by_cost.items():
        histogram[rounded_cost(cost)] += runs
    return histogram


def rounded_cost(cost: int) -> int:
    """A cost keeps only its leading bits, so that the histogram stays small."""
    dropped_bits = max(0, cost.bit_length() - _COST_BITS)
    return cost >> dropped_bits << dropped_bits


def _finite(verdict: Verdict, field: str) -> Fraction:
    number = getattr(verdict, field)
    if isinstance(number, Fraction):
        return number
    try:
        if isfinite(number):
            return Fraction(as_exact(number))
    except TypeError:
        pass
    raise ValueError(f"the judge gave a Verdict whose {field} is {number!r}, not a finite number")
