"""Claims that an algorithm exists: a promise of LCA-KP, and the purely multiplicative reading."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from lcasim.claims.claim import Claim, Evidence, interval
from lcasim.claims.lower_bounds import LARGE_N
from lcasim.plugins.finder import make_adversary
from lcasim.record.schema import ExperimentRecord, Point, SettingRecord
from lcasim.refutation.claim import read_claim
from lcasim.refutation.result import refute
from lcasim.refutation.saved import WORST
from lcasim.sweep.workers import Backend


@dataclass(frozen=True, kw_only=True)
class Promise(Claim):
    """`lca-kp` errs with probability at most ε, when judged by OPT/2 − 6ε."""

    key: str
    ties: str
    #: Each ε with the adversaries that it is tried on.
    instances: dict[float, list[dict[str, Any]]]
    budgets: list[int]
    trials: int
    #: At each of these ε, it is also tried on the instance that `refute` finds.
    searched: tuple[float, ...] = ()

    def experiments(self) -> list[dict[str, Any]]:
        return [
            {
                "name": f"{self.key}-{epsilon}",
                "title": f"{self.name}, ε = {epsilon}",
                "adversary": self._found(epsilon) + [a | _promised(epsilon) for a in group],
                "strategies": [{"name": "lca-kp", "epsilon": epsilon, "ties": self.ties}],
                "budgets": self.budgets,
                "budget_axis": "log",
                "error_level": epsilon,
                "trials": self.trials,
            }
            for epsilon, group in self.instances.items()
        ]

    def _found(self, epsilon: float) -> list[dict[str, Any]]:
        if epsilon not in self.searched:
            return []
        return [_search(epsilon, self.ties, self.budgets[-1])]

    def evidence(self, results: Mapping[str, ExperimentRecord], risk: float) -> Iterator[Evidence]:
        for epsilon in self.instances:
            kept = []
            for setting in results[f"{self.key}-{epsilon}"].settings:
                point = setting.series[0].points[-1]  # the theorem allows a huge budget
                low, high = interval(point, risk)
                if low > epsilon:
                    yield Evidence("refuted", f"{_failure(setting, point)} at ε = {epsilon}")
                elif high > epsilon:
                    yield Evidence(
                        "inconclusive", f"on {setting.label} it may err up to {high:.3f}"
                    )
                elif point.tally.warnings:
                    yield Evidence("inconclusive", f"on {setting.label}, {point.tally.warnings[0]}")
                else:
                    kept.append(high)
            if kept:
                yield Evidence(
                    "supported",
                    f"on {len(kept)} instances whose promise is above 0, it errs at most "
                    f"{max(kept):.3f} at ε = {epsilon}, with {point.budget:.0e} samples",
                )


def _promised(epsilon: float) -> dict[str, float]:
    return {"alpha": 0.5, "beta": round(6 * epsilon, 12)}


@cache
def _search(epsilon: float, ties: str, budget: int) -> dict[str, Any]:
    """The adversary of the worst instance found. Only the sweep's own trials count as evidence."""
    problem, judged = "knapsack-approx", _promised(epsilon)
    params = {"n": 2000, "epsilon": epsilon, "ties": ties, **judged}
    claim = read_claim("lca-kp", problem, budget, "1/2", params)
    found = refute(claim, Backend(1, in_process=True), effort=0.1)
    if found.interrupted:
        raise KeyboardInterrupt
    return {"name": WORST, "problem": problem, "params": judged, "instance": found.instance}


