"""Run decision trees through an oracle.

A saved strategy holds a copy of these functions, so that the file stands alone. They may use only
the names that `writing.py` imports there.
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


def follow(oracle: Any, query: Any, made_for: str, facts: Any, probes: int, mixture: Any) -> Any:
    """Pick one of the weighted sets of trees by the shared seed, and walk the query's tree."""
    refusal = f"this strategy was solved for {made_for}, and"
    if oracle.budget < probes:
        raise CannotRun(f"{refusal} needs a budget of at least {probes}")
    trees = mixture[0][1]
    if len(mixture) > 1:
        draw = oracle.shared("optimum").random()
        for chance, candidate in mixture:
            trees, draw = candidate, draw - chance
            if draw < 0:
                break
    start = (plain(query), *(plain(getattr(oracle, name, None)) for name in facts))
    if start not in trees:
        known = ", ".join(f"{name} = {fact}" for name, fact in zip(facts, start[1:], strict=True))
        raise CannotRun(f"{refusal} has no tree for query {query} with {known}")
    steps = trees[start]
    step = steps[0]
    while len(step) == 3:
        method, arguments, onward = step
        reply = reply_to(oracle, method, arguments)
        if reply not in onward:
            call = f"{method}({', '.join(map(repr, arguments))})"
            raise CannotRun(f"{refusal} there {call} never gives {reply} at this step")
        step = steps[onward[reply]]
    return step[1]
