"""The strategy that is not local at all: it reads the whole instance and solves it."""

from functools import lru_cache
from math import floor
from typing import Any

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
    queried = oracle.item
    capacity = oracle.capacity
    if queried.weight == 0:
        return True
    if queried.weight > capacity:
        return False

    # A filler has no profit and weighs the whole capacity, as most items of the OR reductions do.
    # One is taken only if nothing else is, so the fillers matter only to a query that is one.
    query_is_filler = queried.profit == 0 and queried.weight == capacity

    def is_rival(profit: Any, weight: Any) -> Any:
        needs_a_decision = (weight > 0) & (weight <= capacity)
        is_no_filler = (profit > 0) | (weight < capacity)
        return needs_a_decision & (is_no_filler | query_is_filler)

    rivals = oracle.scan((query + 1) % oracle.n, min(oracle.budget, oracle.n - 1), is_rival)
    return query in _indices_packed(tuple(sorted([queried, *rivals])), capacity)


@lru_cache(maxsize=4)  # the runs of a whole solution all solve the same instance
def _indices_packed(items: tuple[Item, ...], capacity: float) -> frozenset[int]:
    index, profit, weight = zip(*items, strict=True)
    batch = Batch(np.array(index), np.array(profit), np.array(weight))
    return frozenset(batch.index[best_packing(batch, capacity)].tolist())


def best_packing(items: Batch, capacity: float, effort: int | None = None) -> NDArray[np.bool_]:
    """A maximal set of these items, each of which must fit alone.

    It is optimal unless the solver gives up, and even then it is worth half the optimum.
    """
    profit, _ = as_whole(items.profit)
    weight, weight_scale = as_whole(items.weight)
    room = floor(exact(capacity) * weight_scale)
    best = solve(profit, weight, room, want_items=True, effort=effort)
    chosen = best.chosen
    assert chosen is not None

    # The solver's set is as good as greedy's. That or the best single item is worth half of OPT.
    is_weightless = weight == 0
    weighted_profit = np.where(is_weightless, 0, profit)
    if best.low < whole_sum(profit[is_weightless]) + int(weighted_profit.max(initial=0)):
        chosen = is_weightless.copy()
        chosen[weighted_profit.argmax()] = True

    # Make the set maximal, with the lightest items first.
    room -= whole_sum(weight[chosen])
    others = np.flatnonzero(~chosen & (weight <= room))
    for position in others[np.argsort(weight[others], kind="stable")]:
        if int(weight[position]) <= room:
            chosen[position] = True
            room -= int(weight[position])
    return chosen
