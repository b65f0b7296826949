"""The answers of a whole solution, held in an array without changing any of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PLAIN_KINDS = {bool: np.bool_, int: np.integer, float: np.floating, str: np.str_}


def as_array(answers: Sequence[Any]) -> NDArray[Any]:
    """An array of bools, ints, floats or strings if all the answers are of that one kind and it
    keeps their values. Otherwise it is an array of the objects themselves.

    Left to itself, NumPy would round 2**63 beside −1, turn False beside 2 into 0, and spread a
    tuple over a row.
    """
    types = set(map(type, answers))
    if types == {bool}:
        return np.array(answers, dtype=bool)
    if types == {np.ndarray} and len({(one.shape, one.dtype) for one in answers}) == 1:
        return np.array(answers)
    kinds = set(map(_plain_kind, types))
    if len(kinds) == 1 and kinds != {None}:
        array = np.array(answers)
        has_that_kind = {_plain_kind(array.dtype.type)} == kinds
        loses_characters = kinds == {str} and array.tolist() != list(answers)  # a final NUL
        if has_that_kind and not loses_characters:
            return array
    return _objects(answers)


def _plain_kind(answer_type: type) -> type | None:
    """Python's type for this one of Python's or NumPy's. A subclass, such as an enum, has none."""
    for plain, of_numpy in _PLAIN_KINDS.items():
        if answer_type is plain or issubclass(answer_type, of_numpy):
            return plain
    return None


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
        differs = one != other
        if one.dtype.kind == "f":
            differs &= ~(np.isnan(one) & np.isnan(other))
        return np.asarray(differs.reshape(len(one), -1).any(axis=1))
    pairs = zip(one.tolist(), other.tolist(), strict=True)
    return np.array([are_different(mine, theirs) for mine, theirs in pairs], dtype=bool)


def are_different(one: Any, other: Any) -> bool:
    """As `!=`, but arrays are compared whole, and NaN is the same answer as NaN."""
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return not np.array_equal(one, other)
    return bool(one != other and (one == one or other == other))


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
