"""An adversary's floor as a curve."""

from bisect import bisect_left
from math import isnan
from numbers import Real

from lcasim.config.budgets import spaced
from lcasim.model.errors import InputError
from lcasim.model.limits import MAX_BUDGET
from lcasim.plugins.setting import Setting
from lcasim.plugins.user_code import users_code

_CURVE_STEPS = 60


def floor_at(adversary: Setting, budget: int) -> float | None:
    with users_code(f"the floor of {adversary.plugin.name}"):
        floor = adversary.made.floor(budget)
    if floor is None:
        return None
    if not isinstance(floor, Real) or isnan(floor) or not -1e-12 <= float(floor) <= 1:
        raise InputError(
            f"the floor of {adversary.plugin.name} at budget {budget} is {floor}, "
            "but must be a probability or None"
        )
    return max(0.0, float(floor))


def floor_curve(adversary: Setting, budgets: list[int], axis: str) -> list[tuple[int, float]]:
    """The floor across the budgets' range, finely enough to be drawn as a line."""
    if not budgets:
        return []
    first, last = min(budgets), max(budgets)
    between = spaced(max(first, axis == "log"), last, _CURVE_STEPS, axis) if last else []
    floors = {budget: floor_at(adversary, budget) for budget in sorted({*budgets, *between})}
    return [(budget, floor) for budget, floor in floors.items() if floor is not None]


def least_budget_allowed(adversary: Setting, target: float) -> int | None:
    """The least budget at which the floor is at most `target`, if the floor tells."""

    def allows(budget: int) -> bool:
        floor = floor_at(adversary, budget)
        if floor is None:
            raise LookupError
        return floor <= target

    try:
        high = 0
        while not allows(high):
            if high >= MAX_BUDGET:
                return None
            high = min(MAX_BUDGET, max(2 * high, adversary.made.n - 1, 1))
        return bisect_left(range(high), True, key=allows)
    except (LookupError, InputError):  # a floor need only be right at the budgets that are run
        return None
