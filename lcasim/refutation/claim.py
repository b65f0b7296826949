"""The claim under test, and its checks before any trial."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from lcasim.config.budgets import parse_budget
from lcasim.model.errors import InputError, did_you_mean
from lcasim.model.limits import MAX_N
from lcasim.model.space import SearchSpace
from lcasim.model.strategy import traits_of
from lcasim.plugins.annotations import whole
from lcasim.plugins.finder import Finder, Setting, users_code
from lcasim.plugins.parameters import shown


@dataclass(frozen=True)
class Claim:
    """On every instance of size at most `n`, the strategy errs with probability at most `level`."""

    strategy: Setting
    space: Setting
    n: int
    budget: int
    level: float


def make_space(finder: Finder, name: Any, params: Mapping[str, Any]) -> Setting:
    plugin = finder.find("problem", name)
    if not (isinstance(plugin.target, type) and issubclass(plugin.target, SearchSpace)):
        raise InputError(f"{plugin.name} is no problem: it must subclass lcasim.SearchSpace")
    checked = plugin.parameters.checked(params, finder.folder)
    with users_code(f"the constructor of {plugin.name}"):
        try:
            return Setting(plugin, checked, shown(checked), plugin.target(**checked))
        except ValueError as error:
            raise InputError(f"{plugin.name}: {error}") from None


def read_claim(strategy: Any, problem: Any, budget: Any, level: Any, params: Any) -> Claim:
    """A parameter goes to whichever takes it. Where both do, "strategy.KEY" is the strategy's."""
    finder, params = Finder(Path.cwd()), dict(params)
    n = whole(params.pop("n", 50))
    if isinstance(n, bool) or not isinstance(n, (int, np.integer)) or not 1 <= n <= MAX_N:
        raise InputError(f"n is {n!r}, but must be a whole number from 1 to 10^18")
    for_strategy = dict(strategy) if isinstance(strategy, Mapping) else {"name": strategy}
    name = for_strategy.pop("name", None)
    its = finder.find("strategy", name).parameters
    theirs = finder.find("problem", problem).parameters
    for_space = {"n": n} if "n" in theirs.named else {}
    for key, value in params.items():
        if key in theirs.named:
            for_space[key] = value
        elif key.startswith("strategy.") or key in its.named or its.takes_any:
            for_strategy[key.removeprefix("strategy.")] = value
        else:
            advice = did_you_mean(key, {"n", *its.named, *theirs.named})
            raise InputError(f"neither {its.owner} nor {theirs.owner} takes {key!r}. {advice}")
    setting, space = finder.strategy(name, for_strategy), make_space(finder, problem, for_space)
    with users_code(space.plugin.name):
        posed = space.made.adversary(space.made.draw(np.random.default_rng(0), min(n, 8))).problem
    if (solves := traits_of(setting.made).problems) and posed and posed not in solves:
        raise InputError(f"{its.owner} is for {' or '.join(sorted(solves))}, not {posed}")
    return Claim(setting, space, int(n), parse_budget(budget, int(n)), _level(level))


def _level(written: Any) -> float:
    try:
        if 0 <= (level := float(Fraction(written))) < 1:
            return level
    except (ValueError, TypeError, ArithmeticError):
        pass
    raise InputError(f"level is {written!r}, but must be from 0 to below 1, such as 0.2 or 1/5")
