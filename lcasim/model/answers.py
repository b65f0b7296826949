"""The answers of a whole solution, held in an array without changing any of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PLAIN_NUMBERS = (bool, int, float)


def as_array(answers: Sequence[Any]) -> NDArray[Any]:
    """An array of numbers or strings if that keeps every value, and else one of the objects.

    Left to itself, NumPy would round 2**63 beside −1, turn 1 beside "a" into "1", and spread a
    tuple over a row.
    """
    kinds = set(map(type, answers))
    if kinds == {bool}:
        return np.array(answers, dtype=bool)
    if kinds == {np.ndarray} and len({(one.shape, one.dtype) for one in answers}) == 1:
        return np.array(answers)
    if kinds == {str} or all(map(_is_number_type, kinds)):
        array = np.array(answers)
        # Python compares an int with a float exactly, and NumPy does not.
        values = [one.item() if isinstance(one, np.generic) else one for one in answers]
        if _are_equal_or_nan(array.tolist(), values):
            return array
    return _objects(answers)


def _is_number_type(kind: type) -> bool:
    return kind in _PLAIN_NUMBERS or issubclass(kind, (np.number, np.bool_))


def _are_equal_or_nan(kept: list[Any], given: list[Any]) -> bool:
    if kept == given:
        return True
    return all(one == other or other != other for one, other in zip(kept, given, strict=True))


def _objects(answers: Sequence[Any]) -> NDArray[Any]:
    return np.fromiter(answers, dtype=object, count=len(answers))


def for_queries(queries: Sequence[Any], answers: Sequence[Any]) -> NDArray[Any]:
    """The answers to a whole solution's queries, ready for `as_judged`."""
    return as_array(answers) if are_numbered(queries) else _objects(answers)


def joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    if len({part.dtype for part in parts}) == 1:
        return np.concatenate(parts)
    return as_array([answer for part in parts for answer in part.tolist()])


def where_different(one: NDArray[Any], other: NDArray[Any]) -> NDArray[np.bool_]:
    """For each query, whether these two passes gave it different answers."""
    if one.dtype == other.dtype != object and one.shape == other.shape:
        differs: Any = (one != other).reshape(len(one), -1).any(axis=1)
        return np.asarray(differs)
    pairs = zip(one.tolist(), other.tolist(), strict=True)
    return np.array([are_different(mine, theirs) for mine, theirs in pairs], dtype=bool)


def are_different(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return not np.array_equal(one, other)
    return bool(one != other)


def are_numbered(queries: Sequence[Any]) -> bool:
    """Whether the queries are `range(k)`, so that an answer's position is its query."""
    return isinstance(queries, range) and queries == range(len(queries))


def listed(queries: Any) -> Sequence[Any]:
    """The queries of a whole solution. The rows of an array, such as edges, become tuples."""
    if are_numbered(queries):
        return range(len(queries))
    if isinstance(queries, np.ndarray):
        queries = queries.tolist() if queries.ndim == 1 else map(tuple, queries.tolist())
    each = list(queries)
    if len(set(each)) < len(each):
        raise ValueError("a whole-solution case must ask each query once, and this repeats one")
    return each


def as_judged(queries: Sequence[Any], answers: NDArray[Any]) -> Any:
    """A whole solution as its judge gets it: an array for range(k), and otherwise a dict."""
    if are_numbered(queries):
        return answers
    return dict(zip(queries, answers.tolist(), strict=True))
