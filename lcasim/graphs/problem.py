"""A graph problem, written once as a condition around each vertex or edge.

See docs/graph-problems.md.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal

from lcasim.graphs.rulings import check_at
from lcasim.graphs.solution import Solution
from lcasim.model.adversary import Verdict, answer_in_words
from lcasim.model.space import Problem, SearchSpace


class GraphProblem(Problem):
    """A problem on graphs. Subclass it, and write `check`; the rest is optional.

    Most problems of the field are locally checkable (Naor and Stockmeyer): a solution is valid if a
    condition holds around each query. That one condition gives the judge of a whole solution, the
    spot check, and the test of `refute`. Parameters go to the constructor.

    In every method `answer[q]` is the answer to the query q, and `graph` has `n`, `degree(v)`,
    `neighbor(v, i)`, `list_neighbors(v)` and `adjacent(u, v)`, all free of charge. The methods that
    take no query always get a `Graph`.

    Examples
    --------
    >>> class DominatingSet(lcasim.GraphProblem):
    ...     minimize = True
    ...
    ...     def check(self, graph, v, answer):
    ...         return answer[v] or any(answer[w] for w in graph.list_neighbors(v))
    ...
    ...     def value(self, graph, v, answer):
    ...         return answer[v]
    >>> lcasim.refute("always-no", DominatingSet, budget=0, progress=False).n
    1
    """

    #: What a query is: a vertex, or an edge (u, v) with u < v.
    queries: Literal["vertices", "edges"] = "vertices"
    #: How far from its query `check` reads answers. Two edges that touch are 1 apart.
    radius: int = 1
    #: Whether a lower value is better.
    minimize: bool = False

    def check(self, graph: Any, query: Any, answer: Any) -> bool | Verdict:
        """Whether the solution is valid around this query. A `Verdict` can give the reason."""
        return True

    def choices(self, graph: Any, query: Any) -> Collection[Any] | None:
        """The answers that are allowed, or None for any hashable value."""
        return (True, False)

    def value(self, graph: Any, query: Any, answer: Any) -> Any:
        """This query's part of the objective. Results give the sum divided by the graph's n."""
        return None

    def optimum(self, graph: Any) -> Any:
        """OPT, or a pair of bounds on it, as a sum of the parts that `value` gives."""
        return None

    def check_whole(self, graph: Any, answer: Any) -> bool | Verdict:
        """Whether a whole solution is valid. Here that is `check` at every query.

        Replace it for a condition that is not local, such as connectivity, or for speed. False
        means that the solution is infeasible. A `Verdict` may carry the sum of the values.
        """
        solution = Solution.of(graph, self.queries, answer)
        for query in solution:
            verdict = check_at(self, graph, query, solution.near(query, self))
            if not verdict.right:
                return replace(verdict, feasible=False, value=None)
        return Verdict(True, "the condition holds at every query")

    def admits(self, graph: Any) -> bool | Verdict:
        """The promise: whether the problem is posed on this graph, as on a bipartite one."""
        return True

    def describe_answer(self, answer: Any) -> str:
        """One answer as `refute`, `replay` and `optimum` print it, such as "colour 1"."""
        return answer_in_words(answer)

    # What lcasim itself uses

    _promise_keys = ("max_degree",)

    def _search_space(self, **promise: Any) -> SearchSpace:
        from lcasim.graphs.space import GraphSpace  # it needs NetworkX, which is slow to import

        return GraphSpace(self, **promise)

    def _repaired(self, n: int, edges: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Some of these edges, such that `admits` holds for them and for any part of them."""
        return edges

    def _has_own(self, method: str) -> bool:
        """Whether this problem replaces that method's default."""
        is_on_class = getattr(type(self), method) is not getattr(GraphProblem, method)
        return is_on_class or method in vars(self)

    def _has_shortcut(self, shortcut: str, method: str) -> bool:
        """Whether the class that wrote `method` wrote that shortcut for it. A subclass that
        replaces only the method must not be served by its parent's shortcut."""
        writer = next(base for base in type(self).__mro__ if method in vars(base))
        return self._has_own(shortcut) and shortcut in vars(writer) and method not in vars(self)

    def _canonical(self, answer: Any, n: int) -> Any:
        """The one of `choices` that this answer stands for, where one has several spellings.

        A class that replaces this must raise `UnlawfulAnswer` for any other answer.
        """
        return answer
