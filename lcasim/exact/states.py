"""The states of knowledge of a run, and the best way through them.

A state is the set of cases that agree with what the run has seen, and the budget that is left.
Four reductions keep the states few. None can raise the error on any case:

- a call that tells none of the cases apart is left out, as is one that splits them like another;
- a run probes for as long as it can learn something, since it may ignore what it learns;
- a run that can afford every informative call makes them in one fixed order;
- a run stops once it has an answer that is right wherever another is, whatever other runs say.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import and_
from typing import Any

from lcasim.exact.game import Call, Game, Root, too_large
from lcasim.model.adversary import Adversary
from lcasim.model.errors import InputError

MAX_MOVES = 500_000
MAX_TERMS = 2_000_000
_ESTIMATE_SLACK = 20  # an estimate may be too high, so only a gross one refuses the game

_Split = tuple[Call, tuple[int, ...]]  # a call, and the sets of cases that its replies leave
#: For each state, the position of the chosen move: in `probes`, or else in `answers`.
Policy = list[int]


@dataclass(slots=True)
class State:
    """Either it has `probes`, each with the states that it leads to, or it has `answers`."""

    cases: int
    #: The probes that the run may still make.
    left: int
    probes: list[tuple[Call, list[int]]] = field(default_factory=list)
    answers: Sequence[int] = ()


def members(cases: int) -> Iterator[int]:
    """The positions of the bits that are set."""
    while cases:
        lowest = cases & -cases
        yield lowest.bit_length() - 1
        cases ^= lowest


class States:
    """All the states under one root. The first is the root itself."""

    def __init__(self, game: Game, root: Root) -> None:
        self.root = root
        self.states: list[State] = []
        #: The numbers of the states, each after all those that it leads to.
        self.upward: list[int] = []
        self._splits = [
            (call, tuple(groups.values()))
            for call, groups in root.replies.items()
            if len(groups) > 1
        ]
        #: For each answer, the cases in which it is at least as good as any other.
        self._safe = [_safe_cases(game, root, pick) for pick in range(len(root.choices))]
        #: For one case, all those that give the same reply to every call.
        self._alike: dict[int, int] = {}

    def _safe_answer(self, cases: int) -> int | None:
        return next((pick for pick, safe in enumerate(self._safe) if not cases & ~safe), None)

    def _is_final(self, cases: int, left: int) -> bool:
        """Whether the run cannot probe, or can gain nothing by it."""
        if not left or self._safe_answer(cases) is not None:
            return True
        one = cases & -cases  # the lowest bit
        if one not in self._alike:
            sides = (next(part for part in parts if part & one) for _, parts in self._splits)
            self._alike[one] = reduce(and_, sides, self.root.all_cases)
        return not cases & ~self._alike[one]

    def _answers_worth_trying(self, cases: int) -> Sequence[int]:
        if (safe := self._safe_answer(cases)) is not None:
            return (safe,)
        allowed = [pick for pick, where in enumerate(self.root.allowed_in) if not cases & ~where]
        if not allowed:
            raise InputError(
                f"a run for the query {self.root.start[0]} may not be able to tell which answers "
                "`choices` allows, since cases that look alike to it have none in common"
            )
        return allowed

    def _informative(self, cases: int, left: int) -> list[_Split]:
        """The calls worth making: one for each way to split these cases."""
        distinct: dict[frozenset[int], _Split] = {}
        for call, groups in self._splits:
            parts = tuple([part for group in groups if (part := group & cases)])
            if len(parts) > 1:
                distinct.setdefault(frozenset(parts), (call, parts))
        splits = list(distinct.values())
        return splits[:1] if len(splits) <= left else splits

    def estimate_moves(self, budget: int) -> int:
        """Follow the commonest replies, supposing that the order of the calls does not matter."""
        cases = self.root.all_cases
        states = 1
        moves = 0
        for depth in range(budget):
            if self._is_final(cases, budget - depth):
                break
            splits = self._informative(cases, budget - depth)
            if len(splits) == 1:
                break
            moves += states * len(splits)
            states = max(1, states * len(splits) // (depth + 1))
            cases = max(splits[0][1], key=int.bit_count)
        return moves

    def explore(self, budget: int, most_moves: int) -> int:
        """Build the states and count their moves. Give up once there are over `most_moves`."""
        numbers: dict[tuple[int, int], int] = {}

        def number_of(cases: int, left: int) -> int:
            if (cases, left) not in numbers:
                key = (cases, 0 if self._is_final(cases, left) else left)
                if key not in numbers:
                    numbers[key] = len(self.states)
                    self.states.append(State(*key))
                numbers[cases, left] = numbers[key]
            return numbers[cases, left]

        number_of(self.root.all_cases, budget)
        moves = 0
        for state in self.states:  # the list grows as it is read
            if state.left:
                for call, parts in self._informative(state.cases, state.left):
                    state.probes.append((call, [number_of(p, state.left - 1) for p in parts]))
            else:
                state.answers = self._answers_worth_trying(state.cases)
            moves += len(state.probes) + len(state.answers)
            if moves > most_moves:
                break
        self.upward = sorted(range(len(self.states)), key=lambda s: self.states[s].left)
        return moves

    def best_policy(self, gains: Sequence[Sequence[Any]]) -> Policy:
        """The policy that gains most, where answer a gains `gains[a][b]` on the root's case b."""
        values: list[Any] = [0] * len(self.states)
        policy = [0] * len(self.states)
        at_stake = sum(1 << bit for bit, row in enumerate(zip(*gains, strict=True)) if any(row))
        for number in self.upward:
            state = self.states[number]
            if state.probes:
                options = [sum([values[s] for s in onward]) for _, onward in state.probes]
            else:
                bits = list(members(state.cases & at_stake))
                options = [sum([gains[pick][bit] for bit in bits]) for pick in state.answers]
            values[number] = max(options)
            policy[number] = options.index(values[number])
        return policy

    def answers(self, policy: Policy) -> list[int]:
        """The policy's answer on each of the root's cases."""
        picks = [0] * len(self.root.cases)
        reached = [0]
        for number in reached:
            state = self.states[number]
            if state.probes:
                reached += state.probes[policy[number]][1]
            else:
                for bit in members(state.cases):
                    picks[bit] = state.answers[policy[number]]
        return picks


def _safe_cases(game: Game, root: Root, pick: int) -> int:
    """The cases in which changing this run's answer to `pick` never turns right into wrong."""
    safe = 0
    for bit, (number, position) in enumerate(root.cases):
        allowed = game.right_answers[number]
        if all((*right[:position], pick, *right[position + 1 :]) in allowed for right in allowed):
            safe |= 1 << bit
    return safe & root.allowed_in[pick]


def explore(adversary: Adversary, game: Game, budget: int) -> list[States]:
    forest = [States(game, root) for root in game.roots]
    estimate = sum(states.estimate_moves(budget) for states in forest)
    if estimate > _ESTIMATE_SLACK * MAX_MOVES:
        size = f"about 10^{len(str(estimate)) - 1} moves at budget {budget:,}"
        too_large(adversary, size, MAX_MOVES)
    moves = 0
    for states in forest:
        moves += states.explore(budget, MAX_MOVES - moves)
        if moves > MAX_MOVES:
            too_large(adversary, f"more than {MAX_MOVES:,} moves at budget {budget:,}", MAX_MOVES)
    if not game.has_single_queries:
        terms = sum(s.cases.bit_count() * len(s.answers) for tree in forest for s in tree.states)
        if terms > MAX_TERMS:
            too_large(adversary, f"{terms:,} terms in its MILP at budget {budget:,}", MAX_TERMS)
    return forest
