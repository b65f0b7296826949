"""Find the relabellings that leave a game as it is, and use them to shorten the search.

Nothing is taken on trust. Items i and i + 1 are interchangeable only if swapping their labels, in
every query, call, reply and right answer, gives back the same list of cases. A block is a run of
interchangeable items, and a class is a set of cases that shuffling the blocks maps to each other.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product
from math import comb, prod
from typing import Any, NamedTuple

from lcasim.exact.game import Game, read_replies
from lcasim.exact.states import States, members
from lcasim.exact.walk import relabelled, relabelled_start
from lcasim.model.adversary import Adversary
from lcasim.model.errors import InputError

_MOST_WORK = 2_000_000  # runs × n²: each of n swaps relabels n replies for each run
_MOST_BRANCHES = 100

#: The answers that a branch of the search rules out, each as (root, state, answer).
Branch = list[tuple[int, int, int]]


@dataclass(frozen=True)
class Symmetry:
    blocks: list[range]
    classes: list[list[int]]

    @classmethod
    def none(cls, game: Game) -> "Symmetry":
        return cls([], [[number] for number in range(len(game.cases))])

    def shares(self, wrong: list[bool]) -> list[Fraction]:
        """The error on each class, of a strategy with these mistakes under a random relabelling."""
        return [Fraction(sum(wrong[case] for case in cases), len(cases)) for cases in self.classes]


def find_symmetry(adversary: Adversary, game: Game, budget: int, weights: list[int]) -> Symmetry:
    """The relabellings that keep the cases, and the weight of each."""
    if sum(map(len, game.runs)) * adversary.n**2 > _MOST_WORK or game.has_hidden_choices:
        return Symmetry.none(game)
    if not budget:
        try:  # no run can probe, but the replies are what tells one instance from another
            read_replies(game, adversary, 1)
        except InputError:
            return Symmetry.none(game)
    facts: dict[tuple[Any, ...], int] = {}
    keys = list(zip(_case_keys(game, facts), weights, strict=True))
    counts = Counter(keys)
    blocks = [range(1)]
    class_of = {key: [key] for key in counts}
    for item in range(1, adversary.n):
        swap = {item - 1: item, item: item - 1}
        fact_after_swap = [facts.get(_relabelled_fact(fact, swap), -1) for fact in facts]
        key_after_swap = {
            (case, weight): (_mapped(case, fact_after_swap), weight) for case, weight in counts
        }
        if all(counts[key_after_swap[key]] == count for key, count in counts.items()):
            blocks[-1] = range(blocks[-1].start, item + 1)
            for key, other in key_after_swap.items():
                _unite(class_of, key, other)
        else:
            blocks.append(range(item, item + 1))
    classes = defaultdict(list)
    for number, key in enumerate(keys):
        representative = class_of[key][0]
        classes[representative].append(number)
    return Symmetry([block for block in blocks if len(block) > 1], list(classes.values()))


def _unite(class_of: dict[Any, list[Any]], one: Any, other: Any) -> None:
    small, large = sorted((class_of[one], class_of[other]), key=len)
    if small is not large:
        large += small
        class_of |= dict.fromkeys(small, large)


_Key = frozenset[frozenset[int]]


def _case_keys(game: Game, facts: dict[tuple[Any, ...], int]) -> Iterator[_Key]:
    """Each case as sets of facts: one of all that its runs can see, and each right way to answer.

    A fact is (start, call, reply), or (start, no call, answer). `facts` numbers them.
    """

    def numbered(start: Any, method: str, arguments: Any, value: Any) -> int:
        return facts.setdefault((start, method, arguments, value), len(facts))

    sights: list[list[int]] = [[] for _ in game.cases]
    answers = []
    for root in game.roots:
        answers.append([numbered(root.start, "", (), pick) for pick in range(len(root.choices))])
        seen = [(numbered(root.start, "", (), tuple(root.choices)), root.all_cases)]
        for call, groups in root.replies.items():
            seen += [(numbered(root.start, *call, reply), bits) for reply, bits in groups.items()]
        for fact, bits in seen:
            for bit in members(bits):
                sights[root.cases[bit].case].append(fact)
    for sight, runs, allowed in zip(sights, game.runs, game.right_answers, strict=True):
        ways = ([answers[r][pick] for r, pick in zip(runs, way, strict=True)] for way in allowed)
        yield frozenset(map(frozenset, (sight, *ways)))


def _relabelled_fact(fact: tuple[Any, ...], labels: dict[int, int]) -> tuple[Any, ...]:
    start, method, arguments, value = fact
    arguments = relabelled(arguments, labels, bare=True)
    return relabelled_start(start, labels), method, arguments, relabelled(value, labels)


def _mapped(key: _Key, image: list[int]) -> _Key:
    return frozenset(frozenset(map(image.__getitem__, part)) for part in key)


def branches(forest: list[States], symmetry: Symmetry) -> list[Branch]:
    """Sets of strategies that hold, between them, a relabelling of every strategy.

    A root's default is its answer after the commonest reply to each probe. Any strategy can be
    relabelled so that the items of a block are sorted by their defaults. So it is enough to try
    each sorted list of defaults, and with its defaults fixed the MILP has a far tighter relaxation.
    """
    block = max(symmetry.blocks, key=len, default=range(0))
    class_of = {case: k for k, cases in enumerate(symmetry.classes) for case in cases}
    kinds = _kinds_of_root(forest, block, class_of)
    # Fix the defaults of as many kinds as the limit on branches allows.
    fixed_kinds = []
    answers_by_kind: list[range] = []
    for kind in kinds:
        answers = range(len(forest[kind[block[0]].root].root.choices))
        types_of_item = prod(map(len, answers_by_kind)) * len(answers)
        sorted_lists = comb(len(block) + types_of_item - 1, len(block))
        if sorted_lists <= _MOST_BRANCHES:
            fixed_kinds.append(kind)
            answers_by_kind.append(answers)

    found = []
    for defaults_by_item in combinations_with_replacement(product(*answers_by_kind), len(block)):
        ruled_out: Branch = []
        for item, defaults in zip(block, defaults_by_item, strict=True):
            for kind, answers, default in zip(fixed_kinds, answers_by_kind, defaults, strict=True):
                root, states = kind[item]
                others = [answer for answer in answers if answer != default]
                ruled_out += product([root], states, others)
        found.append(ruled_out)
    return found


class _Default(NamedTuple):
    root: int
    #: Those in which the root gives its default answer.
    states: set[int]


def _kinds_of_root(
    forest: list[States], block: range, class_of: dict[int, int]
) -> list[dict[int, _Default]]:
    """The roots of one kind differ only in which item of the block is queried."""
    kinds: defaultdict[Any, dict[int, _Default]] = defaultdict(dict)
    for root, states in enumerate(forest):
        item = states.root.start[0]
        if type(item) is int and item in block and (ends := _default_states(states, class_of)):
            start_without_label = relabelled_start(states.root.start, {item: -1})
            kinds[start_without_label][item] = _Default(root, ends)
    return [kind for kind in kinds.values() if len(kind) == len(block)]


def _default_states(states: States, class_of: dict[int, int]) -> set[int]:
    """Where the commonest replies can end. Empty unless every relabelling agrees on that."""

    @cache
    def size(state: int) -> tuple[int, list[int]]:
        cases = [states.root.cases[bit].case for bit in members(states.states[state].cases)]
        return len(cases), sorted(-class_of[case] for case in cases)

    common = {0}
    rare: set[int] = set()
    for number in reversed(states.upward):
        state = states.states[number]
        if number in common and len(state.probes) + len(state.answers) == 1:
            return set()  # a safe answer, or probes in an order that goes by their labels
        for _, onward in state.probes:
            if number in common:
                *others, commonest = sorted(onward, key=size)
                if size(commonest) == size(others[-1]):
                    return set()
                common.add(commonest)
                rare.update(others)
            if number in rare:
                rare.update(onward)
    ends = {number for number in common if states.states[number].answers}
    return set() if ends & rare else ends
