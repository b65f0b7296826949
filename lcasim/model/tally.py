"""The counts that trials add up to.

Every field is exact, so that tallies add to the same total however the trials were split into
blocks. That is what makes results independent of workers and interruptions.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

_COST_BITS = 7  # the histogram is exact below 128, and within 2% above
_MAX_WARNINGS = 5


def _least(a: Any, b: Any) -> Any:
    return b if a is None else a if b is None else min(a, b)


def _most(a: Any, b: Any) -> Any:
    return b if a is None else a if b is None else max(a, b)


def _first_few(a: list[str], b: list[str]) -> list[str]:
    return sorted({*a, *b})[:_MAX_WARNINGS]


_NOT_SUMS: dict[str, Callable[[Any, Any], Any]] = {
    "first_error": _least,
    "cost_max": _most,
    "ratio_min": _least,
    "opt_low": _least,
    "opt_high": _most,
    "warnings": _first_few,
}


@dataclass
class Tally:
    trials: int = 0
    errors: int = 0
    over_budget: int = 0
    first_error: int | None = None
    runs: int = 0
    cost_sum: int = 0
    cost_max: int = 0
    costs: Counter[int] = field(default_factory=Counter)  # runs by cost, rounded down
    # The rest is for whole solutions.
    infeasible: int = 0
    inconsistent: int = 0
    undecided: int = 0
    disagreement_sum: Fraction = Fraction(0)  # over the trials that kept within the budget
    unfinished_passes: int = 0  # they went over the budget, and are worth 0
    valued_passes: int = 0
    value_sum: Fraction = Fraction(0)
    rated_passes: int = 0
    ratio_sum: Fraction = Fraction(0)
    ratio_min: Fraction | None = None
    opt_low: Fraction | None = None
    opt_high: Fraction | None = None
    warnings: list[str] = field(default_factory=list)

    def __add__(self, other: "Tally") -> "Tally":
        total = Tally()
        for name in vars(total):
            mine, theirs = getattr(self, name), getattr(other, name)
            combine = _NOT_SUMS.get(name)
            setattr(total, name, combine(mine, theirs) if combine else mine + theirs)
        return total

    def include(self, name: str, value: Any) -> None:
        """Fold one observation into a field that is not a sum."""
        setattr(self, name, _NOT_SUMS[name](getattr(self, name), value))

    def count_costs(self, runs_by_cost: Mapping[int, int]) -> None:
        for cost, runs in runs_by_cost.items():
            self.runs += runs
            self.cost_sum += cost * runs
            self.cost_max = max(self.cost_max, cost)
            dropped_bits = max(0, cost.bit_length() - _COST_BITS)
            self.costs[cost >> dropped_bits << dropped_bits] += runs

    def to_json(self) -> dict[str, Any]:
        """The fields that are not at their defaults, with fractions as strings."""
        blank = vars(Tally())
        stored = {name: value for name, value in vars(self).items() if value != blank[name]}
        stored["costs"] = sorted(self.costs.items())
        return {name: str(v) if isinstance(v, Fraction) else v for name, v in stored.items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Tally":
        values = {f.name: stored[f.name] for f in fields(cls) if f.name in stored}
        values["costs"] = Counter(dict(stored["costs"]))
        values |= {name: Fraction(v) for name, v in values.items() if isinstance(v, str)}
        return cls(**values)
