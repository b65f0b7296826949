"""What `lcasim inspect` says of a knapsack file."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from lcasim.files.lines import Lines
from lcasim.files.messages import warn
from lcasim.files.summary import InstanceSummary
from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.numbers import as_whole, exact
from lcasim.knapsack.readers import read_instances
from lcasim.knapsack.readers.instances import ParsedInstance

#: Equal efficiencies differ by far less than this share after rounding to floats.
_ROUNDING_TOLERANCE = 1e-14
#: A sum of decimals between 1e-50 and 1e50 has fewer digits than this.
_ALL_DIGITS = 200


def summarize(lines: Lines, layout: str, capacity: float | None) -> Iterator[InstanceSummary]:
    path = lines.path
    instances = read_instances(lines, layout, capacity)
    del lines  # The solver needs the memory.
    for position, instance in enumerate(instances, start=1):
        place = f"{path}, instance {position}" if len(instances) > 1 else str(path)
        yield _summarize_instance(instance, position, place)


def _summarize_instance(instance: ParsedInstance, position: int, place: str) -> InstanceSummary:
    knapsack = instance.knapsack
    lower_bound, upper_bound = map(_as_decimal, knapsack.optimum_bounds)
    is_proven = lower_bound == upper_bound
    stated = None if instance.stated_optimum is None else _as_decimal(instance.stated_optimum)
    tied_share = _tied_share(knapsack)
    sizes = {
        "n": Decimal(knapsack.n),
        "capacity": _as_decimal(exact(knapsack.capacity)),
        "total_profit": _as_decimal(knapsack.total_profit),
        "total_weight": _as_decimal(knapsack.total_weight),
    }
    facts = {
        "instance": position,
        "name": instance.name,
        **sizes,
        "tied_share": tied_share,
        "optimum": lower_bound if is_proven else None,
        "lower_bound": lower_bound,
        "upper_bound": upper_bound,
        "stated_optimum": stated,
    }

    rows = {}
    if instance.name or position > 1:
        rows["instance"] = f"{position}: {instance.name or 'no name'}"
    for key, size in sizes.items():
        rows[key.replace("_", " ")] = f"{size:f}"
    rows["tied efficiencies"] = f"{tied_share:.1%} of the items"
    if is_proven:
        optimum = f"{lower_bound:f}"
        rows["optimum"] = f"{optimum} (proven)"
    else:
        optimum = f"from {lower_bound:f} to {upper_bound:f}"
        rows["optimum"] = f"not proven; {optimum}"
    if stated is not None:
        rows["stated in the file"] = f"{stated:f}"
        if not lower_bound <= stated <= upper_bound:
            warn(f"{place}: the file states an optimum of {stated:f}, but it is {optimum}.")
    return InstanceSummary(facts, rows)


def _tied_share(knapsack: Knapsack) -> float:
    """The share of items whose exact efficiency, profit ÷ weight, is also another item's."""
    # Exact ratios of long decimals are slow, so floats first rule out most of the items.
    items = _nearly_tied_items(knapsack)
    if len(items) == 0:
        return 0.0
    profit, _ = as_whole(knapsack.profit[items])
    weight, _ = as_whole(knapsack.weight[items])
    if object in (profit.dtype, weight.dtype):
        profit = profit.astype(object)
        weight = weight.astype(object)

    # In lowest terms, equal ratios are equal pairs, and sorting brings those together.
    divisor = np.maximum(np.gcd(profit, weight), 1)
    profit = profit // divisor
    weight = weight // divisor
    order = np.lexsort((profit, weight))
    ties_with_next = (np.diff(profit[order]) == 0) & (np.diff(weight[order]) == 0)
    return int(_ties_on_either_side(ties_with_next).sum()) / knapsack.n


def _nearly_tied_items(knapsack: Knapsack) -> NDArray[np.intp]:
    # The angle orders the items as the efficiency does, and is defined for a weight of 0 too.
    angles = np.arctan2(knapsack.profit, knapsack.weight)
    order = np.argsort(angles)
    angles = angles[order]
    ties_with_next = np.diff(angles) <= _ROUNDING_TOLERANCE * angles[1:]
    return order[_ties_on_either_side(ties_with_next)]


def _ties_on_either_side(ties_with_next: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """For each entry of a sorted array, whether it ties with the next one or the one before."""
    is_tied = np.zeros(len(ties_with_next) + 1, dtype=bool)
    is_tied[:-1] |= ties_with_next
    is_tied[1:] |= ties_with_next
    return is_tied


def _as_decimal(value: Fraction) -> Decimal:
    """Every digit of a sum of decimals. As a float, a bound could round to the wrong side."""
    with localcontext(prec=_ALL_DIGITS):
        return Decimal(value.numerator) / value.denominator
