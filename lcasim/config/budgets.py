"""Budgets as a config writes them: numbers, percentages of n, and ranges."""

import re
from collections.abc import Mapping
from fractions import Fraction
from numbers import Real
from typing import Any

from lcasim.model.errors import WordError, did_you_mean
from lcasim.model.limits import MAX_BUDGET

_BUDGET = re.compile(r"\s*(-?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,2})?)\s*(%?)\s*")
_RANGE_DEFAULTS = {"from": 0, "to": None, "steps": 11, "scale": "linear"}


def parse_budget(written: Any, n: int) -> int:
    """One budget. A percentage is of n, rounded down."""
    return int(_exact_budget(written, n))


def _exact_budget(written: Any, n: int) -> Fraction:
    is_number = isinstance(written, Real) and not isinstance(written, bool)
    match = _BUDGET.fullmatch(str(written)) if is_number or isinstance(written, str) else None
    if not match:
        raise WordError(
            f'a budget is a whole number or a percentage such as "25%", but got {written!r}',
            written,
        )
    value = Fraction(match[1])
    if value < 0:
        raise WordError(f"a budget cannot be negative, but got {written}", written)
    if match[2]:
        value *= Fraction(n, 100)
    elif value.denominator != 1:
        raise WordError(
            f'a budget is a whole number, but got {written}. For a share of n, write "25%".',
            written,
        )
    if value > MAX_BUDGET:
        raise WordError(f"the budget {written} is above the limit, 10^18", written)
    return value


def count_budgets(entries: list[Any]) -> int:
    """How many budgets there are at most, without listing them."""
    return sum(_checked_range(e)["steps"] if isinstance(e, Mapping) else 1 for e in entries)


def list_budgets(entries: list[Any], n: int) -> list[int]:
    """The budgets in the order written. One that comes up twice is kept once."""
    budgets: list[int] = []
    for entry in entries:
        budgets += _expand(entry, n) if isinstance(entry, Mapping) else [parse_budget(entry, n)]
    return list(dict.fromkeys(budgets))


def _checked_range(written: Mapping[str, Any]) -> dict[str, Any]:
    for key in written:
        if key not in _RANGE_DEFAULTS:
            advice = did_you_mean(key, _RANGE_DEFAULTS)
            raise WordError(f"unknown key {key!r} in a range of budgets. {advice}", key)
    span: dict[str, Any] = {**_RANGE_DEFAULTS, **written}
    if span["to"] is None:
        raise WordError("a range of budgets needs the key 'to'")
    if type(span["steps"]) is not int or span["steps"] < 2:
        raise WordError(f"steps must be a whole number from 2, but is {span['steps']!r}", "steps")
    if span["scale"] not in ("linear", "log"):
        advice = did_you_mean(span["scale"], ("linear", "log"))
        raise WordError(f"unknown scale {span['scale']!r}. {advice}", "scale")
    if span["scale"] == "log" and "from" not in written:
        span["from"] = 1
    return span


def _expand(written: Mapping[str, Any], n: int) -> list[int]:
    span = _checked_range(written)
    first, last = _exact_budget(span["from"], n), _exact_budget(span["to"], n)
    if first > last:
        raise WordError(f"the range starts at {int(first)}, above its end at {int(last)}", "from")
    if span["scale"] == "log" and not first:
        raise WordError("a log range cannot start at 0. List 0 beside it: [0, { ... }]", "from")
    return spaced(first, last, span["steps"], span["scale"])


def spaced(first: Fraction | int, last: Fraction | int, steps: int, scale: str) -> list[int]:
    """`steps` budgets from `first` to `last`, evenly spaced on that scale."""
    shares = [Fraction(step, steps - 1) for step in range(steps)]
    if scale == "linear":
        return [int(first + (last - first) * share) for share in shares]
    # Twelve digits drop the float's noise, so that powers of ten come out as such.
    inner = [float(first) * float(last / first) ** float(share) for share in shares[1:-1]]
    rounded = [min(round(Fraction(f"{value:.12g}")), int(last)) for value in inner]
    return [int(first), *rounded, int(last)]
