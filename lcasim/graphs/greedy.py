"""Random greedy as an LCA, for maximal independent sets, maximal matchings and vertex covers.

The shared seed gives every vertex, or every edge, a random rank. Greedy takes them in rank order,
each unless it clashes with one already taken. A run works out only the part of that process on
which its own answer depends (Nguyen and Onak), and looks at the lowest ranks first (Yoshida,
Yamamoto and Ito). Equal ranks are ordered by the numbers of the vertices.

A run that cannot finish within its budget gives the answer that keeps the solution feasible. That
is the only source of error.
"""

from heapq import heappop, heappush

from lcasim.graphs.oracle import GraphOracle
from lcasim.model.errors import BudgetExceeded
from lcasim.model.strategy import strategy

#: `read_neighbors(oracle, v)` is `oracle.neighbors(v)`, but a replay shows each of its probes.
read_neighbors = GraphOracle.neighbors

# From about this many indices on, it is faster to hash them in one call than one by one.
_HASH_TOGETHER_FROM = 16

# Vertices as (rank, vertex), in a heap, so that `heappop` gives the one of lowest rank.
_ByRank = list[tuple[float, int]]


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
        return _is_in_greedy_set(oracle, query, memo)
    except BudgetExceeded:
        return False


def _is_in_greedy_set(oracle: GraphOracle, query: int, memo: bool) -> bool:
    """The recursion of Yoshida, Yamamoto and Ito:

        in_set(v):
            for each neighbour w of lower rank than v, lowest first:
                if in_set(w): return False
            return True

    It has a stack of its own, because a chain of falling ranks can be too long for Python's.
    """
    known: dict[int, bool] = {}
    callers: list[tuple[int, _ByRank]] = []

    # The present call: its vertex, the neighbours that it has yet to try, and its answer so far.
    v = query
    untried = _lower_neighbors(oracle, v, oracle.hash(v, "greedy-mis"), None)
    is_in_set = True
    while True:
        if is_in_set and untried:
            rank, w = heappop(untried)
            if w in known:
                is_in_set = not known[w]
            else:  # call on w
                callers.append((v, untried))
                untried = _lower_neighbors(oracle, w, rank, v)
                v = w
        elif callers:  # return to the caller, which is out of the set if v is in it
            if memo:
                known[v] = is_in_set
            v, untried = callers.pop()
            is_in_set = not is_in_set
        else:
            return is_in_set


def _lower_neighbors(oracle: GraphOracle, v: int, rank: float, caller: int | None) -> _ByRank:
    """Read the neighbours of v, which has this rank, and keep those of lower rank."""
    lower: _ByRank = []
    for w in read_neighbors(oracle, v):
        if w == caller:  # its rank is known to be higher, which saves a hash
            continue
        rank_of_w = oracle.hash(w, "greedy-mis")
        if rank_of_w < rank or (rank_of_w == rank and w < v):
            heappush(lower, (rank_of_w, w))
    return lower


@strategy(problems={"matching", "max-matching"})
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
    """The partner of the query in the greedy matching, or None if it is unmatched."""
    partner: dict[int, int] = {}
    # For each vertex read, the neighbours that it may still be matched to, by the edge's rank.
    candidates: dict[int, _ByRank] = {}
    chain = [query]
    while chain:
        v = chain[-1]
        if v not in candidates:
            candidates[v] = _neighbors_by_edge_rank(oracle, v)
        w = _lowest_unmatched(candidates[v], partner)
        if w is None:  # only the query can run out, as any other vertex has the one before it
            return None
        if len(chain) > 1 and w == chain[-2]:  # the edge is the lowest at both its ends
            partner[v] = w
            partner[w] = v
            del chain[-2:]
        else:
            chain.append(w)
    return partner[query]


def _neighbors_by_edge_rank(oracle: GraphOracle, v: int) -> _ByRank:
    """Read the neighbours of v. The rank of the edge (a, b), with a < b, is the hash of a·n + b."""
    n = oracle.n
    neighbors = read_neighbors(oracle, v)
    edge_ids = [v * n + w if v < w else w * n + v for w in neighbors]
    if len(edge_ids) >= _HASH_TOGETHER_FROM:
        ranks = oracle.hash(edge_ids, "greedy-matching").tolist()
    else:
        ranks = [oracle.hash(edge_id, "greedy-matching") for edge_id in edge_ids]
    return sorted(zip(ranks, neighbors, strict=True))  # a sorted list is a heap


def _lowest_unmatched(candidates: _ByRank, partner: dict[int, int]) -> int | None:
    """The first of the candidates that has no partner. Those before it are dropped."""
    while candidates:
        _, w = candidates[0]
        if w not in partner:
            return w
        heappop(candidates)
    return None
