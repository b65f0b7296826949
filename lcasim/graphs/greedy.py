"""Random greedy as an LCA, for maximal independent sets, maximal matchings and vertex covers.

The shared seed gives every vertex, or every edge, a random rank. Greedy takes them in rank order,
each unless it clashes with one already taken. A run works out only the part of that process on
which its own answer depends (Nguyen and Onak), and looks at the lowest ranks first (Yoshida,
Yamamoto and Ito).

A run that cannot finish within its budget gives the answer that keeps the solution feasible. That
is the only source of error.
"""

from collections.abc import Sequence

from lcasim.graphs.oracle import GraphOracle
from lcasim.model.errors import BudgetExceeded
from lcasim.model.strategy import strategy

_VECTOR_FROM = 16  # from about this many indices on, one array call is the faster way to hash
#: Called as a function, it shows its probes one by one in a replay.
read_neighbors = GraphOracle.neighbors


def _ranks(oracle: GraphOracle, indices: Sequence[int], label: str) -> list[float]:
    if len(indices) < _VECTOR_FROM or max(indices) >= 2**63:
        return [oracle.hash(index, label) for index in indices]
    ranks: list[float] = oracle.hash(indices, label).tolist()
    return ranks


@strategy(problems={"mis"})
def greedy_mis(oracle: GraphOracle, query: int, *, memo: bool = True) -> bool:
    """Random greedy: a vertex is in the set unless a neighbour of lower rank is.

    A call on v reads its neighbours, for 1 + degree(v) probes. It then calls on those of lower
    rank, lowest first, until one is in the set. With `memo`, a run calls on no vertex twice.
    Without, it is the algorithm of Yoshida, Yamamoto and Ito, whose mean number of calls is at
    most 1 + m/n.

    If the budget runs out it says no, so the set stays independent but may not be maximal.
    """
    try:
        return _in_greedy_set(oracle, query, memo)
    except BudgetExceeded:
        return False


def _in_greedy_set(oracle: GraphOracle, query: int, memo: bool) -> bool:
    known: dict[int, bool] = {}
    # A stack of our own, since a chain of falling ranks may be as long as the graph.
    callers: list[tuple[int, list[tuple[float, int]]]] = []
    v, rank, caller = query, oracle.hash(query, "greedy-mis"), -1
    while True:
        lower = []  # the call on v begins. In this, the hottest loop, a comprehension is slower
        for w in read_neighbors(oracle, v):
            if w == caller:  # its rank is higher
                continue
            other = oracle.hash(w, "greedy-mis")
            if other < rank or (other == rank and w < v):
                lower.append((other, w))
        if len(lower) > 1:
            lower.sort(reverse=True)
        in_set = False  # the answer about the vertex that was looked at last
        while True:
            if in_set or not lower:
                in_set = not in_set  # v is out if that neighbour is in, and in if none is left
                if not callers:
                    return in_set
                if memo:
                    known[v] = in_set
                v, lower = callers.pop()
                continue
            rank, w = lower.pop()
            if w not in known:
                callers.append((v, lower))
                caller, v = v, w
                break
            in_set = known[w]


@strategy(problems={"matching"})
def greedy_matching(oracle: GraphOracle, query: int) -> int | None:
    """Random greedy: an edge is in the matching unless a touching edge of lower rank is.

    From the query, follow each vertex's lowest edge to an unmatched neighbour. Ranks fall along
    this chain, until an edge is the lowest at both its ends. Greedy takes that edge, so match its
    ends and carry on from the vertex before them. A run reads no vertex's neighbours twice.

    If the budget runs out it names no partner. Two partners read the same vertices, so both finish
    or neither does, and the matching stays valid but may not be maximal.
    """
    try:
        return _greedy_partner(oracle, query)
    except BudgetExceeded:
        return None


@strategy(problems={"edge-matching"})
def greedy_edge_matching(oracle: GraphOracle, query: tuple[int, int]) -> bool:
    """Whether `greedy-matching` takes the edge (u, v). If the budget runs out it says no."""
    return greedy_matching(oracle, min(query)) == max(query)


@strategy(problems={"vertex-cover"})
def vertex_cover(oracle: GraphOracle, query: int) -> bool:
    """The ends of `greedy-matching`'s edges. Any cover has one end of each, so this is ≤ 2·OPT.

    If the budget runs out it says yes, so the set stays a cover but may be too large.
    """
    try:
        return _greedy_partner(oracle, query) is not None
    except BudgetExceeded:
        return True


def _greedy_partner(oracle: GraphOracle, query: int) -> int | None:
    n = oracle.n
    partner: dict[int, int] = {}
    candidates: dict[int, list[int]] = {}  # neighbours, with the end of the lowest edge last

    def first_choice(v: int) -> int | None:
        if v not in candidates:
            neighbors = read_neighbors(oracle, v)
            edges = [v * n + w if v < w else w * n + v for w in neighbors]
            ranked = zip(_ranks(oracle, edges, "greedy-matching"), neighbors, strict=True)
            candidates[v] = [w for _, w in sorted(ranked, reverse=True)]
        left = candidates[v]
        while left and left[-1] in partner:
            left.pop()
        return left[-1] if left else None

    chain = [query]
    while chain:
        v = chain[-1]
        w = first_choice(v)
        if w is None:  # only the query can run out: any other vertex has the one before it
            return None
        if len(chain) > 1 and w == chain[-2]:
            partner[v], partner[w] = w, v
            del chain[-2:]
        else:
            chain.append(w)
    return partner[query]
