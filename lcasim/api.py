"""The commands, from Python."""

import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lcasim.config.schema import read_config
from lcasim.evaluate.evaluation import Evaluation, Progress
from lcasim.plugins.finder import make_adversary
from lcasim.plugins.sources import put_back
from lcasim.report.folder import publish
from lcasim.report.progress import ProgressBar
from lcasim.report.results import Results
from lcasim.sweep.store import Store
from lcasim.sweep.workers import Backend

if TYPE_CHECKING:
    from lcasim.diagnose.check import CheckReport
    from lcasim.exact import Optimum


@put_back()
def run(
    config: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str] | None = None,
    *,
    jobs: int | None = 1,
    scheduler: str | None = None,
    seed: int | None = None,
    trials: int | None = None,
    fresh: bool = False,
    progress: bool = True,
) -> Results:
    """Run a config, given as a path, the name of a bundled one, or a dict, and return its rows.

    In a dict, a strategy or an adversary may be the object itself. With `out`, the tallies are
    stored there and the tables, figures and report are written. One job plays the trials in this
    process, and `jobs=None` uses every core.
    """
    planned = Evaluation(read_config(config, seed, trials))
    folder = None if out is None else Path(out)
    shown = ProgressBar() if progress else Progress()
    with Store(folder) as store:
        record = planned.play(store, Backend(jobs, scheduler, in_process=True), shown, fresh)
        if folder:
            publish(record, store, folder)
    if not record.complete:
        raise KeyboardInterrupt
    for message in (*record.warnings, *record.notices):
        warnings.warn(message, stacklevel=3)  # past the decorator
    return Results(record)


@put_back()
def optimum(
    adversary: Any,
    budget: int | str,
    *,
    worst_case: bool = False,
    time_limit: float = 60.0,
    **params: Any,
) -> "Optimum":
    """The least error of any stateless probing strategy against an adversary that lists its cases.

    `adversary` is a name, a class or an object, and `params` are its parameters.
    """
    from lcasim.config.budgets import parse_budget
    from lcasim.exact import best_strategy

    made = make_adversary(adversary, params)
    limit = parse_budget(budget, made.n)
    return best_strategy(made, limit, worst_case=worst_case, time_limit=time_limit)


@put_back()
def check(
    strategy: Any,
    adversary: Any,
    *,
    budget: int | str | None = None,
    trials: int | None = None,
    seed: int = 0,
    **params: Any,
) -> "CheckReport":
    """Test whether a strategy is a lawful LCA. The report is true if every check passed.

    Each of `strategy` and `adversary` is what a config would hold: a name, the object itself, or
    a dict of "name" and parameters. Each of `params` goes to whichever of the two takes it.
    """
    from lcasim.diagnose.check import check_strategy

    return check_strategy(strategy, adversary, params, budget, trials, seed)
