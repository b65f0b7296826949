"""The strategy that is not local at all."""

from functools import lru_cache
from math import floor

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.numbers import as_whole, exact, whole_sum
from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.records import Batch, Item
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
    batch = Batch(*map(np.array, zip(*items, strict=True)))
    return frozenset(batch.index[best_packing(batch, capacity)].tolist())


def best_packing(items: Batch, capacity: float, effort: int | None = None) -> NDArray[np.bool_]:
    """A maximal set of these items, each of which fits alone. It is optimal unless the solver
    gives up, and even then worth half the optimum."""
    (profit, _), (weight, scale) = as_whole(items.profit), as_whole(items.weight)
    room = floor(exact(capacity) * scale)
    best = solve(profit, weight, room, want_items=True, effort=effort)
    chosen = best.chosen
    assert chosen is not None
    weightless = weight == 0
    if best.low < whole_sum(profit[weightless]) + int(profit[~weightless].max(initial=0)):
        chosen = weightless.copy()
        chosen[np.where(weightless, 0, profit).argmax()] = True
    room -= whole_sum(weight[chosen])
    others = np.flatnonzero(~chosen & (weight <= room))
    for position in others[np.argsort(weight[others], kind="stable")]:
        if int(weight[position]) <= room:
            chosen[position] = True
            room -= int(weight[position])
    return chosen
