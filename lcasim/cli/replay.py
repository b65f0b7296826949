"""`lcasim replay`."""

from typing import Annotated

import typer

from lcasim.cli.console import say
from lcasim.cli.run import ResultsFolder
from lcasim.model.errors import InputError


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
        str | None,
        typer.Option(
            metavar="I", help="In a whole solution, show this query's run. Write an edge as 3,5."
        ),
    ] = None,
    debug: Annotated[bool, typer.Option("--pdb", help="Stop inside the strategy.")] = False,
) -> None:
    """Simulate one trial again, and show all that happens in it.

    By default it is the trial that raised, if the last run ended so, or else the first that erred.
    """
    from lcasim.diagnose.replay import replay_trial
    from lcasim.diagnose.stored_trial import TrialChoice

    choice = TrialChoice(
        row=row, trial=trial, experiment=experiment, strategy=strategy, budget=budget
    )
    replay_trial(folder, choice, say, query=_parse_query(query), debug=debug)


def _parse_query(text: str | None) -> int | tuple[int, ...] | None:
    if text is None:
        return None
    try:
        numbers = tuple(int(part) for part in text.strip("()[] ").split(","))
    except ValueError:
        raise InputError(
            f"--query is {text!r}, but must be a number such as 3, or an edge such as 3,5"
        ) from None
    return numbers[0] if len(numbers) == 1 else numbers
