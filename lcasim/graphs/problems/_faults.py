"""The verdict on a solution that fails at some vertices or edges."""

from typing import Any

from lcasim.graphs.oracle import GraphInstance
from lcasim.model.adversary import Verdict


def fault(graph: GraphInstance, reason: str, *queries: Any, **more: Any) -> Verdict:
    """The names of the first queries fill the braces of `reason`. `more` goes to the verdict."""
    plain_queries = [query if type(query) is tuple else int(query) for query in queries]
    names = map(graph.name_of, plain_queries[: reason.count("{")])
    return Verdict(False, reason.format(*names), queries=plain_queries, **more)
