"""`lcasim inspect`: what an instance file holds."""

import json
import warnings
from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lcasim.cli.console import say, warn
from lcasim.model.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from lcasim.graphs.graph import Graph
    from lcasim.knapsack.dense import Knapsack
    from lcasim.knapsack.readers.entry import Entry

_Facts = dict[str, Any]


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
            "snap, dimacs, matrix-market, metis or gml.",
        ),
    ] = None,
) -> None:
    """Show what an instance file holds: its layout and size and, for a knapsack, the optimum."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        for position, facts in enumerate(_facts(file, _capacity(capacity), format)):
            say(_as_json(facts) if as_json else "\n" * bool(position) + _as_text(facts))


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


def _facts(file: Path, capacity: int | float | None, layout: str | None) -> Iterator[_Facts]:
    from lcasim.cli import file_kind
    from lcasim.files.lines import Lines
    from lcasim.graphs import readers as graphs
    from lcasim.knapsack import readers as knapsacks

    if layout is not None and layout not in file_kind.LAYOUTS:
        raise InputError(f"{layout!r} is not a format. {did_you_mean(layout, file_kind.LAYOUTS)}")
    lines = Lines.read(file)
    layout = layout or file_kind.detect(lines)
    if layout in graphs.LAYOUTS:
        if capacity is not None:
            raise InputError(
                f"{file}: --capacity is for a knapsack, and this reads as a graph ({layout}). "
                "A table of items needs a header with a profit (or value) and a weight column."
            )
        yield {"kind": "graph", "format": layout, **_of_graph(graphs.graph_of(lines, layout))}
        return
    entries = knapsacks.read_entries(lines, layout, capacity)
    del lines  # the solver needs the memory
    for position, entry in enumerate(entries, 1):
        facts = {"kind": "knapsack", "format": layout, "instance": position, **_of_entry(entry)}
        stated, low, high = entry.stated_optimum, facts["lower_bound"], facts["upper_bound"]
        if stated is not None and not low <= stated <= high:
            found = _decimal(low) if low == high else f"from {_decimal(low)} to {_decimal(high)}"
            where = f"{file}, instance {position}" if len(entries) > 1 else file
            warn(f"{where}: the file states an optimum of {_decimal(stated)}, but it is {found}.")
        yield facts


def _of_graph(graph: "Graph") -> _Facts:
    degrees = graph.degrees()
    return {
        "n": graph.n,
        "edges": graph.edges,
        "isolated": int((degrees == 0).sum()),
        "max_degree": int(degrees.max()),
        "mean_degree": 2 * graph.edges / graph.n,
    }


def _of_entry(entry: "Entry") -> _Facts:
    from lcasim.knapsack.numbers import exact

    knapsack = entry.knapsack
    low, high = knapsack.optimum_bounds
    return {
        "name": entry.name,
        "n": knapsack.n,
        "capacity": exact(knapsack.capacity),
        "total_profit": knapsack.total_profit,
        "total_weight": knapsack.total_weight,
        "tied_share": _tied_share(knapsack),
        "optimum": low if low == high else None,
        "lower_bound": low,
        "upper_bound": high,
        "stated_optimum": entry.stated_optimum,
    }


def _tied_share(knapsack: "Knapsack") -> float:
    """The share of items whose exact efficiency, profit ÷ weight, is also another item's."""
    import numpy as np

    from lcasim.knapsack.numbers import as_whole

    def with_a_neighbour(same_as_next: Any) -> Any:
        return np.append(same_as_next, False) | np.append(False, same_as_next)

    # Exact ratios of long decimals are slow, so floats first rule out the items with no near tie.
    angle = np.arctan2(knapsack.profit, knapsack.weight)
    order = np.argsort(angle)
    near = order[with_a_neighbour(np.diff(angle[order]) <= 1e-14 * angle[order[1:]])]
    if not len(near):
        return 0.0
    profit, weight = as_whole(knapsack.profit[near])[0], as_whole(knapsack.weight[near])[0]
    if object in (profit.dtype, weight.dtype):
        profit, weight = profit.astype(object), weight.astype(object)
    common = np.maximum(np.gcd(profit, weight), 1)
    profit, weight = profit // common, weight // common
    order = np.lexsort((profit, weight))
    same = (np.diff(profit[order]) == 0) & (np.diff(weight[order]) == 0)
    return int(with_a_neighbour(same).sum()) / knapsack.n


def _decimal(value: Fraction) -> str:
    """Every digit of a sum of decimals. As a float, a bound could round to the wrong side."""
    with localcontext(prec=200):
        return format(Decimal(value.numerator) / value.denominator, "f")


def _as_json(facts: _Facts) -> str:
    members = (
        f'"{key}": {_decimal(value) if isinstance(value, Fraction) else json.dumps(value)}'
        for key, value in facts.items()
    )
    return "{" + ", ".join(members) + "}"


def _as_text(facts: _Facts) -> str:
    shown = {k: _decimal(v) if isinstance(v, Fraction) else v for k, v in facts.items()}
    rows = {"layout": f"{facts['format']} ({facts['kind']})"}
    if facts["kind"] == "graph":
        rows["vertices"] = f"{facts['n']}, of which {facts['isolated']} are isolated"
        rows["edges"] = shown["edges"]
        rows["degree"] = f"mean {facts['mean_degree']:.2f}, greatest {facts['max_degree']}"
    else:
        if facts["name"] or facts["instance"] > 1:
            rows["instance"] = f"{facts['instance']}: {facts['name'] or 'no name'}"
        for key in ("n", "capacity", "total_profit", "total_weight"):
            rows[key.replace("_", " ")] = shown[key]
        rows["tied efficiencies"] = f"{facts['tied_share']:.1%} of the items"
        bounds = f"not proven; from {shown['lower_bound']} to {shown['upper_bound']}"
        rows["optimum"] = bounds if facts["optimum"] is None else f"{shown['optimum']} (proven)"
        if facts["stated_optimum"] is not None:
            rows["stated in the file"] = shown["stated_optimum"]
    width = max(map(len, rows))
    return "\n".join(f"{label:<{width}}  {value}" for label, value in rows.items())
