"""Which answers a case allows, and which combinations of them its judge accepts."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from lcasim.exact.walk import plain
from lcasim.model.adversary import Adversary, Case, Verdict
from lcasim.model.answers import as_judged, for_queries, listed
from lcasim.model.errors import InputError
from lcasim.model.mistakes import as_verdict


def distinct_queries(case: Case) -> list[Any]:
    queries = listed(case.queries) if hasattr(case.queries, "ndim") else case.queries
    return list(dict.fromkeys(queries))


def storable(value: Any, what: str) -> Any:
    """The value, if a saved strategy can hold it as a literal."""
    if isinstance(value, tuple):
        for part in value:
            storable(part, what)
    elif value != value or not (value is None or type(value) in (bool, int, float, str, bytes)):
        raise InputError(
            f"{what} holds {value!r}, but the exact solver takes only ints, floats, strings, "
            "None, and tuples or lists of these"
        )
    return value


def require_all_answers_listed(adversary: Adversary) -> None:
    """A bound over only some of the answers would say nothing of strategies that give others."""
    lender = getattr(adversary.answer, "__self__", None)
    if isinstance(lender, Adversary):  # a wrapper borrows `answer` from the adversary inside it
        adversary = lender
    for attributes in map(_attributes, (adversary, *type(adversary).__mro__)):
        if "choices" in attributes:
            return
        if "answer" in attributes:
            raise InputError(
                f"{type(adversary).__name__} replaces `answer` and not `choices`, so the exact "
                "solver cannot know every answer that a strategy may give. List them all in a "
                "method choices(self, query)."
            )


def _attributes(owner: Any) -> Any:
    return getattr(owner, "__dict__", {})


def choices_of(adversary: Adversary, case: Case, query: Any, most: int) -> list[Any]:
    """Every answer that a run may give to this query."""
    where = f"{type(adversary).__name__}.choices({query!r})"
    choices: list[Any] = []
    for choice in adversary._choices_for(case.instance, query):
        choices.append(storable(plain(choice), where))
        if len(choices) > most:
            raise InputError(f"{where} gives more answers than the solver's limit, {most:,}")
    if not choices:
        raise InputError(f"{where} gave no answers")
    if getattr(adversary.answer, "__func__", None) is Adversary.answer:  # it accepts both of these
        choices += [answer for answer in (True, False) if answer not in choices]
    return choices


def right_answers(
    adversary: Adversary, case: Case, options: list[dict[int, Any]]
) -> Iterator[tuple[int, ...]]:
    """The combinations that the judge accepts. `options` has each query's answers, by number."""
    queries = distinct_queries(case)
    as_checked = [
        {
            number: adversary._answer_to(case.instance, query, answer)
            for number, answer in numbered.items()
        }
        for query, numbered in zip(queries, options, strict=True)
    ]
    for numbers in product(*as_checked):
        answers = [checked[number] for checked, number in zip(as_checked, numbers, strict=True)]
        if _verdict(adversary, case, queries, answers).right:
            yield numbers


def _verdict(adversary: Adversary, case: Case, queries: list[Any], answers: list[Any]) -> Verdict:
    if adversary.whole:
        asked = listed(case.queries)
        shown = as_judged(asked, for_queries(asked, answers))
    else:
        shown = dict(zip(queries, answers, strict=True))
    ruling = case.judge(case.instance, shown)
    try:
        verdict = as_verdict(ruling)
    except TypeError as error:
        raise InputError(str(error)) from None
    if verdict.undecided:
        raise InputError(f"the judge left a ruling undecided: {verdict.reason}")
    return verdict
