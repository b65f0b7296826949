"""Claims that one strategy keeps a promise: its passes agree on a good solution, with low error."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from lcasim.claims.claim import Evidence, ExperimentRecords, PaperClaim, error_interval
from lcasim.knapsack.quantile_greedy import proven_sample_size
from lcasim.plugins.finder import make_adversary
from lcasim.record.schema import ExperimentRecord, Point, SettingRecord
from lcasim.refutation.claim import read_claim
from lcasim.refutation.result import refute
from lcasim.refutation.saved import WORST
from lcasim.sweep.backend import Backend

# The search for a bad instance can be short, since a bad one fails in every trial.
_SEARCH_N = 2000
_SEARCH_EFFORT = 0.1
_SEARCH_LEVEL = "1/2"
# An instance with at most this many kinds of item is described by listing them.
_MOST_KINDS_LISTED = 3


@dataclass(frozen=True, kw_only=True)
class Promise(PaperClaim):
    """A strategy's error is at most some level, on each of these instances.

    A subclass gives the strategy, its budgets and the level, which is the experiment's
    `error_level`. Only the largest budget is judged.
    """

    experiment_name: str
    #: Each ε, with the adversaries that it is tested on.
    instances: dict[float, list[dict[str, Any]]]
    trials: int

    @abstractmethod
    def _promise_keys(self, epsilon: float) -> dict[str, Any]:
        """The keys of the experiment that say what is promised at this ε, and on what."""

    def experiments(self) -> list[dict[str, Any]]:
        return [
            {
                "name": f"{self.experiment_name}-{epsilon}",
                "title": f"{self.name}, ε = {epsilon}",
                "trials": self.trials,
                **self._promise_keys(epsilon),
            }
            for epsilon in self.instances
        ]

    def evidence(self, records: ExperimentRecords, risk: float) -> Iterator[Evidence]:
        for epsilon in self.instances:
            experiment = records[f"{self.experiment_name}-{epsilon}"]
            yield from _promise_is_kept(experiment, epsilon, risk)


def _promise_is_kept(
    experiment: ExperimentRecord, epsilon: float, risk: float
) -> Iterator[Evidence]:
    """One piece of evidence for each instance in doubt, and one for all the others."""
    errors_where_kept = []
    for setting in experiment.settings:
        point = setting.series[0].points[-1]
        low, high = error_interval(point, risk)
        if low > setting.target:
            yield Evidence("refuted", f"at ε = {epsilon}, {_describe_failure(setting, point)}")
        elif high > setting.target:
            yield Evidence("inconclusive", f"on {setting.label} its error may be up to {high:.3f}")
        elif point.tally.warnings:  # such as a promise so low that the empty solution keeps it
            yield Evidence("inconclusive", f"on {setting.label}, {point.tally.warnings[0]}")
        else:
            errors_where_kept.append(high)
    if errors_where_kept:
        text = (
            f"at ε = {epsilon}, with {point.budget:.2g} samples, its error is at most "
            f"{max(errors_where_kept):.3f} on {len(errors_where_kept)} instances where the "
            "promised value is above 0"
        )
        yield Evidence("supported", text)


def _describe_failure(setting: SettingRecord, point: Point) -> str:
    tally = point.tally
    if tally.infeasible and tally.infeasible.total:
        fault = f"overfills in {tally.infeasible.total} of {tally.trials} trials"
    else:
        mean_value = tally.cells()["value_mean"] or 0
        fault = (
            f"errs in {tally.errors} of {tally.trials} trials, "
            f"with a mean value of {mean_value:.6g}"
        )
    return f"on {_describe_instance(setting)}, with {point.budget:.2g} samples, it {fault}"


def _describe_instance(setting: SettingRecord) -> str:
    adversary = make_adversary(setting.adversary, setting.params)
    instance: Any = adversary.draw(np.random.default_rng(0)).instance
    census = instance.census()
    if len(census) <= _MOST_KINDS_LISTED:
        kinds = [
            f"{count:,} items (profit {profit}, weight {weight})"
            for (profit, weight), count in census.items()
        ]
        description = f"{' and '.join(kinds)}, capacity {instance.capacity:,}"
    else:
        description = setting.label
    if setting.adversary == WORST:
        description += " (found by search)"
    return description


@dataclass(frozen=True, kw_only=True)
class LcaKpPromise(Promise):
    """Theorem 4.1: `lca-kp` reaches OPT/2 − 6ε, with error at most ε."""

    ties: str
    #: The theorem's own budget cannot be run, so the last of these should be as large as can be.
    budgets: list[int]
    #: At each of these ε, it is also tested on the worst instance that `refute` finds.
    searched: tuple[float, ...] = ()

    def _promise_keys(self, epsilon: float) -> dict[str, Any]:
        adversaries = [adversary | _lca_kp_target(epsilon) for adversary in self.instances[epsilon]]
        if epsilon in self.searched:
            adversaries.insert(0, _worst_adversary(epsilon, self.ties, self.budgets[-1]))
        return {
            "adversary": adversaries,
            "strategies": [{"name": "lca-kp", "epsilon": epsilon, "ties": self.ties}],
            "budgets": self.budgets,
            "budget_axis": "log" if len(self.budgets) > 1 else "linear",
            "error_level": epsilon,
        }


def _lca_kp_target(epsilon: float) -> dict[str, float]:
    # In floats, 6 · 0.05 is 0.30000000000000004.
    return {"alpha": 0.5, "beta": round(6 * epsilon, 12)}


@cache
def _worst_adversary(epsilon: float, ties: str, budget: int) -> dict[str, Any]:
    """The worst instance that a search finds. The search's own trials are not used as evidence."""
    problem = "knapsack-approx"
    target = _lca_kp_target(epsilon)
    params = {"n": _SEARCH_N, "epsilon": epsilon, "ties": ties, **target}
    claim = read_claim("lca-kp", problem, budget, _SEARCH_LEVEL, params)
    found = refute(claim, Backend(1, in_process=True), effort=_SEARCH_EFFORT)
    if found.interrupted:
        raise KeyboardInterrupt
    return {"name": WORST, "problem": problem, "params": target, "instance": found.instance}


@dataclass(frozen=True, kw_only=True)
class QuantileGreedyPromise(Promise):
    """At its proven budget, `quantile-greedy` reaches OPT − ε, with error at most ρ."""

    rho: float
    passes: int

    def _promise_keys(self, epsilon: float) -> dict[str, Any]:
        target = {"alpha": 1, "beta": epsilon}
        return {
            "adversary": [adversary | target for adversary in self.instances[epsilon]],
            "strategies": [{"name": "quantile-greedy", "epsilon": epsilon, "rho": self.rho}],
            "budgets": [proven_sample_size(epsilon, self.rho, runs=self.passes)],
            "passes": self.passes,
            "error_level": self.rho,
        }
