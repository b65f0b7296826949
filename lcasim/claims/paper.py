"""The claims of Canonne, Li and Umboh (arXiv 2504.01543, version 1), and how they are run."""

from collections.abc import Sequence

from lcasim.claims.claim import Claim
from lcasim.claims.lower_bounds import LowerBound
from lcasim.claims.upper_bounds import Multiplicative, Promise
from lcasim.experiment.config import read_config
from lcasim.experiment.plan import plan
from lcasim.experiment.record import Record
from lcasim.experiment.runner import Observer, Run, Where
from lcasim.experiment.store import Store

#: The chance that any interval behind any verdict is wrong.
RISK = 0.01
_OR_BUDGETS = [0, "25%", "50%", "75%", "100%"]
_PROMISE = "LCA-KP errs with probability at most ε on a solution worth OPT/2 − 6ε"
_WORTHLESS = {"name": "tied-items", "instance": "worthless"}
_FAMILIES = ["uncorrelated", "subset-sum", "heavy-tailed"]

CLAIMS: list[Claim] = [
    LowerBound(
        name="Theorem 3.2",
        statement="An optimal solution with error 1/3 needs Ω(n) probes.",
        key="theorem-3-2",
        adversary="or-exact",
        error=1 / 3,
        best="or-scan",
        rivals=["or-minimax", "read-all"],
        small_sizes=range(2, 11),
        budgets=_OR_BUDGETS,
    ),
    LowerBound(
        name="Theorem 3.3",
        statement="So does an alpha-approximate solution, here for alpha = 0.1, 0.5 and 0.9.",
        key="theorem-3-3",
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
        statement="That holds with the total profit fixed, here for alpha = 0.5.",
        key="theorem-3-3-normalised",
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
        key="theorem-3-4",
        adversary="random-pair",
        error=1 / 5,
        best="pair-optimal",
        rivals=["pair-window", "pair-random"],
        small_sizes=range(2, 7),
        budgets=[0, "10%", "20%", "35%", "50%"],
    ),
    Promise(
        name="Theorem 4.1 as printed",
        statement=f"{_PROMISE}.",
        expected="refuted",
        key="theorem-4-1-printed",
        ties="printed",
        instances={0.05: [_WORTHLESS], 0.1: [{"name": "tied-items", "instance": "overfull"}]},
        budgets=[10**12, 10**18],
        trials=40,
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


def verify(
    claims: Sequence[Claim], store: Store, where: Where, observer: Observer, seed: int
) -> Record:
    """The record of the claims' experiments. It holds their verdicts, unless it was interrupted."""
    tables = [table for claim in claims for table in claim.experiments()]
    title = "The theorems of Canonne, Li and Umboh, tested"
    config = read_config({"title": title, "seed": seed, "experiment": tables})
    # Each row is one comparison, and so is each point of a curve of thresholds.
    arenas = [arena for experiment in plan(config) for arena in experiment.arenas]
    alpha = RISK / sum(len(arena.pairings) * max(1, len(arena.budgets)) for arena in arenas)
    record = Run(config, alpha).play(store, where, observer, fresh=False)
    if record.complete:
        results = {experiment.name: experiment for experiment in record.experiments}
        record.claims = [claim.judge(results, alpha) for claim in claims]
        store.save_record(record)
    return record
