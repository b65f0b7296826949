"""An adversary's floor, which is its lower bound on the error, as a function of the budget."""

from bisect import bisect_left
from numbers import Real

from lcasim.config.budgets import spaced
from lcasim.model.errors import InputError
from lcasim.model.limits import MAX_BUDGET
from lcasim.plugins.setting import Setting
from lcasim.plugins.user_code import users_code

_CURVE_STEPS = 60
_ROUNDING = 1e-12  # a floor of 0 that was computed in floats may come out a little below


class _NoFloor(Exception):
    """The adversary knows no floor at a budget that the search needs."""


def floor_at(adversary: Setting, budget: int) -> float | None:
    with users_code(f"the floor of {adversary.plugin.name}"):
        floor = adversary.made.floor(budget)
    if floor is None:
        return None
    is_probability = isinstance(floor, Real) and -_ROUNDING <= float(floor) <= 1
    if not is_probability:
        raise InputError(
            f"the floor of {adversary.plugin.name} at budget {budget} is {floor}, "
            "but must be a probability or None"
        )
    return max(0.0, float(floor))


def floor_curve(adversary: Setting, budgets: list[int], scale: str) -> list[tuple[int, float]]:
    """The floor across the range of the budgets, finely enough to be drawn as a line."""
    drawn = set(budgets)
    if any(budgets):
        first = max(min(budgets), 1) if scale == "log" else min(budgets)
        drawn.update(spaced(first, max(budgets), _CURVE_STEPS, scale))
    floors = [(budget, floor_at(adversary, budget)) for budget in sorted(drawn)]
    return [(budget, floor) for budget, floor in floors if floor is not None]


def least_budget_allowed(adversary: Setting, target: float) -> int | None:
    """The least budget at which the floor is at most `target`, if the floor tells."""

    def allows(budget: int) -> bool:
        floor = floor_at(adversary, budget)
        if floor is None:
            raise _NoFloor
        return floor <= target

    try:
        high = 0
        while not allows(high):
            if high >= MAX_BUDGET:
                return None
            # Most floors reach 0 once every other item can be probed, so n − 1 is tried first.
            high = min(MAX_BUDGET, max(2 * high, adversary.made.n - 1, 1))
        return bisect_left(range(high), True, key=allows)
    except (_NoFloor, InputError):  # a floor need only be right at the budgets that are run
        return None
