"""A probing strategy found by `lcasim optimum`. Name it in a config as "FILE.py:best".

A tree belongs to one (query, *FACTS). It starts at step 0. A step is ("answer", value), or an
oracle call with the number of the next step for each reply.
"""

# Least worst-case error of any probing strategy at budget 1: 1/9 = 0.111111, proven.

from typing import Any

from lcasim import CannotRun, strategy

MADE_FOR = 'RandomPair with n = 4'
FACTS = ('n', 'capacity', 'item')
PROBES = 1
# The shared seed shuffles the labels in each block, and picks one set of trees by these chances.
BLOCKS = [range(0, 4)]
MIXTURE = [
    (1 / 3, {
        (0, 4, 1, (0, 0.0, 0.75)): {
            0: ('probe', (1,), {(1, 0.0, 0.25): 1, (1, 0.0, 0.75): 2, (1, 0.0, 0.0): 3}),
            1: ('answer', True),
            2: ('answer', False),
            3: ('answer', True),
        },
        (1, 4, 1, (1, 0.0, 0.25)): {
            0: ('answer', True),
        },
        (1, 4, 1, (1, 0.0, 0.75)): {
            0: ('probe', (2,), {(2, 0.0, 0.0): 1, (2, 0.0, 0.25): 2, (2, 0.0, 0.75): 3}),
            1: ('answer', True),
            2: ('answer', True),
            3: ('answer', False),
        },
        (2, 4, 1, (2, 0.0, 0.25)): {
            0: ('answer', True),
        },
        (2, 4, 1, (2, 0.0, 0.75)): {
            0: ('probe', (0,), {(0, 0.0, 0.75): 1, (0, 0.0, 0.0): 2, (0, 0.0, 0.25): 3}),
            1: ('answer', False),
            2: ('answer', True),
            3: ('answer', True),
        },
        (3, 4, 1, (3, 0.0, 0.25)): {
            0: ('answer', True),
        },
        (3, 4, 1, (3, 0.0, 0.75)): {
            0: ('probe', (0,), {(0, 0.0, 0.75): 1, (0, 0.0, 0.0): 2, (0, 0.0, 0.25): 3}),
            1: ('answer', False),
            2: ('answer', True),
            3: ('answer', True),
        },
        (0, 4, 1, (0, 0.0, 0.25)): {
            0: ('answer', True),
        },
    }),
    (2 / 3, {
        (0, 4, 1, (0, 0.0, 0.75)): {
            0: ('probe', (1,), {(1, 0.0, 0.25): 1, (1, 0.0, 0.75): 2, (1, 0.0, 0.0): 3}),
            1: ('answer', True),
            2: ('answer', False),
            3: ('answer', True),
        },
        (1, 4, 1, (1, 0.0, 0.25)): {
            0: ('answer', True),
        },
        (1, 4, 1, (1, 0.0, 0.75)): {
            0: ('probe', (3,), {(3, 0.0, 0.0): 1, (3, 0.0, 0.25): 2, (3, 0.0, 0.75): 3}),
            1: ('answer', True),
            2: ('answer', True),
            3: ('answer', False),
        },
        (2, 4, 1, (2, 0.0, 0.25)): {
            0: ('answer', True),
        },
        (2, 4, 1, (2, 0.0, 0.75)): {
            0: ('probe', (0,), {(0, 0.0, 0.75): 1, (0, 0.0, 0.0): 2, (0, 0.0, 0.25): 3}),
            1: ('answer', False),
            2: ('answer', False),
            3: ('answer', True),
        },
        (3, 4, 1, (3, 0.0, 0.25)): {
            0: ('answer', True),
        },
        (3, 4, 1, (3, 0.0, 0.75)): {
            0: ('probe', (0,), {(0, 0.0, 0.75): 1, (0, 0.0, 0.0): 2, (0, 0.0, 0.25): 3}),
            1: ('answer', False),
            2: ('answer', True),
            3: ('answer', True),
        },
        (0, 4, 1, (0, 0.0, 0.25)): {
            0: ('answer', True),
        },
    }),
]


