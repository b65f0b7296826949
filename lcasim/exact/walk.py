"""Run decision trees through an oracle.

A saved strategy holds a copy of these functions, so that the file stands alone. They may use only
the names that `saving.py` imports there.
"""

from typing import Any

from lcasim.model.errors import CannotRun


def plain(value: Any) -> Any:
    """`value` made of Python's own scalars and tuples, so that it can be a key."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (tuple, list)):
        return getattr(value, "_make", tuple)(map(plain, value))
    return value


def reply_to(oracle: Any, method: str, arguments: tuple[Any, ...]) -> Any:
    """What a call reveals. That a neighbour does not exist, say, is a reply like any other."""
    try:
        return plain(getattr(oracle, method)(*arguments))
    except IndexError:
        return "IndexError"


def relabelled(value: Any, labels: dict[int, int], bare: bool = False) -> Any:
    """With new labels: for a record's `index`, and for the `bare` ints of a query or a call."""
    if "index" in getattr(value, "_fields", ()):
        return value._replace(index=labels.get(value.index, value.index))
    if bare and type(value) is tuple:
        return tuple(relabelled(part, labels, bare) for part in value)
    return labels.get(value, value) if bare and type(value) is int else value


def relabelled_start(start: tuple[Any, ...], labels: dict[int, int]) -> tuple[Any, ...]:
    """A query and its free facts, with new labels."""
    return tuple(relabelled(part, labels, bare=not k) for k, part in enumerate(start))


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
