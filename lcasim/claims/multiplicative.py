"""The informal Theorem 1.4, read as a promise with no additive loss."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lcasim.claims.claim import LARGE_N, Evidence, ExperimentRecords, PaperClaim, error_interval
from lcasim.plugins.finder import make_adversary

# Every case of the adversary is listed at this size.
_SMALL_N = 101


@dataclass(frozen=True, kw_only=True)
class Multiplicative(PaperClaim):
    """Few samples give a solution worth alpha·OPT, with at most this error.

    On `or-normalized` a sample tells no more than a probe, so its floor holds for samples too.
    """

    experiment_name: str
    alpha: float
    error: float
    budgets: list[int]
    trials: int

    def experiments(self) -> list[dict[str, Any]]:
        experiment = {
            "name": self.experiment_name,
            "title": self.name,
            "adversary": {"name": "or-normalized", "n": LARGE_N, "alpha": self.alpha},
            "strategies": ["lca-kp", "replicable-greedy"],
            "budgets": self.budgets,
            "budget_axis": "log",
            "trials": self.trials,
        }
        return [experiment]

    def evidence(self, records: ExperimentRecords, risk: float) -> Iterator[Evidence]:
        samples_are_probes = self._blocks_keep_their_profit()
        if samples_are_probes:
            finding = "never changes, so a sample is a probe of a random block"
        else:
            finding = "changes"
        text = f"across the cases of or-normalized at n = {_SMALL_N}, a block's profit {finding}"
        # This is only a premise. It refutes nothing without the trials.
        yield Evidence("inconclusive", text, is_exact=True)

        [setting] = records[self.experiment_name].settings
        at_largest_budget = [series.points[-1] for series in setting.series]
        least_error = min(error_interval(point, risk)[0] for point in at_largest_budget)
        strategies = " and ".join(series.label for series in setting.series)
        text = (
            f"at n = 10^9 and alpha = {self.alpha}, {strategies} have error at least "
            f"{least_error:.3f} with {at_largest_budget[0].budget:,} samples, and the floor allows "
            f"an error of {self.error:.3g} only from {setting.floor_budget:,} samples"
        )
        is_refuted = samples_are_probes and least_error > self.error
        yield Evidence("refuted" if is_refuted else "inconclusive", text)

    def _blocks_keep_their_profit(self) -> bool:
        """Whether each block has the same profit, and so the same chance, in every case."""
        adversary: Any = make_adversary("or-normalized", {"n": _SMALL_N, "alpha": self.alpha})
        # The items after the last block count as one more.
        block_starts = np.arange(adversary.blocks + 1) * adversary.block_size
        distinct_block_profits = set()
        for _, case in adversary.cases():
            profits = case.instance.batch(np.arange(adversary.n)).profit
            distinct_block_profits.add(tuple(np.add.reduceat(profits, block_starts)))
        return len(distinct_block_profits) == 1
