"""The claims of Canonne, Li and Umboh (arXiv 2504.01543, version 1), and how they are run."""

from collections.abc import Sequence

from lcasim.claims import lower_bounds, upper_bounds
from lcasim.claims.claim import Claim
from lcasim.config.plan import plan
from lcasim.config.schema import read_config
from lcasim.evaluate.evaluation import Evaluation, Progress
from lcasim.record.schema import SweepRecord
from lcasim.sweep.store import Store
from lcasim.sweep.workers import Backend

#: The chance that any interval behind any verdict is wrong.
RISK = 0.01
CLAIMS = [*lower_bounds.CLAIMS, *upper_bounds.CLAIMS]


def verify(
    claims: Sequence[Claim], store: Store, backend: Backend, progress: Progress, seed: int
) -> SweepRecord:
    """The record of the claims' experiments. It holds their verdicts, unless it was interrupted."""
    tables = [table for claim in claims for table in claim.experiments()]
    title = "The theorems of Canonne, Li and Umboh, tested"
    config = read_config({"title": title, "seed": seed, "experiment": tables})
    # Each row is one comparison, and so is each point of a curve of thresholds.
    settings = [setting for experiment in plan(config) for setting in experiment.settings]
    risk = RISK / sum(len(setting.pairings) * max(1, len(setting.budgets)) for setting in settings)
    record = Evaluation(config, risk).play(store, backend, progress, fresh=False)
    if record.complete:
        results = {experiment.name: experiment for experiment in record.experiments}
        record.claims = [claim.judge(results, risk) for claim in claims]
        store.save_record(record)
    return record
