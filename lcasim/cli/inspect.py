"""`lcasim inspect`: what an instance file holds."""

import json
import warnings
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from lcasim.cli.console import say, warn
from lcasim.model.errors import InputError


def inspect(
    file: Annotated[Path, typer.Argument(help="A knapsack or graph file.", show_default=False)],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object a line for each instance.")
    ] = False,
    capacity: Annotated[
        str | None,
        typer.Option(metavar="NUMBER", help="Supply a missing capacity, or replace the file's."),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="LAYOUT",
            help="Overrule the detected layout: kplib, pairs, pisinger, jooken, burkardt, table, "
            "snap, named, headed, indexed, counted, konect, adjacency-list, multiline-list, "
            "adjacency-matrix, matrix-market, dimacs, pace, metis, pajek, gml, graphml or gexf.",
        ),
    ] = None,
) -> None:
    """Show what an instance file holds: its layout and size and, for a knapsack, the optimum."""
    from lcasim.problems import summarize

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        for position, (facts, rows) in enumerate(summarize(file, format, _capacity(capacity))):
            say(_as_json(facts) if as_json else "\n" * bool(position) + _as_text(rows))


def _capacity(text: str | None) -> int | float | None:
    if text is None:
        return None
    try:
        number = Decimal(text)
        if number == 0 or Decimal("1e-50") <= number <= Decimal("1e50"):
            return int(number) if number == int(number) else float(number)
    except ArithmeticError:
        pass
    raise InputError(
        f"--capacity is {text!r}, but must be a number such as 1500 or 2.5: "
        "0, or from 1e-50 to 1e50"
    )


def _as_json(facts: dict[str, Any]) -> str:
    members = (
        f'"{key}": {format(value, "f") if isinstance(value, Decimal) else json.dumps(value)}'
        for key, value in facts.items()
    )
    return "{" + ", ".join(members) + "}"


def _as_text(rows: dict[str, str]) -> str:
    width = max(map(len, rows))
    return "\n".join(f"{label:<{width}}  {value}" for label, value in rows.items())
