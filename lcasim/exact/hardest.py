"""The hardest distribution: as a table to read, and as an adversary to run."""

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from collections.abc import Set as AbstractSet
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from hashlib import sha256
from itertools import accumulate, groupby, islice
from typing import Any

from numpy.random import Generator

from lcasim.exact.game import MAX_CASES, oracle_of
from lcasim.exact.walk import plain, reply_to
from lcasim.model.adversary import Adversary, Case
from lcasim.model.cases import listed_cases
from lcasim.model.errors import BudgetExceeded, InputError

_MOST_READ = 1000


def _contents(case: Case) -> list[Any]:
    """The reply to each probe, if the instance lists them and they are few."""
    with suppress(NotImplementedError, BudgetExceeded):
        calls = list(islice(case.instance.probes(), _MOST_READ + 1))
        if len(calls) <= _MOST_READ:
            return [reply_to(oracle_of(case, case.queries[0], 1), *call) for call in calls]
    return []


def _digest(cases: Sequence[Case]) -> str:
    seen = [(plain(list(case.queries)), _contents(case)) for case in cases]
    return sha256(repr(seen).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Distribution:
    source: Adversary
    cases: list[Case]
    #: The weight of each class, which its cases share equally, and their places in `cases`.
    classes: list[tuple[Fraction, list[int]]]

    def digest(self) -> str:
        return _digest([self.cases[number] for _, numbers in self.classes for number in numbers])

    def rows(self) -> tuple[str, list[tuple[Fraction, int, str]]]:
        """What the examples show, and for each class its weight, its size and one of its cases."""
        examples = [self.cases[numbers[0]] for _, numbers in self.classes]
        contents = list(map(_contents, examples))
        records = [record for content in contents for record in content]
        kinds = {getattr(record, "_fields", ()) for record in records}
        if all(contents) and len(kinds) == 1 and "index" in (fields := kinds.pop()):
            fields = [name for name in fields if name != "index"]
            shown = [f for f in fields if len({getattr(r, f) for r in records}) > 1] or fields
            heading = f"each item's {' and '.join(shown)} in one of them (* is queried)"
            texts = [_items(*pair, shown) for pair in zip(examples, contents, strict=True)]
        else:
            heading = "one of them"
            texts = [
                f"case {numbers[0]}, queries {list(plain(list(case.queries)))}: "
                + "; ".join(case.instance.describe().splitlines())
                for case, (_, numbers) in zip(examples, self.classes, strict=True)
            ]
        return heading, [(w, len(c), t) for (w, c), t in zip(self.classes, texts, strict=True)]

    def __str__(self) -> str:
        heading, rows = self.rows()
        lines = [("weight", "cases", heading), *((str(w), f"{k:,}", text) for w, k, text in rows)]
        width = max(len(weight) for weight, _, _ in lines)
        return "\n".join(f"{weight:>{width}}  {size:>6}  {text}" for weight, size, text in lines)


def _items(case: Case, records: list[Any], fields: list[str]) -> str:
    words = []
    for record in records:
        values = ", ".join(str(getattr(record, name)).removesuffix(".0") for name in fields)
        words.append((values if len(fields) == 1 else f"({values})", record.index in case.queries))
    runs = [(word + "*" * asked, len(list(same))) for (word, asked), same in groupby(words)]
    return "  ".join(f"{word} ×{k}" if k > 5 else "  ".join([word] * k) for word, k in runs)


class Reweighted(Adversary):
    """Some of another adversary's cases, with new probabilities.

    Saved files import this class, so its name, its module and its arguments must stay.
    """

    def __init__(
        self, make: Callable[[], Adversary], classes: Sequence[tuple[Any, list[int]]], digest: str
    ) -> None:
        self._arguments = make, classes, digest
        self._source = source = make()
        for name in ("n", "problem", "whole", "minimize", "error_level", "note"):
            setattr(self, name, getattr(source, name))
        listed = dict(enumerate(case for _, case in islice(listed_cases(source), MAX_CASES)))
        self._cases = [listed[k] for _, numbers in classes for k in numbers if k in listed]
        if _digest(self._cases) != digest:
            raise InputError(
                f"{type(source).__name__} no longer lists the cases that this distribution was "
                "solved for. Solve it again with `lcasim optimum --worst-case`."
            )
        self._chances = [Fraction(w) / len(numbers) for w, numbers in classes for _ in numbers]
        self._cumulative = [float(total) for total in accumulate(self._chances)]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments  # a worker loads the source's code for itself

    def draw(self, rng: Generator) -> Case:
        return self._cases[bisect(self._cumulative, rng.random() * self._cumulative[-1])]

    def cases(self) -> Iterator[tuple[Fraction, Case]]:
        return zip(self._chances, self._cases, strict=True)

    def refuses(self, access: AbstractSet[str]) -> str | None:
        return self._source.refuses(access)

    def answer(self, value: Any) -> Any:
        return self._source.answer(value)

    def choices(self, query: Any) -> Sequence[Any]:
        return self._source.choices(query)

    def fingerprint(self) -> str:
        return self._source.fingerprint()
