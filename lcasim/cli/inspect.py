"""`lcasim inspect`: what an instance file holds."""

import json
import warnings
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from lcasim.cli.console import say, warn
from lcasim.model.errors import InputError
from lcasim.model.text_table import format_table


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
    from lcasim.problems import summarize  # which loads NumPy, and would slow down --help

    summaries = summarize(file, format, _parse_capacity(capacity))
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = _show_warning
        for position, summary in enumerate(summaries):
            if as_json:
                say(_as_json(summary.facts))
                continue
            if position > 0:
                say()
            say(format_table(list(summary.rows.items())))


def _show_warning(message: Warning | str, *origin: object, **options: object) -> None:
    """Show a warning without the line of lcasim's source that gave it."""
    warn(str(message))


def _parse_capacity(text: str | None) -> int | float | None:
    """A whole number keeps all its digits, which it would not if the option were a float."""
    if text is None:
        return None
    try:
        number = Decimal(text)
        is_in_range = number == 0 or Decimal("1e-50") <= number <= Decimal("1e50")
    except ArithmeticError:  # The text is no number, or is NaN.
        is_in_range = False
    if not is_in_range:
        raise InputError(
            f"--capacity is {text!r}, but must be a number such as 1500 or 2.5: "
            "0, or from 1e-50 to 1e50"
        )
    return int(number) if number == int(number) else float(number)


def _as_json(facts: dict[str, Any]) -> str:
    """One line of JSON. The `json` module cannot write all the digits of a `Decimal`."""
    members = []
    for key, value in facts.items():
        text = f"{value:f}" if isinstance(value, Decimal) else json.dumps(value)
        members.append(f'"{key}": {text}')
    return "{" + ", ".join(members) + "}"
