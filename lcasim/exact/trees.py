"""A solved strategy as decision trees, which run through the oracle like any other strategy."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from lcasim.exact.states import Policy, States, members
from lcasim.exact.walk import follow
from lcasim.model.oracle import Oracle
from lcasim.model.strategy import strategy

#: Steps by number, from 0. A step is ("answer", value), or (method, arguments, {reply: number}).
#: It is flat because a tree can be deeper than Python lets calls or brackets nest.
Tree = dict[int, tuple[Any, ...]]
#: A deterministic strategy: a tree for each (query, *free facts).
Trees = dict[tuple[Any, ...], Tree]


def tree_of(states: States, policy: Policy) -> Tree:
    """The policy's tree, without the probes that cannot change its answer."""
    root, picks = states.root, states.answers(policy)
    tree: Tree = {}
    reached = [0]
    for step, number in enumerate(reached):
        state = states.states[number]
        given = {picks[bit] for bit in members(state.cases)}
        if len(given) == 1:
            tree[step] = ("answer", root.choices[given.pop()])
            continue
        call, onward = state.probes[policy[number]]
        replies = [reply for reply, cases in root.replies[call].items() if cases & state.cases]
        tree[step] = (*call, {reply: len(reached) + k for k, reply in enumerate(replies)})
        reached += onward
    return tree


def _depth(tree: Tree) -> int:
    depths = {0: 0}
    for number, step in tree.items():
        if len(step) == 3:
            depths |= dict.fromkeys(step[2].values(), depths[number] + 1)
    return max(depths.values())


@dataclass(frozen=True)
class Plan:
    """Deterministic strategies, each with its chance of being picked by the shared seed."""

    made_for: str
    problems: tuple[str, ...]
    facts: tuple[str, ...]
    mixture: list[tuple[Fraction, Trees]]
    #: The shared seed also shuffles the labels within each of these.
    blocks: list[range]

    @cached_property
    def probes(self) -> int:
        """The most that a run spends."""
        return max(_depth(tree) for _, trees in self.mixture for tree in trees.values())

    def as_strategy(self) -> Callable[..., Any]:
        mixture = [(float(chance), trees) for chance, trees in self.mixture]
        made_for, facts, probes, blocks = self.made_for, self.facts, self.probes, self.blocks

        @strategy(problems=self.problems)
        def best(oracle: Oracle, query: Any) -> Any:
            """The decision trees found by the exact solver."""
            return follow(oracle, query, made_for, facts, probes, mixture, blocks)

        return best
