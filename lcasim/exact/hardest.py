"""The hardest distribution, as an adversary to run."""

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from hashlib import sha256
from itertools import accumulate, islice
from typing import Any

from numpy.random import Generator

from lcasim.exact.answers import choices_of, distinct_queries, right_answers
from lcasim.exact.game import MAX_CASES, MAX_RULINGS, oracle_of, replies_if_few, start_of
from lcasim.exact.walk import plain, reply_to
from lcasim.model.adversary import Adversary, Case, borrow_members
from lcasim.model.cases import listed_cases
from lcasim.model.errors import InputError

#: A digest that starts with this covers the whole game. Files of release 0.1 have the other kind.
_WHOLE_GAME = "game-"


def digest_of_cases(adversary: Adversary, cases: Sequence[Case]) -> str:
    """Of all that makes these cases hard: what a run can learn, and which answers are right."""
    digest = sha256()
    for case in cases:
        queries = distinct_queries(case)
        choices = [choices_of(adversary, case, query, MAX_RULINGS) for query in queries]
        numbered = [dict(enumerate(answers)) for answers in choices]
        right = sorted(right_answers(adversary, case, numbered))
        starts = [start_of(case, query) for query in queries]
        digest.update(repr((starts, choices, right, _contents(case))).encode())
    return _WHOLE_GAME + digest.hexdigest()[:16]


def _contents(case: Case) -> Any:
    """All that probes can show of the instance."""
    if (contents := case.instance._contents()) is not None:
        return contents
    try:
        calls = case.instance.probes()
    except NotImplementedError:
        return None
    query = case.queries[0]
    return [reply_to(oracle_of(case, query, 1), *call) for call in calls]


def _digest_of_release_0_1(cases: Sequence[Case]) -> str:
    """It covers only the queries, and the items of instances that have at most 1,000."""
    seen = [(plain(list(case.queries)), replies_if_few(case)) for case in cases]
    return sha256(repr(seen).encode()).hexdigest()[:16]


class Reweighted(Adversary):
    """Some of another adversary's cases, with new probabilities.

    Each class is a probability, and the places in `cases()` of the cases that share it equally.
    Saved files import this class, so its name, its module and its arguments must stay.
    """

    def __init__(
        self, make: Callable[[], Adversary], classes: Sequence[tuple[Any, list[int]]], digest: str
    ) -> None:
        self._arguments = make, classes, digest
        self._source = make()
        borrow_members(self, self._source)
        all_cases = [case for _, case in islice(listed_cases(self._source), MAX_CASES)]
        self._cases = []
        self._probabilities = []
        for probability, places in classes:
            self._cases += [all_cases[place] for place in places if place < len(all_cases)]
            self._probabilities += [Fraction(probability) / len(places)] * len(places)
        self._require_same_cases(digest)
        self._cumulative = [float(total) for total in accumulate(self._probabilities)]

    def _require_same_cases(self, saved_digest: str) -> None:
        if saved_digest.startswith(_WHOLE_GAME):
            digest = digest_of_cases(self._source, self._cases)
        else:
            digest = _digest_of_release_0_1(self._cases)
        if digest != saved_digest:
            raise InputError(
                f"{type(self._source).__name__} no longer lists the cases that this distribution "
                "was solved for: an instance, a query or a judge has changed. Solve it again with "
                "`lcasim optimum --worst-case`."
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments  # a worker loads the source's code for itself

    def draw(self, rng: Generator) -> Case:
        return self._cases[bisect(self._cumulative, rng.random() * self._cumulative[-1])]

    def cases(self) -> Iterator[tuple[Fraction, Case]]:
        return zip(self._probabilities, self._cases, strict=True)

    def floor(self, budget: int) -> None:
        """The source's floor is for the source's own probabilities."""
