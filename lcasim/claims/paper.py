"""The claims about Canonne, Li and Umboh (arXiv 2504.01543, version 1), and how they are run."""

from collections.abc import Sequence

from lcasim.claims.claim import PaperClaim
from lcasim.claims.lower_bounds import LowerBound, PairWorstCase
from lcasim.claims.multiplicative import Multiplicative
from lcasim.claims.upper_bounds import LcaKpPromise, QuantileGreedyPromise
from lcasim.config.plan import plan
from lcasim.config.schema import Config, read_config
from lcasim.evaluate.evaluation import Evaluation, Progress
from lcasim.record.schema import SweepRecord
from lcasim.sweep.backend import Backend
from lcasim.sweep.store import Store

#: The probability that any of the intervals behind the verdicts misses its true value.
RISK = 0.01

_OR_BUDGETS = [0, "25%", "50%", "75%", "100%"]
_LCA_KP_PROMISE = "LCA-KP errs with probability at most ε on a solution worth OPT/2 − 6ε"
_WORTHLESS = {"name": "tied-items", "instance": "worthless"}
_OVERFULL = {"name": "tied-items", "instance": "overfull"}
# With 80% of the weight as capacity, OPT/2 − 6ε is above 0 at ε = 0.05.
_ROOMY_INSTANCES = [
    {"name": "pisinger", "family": family, "n": 5000, "capacity_share": 0.8}
    for family in ("uncorrelated", "subset-sum", "heavy-tailed")
]
_SMALL_INSTANCES = [
    {"name": "pisinger", "family": family, "n": 500}
    for family in ("hidden-giants", "uncorrelated", "strongly-correlated")
]

CLAIMS: list[PaperClaim] = [
    LowerBound(
        name="Theorem 3.2",
        statement="An optimal solution with error 1/3 needs Ω(n) probes.",
        experiment_name="theorem-3-2",
        adversary="or-exact",
        error=1 / 3,
        best="or-scan",
        rivals=["or-minimax", "read-all"],
        small_sizes=range(2, 11),
        budgets=_OR_BUDGETS,
    ),
    LowerBound(
        name="Theorem 3.3",
        statement=(
            "An alpha-approximate solution with error 1/3 needs Ω(n) probes, "
            "here for alpha = 0.1, 0.5 and 0.9."
        ),
        experiment_name="theorem-3-3",
        adversary="or-approx",
        grid={"alpha": [0.1, 0.5, 0.9]},
        error=1 / 3,
        best="or-scan",
        rivals=["or-minimax"],
        small_sizes=range(2, 9),
        budgets=_OR_BUDGETS,
    ),
    LowerBound(
        name="Theorem 3.3, normalised",
        statement="Theorem 3.3 also holds when the total profit is fixed, here for alpha = 0.5.",
        experiment_name="theorem-3-3-normalised",
        adversary="or-normalized",
        error=1 / 3,
        best="or-blocks",
        rivals=["coin"],
        small_sizes=range(6, 17),
        budgets=[0, "5%", "10%", "15%", "20%"],
    ),
    LowerBound(
        name="Theorem 3.4",
        statement="A maximal solution with error 1/5 needs Ω(n) probes.",
        experiment_name="theorem-3-4",
        adversary="random-pair",
        error=1 / 5,
        best="pair-optimal",
        rivals=["pair-window", "pair-random"],
        small_sizes=range(2, 7),
        budgets=[0, "10%", "20%", "35%", "50%"],
    ),
    PairWorstCase(
        name="Theorem 3.4, worst case",
        statement="On the worst of the pair's instances, error 1/5 takes 0.2341·n probes.",
        experiment_name="theorem-3-4-worst-case",
        adversary="random-pair",
        error=1 / 5,
        best="pair-minimax",
        small_sizes=range(2, 8),
        trials=2500,
    ),
    LcaKpPromise(
        name="Theorem 4.1 as printed",
        statement=f"{_LCA_KP_PROMISE}.",
        expected="refuted",
        experiment_name="theorem-4-1-printed",
        ties="printed",
        instances={0.05: [_WORTHLESS], 0.1: [_OVERFULL]},
        searched=(0.05,),
        budgets=[10**12, 10**18],
        trials=40,
    ),
    LcaKpPromise(
        name="Theorem 4.1 repaired",
        statement=f"With ties broken, {_LCA_KP_PROMISE}.",
        experiment_name="theorem-4-1-repaired",
        ties="broken",
        instances={0.05: [_WORTHLESS, *_ROOMY_INSTANCES]},
        budgets=[10**18],
        trials=300,
    ),
    Multiplicative(
        name="Theorem 1.4, read as multiplicative",
        statement="(1/ε)^O(log* n) samples give a solution worth a constant share of OPT.",
        expected="refuted",
        experiment_name="theorem-1-4",
        alpha=0.4,
        error=1 / 3,
        budgets=[10, 100, 1000],
        trials=400,
    ),
    QuantileGreedyPromise(
        name="The open question of Section 5",
        statement=(
            "At its proven budget, which does not depend on n, 100 passes of quantile-greedy agree "
            "on a solution worth OPT − ε, except with probability ρ = 0.3."
        ),
        experiment_name="quantile-greedy",
        instances={0.1: [_WORTHLESS, _OVERFULL, *_SMALL_INSTANCES]},
        passes=100,
        # The error is significantly below ρ even if two of these trials fail. At ρ = 0.1 that would
        # take about 150 trials, which would last longer than all the other claims together.
        rho=0.3,
        trials=44,
    ),
]


def verify(
    claims: Sequence[PaperClaim], store: Store, backend: Backend, progress: Progress, seed: int
) -> SweepRecord:
    """Run the claims' experiments. The record holds their verdicts, unless it was interrupted."""
    experiments = [experiment for claim in claims for experiment in claim.experiments()]
    title = "The theorems of Canonne, Li and Umboh, tested"
    config = read_config({"title": title, "seed": seed, "experiment": experiments})
    risk_of_each = RISK / _count_intervals(config)  # a union bound
    record = Evaluation(config, risk_of_each).run(store, backend, progress, fresh=False)
    if record.complete:
        records = {experiment.name: experiment for experiment in record.experiments}
        record.claims = [claim.judge(records, risk_of_each) for claim in claims]
        store.save_record(record)
    return record


def _count_intervals(config: Config) -> int:
    """A strategy has one interval for each budget, or a single one if it searches for a budget."""
    count = 0
    for experiment in plan(config):
        for setting in experiment.settings:
            count += len(setting.pairings) * max(1, len(setting.budgets))
    return count
