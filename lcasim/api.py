"""The commands, from Python."""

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
from lcasim.report.folder import publish
from lcasim.report.progress import ProgressBar
from lcasim.report.results import Results
from lcasim.sweep.store import Store
from lcasim.sweep.workers import Backend

if TYPE_CHECKING:
    from lcasim.diagnose.check import CheckReport
    from lcasim.exact import Optimum
    from lcasim.refutation.result import Refutation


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
) -> Results:
    """Run a config, and return its rows.

    Parameters
    ----------
    config : str, path or dict
        A path, the name of a bundled config, or a dict, which may hold the objects themselves.
    out : path, optional
        The folder for the stored tallies, the tables, the figures and the report.
    jobs : int or None
        Worker processes. One plays the trials in this process, and None uses every core.
    scheduler : str, optional
        The address of a Dask scheduler to play the trials on.
    seed, trials : int, optional
        Replace those of the config.
    full : bool
        Use the sizes that the config gives under `full`.
    fresh : bool
        Play again the trials that are stored in `out`.
    progress : bool
        Show a progress bar.

    Examples
    --------
    >>> pair = {"adversary": {"name": "random-pair", "n": 9}, "strategies": "read-all"}
    >>> [row] = lcasim.run({"trials": 20, "experiment": [pair | {"budgets": 8}]})
    >>> row["errors"]
    0
    """
    planned = Evaluation(read_config(config, seed, trials, full))
    folder = None if out is None else Path(out)
    shown = ProgressBar() if progress else Progress()
    with Store(folder) as store, closing(Backend(jobs, scheduler, in_process=True)) as backend:
        record = planned.play(store, backend, shown, fresh)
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

    Parameters
    ----------
    adversary : str, class or Adversary
        A name, a class or an object.
    budget : int or str
        Probes for each run, as a number or a percentage of n.
    worst_case : bool
        Minimise the error on the worst case, and not on average.
    time_limit : float
        Seconds to search before giving both bounds.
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
    """Test whether a strategy is a lawful LCA. The report is true if every check passed.

    Parameters
    ----------
    strategy, adversary : str, object or dict
        Each a name, the object itself, or a dict of "name" and parameters.
    budget : int or str
        A number or a percentage of n. By default, several are tried.
    trials : int, optional
        By default 200, or fewer if they are slow.
    seed : int
        The seed of the trials.
    **params
        Each goes to whichever of the two takes it.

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
        A name, the function itself, or a dict of "name" and parameters.
    problem : str or class
        A name, or a subclass of `SearchSpace`.
    budget : int or str
        A number or a percentage of n.
    level : float, Fraction or str
        The error that is allowed.
    out : path, optional
        The folder for the instance and worst.toml.
    seed : int
        The same seed gives the same result.
    effort : float
        A multiple of the default work.
    patience : float
        Seconds to wait for one run.
    jobs : int or None
        Worker processes. One plays the trials in this process, and None uses every core.
    progress : bool
        Show a progress bar.
    **params
        The largest size `n`, by default 50, and parameters of the problem or the strategy.

    Examples
    --------
    >>> found = lcasim.refute("always-yes", "mis", n=10, budget=0)
    >>> found.refuted, found.instance
    (True, {'n': 2, 'edges': [[0, 1]]})
    """
    from lcasim.refutation import result
    from lcasim.refutation.claim import read_claim

    claim = read_claim(strategy, problem, budget, level, params)
    backend, folder = Backend(jobs, in_process=True), None if out is None else Path(out)
    found = result.refute(claim, backend, seed, effort, patience, folder, progress)
    if found.interrupted:  # to return would let a test take it for "not refuted"
        print(found, file=sys.stderr)
        raise KeyboardInterrupt
    for message in found.warnings:
        warnings.warn(message, stacklevel=3)
    return found
