"""The commands, from Python.

Each function imports what only it needs, so that a script pays for no other command. `put_back`
restores the modules and the import path that loading a user's files has changed.
"""

import sys
import warnings
from collections.abc import Mapping
from contextlib import closing
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lcasim.config.schema import read_config
from lcasim.evaluate.evaluation import Evaluation, Progress
from lcasim.plugins.finder import make_adversary
from lcasim.plugins.sources import put_back
from lcasim.report.progress import ProgressBar
from lcasim.report.results import Results
from lcasim.sweep.backend import Backend
from lcasim.sweep.store import Store

if TYPE_CHECKING:
    from lcasim.diagnose.check import CheckReport
    from lcasim.exact import Optimum
    from lcasim.refutation.result import Refutation

# A warning points to the user's line, which is beyond our function and its decorator.
_CALLER = 3


@put_back()
def run(
    config: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str] | None = None,
    *,
    jobs: int | None = 1,
    scheduler: str | None = None,
    seed: int | None = None,
    trials: int | None = None,
    full: bool = False,
    fresh: bool = False,
    progress: bool = True,
    figures: bool = True,
) -> Results:
    """Run the experiments of a config, and return their rows.

    Parameters
    ----------
    config : str, path or dict
        The path of a TOML file, the name of a bundled config, or a dict. A dict may hold the
        strategies and adversaries themselves in place of their names.
    out : path, optional
        The folder for the stored trials, the tables, the figures and the report. Running again
        into it simulates only the trials that are missing. Without it, nothing is written.
    jobs : int or None
        The number of worker processes. With 1 the trials run in this process, and None uses
        every core.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then run the trials.
    seed, trials : int, optional
        These replace the config's seed, and the number of trials of every experiment.
    full : bool
        Use the larger sizes that the config gives in its `full` tables.
    fresh : bool
        Simulate all trials again, even those that are stored in `out`.
    progress : bool
        Show a progress bar.
    figures : bool
        Draw the images in `out`. If this is False, images of earlier results are deleted, and
        the tables and the report are still written.

    Examples
    --------
    >>> pair = {"adversary": {"name": "random-pair", "n": 9}, "strategies": "read-all"}
    >>> [row] = lcasim.run({"trials": 20, "experiment": [pair | {"budgets": 8}]})
    >>> row["errors"]
    0
    """
    folder = None if out is None else Path(out)
    evaluation = Evaluation(read_config(config, seed, trials, full), out=folder)
    progress_bar = ProgressBar() if progress else Progress()
    notices_on_files = []
    with Store(folder) as store, closing(Backend(jobs, scheduler, in_process=True)) as backend:
        record = evaluation.run(store, backend, progress_bar, fresh)
        if folder is not None:
            from lcasim.report.folder import publish

            notices_on_files = publish(record, store, folder, backend.pool, figures=figures)
    if not record.complete:
        raise KeyboardInterrupt
    for message in (*record.warnings, *record.notices, *notices_on_files):
        warnings.warn(message, stacklevel=_CALLER)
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
    """Compute the least error that any stateless probing strategy has against an adversary.

    Parameters
    ----------
    adversary : str, class or Adversary
        The adversary, or its name or class. It must be able to list its cases.
    budget : int or str
        The probes that each run may make, as a number or as a percentage of n, such as "10%".
    worst_case : bool
        Minimise the error on the adversary's worst case, and not the average over its cases.
    time_limit : float
        After this many seconds the search stops, and gives a lower and an upper bound.
    **params
        The adversary's parameters.

    Examples
    --------
    >>> print(lcasim.optimum("or-exact", 0, n=3).error)
    1/2
    """
    from lcasim.config.budgets import parse_budget
    from lcasim.exact import Origin, best_strategy

    made = make_adversary(adversary, params)
    limit = parse_budget(budget, made.n)
    origin = Origin(adversary, params, Path.cwd())
    return best_strategy(made, limit, worst_case=worst_case, time_limit=time_limit, origin=origin)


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
    """Test whether a strategy is a valid LCA. The report is true if every check passed.

    Parameters
    ----------
    strategy, adversary : str, object or dict
        Each is a name, the object itself, or a dict with its "name" and its parameters.
    budget : int or str
        The budget of each run, as a number or a percentage of n. By default several are tried.
    trials : int, optional
        The number of trials. By default it is 200, or fewer if they are slow.
    seed : int
        The seed of the trials.
    **params
        Parameters, each of which goes to the strategy or the adversary, whichever takes it.

    Examples
    --------
    >>> bool(lcasim.check("pair-window", "random-pair", n=11, trials=5))
    True
    """
    from lcasim.diagnose.check import check_strategy

    return check_strategy(strategy, adversary, params, budget, trials, seed)


@put_back()
def refute(
    strategy: Any,
    problem: Any,
    *,
    budget: int | str,
    level: float | Fraction | str = "1/3",
    out: str | PathLike[str] | None = None,
    seed: int = 0,
    effort: float = 1,
    patience: float = 10,
    jobs: int | None = 1,
    progress: bool = True,
    **params: Any,
) -> "Refutation":
    """Search for an instance on which a strategy errs with probability above `level`.

    Parameters
    ----------
    strategy : str, function or dict
        A name, the function itself, or a dict with its "name" and its parameters.
    problem : str or class
        The name of a problem, or a subclass of `GraphProblem` or `SearchSpace`.
    budget : int or str
        The budget of each run, as a number or a percentage of n.
    level : float, Fraction or str
        The probability of error that the strategy is allowed on each instance.
    out : path, optional
        The folder in which to save the instance that is found, and worst.toml, which runs it.
    seed : int
        The same seed gives the same result.
    effort : float
        How long to search, as a multiple of the default amount of work.
    patience : float
        How many seconds to wait for one run of the strategy.
    jobs : int or None
        The number of worker processes. With 1 the trials run in this process, and None uses
        every core.
    progress : bool
        Show a progress bar.
    **params
        `n` is the largest size to try, by default 50. Others go to the problem or the strategy.

    Examples
    --------
    >>> found = lcasim.refute("always-yes", "mis", n=10, budget=0)
    >>> found.refuted, found.instance
    (True, {'n': 2, 'edges': [[0, 1]]})
    """
    from lcasim.refutation import result
    from lcasim.refutation.claim import read_claim

    claim = read_claim(strategy, problem, budget, level, params)
    backend = Backend(jobs, in_process=True)
    folder = None if out is None else Path(out)
    found = result.refute(
        claim, backend, seed=seed, effort=effort, patience=patience, out=folder, progress=progress
    )
    if found.interrupted:  # If this returned, a caller could take it for "not refuted".
        print(found, file=sys.stderr)
        raise KeyboardInterrupt
    for message in found.warnings:
        warnings.warn(message, stacklevel=_CALLER)
    return found
