"""Random greedy MIS by way of the whole query tree, as Nguyen and Onak first analysed it.

The query tree of a vertex holds all that a path of falling ranks reaches from it. Greedy's answer
at the vertex depends on nothing else. On a d-regular graph with no short cycles the tree has
1 + d(e^(d−1) − d)/(d − 1)² vertices on average, which is exponential in the degree. `greedy-mis`
gives the same answers from a small part of the tree.
"""

from lcasim.graphs.oracle import GraphOracle
from lcasim.model.errors import BudgetExceeded
from lcasim.model.strategy import strategy

#: A vertex's rank, and then the vertex itself, which breaks a tie.
_Ranked = tuple[float, int]


@strategy(problems={"mis"})
def query_tree_mis(oracle: GraphOracle, query: int) -> bool:
    """Read the whole query tree, and then run random greedy on it.

    Each vertex of the tree costs 1 + degree probes, once. The ranks are those of `greedy-mis`, so
    the two give the same set. If the budget runs out it says no, so the set stays independent but
    may not be maximal.
    """
    try:
        lower_neighbors = _read_query_tree(oracle, query)
    except BudgetExceeded:
        return False

    independent_set: set[int] = set()
    for rank, v in sorted(lower_neighbors):
        if independent_set.isdisjoint(lower_neighbors[rank, v]):
            independent_set.add(v)
    return query in independent_set


def _read_query_tree(oracle: GraphOracle, query: int) -> dict[_Ranked, list[int]]:
    """For each vertex of the tree, its neighbours of lower rank."""
    lower_neighbors: dict[_Ranked, list[int]] = {}
    to_read = [_ranked(oracle, query)]
    while to_read:
        rank, v = to_read.pop()
        if (rank, v) in lower_neighbors:
            continue
        neighbors = [_ranked(oracle, w) for w in oracle.neighbors(v)]
        lower = [neighbor for neighbor in neighbors if neighbor < (rank, v)]
        lower_neighbors[rank, v] = [w for _, w in lower]
        to_read += lower
    return lower_neighbors


def _ranked(oracle: GraphOracle, v: int) -> _Ranked:
    return oracle.hash(v, "greedy-mis"), v