@strategy(problems=('knapsack',))
def best(oracle: Any, query: Any) -> Any:
    """The decision trees found by the exact solver."""
    return follow(oracle, query, MADE_FOR, FACTS, PROBES, MIXTURE, BLOCKS)


def follow(
    oracle: Any, query: Any, made_for: str, facts: Any, probes: int, mixture: Any, blocks: Any
) -> Any:
    """By the shared seed, pick a set of trees and shuffle each block. Walk the query's tree."""
    refusal = f"this strategy was solved for {made_for}, and"
    if oracle.budget < probes:
        raise CannotRun(f"{refusal} needs a budget of at least {probes}")
    trees = mixture[0][1]
    labels: dict[int, int] = {}
    if len(mixture) > 1 or blocks:
        rng = oracle.shared("optimum")
        draw = rng.random()
        for chance, candidate in mixture:
            trees, draw = candidate, draw - chance
            if draw < 0:
                break
        for block in blocks:
            labels.update(zip(block, rng.permutation(block).tolist(), strict=True))
    items = {label: item for item, label in labels.items()}
    start = (plain(query), *(plain(getattr(oracle, name, None)) for name in facts))
    steps = trees.get(relabelled_start(start, labels))
    if steps is None:
        known = ", ".join(f"{name} = {fact}" for name, fact in zip(facts, start[1:], strict=True))
        raise CannotRun(f"{refusal} has no tree for query {query} with {known}")
    step = steps[0]
    while len(step) == 3:
        method, arguments, onward = step
        arguments = relabelled(arguments, items, bare=True)
        reply = reply_to(oracle, method, arguments)
        if (seen := relabelled(reply, labels)) not in onward:
            call = f"{method}({', '.join(map(repr, arguments))})"
            raise CannotRun(f"{refusal} there {call} never gives {reply} at this step")
        step = steps[onward[seen]]
    return step[1]


def relabelled_start(start: tuple[Any, ...], labels: dict[int, int]) -> tuple[Any, ...]:
    """A query and its free facts, with new labels."""
    return tuple(relabelled(part, labels, bare=not k) for k, part in enumerate(start))


def relabelled(value: Any, labels: dict[int, int], bare: bool = False) -> Any:
    """With new labels: for a record's `index`, and for the `bare` ints of a query or a call."""
    if "index" in getattr(value, "_fields", ()):
        return value._replace(index=labels.get(value.index, value.index))
    if bare and type(value) is tuple:
        return tuple(relabelled(part, labels, bare) for part in value)
    return labels.get(value, value) if bare and type(value) is int else value


def reply_to(oracle: Any, method: str, arguments: tuple[Any, ...]) -> Any:
    """What a call reveals. That a neighbour does not exist, say, is a reply like any other."""
    try:
        return plain(getattr(oracle, method)(*arguments))
    except IndexError:
        return "IndexError"


def plain(value: Any) -> Any:
    """`value` made of Python's own scalars and tuples, so that it can be a key."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (tuple, list)):
        return getattr(value, "_make", tuple)(map(plain, value))
    return value


def hardest() -> Any:
    """The hardest distribution, as an adversary. Name it in a config as "FILE.py:hardest"."""
    from pathlib import Path

    from lcasim.exact.hardest import Reweighted
    from lcasim.plugins.finder import Finder

    def source() -> Any:
        finder = Finder(Path(__file__).resolve().parent / '.')
        return finder.adversary('random-pair', {'n': 4}).made

    # The weight of each class, and the places of its cases in source().cases().
    classes = [
        ('2/3', [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22]),  # such as '0.75*  0.25*  0  0'
        ('1/3', [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23]),  # such as '0.75*  0.75*  0  0'
    ]
    return Reweighted(source, classes, '509f97015c2c5460')
