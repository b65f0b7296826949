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
from typing import Any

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
    if sum(map(len, game.runs)) * adversary.n**2 > _MOST_WORK:
        return Symmetry.none(game)
    if not budget:
        try:  # no run can probe, but the replies are what tells one instance from another
            read_replies(game, adversary, 1)
        except InputError:
            return Symmetry.none(game)
    facts: dict[tuple[Any, ...], int] = {}
    keys = list(zip(_case_keys(game, facts), weights, strict=True))
    counts = Counter(keys)
    blocks, class_of = [range(1)], {key: [key] for key in counts}
    for item in range(1, adversary.n):
        swap = {item - 1: item, item: item - 1}
        image = [facts.get(_relabelled_fact(fact, swap), -1) for fact in facts]
        moved = {key: (_mapped(key[0], image), key[1]) for key in counts}
        if any(counts[moved[key]] != count for key, count in counts.items()):
            blocks.append(range(item, item + 1))
            continue
        blocks[-1] = range(blocks[-1].start, item + 1)
        for key, other in moved.items():
            small, large = sorted((class_of[key], class_of[other]), key=len)
            if small is not large:
                large += small
                class_of |= dict.fromkeys(small, large)
    classes = defaultdict(list)
    for number, key in enumerate(keys):
        classes[class_of[key][0]].append(number)
    return Symmetry([block for block in blocks if len(block) > 1], list(classes.values()))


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
        seen = [(numbered(root.start, "", (), tuple(root.choices)), (1 << len(root.cases)) - 1)]
        for call, groups in root.replies.items():
            seen += [(numbered(root.start, *call, reply), bits) for reply, bits in groups.items()]
        for fact, bits in seen:
            for bit in members(bits):
                sights[root.cases[bit][0]].append(fact)
    for sight, runs, allowed in zip(sights, game.runs, game.allowed, strict=True):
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
    # The roots of one kind differ only in the label of the item that is queried.
    kinds: defaultdict[Any, dict[int, tuple[int, set[int]]]] = defaultdict(dict)
    for root, states in enumerate(forest):
        item = states.root.start[0]
        if type(item) is int and item in block and (ends := _default_states(states, class_of)):
            kinds[relabelled_start(states.root.start, {item: -1})][item] = root, ends
    chosen = []
    answers: list[range] = []
    for kind in (kind for kind in kinds.values() if len(kind) == len(block)):
        options = range(len(forest[kind[block[0]][0]].root.choices))
        types = prod(len(each) for each in (*answers, options))
        if comb(len(block) + types - 1, len(block)) <= _MOST_BRANCHES:
            chosen.append(kind)
            answers.append(options)
    return [
        [
            (kind[item][0], state, other)
            for item, defaults in zip(block, listed, strict=True)
            for kind, options, default in zip(chosen, answers, defaults, strict=True)
            for state in kind[item][1]
            for other in options
            if other != default
        ]
        for listed in combinations_with_replacement(product(*answers), len(block))
    ]


def _default_states(states: States, class_of: dict[int, int]) -> set[int]:
    """Where the commonest replies can end. Empty unless every relabelling agrees on that."""

    @cache
    def size(state: int) -> tuple[int, list[int]]:
        cases = [states.root.cases[bit][0] for bit in members(states.states[state].cases)]
        return len(cases), sorted(-class_of[case] for case in cases)

    common, rare = {0}, set()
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
