"""The hardest distribution, as a table to read."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Any

from lcasim.exact.game import replies_if_few
from lcasim.exact.hardest import digest_of_cases
from lcasim.exact.walk import plain
from lcasim.model.adversary import Adversary, Case
from lcasim.model.text_table import format_table
from lcasim.model.wording import fraction_text

_LONGEST_RUN_WRITTEN_OUT = 5  # of equal items


@dataclass(frozen=True)
class Distribution:
    source: Adversary
    cases: list[Case]
    #: The weight of each class, which its cases share equally, and their places in `cases`.
    classes: list[tuple[Fraction, list[int]]]

    def digest(self) -> str:
        used = [self.cases[place] for _, places in self.classes for place in places]
        return digest_of_cases(self.source, used)

    def rows(self) -> tuple[str, list[tuple[Fraction, int, str]]]:
        """What the examples show, and for each class its weight, its size and one of its cases."""
        examples = [self.cases[places[0]] for _, places in self.classes]
        items = [replies_if_few(case) for case in examples]
        if fields := _fields_that_vary(items):
            heading = f"each item's {' and '.join(fields)} in one of them (* is queried)"
            texts = [_as_items(*pair, fields) for pair in zip(examples, items, strict=True)]
        else:
            heading = "one of them"
            texts = [_in_words(case) for case in examples]
        sizes = [len(places) for _, places in self.classes]
        weights = [weight for weight, _ in self.classes]
        return heading, list(zip(weights, sizes, texts, strict=True))

    def __str__(self) -> str:
        heading, rows = self.rows()
        lines = [("weight", "cases", heading)]
        lines += [(fraction_text(weight), f"{size:,}", text) for weight, size, text in rows]
        return format_table(lines, right_aligned=(0, 1))


def _fields_that_vary(instances: list[list[Any]]) -> list[str]:
    """Empty unless every instance is a list of items: named tuples of one kind, with an index."""
    items = [item for instance in instances for item in instance]
    kinds = {getattr(item, "_fields", ()) for item in items}
    if not all(instances) or len(kinds) != 1:
        return []
    [all_fields] = kinds
    if "index" not in all_fields:
        return []
    fields = [name for name in all_fields if name != "index"]
    varying = [name for name in fields if len({getattr(item, name) for item in items}) > 1]
    return varying or fields


def _as_items(case: Case, items: list[Any], fields: list[str]) -> str:
    words = []
    for item in items:
        word = ", ".join(str(getattr(item, name)).removesuffix(".0") for name in fields)
        if len(fields) > 1:
            word = f"({word})"
        if item.index in case.queries:
            word += "*"
        words.append(word)
    shortened = []
    for word, run in groupby(words):
        length = len(list(run))
        if length > _LONGEST_RUN_WRITTEN_OUT:
            shortened.append(f"{word} ×{length}")
        else:
            shortened += [word] * length
    return "  ".join(shortened)


def _in_words(case: Case) -> str:
    queries = ", ".join(map(str, plain(list(case.queries))))
    return f"{case.instance._in_one_line()}; queries {queries}"
