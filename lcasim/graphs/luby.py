"""Luby's distributed algorithm for a maximal independent set, made local after Parnas and Ron.

In each round every live vertex draws a rank. One that beats all its live neighbours joins the set,
and it and they stop being live. News travels two edges a round, so whether v has joined after r
rounds depends only on the neighbour lists of the vertices within distance 2r − 2 of it.
"""

from typing import Annotated

from annotated_types import Interval

from lcasim.graphs.greedy import read_neighbors
from lcasim.graphs.oracle import GraphOracle
from lcasim.model.errors import BudgetExceeded
from lcasim.model.strategy import strategy


def _read_ball(oracle: GraphOracle, center: int, radius: int) -> dict[int, list[int]]:
    """The neighbour list of every vertex within `radius` of `center`."""
    ball: dict[int, list[int]] = {}
    layer = {center}
    for _ in range(radius + 1):
        ball |= {v: read_neighbors(oracle, v) for v in sorted(layer)}
        layer = {w for v in layer for w in ball[v] if w not in ball}
        if not layer:
            break
    return ball


@strategy(problems={"mis"})
def luby_mis(
    oracle: GraphOracle, query: int, *, rounds: Annotated[int, Interval(ge=1)] = 3
) -> bool:
    """Read a ball round the query, and simulate `rounds` rounds of Luby's algorithm in it.

    A vertex says no if it is still live after the last round, or if its ball passes the budget. So
    the set is always independent, but it may not be maximal.
    """
    try:
        ball = _read_ball(oracle, query, 2 * rounds - 2)
    except BudgetExceeded:
        return False
    # The rim, whose lists are unread, never joins. That error cannot reach the query in time.
    live = set(ball).union(*ball.values())
    for number in range(rounds):
        vertices = list(live)
        draws = oracle.hash(vertices, f"luby-mis {number}").tolist()
        rank = {v: (draw, v) for v, draw in zip(vertices, draws, strict=True)}
        for v in live.intersection(ball):
            if all(rank[v] < rank[w] for w in ball[v] if w in rank):
                if v == query:
                    return True
                live.difference_update(ball[v], [v])
        if query not in live:
            break
    return False
