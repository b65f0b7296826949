"""Apply a planner's rule, and test that each answer depends on its own record alone."""

import reprlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.model.adversary import Adversary
from lcasim.model.answers import are_different, as_array, joined, where_different
from lcasim.model.errors import UnlawfulAnswer
from lcasim.model.oracle import Instance

Rule = Callable[[Any], Any]
_ASKED_ALONE = 4  # random items in each pass
_BATCH = 2**16  # small enough that a rule's arrays stay in the processor's cache


class RuleLooksAcross(UnlawfulAnswer):
    """A rule gave an item one answer alone, and another in a batch."""


def apply_rule(
    rule: Rule, adversary: Adversary, instance: Instance, queries: NDArray[np.int64]
) -> NDArray[Any]:
    """The rule's answers to one batch of queries."""
    if not callable(rule):
        raise UnlawfulAnswer(
            f"a planner must return a rule (a function of a batch), got {reprlib.repr(rule)}"
        )
    returned = rule(instance.batch(queries))
    # Either way it is a copy, in case the rule reuses its array.
    answers = as_array(returned) if isinstance(returned, (list, tuple)) else np.array(returned)
    if answers.shape != (len(queries),):
        raise UnlawfulAnswer(
            f"a rule must return one answer for each of its {len(queries):,} items, "
            f"got {reprlib.repr(returned)}"
        )
    if answers.dtype == bool and adversary._takes_bools():
        return answers
    asked = queries.tolist() if queries.ndim == 1 else map(tuple, queries.tolist())
    pairs = zip(asked, answers.tolist(), strict=True)
    return as_array([adversary._answer_to(instance, query, value) for query, value in pairs])


def ask_alone(rule: Rule, adversary: Adversary, instance: Instance, query: Any) -> Any:
    return apply_rule(rule, adversary, instance, np.array([query])).tolist()[0]


def apply_to_all(
    rule: Rule, adversary: Adversary, instance: Instance, queries: Sequence[Any], rng: Generator
) -> NDArray[Any]:
    """The rule's answers to all the queries. Some are also asked alone, before and after."""

    def ask_each(places: list[int]) -> list[tuple[int, Any]]:
        return [(place, ask_alone(rule, adversary, instance, queries[place])) for place in places]

    random_places: list[int] = rng.integers(len(queries), size=_ASKED_ALONE).tolist()
    before = ask_each(random_places)
    batches = (_query_array(queries[at : at + _BATCH]) for at in range(0, len(queries), _BATCH))
    answers = joined([apply_rule(rule, adversary, instance, batch) for batch in batches])
    # Random items would miss a rare answer, so also take one like the first and one unlike it.
    is_unlike_first = where_different(answers, np.broadcast_to(answers[:1], answers.shape))
    start = random_places[0]
    varied_places = [_next_true(~is_unlike_first, start), _next_true(is_unlike_first, start)]
    after = ask_each(random_places + varied_places)
    for place, answer in before + after:
        if are_different(answer, answers[place]):
            raise RuleLooksAcross(
                f"the rule answered {answer} for item {queries[place]} alone, and "
                f"{answers[place]} in a batch. Each answer must depend on that item's record "
                "alone: not on the rest of the batch, on earlier calls, or on private randomness."
            )
    return answers


def _query_array(queries: Sequence[Any]) -> NDArray[Any]:
    if type(queries) is range and queries.step == 1:
        return np.arange(queries.start, queries.stop)
    return np.array(queries)


def _next_true(flags: NDArray[np.bool_], start: int) -> int:
    """The first true place from `start` on, wrapping round. It is 0 if there is none."""
    ahead = flags[start:]
    if ahead.any():
        return start + int(ahead.argmax())
    return int(flags.argmax())
