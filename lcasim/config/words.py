"""Give each KEY=VALUE of `check` and `refute` to whichever takes it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from lcasim.config.schema import SWITCH_NAMES, checked_switches
from lcasim.model.errors import InputError, did_you_mean
from lcasim.model.switches import Switches
from lcasim.plugins.setting import PROBLEM_PREFIX, Plugin

STRATEGY_PREFIX = "strategy."


@dataclass
class RoutedWords:
    strategy: dict[str, Any]
    #: For the adversary in `check`, and for the problem in `refute`.
    opponent: dict[str, Any]
    switches: Switches


def route_words(
    words: Mapping[str, Any], strategy: Plugin, opponent: Plugin, more_keys: Collection[str] = ()
) -> RoutedWords:
    """A key that both take goes to the opponent, as do `more_keys`.

    "strategy.KEY" is always the strategy's, and "problem.KEY" the problem's.
    """
    opponents_keys = {*opponent.parameters.named, *more_keys}
    for_strategy = {}
    for_opponent = {}
    switches = {}
    for key, value in words.items():
        if key.startswith(STRATEGY_PREFIX):
            for_strategy[key.removeprefix(STRATEGY_PREFIX)] = value
        elif key.startswith(PROBLEM_PREFIX) and opponent.kind == "problem":
            for_opponent[key.removeprefix(PROBLEM_PREFIX)] = value
        elif key in opponents_keys or key.startswith(PROBLEM_PREFIX):
            for_opponent[key] = value
        elif key in strategy.parameters.named:
            for_strategy[key] = value
        elif key in SWITCH_NAMES:
            switches[key] = value
        elif opponent.parameters.takes_any:
            for_opponent[key] = value
        elif strategy.parameters.takes_any:
            for_strategy[key] = value
        else:
            known = {*opponents_keys, *strategy.parameters.named, *SWITCH_NAMES}
            raise InputError(
                f"neither {strategy.name} nor {opponent.name} takes {key!r}. "
                f"{did_you_mean(key, known)}"
            )
    return RoutedWords(for_strategy, for_opponent, checked_switches(switches))
