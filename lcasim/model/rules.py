"""Apply a planner's rule, and test that each answer depends on its own record alone."""

import reprlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.model.adversary import Adversary
from lcasim.model.errors import UnlawfulAnswer
from lcasim.model.oracle import Instance

Rule = Callable[[Any], Any]
_SPOT_CHECKS = 4
_BATCH = 2**16  # small enough that a rule's arrays stay in the processor's cache


class RuleLooksAcross(UnlawfulAnswer):
    """A rule gave an item one answer alone, and another in a batch."""


def apply_rule(
    rule: Rule, adversary: Adversary, instance: Instance, queries: NDArray[np.int64]
) -> NDArray[Any]:
    if not callable(rule):
        raise UnlawfulAnswer(
            f"a planner must return a rule (a function of a batch), got {reprlib.repr(rule)}"
        )
    returned = rule(instance.batch(queries))
    answers = np.array(returned)  # a copy, in case the rule reuses its array
    if answers.shape != (len(queries),):
        raise UnlawfulAnswer(
            f"a rule must return one answer for each of its {len(queries):,} items, "
            f"got {reprlib.repr(returned)}"
        )
    if answers.dtype == bool and all(adversary.answer(bit) is bit for bit in (True, False)):
        return answers
    return np.array([adversary.answer(value) for value in answers.tolist()])


def _as_array(queries: Sequence[Any]) -> NDArray[Any]:
    if type(queries) is range and queries.step == 1:
        return np.arange(queries.start, queries.stop)
    return np.array(queries)


def ask_alone(rule: Rule, adversary: Adversary, instance: Instance, query: Any) -> Any:
    return apply_rule(rule, adversary, instance, np.array([query])).tolist()[0]


def apply_to_all(
    rule: Rule, adversary: Adversary, instance: Instance, queries: Sequence[Any], rng: Generator
) -> NDArray[Any]:
    """The rule's answers to all the queries, with some asked singly before and after."""

    def ask_each(places: list[int]) -> list[tuple[int, Any]]:
        return [(place, ask_alone(rule, adversary, instance, queries[place])) for place in places]

    chosen: list[int] = rng.integers(len(queries), size=_SPOT_CHECKS).tolist()
    alone = ask_each(chosen)
    batches = (_as_array(queries[at : at + _BATCH]) for at in range(0, len(queries), _BATCH))
    answers = np.concatenate([apply_rule(rule, adversary, instance, batch) for batch in batches])
    # Random items would miss a rare answer, so also take the next one on each side.
    like_first = answers == answers[0]
    start = chosen[0]
    for side in (like_first, ~like_first):
        ahead = side[start:]
        chosen.append(start + int(ahead.argmax()) if ahead.any() else int(side.argmax()))
    for place, answer in alone + ask_each(chosen):
        if answer != answers[place]:
            raise RuleLooksAcross(
                f"the rule answered {answer} for item {queries[place]} alone, and "
                f"{answers[place]} in a batch. Each answer must depend on that item's record "
                "alone: not on the rest of the batch, on earlier calls, or on private randomness."
            )
    return answers
