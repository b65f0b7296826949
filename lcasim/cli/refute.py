"""`lcasim refute`."""

import json
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from lcasim.cli.arguments import key_values
from lcasim.cli.console import note, say
from lcasim.cli.run import Jobs
from lcasim.model.errors import InputError, TrialError


def refute(
    strategy: Annotated[str, typer.Argument(help="A registered name, or file.py:function.")],
    problem: Annotated[
        str, typer.Option(metavar="NAME", help="One that `lcasim list` shows, or file.py:Class.")
    ],
    budget: Annotated[str, typer.Option(metavar="Q", help="A number or a percentage of n.")],
    params: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[KEY=VALUE]...",
            help="The largest size, by default n=50, and parameters of the problem or strategy.",
        ),
    ] = None,
    level: Annotated[str, typer.Option(metavar="P", help="The error that is allowed.")] = "1/3",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the instance and worst.toml here.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    seed: Annotated[int, typer.Option(metavar="S")] = 0,
    effort: Annotated[float, typer.Option(metavar="X", help="Multiply the work by X.")] = 1,
    patience: Annotated[float, typer.Option(metavar="S", help="Seconds to wait for a run.")] = 10,
    jobs: Jobs = None,
) -> None:
    """Search for an instance on which a strategy errs too often.

    The exit status is 1 if it finds one, 0 if not, and 2 for bad input.
    """
    from lcasim.refutation import result
    from lcasim.refutation.claim import read_claim
    from lcasim.sweep.workers import Backend

    try:
        with redirect_stdout(sys.stderr):
            claim = read_claim(strategy, problem, budget, level, key_values(params))
            found = result.refute(claim, Backend(jobs), seed, effort, patience, out, True)
    except TrialError as error:  # a file that does not load, or a broken space, refutes nothing
        raise InputError(str(error)) from None
    say(json.dumps(vars(found)) if as_json else str(found))
    if out and found.config:
        config, results = shlex.quote(found.config), shlex.quote(str(out / "results"))
        note(f"\nTo see why:\n    lcasim run {config} --out {results}\n    lcasim replay {results}")
    raise typer.Exit(1 if found.refuted else 130 if found.interrupted else 0)
