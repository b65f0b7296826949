"""Luby's distributed algorithm for a maximal independent set, made local after Parnas and Ron.

In each round every live vertex draws a rank. One whose rank is lower than those of all its live
neighbours joins the set, and it and they stop being live. News travels two edges a round, so
whether v has joined after r rounds depends only on the neighbour lists of the vertices within
distance 2r − 2 of it.
"""

from typing import Annotated

from annotated_types import Interval

from lcasim.graphs.greedy import read_neighbors
from lcasim.graphs.oracle import GraphOracle
from lcasim.model.errors import BudgetExceeded
from lcasim.model.strategy import strategy


@strategy(problems={"mis"})
def luby_mis(
    oracle: GraphOracle, query: int, *, rounds: Annotated[int, Interval(ge=1)] = 3
) -> bool:
    """Read a ball round the query, and simulate `rounds` rounds of Luby's algorithm in it.

    A vertex says no if it is still live after the last round, or if its ball passes the budget. So
    the set is always independent, but it may not be maximal.
    """
    try:
        ball = _read_ball(oracle, query, radius=2 * rounds - 2)
    except BudgetExceeded:
        return False

    # The vertices just outside the ball are live too, but never join, as their lists are unread.
    # That is wrong, but the error cannot travel to the query within the rounds.
    live = set(ball).union(*ball.values())
    for round_number in range(rounds):
        rank = _draw_ranks(oracle, live, round_number)
        if _is_local_minimum(query, ball[query], rank):
            return True
        joined = [v for v in live if v in ball and _is_local_minimum(v, ball[v], rank)]
        for v in joined:
            live.remove(v)
            live.difference_update(ball[v])
        if query not in live:
            return False
    return False


def _read_ball(oracle: GraphOracle, center: int, radius: int) -> dict[int, list[int]]:
    """The neighbour list of every vertex within `radius` of `center`."""
    ball: dict[int, list[int]] = {}
    layer = {center}
    for _ in range(radius + 1):
        next_layer: set[int] = set()
        for v in sorted(layer):
            ball[v] = read_neighbors(oracle, v)
            next_layer.update(ball[v])
        layer = next_layer.difference(ball)
        if not layer:
            break
    return ball


def _draw_ranks(oracle: GraphOracle, live: set[int], round_number: int) -> dict[int, float]:
    """The rank of each live vertex in this round."""
    vertices = list(live)
    ranks = oracle.hash(vertices, f"luby-mis {round_number}").tolist()
    return dict(zip(vertices, ranks, strict=True))


def _is_local_minimum(v: int, neighbors: list[int], rank: dict[int, float]) -> bool:
    """Whether v ranks below all its live neighbours. Of equal ranks, the smaller vertex wins."""
    for w in neighbors:
        if w in rank and (rank[w] < rank[v] or (rank[w] == rank[v] and w < v)):
            return False
    return True
