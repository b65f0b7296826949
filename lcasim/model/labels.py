"""Turn the label of a random stream into text, so that equal labels give the same stream."""

import dataclasses
from collections import Counter, deque
from copy import copy
from typing import Any

import numpy as np


def label_text(label: object) -> str:
    """Equal labels get equal text, whether their parts are Python's or NumPy's."""
    if type(label) is str:
        return label
    return str(_canonical(label))


def _canonical(part: Any) -> Any:
    """An equal value that prints the same in every process."""
    kind = type(part)
    if kind is int or kind is str:
        return part
    if isinstance(part, (np.generic, np.ndarray)):
        return _canonical(part.tolist())
    if kind in (tuple, list, deque):
        return kind(map(_canonical, part))
    if isinstance(part, tuple) and hasattr(part, "_make"):  # a namedtuple
        return part._make(map(_canonical, part))
    if kind in (dict, Counter):
        pairs = [_canonical(pair) for pair in part.items()]
        pairs.sort(key=lambda pair: _sort_key(pair[0]))
        return kind(dict(pairs))
    if kind in (set, frozenset):
        return _canonical_set(part)
    if dataclasses.is_dataclass(kind):
        return _canonical_dataclass(part)
    return part


def _canonical_set(part: set[Any] | frozenset[Any]) -> Any:
    """Python lists a set in the order of its members' hashes, and then of their insertion."""
    members = sorted(map(_canonical, part), key=_sort_key)
    listed = repr(members)
    # The hashes of strings and of None differ between processes. Those of numbers do not.
    has_unstable_hashes = "'" in listed or '"' in listed or "None" in listed
    if not has_unstable_hashes:
        return type(part)(members)
    in_braces = "{" + listed[1:-1] + "}"
    return _Verbatim(in_braces if type(part) is set else f"frozenset({in_braces})")


def _canonical_dataclass(part: Any) -> Any:
    part = copy(part)
    for field in dataclasses.fields(part):
        object.__setattr__(part, field.name, _canonical(getattr(part, field.name)))
    return part


def _sort_key(part: Any) -> tuple[float, str]:
    number = part if isinstance(part, (int, float)) else 0
    return number, repr(part)


class _Verbatim(str):
    """Text that is printed without quotes, even inside a tuple."""

    __repr__ = str.__str__
