"""`lcasim refute`."""

import json
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from lcasim.cli.arguments import key_values
from lcasim.cli.console import INTERRUPTED, note, say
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
            help="The largest size (n=50 by default), a promise such as max_degree=3, the switches "
            "far_probes=false and independence=K, and parameters of the problem or the strategy.",
        ),
    ] = None,
    level: Annotated[str, typer.Option(metavar="P", help="The error that is allowed.")] = "1/3",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the instance and worst.toml here.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives one result.")] = 0,
    effort: Annotated[float, typer.Option(metavar="X", help="Multiply the work by X.")] = 1,
    patience: Annotated[float, typer.Option(metavar="S", help="Seconds to wait for one run.")] = 10,
    jobs: Jobs = None,
) -> None:
    """Search for an instance on which a strategy errs too often.

    The exit status is 1 if it finds one, 0 if not, and 2 for bad input.
    """
    from lcasim.refutation import result
    from lcasim.refutation.claim import read_claim
    from lcasim.sweep.backend import Backend

    try:
        with redirect_stdout(sys.stderr):  # what a user's file prints must not mix with the JSON
            claim = read_claim(strategy, problem, budget, level, key_values(params))
            found = result.refute(claim, Backend(jobs), seed, effort, patience, out, progress=True)
    except TrialError as error:
        # A file that does not load, or a problem that raises. Status 1 would say "refuted".
        raise InputError(str(error)) from None
    say(json.dumps(vars(found)) if as_json else str(found))
    if found.config:
        note(_next_steps(Path(found.config), has_failure=found.failure is not None))
    if found.refuted:
        raise typer.Exit(1)
    raise typer.Exit(INTERRUPTED if found.interrupted else 0)


def _next_steps(config: Path, has_failure: bool) -> str:
    if not has_failure:
        return f"\nThe instance is saved, with the config {config}."
    results = shlex.quote(str(config.parent / "results"))
    return (
        "\nTo watch a failing trial:\n"
        f"    lcasim run {shlex.quote(str(config))} --out {results}\n"
        f"    lcasim replay {results}"
    )
