"""The argument `answer` of a problem's methods: all the answers, or only those near one query."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.graphs.neighborhoods import edge, queries_within
from lcasim.graphs.oracle import GraphInstance
from lcasim.model.errors import InputError


def _as_query(key: Any) -> Any:
    """An edge may be looked up from either end."""
    return edge(*key) if type(key) is tuple and len(key) == 2 else key


class Solution(Mapping[Any, Any]):
    """The answer to every query. `np.asarray` gives them all, in the order of the queries."""

    def __init__(self, graph: GraphInstance, answers: NDArray[Any] | Mapping[Any, Any]) -> None:
        self._graph = graph
        self._answers = answers

    @classmethod
    def of(cls, graph: GraphInstance, queries: str, answers: Any) -> "Solution":
        if isinstance(answers, Solution):
            return answers
        if queries == "vertices" and not isinstance(answers, (np.ndarray, Mapping)):
            answers = dict(enumerate(answers))
        return cls(graph, answers)

    @cached_property
    def _by_query(self) -> Mapping[Any, Any]:
        """Python's own values, since two of NumPy's booleans add up to True."""
        if isinstance(self._answers, np.ndarray):
            return dict(enumerate(self._answers.tolist()))
        return self._answers

    def __getitem__(self, query: Any) -> Any:
        if isinstance(query, np.ndarray):  # of vertices
            return np.asarray(self)[query]
        return self._by_query[_as_query(query)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._by_query)

    def __len__(self) -> int:
        return len(self._answers)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if isinstance(self._answers, np.ndarray):
            return np.array(self._answers, dtype=dtype, copy=copy)
        return np.array(list(self._answers.values()), dtype=dtype)

    def near(self, query: Any, problem: Any) -> "NearbyAnswers":
        """The part that `check` may read at this query."""
        answers = self._by_query
        within = queries_within(self._graph, query, problem.radius)
        rest = ((other, answers[other]) for other in within)
        return NearbyAnswers(problem, {query: answers[query]}, rest)


class NearbyAnswers(Mapping[Any, Any]):
    """The answers within a problem's radius of one query, which comes first.

    To read any other is an error in the problem, since a spot check would not have asked for it.
    """

    __slots__ = ("_known", "_problem", "_rest", "reader")

    def __init__(
        self, problem: Any, known: dict[Any, Any], rest: Iterable[tuple[Any, Any]] = ()
    ) -> None:
        self._problem = problem
        self._known = known
        #: An iterator over the others, which are looked for only when they are read.
        self._rest = rest
        #: The method of the problem that is reading.
        self.reader = "check"

    def __getitem__(self, query: Any) -> Any:
        if query in self._known:
            return self._known[query]
        if query in self:
            return self._known[_as_query(query)]
        problem = self._problem
        raise InputError(
            f"{type(problem).__name__}.{self.reader} at the query {next(iter(self._known))} read "
            f"answer[{query!r}], which is none of the {problem.queries} within its radius of "
            f"{problem.radius}. If the condition reaches further, give the class a larger `radius`."
        )

    def __contains__(self, key: object) -> bool:
        query = _as_query(key)
        if query in self._known:
            return True
        for other, answer in self._rest:
            self._known[other] = answer
            if other == query:
                return True
        return False

    def __iter__(self) -> Iterator[Any]:
        self._known.update(self._rest)
        return iter(self._known)

    def __len__(self) -> int:
        self._known.update(self._rest)
        return len(self._known)
