"""The strategy that is not local at all."""

from functools import lru_cache
from math import floor

import numpy as np

from lcasim.knapsack.numbers import as_whole, exact
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.records import Item
from lcasim.knapsack.solver import solve
from lcasim.model.strategy import strategy


@strategy(problems={"knapsack"})
def read_all(oracle: KnapsackOracle, query: int) -> bool:
    """Read every other item, and answer by a solution that is both optimal and maximal.

    With a budget below n − 1, read the items that follow the query and pretend that there are no
    others. Where the optimum cannot be proven, use the best solution found.
    """
    own, capacity = oracle.item, oracle.capacity
    if own.weight == 0 or own.weight > capacity:
        return own.weight == 0
    # A worthless item that fills the knapsack alone gets in last, so it matters only to its like.
    is_filler = own.profit == 0 and own.weight == capacity
    rivals = oracle.scan(
        (query + 1) % oracle.n,
        min(oracle.budget, oracle.n - 1),
        lambda p, w: (w > 0) & (w <= capacity) & ((p > 0) | (w < capacity) | is_filler),
    )
    return query in _solution(tuple(sorted([own, *rivals])), capacity)


@lru_cache(maxsize=4)
def _solution(items: tuple[Item, ...], capacity: float) -> frozenset[int]:
    profit, _ = as_whole(np.array([item.profit for item in items]))
    weight, scale = as_whole(np.array([item.weight for item in items]))
    room = floor(exact(capacity) * scale)
    chosen = solve(profit, weight, room, want_items=True).chosen
    assert chosen is not None
    room -= sum(weight[chosen].tolist())
    for position in np.argsort(weight, kind="stable"):
        if not chosen[position] and int(weight[position]) <= room:
            chosen[position] = True
            room -= int(weight[position])
    return frozenset(item.index for item, taken in zip(items, chosen, strict=True) if taken)
