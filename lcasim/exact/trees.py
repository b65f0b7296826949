"""A solved strategy as decision trees, which run through the oracle like any other strategy."""

from collections.abc import Callable, Iterator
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
    root = states.root
    picks = states.answers(policy)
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


@dataclass(frozen=True, kw_only=True)
class SolvedStrategy:
    """Deterministic strategies, each with its chance of being picked by the shared seed."""

    made_for: str
    problems: tuple[str, ...]
    facts: tuple[str, ...]
    mixture: list[tuple[Fraction, Trees]]
    #: The shared seed also shuffles the labels within each of these.
    blocks: list[range]
    #: Each answer as people read it, such as "yes" or "colour 1".
    answers_in_words: dict[Any, str]

    @cached_property
    def probes(self) -> int:
        """The most that a run spends."""
        return max(_depth(tree) for _, trees in self.mixture for tree in trees.values())

    def as_strategy(self) -> Callable[..., Any]:
        mixture = [(float(chance), trees) for chance, trees in self.mixture]
        solved = self.made_for, self.facts, self.probes, mixture, self.blocks

        @strategy(problems=self.problems)
        def best(oracle: Oracle, query: Any) -> Any:
            """The decision trees found by the exact solver."""
            return follow(oracle, query, *solved)

        return best

    def as_text(self) -> str:
        paragraphs = [
            f"The shared seed shuffles the labels {block[0]} to {block[-1]}."
            for block in self.blocks
        ]
        for chance, trees in self.mixture:
            if len(self.mixture) > 1:
                paragraphs.append(f"With probability {chance}:")
            for (query, *facts), tree in trees.items():
                known = [f"{name} = {fact}" for name, fact in zip(self.facts, facts, strict=True)]
                heading = ", ".join([f"query {query}", *known])
                paragraphs.append("\n".join([heading, *self._lines_of(tree)]))
        return "\n\n".join(paragraphs)

    def _lines_of(self, tree: Tree) -> Iterator[str]:
        pending = [(0, "  ", "")]  # a step, its indentation, and the reply that leads to it
        while pending:
            number, indent, condition = pending.pop()
            if len(tree[number]) == 2:
                _, answer = tree[number]
                yield f"{indent}{condition}answer {self.answers_in_words[answer]}"
                continue
            method, arguments, onward = tree[number]
            yield f"{indent}{condition}{method}({', '.join(map(repr, arguments))})"
            for reply, following in reversed(onward.items()):
                pending.append((following, indent + "  ", f"if {reply}: "))
