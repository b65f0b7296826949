"""What `lcasim inspect` says of a knapsack file."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

import numpy as np

from lcasim.files.lines import Lines, notice
from lcasim.files.summary import Summary
from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.numbers import as_whole, exact
from lcasim.knapsack.readers import read_entries
from lcasim.knapsack.readers.entry import Entry


def summarize(lines: Lines, layout: str, capacity: float | None) -> Iterator[Summary]:
    path, entries = lines.path, read_entries(lines, layout, capacity)
    del lines  # the solver needs the memory
    for position, entry in enumerate(entries, 1):
        yield _summary(entry, position, f"{path}" + f", instance {position}" * (len(entries) > 1))


def _summary(entry: Entry, position: int, place: str) -> Summary:
    knapsack = entry.knapsack
    low, high = map(_decimal, knapsack.optimum_bounds)
    stated = None if entry.stated_optimum is None else _decimal(entry.stated_optimum)
    sizes = {
        "n": Decimal(knapsack.n),
        "capacity": _decimal(exact(knapsack.capacity)),
        "total_profit": _decimal(knapsack.total_profit),
        "total_weight": _decimal(knapsack.total_weight),
    }
    facts = {
        "instance": position,
        "name": entry.name,
        **sizes,
        "tied_share": _tied_share(knapsack),
        "optimum": low if low == high else None,
        "lower_bound": low,
        "upper_bound": high,
        "stated_optimum": stated,
    }
    found = f"{low:f}" if low == high else f"from {low:f} to {high:f}"
    rows = {}
    if entry.name or position > 1:
        rows["instance"] = f"{position}: {entry.name or 'no name'}"
    rows |= {key.replace("_", " "): f"{size:f}" for key, size in sizes.items()}
    rows["tied efficiencies"] = f"{facts['tied_share']:.1%} of the items"
    rows["optimum"] = f"{found} (proven)" if low == high else f"not proven; {found}"
    if stated is not None:
        rows["stated in the file"] = f"{stated:f}"
        if not low <= stated <= high:
            notice(f"{place}: the file states an optimum of {stated:f}, but it is {found}.")
    return Summary(facts, rows)


def _tied_share(knapsack: Knapsack) -> float:
    """The share of items whose exact efficiency, profit ÷ weight, is also another item's."""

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


def _decimal(value: Fraction) -> Decimal:
    """Every digit of a sum of decimals. As a float, a bound could round to the wrong side."""
    with localcontext(prec=200):
        return Decimal(value.numerator) / value.denominator
