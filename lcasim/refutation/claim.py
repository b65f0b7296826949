"""The claim under test, read from the user's words and checked before any trial."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from lcasim.config.budgets import parse_budget
from lcasim.config.pairing import require_honoured
from lcasim.config.words import route_words
from lcasim.model.adversary import Adversary
from lcasim.model.errors import InputError
from lcasim.model.limits import MAX_N
from lcasim.model.space import Problem, SearchSpace
from lcasim.model.strategy import traits_of
from lcasim.model.switches import Switches
from lcasim.plugins.annotations import whole
from lcasim.plugins.finder import Finder
from lcasim.plugins.parameters import name_and_params, shown
from lcasim.plugins.setting import Plugin, Setting
from lcasim.plugins.user_code import users_code

_DEFAULT_N = 50
#: One candidate of this size is drawn before the search, to see what the space poses.
_SIZE_OF_SAMPLE = 8


@dataclass(frozen=True, kw_only=True)
class ErrorClaim:
    """On every instance of size at most `n`, the strategy errs with probability at most `level`."""

    strategy: Setting
    #: The problem. Its `made` is the search space.
    space: Setting
    n: int
    budget: int
    level: float
    switches: Switches


def read_claim(
    strategy: Any, problem: Any, budget: Any, level: Any, words: Mapping[str, Any]
) -> ErrorClaim:
    """`words` holds n, the switches, the promise, and parameters of the problem or the strategy."""
    finder = Finder(Path.cwd())
    words = dict(words)
    n = _checked_n(words.pop("n", _DEFAULT_N))
    strategy_name, strategy_params = name_and_params(strategy)
    problem_name, problem_params = name_and_params(problem)
    strategy_plugin = finder.find("strategy", strategy_name)
    problem_plugin = finder.find("problem", problem_name)

    routed = route_words(words, strategy_plugin, problem_plugin, promise_keys(problem_plugin))
    problem_params |= routed.opponent
    if "n" in problem_plugin.parameters.named:
        problem_params["n"] = n
    for key in promise_keys(problem_plugin):  # a strategy may rely on the promise
        if key in problem_params and key in strategy_plugin.parameters.named:
            strategy_params.setdefault(key, problem_params[key])

    claim = ErrorClaim(
        strategy=finder.strategy(strategy_name, strategy_params | routed.strategy),
        space=make_space(finder, problem_name, problem_params),
        n=n,
        budget=parse_budget(budget, n),
        level=_checked_level(level),
        switches=routed.switches,
    )
    _require_compatible(claim)
    return claim


def make_space(finder: Finder, name: Any, params: Mapping[str, Any]) -> Setting:
    """The problem as a setting. Its `made` is the search space, and `params` has the promise."""
    plugin = finder.find("problem", name)
    promise = {key: params[key] for key in promise_keys(plugin) if key in params}
    for_constructor = {
        key: value
        for key, value in params.items()
        if key not in promise or key in plugin.parameters.named
    }
    setting = finder.problem(name, for_constructor)
    if not isinstance(setting.made, Problem):  # it is a search space itself
        return setting
    with users_code(plugin.name):
        space = setting.made._search_space(**promise)
    return replace(
        setting,
        made=space,
        params=setting.params | promise,
        shown_params=shown(setting.shown_params | promise),
    )


def promise_keys(problem: Plugin) -> tuple[str, ...]:
    """The keys that restrict this problem's instances, such as max_degree."""
    return getattr(problem.target, "_promise_keys", ())


def _require_compatible(claim: ErrorClaim) -> None:
    """The strategy must be for this problem, and the problem must honour the switches."""
    space: SearchSpace = claim.space.made
    with users_code(claim.space.plugin.name):
        candidate = space.draw(np.random.default_rng(0), min(claim.n, _SIZE_OF_SAMPLE))
        adversary = space.adversary(candidate)
    if not isinstance(adversary, Adversary):
        raise InputError(
            f"{type(space).__name__}.adversary must return a lcasim.Adversary, "
            f"not a {type(adversary).__name__}"
        )
    solves = traits_of(claim.strategy.made).problems
    if solves and adversary.problem and adversary.problem not in solves:
        raise InputError(
            f"{claim.strategy.plugin.name} is for {' or '.join(sorted(solves))}, "
            f"not {adversary.problem}"
        )
    require_honoured(claim.switches, replace(claim.space, made=adversary))


def _checked_n(written: Any) -> int:
    n = whole(written)
    if isinstance(n, bool) or not isinstance(n, (int, np.integer)) or not 1 <= n <= MAX_N:
        raise InputError(f"n is {n!r}, but must be a whole number from 1 to 10^18")
    return int(n)


def _checked_level(written: Any) -> float:
    try:
        level = float(Fraction(written))
    except (ValueError, TypeError, ArithmeticError):
        level = None
    if level is None or not 0 <= level < 1:
        raise InputError(f"level is {written!r}, but must be from 0 to below 1, such as 0.2 or 1/5")
    return level
