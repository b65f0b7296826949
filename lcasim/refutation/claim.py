"""The claim under test, and its checks before any trial."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from lcasim.config.budgets import parse_budget
from lcasim.config.words import route_words
from lcasim.model.errors import InputError
from lcasim.model.limits import MAX_N
from lcasim.model.space import Problem
from lcasim.model.strategy import traits_of
from lcasim.model.switches import Switches
from lcasim.plugins.annotations import whole
from lcasim.plugins.finder import Finder
from lcasim.plugins.parameters import name_and_params, shown
from lcasim.plugins.setting import Plugin, Setting
from lcasim.plugins.user_code import users_code


@dataclass(frozen=True)
class Claim:
    """On every instance of size at most `n`, the strategy errs with probability at most `level`."""

    strategy: Setting
    space: Setting
    n: int
    budget: int
    level: float
    switches: Switches


def make_space(finder: Finder, name: Any, params: Mapping[str, Any]) -> Setting:
    """The problem as a setting whose `made` is its search space."""
    plugin = finder.find("problem", name)
    promise = {key: params[key] for key in _promise_keys(plugin) if key in params}
    takes = plugin.parameters.named
    own_params = {key: value for key, value in params.items() if key not in promise or key in takes}
    setting = finder.problem(name, own_params)
    if not isinstance(setting.made, Problem):
        return setting
    with users_code(plugin.name):
        space = setting.made._search_space(**promise)
    params = setting.params | promise
    return replace(setting, made=space, params=params, shown_params=shown(params))


def _promise_keys(problem: Plugin) -> tuple[str, ...]:
    return getattr(problem.target, "_promise_keys", ())


def read_claim(strategy: Any, problem: Any, budget: Any, level: Any, words: Any) -> Claim:
    finder = Finder(Path.cwd())
    words = dict(words)
    n = whole(words.pop("n", 50))
    if isinstance(n, bool) or not isinstance(n, (int, np.integer)) or not 1 <= n <= MAX_N:
        raise InputError(f"n is {n!r}, but must be a whole number from 1 to 10^18")
    strategy_name, strategy_params = name_and_params(strategy)
    problem_name, problem_params = name_and_params(problem)
    strategy_plugin = finder.find("strategy", strategy_name)
    problem_plugin = finder.find("problem", problem_name)
    promise_keys = _promise_keys(problem_plugin)
    routed = route_words(words, strategy_plugin, problem_plugin, more_keys=promise_keys)
    problem_params |= routed.opponent
    if "n" in problem_plugin.parameters.named:
        problem_params["n"] = n
    for key in promise_keys:  # a strategy may rely on the promise
        if key in problem_params and key in strategy_plugin.parameters.named:
            strategy_params.setdefault(key, problem_params[key])
    setting = finder.strategy(strategy_name, strategy_params | routed.strategy)
    space = make_space(finder, problem_name, problem_params)
    with users_code(space.plugin.name):
        posed = space.made.adversary(space.made.draw(np.random.default_rng(0), min(n, 8))).problem
    if (solves := traits_of(setting.made).problems) and posed and posed not in solves:
        raise InputError(
            f"{strategy_plugin.name} is for {' or '.join(sorted(solves))}, not {posed}"
        )
    budget = parse_budget(budget, int(n))
    return Claim(setting, space, int(n), budget, _level(level), routed.switches)


def _level(written: Any) -> float:
    try:
        if 0 <= (level := float(Fraction(written))) < 1:
            return level
    except (ValueError, TypeError, ArithmeticError):
        pass
    raise InputError(f"level is {written!r}, but must be from 0 to below 1, such as 0.2 or 1/5")
