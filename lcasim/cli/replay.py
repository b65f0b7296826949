"""`lcasim replay`."""

from typing import Annotated

import typer

from lcasim.cli.console import say
from lcasim.cli.run import ResultsFolder


def replay(
    folder: ResultsFolder,
    row: Annotated[
        int | None, typer.Option(metavar="R", help="A row of results.csv. The first is 1.")
    ] = None,
    trial: Annotated[
        int | None, typer.Option(metavar="T", min=0, help="A trial of the row. The first is 0.")
    ] = None,
    experiment: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only rows of this experiment.")
    ] = None,
    strategy: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only rows of this strategy.")
    ] = None,
    budget: Annotated[
        int | None, typer.Option(metavar="Q", help="Only rows of this budget.")
    ] = None,
    query: Annotated[
        int | None, typer.Option(metavar="I", help="In a whole solution, show this item's run.")
    ] = None,
    debug: Annotated[bool, typer.Option("--pdb", help="Stop inside the strategy.")] = False,
) -> None:
    """Play one trial again, and show all that happens in it.

    By default it is the trial that raised, if the last run ended so, or else the first that erred.
    """
    from lcasim.diagnose.replay import Choice
    from lcasim.diagnose.replay import replay as replay_trial

    replay_trial(folder, Choice(row, trial, experiment, strategy, budget, query), say, debug)
