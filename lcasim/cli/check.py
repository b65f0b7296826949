"""`lcasim check`."""

from typing import Annotated

import typer

from lcasim.cli.arguments import key_values
from lcasim.cli.console import say


def check(
    strategy: Annotated[str, typer.Argument(help="A registered name, or file.py:function.")],
    adversary: Annotated[str, typer.Option(metavar="NAME", help="The adversary to try it on.")],
    params: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[KEY=VALUE]...",
            help="Parameters of the adversary or the strategy, and the switches far_probes and "
            "independence. Where both have a parameter of one name, write the strategy's as "
            "strategy.KEY=VALUE.",
        ),
    ] = None,
    budget: Annotated[
        str | None,
        typer.Option(metavar="Q", help="A number or a percentage of n.  [default: several]"),
    ] = None,
    trials: Annotated[
        int | None, typer.Option(metavar="T", help="[default: 200, or fewer if they are slow]")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S")] = 0,
) -> None:
    """Test whether a strategy is a valid (stateless) LCA."""
    from lcasim.diagnose.check import check_strategy

    report = check_strategy(strategy, adversary, key_values(params), budget, trials, seed)
    say(str(report))
    raise typer.Exit(0 if report else 1)
