"""Best responses: the best policy for one root, while the others keep theirs.

With one query in each case the roots do not interact, so this is the optimum, in exact integers.
With more it is a local optimum.
"""

from collections.abc import Sequence
from typing import Any

from lcasim.exact.game import Game
from lcasim.exact.states import Policy, States


def _picks(game: Game, forest: list[States], policies: list[Policy]) -> list[list[int]]:
    """For each case, the answer of each of its runs."""
    picks = [[0] * len(runs) for runs in game.runs]
    for states, policy in zip(forest, policies, strict=True):
        _record(picks, states, policy)
    return picks


def _record(picks: list[list[int]], states: States, policy: Policy) -> None:
    for (number, position), pick in zip(states.root.cases, states.answers(policy), strict=True):
        picks[number][position] = pick


def wrong_cases(game: Game, forest: list[States], policies: list[Policy]) -> list[bool]:
    picks = _picks(game, forest, policies)
    return [
        tuple(given) not in right for given, right in zip(picks, game.right_answers, strict=True)
    ]


def loss(weights: Sequence[Any], wrong: Sequence[Any]) -> Any:
    return sum(weight for weight, is_wrong in zip(weights, wrong, strict=True) if is_wrong)


def respond(
    game: Game, forest: list[States], weights: Sequence[Any], policies: list[Policy] | None = None
) -> list[Policy]:
    """One round in which each root in turn takes its best response."""
    policies = policies or [[0] * len(states.states) for states in forest]
    picks = _picks(game, forest, policies)

    def gain(number: int, position: int, pick: int) -> Any:
        given = (*picks[number][:position], pick, *picks[number][position + 1 :])
        return weights[number] if given in game.right_answers[number] else 0

    responses = []
    for states in forest:
        root = states.root
        gains = [[gain(*run, pick) for run in root.cases] for pick in range(len(root.choices))]
        responses.append(states.best_policy(gains))
        _record(picks, states, responses[-1])
    return responses


def local_optimum(
    game: Game, forest: list[States], weights: Sequence[int], policies: list[Policy] | None = None
) -> tuple[int, list[Policy]]:
    """The weight of the cases that are lost, and policies that no single root can improve on."""
    lost = -1
    while True:
        policies = respond(game, forest, weights, policies)
        before = lost
        lost = loss(weights, wrong_cases(game, forest, policies))
        if lost in (0, before) or game.has_single_queries:
            return lost, policies