def _failure(setting: SettingRecord, point: Point) -> str:
    tally = point.tally
    case = make_adversary(setting.adversary, setting.params).draw(np.random.default_rng(0))
    instance: Any = case.instance
    kinds = list(instance.census().items())
    items = " and ".join(f"{count:,} items (profit {p}, weight {w})" for (p, w), count in kinds[:3])
    where = f"{items}, capacity {instance.capacity:,}" if len(kinds) <= 3 else setting.label
    where += " (found by search)" * (setting.adversary == WORST)
    if tally.infeasible and tally.infeasible.total:
        fault = f"overfills in {tally.infeasible.total} of {tally.trials} trials"
    else:
        fault = f"errs in {tally.errors} of {tally.trials} trials, with a mean value of "
        fault += f"{tally.cells()['value_mean'] or 0:.6g},"
    return f"on {where}, with {point.budget:.0e} samples, it {fault}"


@dataclass(frozen=True, kw_only=True)
class Multiplicative(Claim):
    """Few samples give an alpha-approximation. `or-normalized` says that they cannot."""

    alpha: float
    error: float

    def experiments(self) -> list[dict[str, Any]]:
        return [
            {
                "name": "theorem-1-4",
                "title": self.name,
                "adversary": {"name": "or-normalized", "n": LARGE_N, "alpha": self.alpha},
                "strategies": ["lca-kp", "replicable-greedy"],
                "budgets": [10, 100, 1000],
                "budget_axis": "log",
                "trials": 400,
            }
        ]

    def evidence(self, results: Mapping[str, ExperimentRecord], risk: float) -> Iterator[Evidence]:
        binds = self._samples_are_probes()
        yield Evidence(
            "inconclusive",  # a premise, which refutes nothing without the trials
            f"across the cases of or-normalized at n = 101, a block's profit "
            f"{'never changes, so a sample is a probe of a random block' if binds else 'changes'}",
            exact=True,
        )
        [setting] = results["theorem-1-4"].settings
        points = [series.points[-1] for series in setting.series]
        least = min(interval(point, risk)[0] for point in points)
        yield Evidence(
            "refuted" if binds and least > self.error else "inconclusive",
            f"at n = 10^9 and alpha = {self.alpha}, "
            f"{' and '.join(s.label for s in setting.series)} "
            f"err at least {least:.3f} with {points[0].budget:,} samples, and the floor allows "
            f"{self.error:.3g} only from {setting.floor_budget:,}",
        )

    def _samples_are_probes(self) -> bool:
        """The step that carries the floor from probes to samples, checked on every case."""
        adversary: Any = make_adversary("or-normalized", {"n": 101, "alpha": self.alpha})
        starts = np.arange(adversary.blocks + 1) * adversary.block_size
        views = {
            tuple(np.add.reduceat(case.instance.batch(np.arange(adversary.n)).profit, starts))
            for _, case in adversary.cases()
        }
        return len(views) == 1


_PROMISE = "LCA-KP errs with probability at most ε on a solution worth OPT/2 − 6ε"
_WORTHLESS = {"name": "tied-items", "instance": "worthless"}
_FAMILIES = ["uncorrelated", "subset-sum", "heavy-tailed"]
CLAIMS: list[Claim] = [
    Promise(
        name="Theorem 4.1 as printed",
        statement=f"{_PROMISE}.",
        expected="refuted",
        key="theorem-4-1-printed",
        ties="printed",
        instances={0.05: [_WORTHLESS], 0.1: [{"name": "tied-items", "instance": "overfull"}]},
        budgets=[10**12, 10**18],
        trials=40,
        searched=(0.05,),
    ),
    Promise(
        name="Theorem 4.1 repaired",
        statement=f"With ties broken, {_PROMISE}.",
        expected="supported",
        key="theorem-4-1-repaired",
        ties="broken",
        instances={
            0.05: [
                _WORTHLESS,
                *(
                    {"name": "pisinger", "family": f, "n": 5000, "capacity_share": 0.8}
                    for f in _FAMILIES
                ),
            ]
        },
        budgets=[10**12, 10**18],
        trials=300,
    ),
    Multiplicative(
        name="Theorem 1.4, read as multiplicative",
        statement="(1/ε)^O(log* n) samples give a solution worth a constant share of OPT.",
        expected="refuted",
        alpha=0.4,
        error=1 / 3,
    ),
]
