"""Strategies with one natural flaw each, beside their sound twins.

`sound=True` removes the flaw. FLAWS gives each one's problem, and the size of the smallest instance
known to show it, however rarely. A model wrote them without sight of the search, except for
`rounded_bound`: the search was built to find flaws of its kind.
"""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

# Knapsack


class ExactItem(NamedTuple):
    index: int
    profit: Fraction
    weight: Fraction


class Packing(NamedTuple):
    weight: Fraction
    profit: Fraction
    indices: frozenset


def _read_items(oracle):
    batch = oracle.probe_many(range(oracle.n))
    return [
        ExactItem(index, Fraction(str(profit)), Fraction(str(weight)))
        for index, profit, weight in batch
    ]


def _capacity(oracle):
    return Fraction(str(oracle.capacity))


def _first_fit(items, room):
    """The indices taken by packing the items in order, each if it still fits."""
    taken = set()
    for item in items:
        if item.weight <= room:
            taken.add(item.index)
            room -= item.weight
    return taken


def _profit_of(items, indices):
    return sum(item.profit for item in items if item.index in indices)


def _by_efficiency(items):
    """Weightless items first, and then by falling efficiency and rising index."""

    def key(item):
        return item.weight > 0, -item.profit / (item.weight or 1), item.index

    return sorted(items, key=key)


def _greedy_or_best_single(items, capacity, singles):
    """Greedy by efficiency, or the best of `singles` alone if that is worth more."""
    greedy = _first_fit(_by_efficiency(items), capacity)
    fitting = [item for item in singles if item.weight <= capacity]
    best = max(fitting, key=lambda item: item.profit, default=None)
    if best is not None and best.profit > _profit_of(items, greedy):
        return {best.index}
    return greedy


@lru_cache(maxsize=64)
def _optimum(items, capacity):
    """The indices of an optimal solution, by Nemhauser and Ullmann's list of undominated sets."""
    undominated = [Packing(0, 0, frozenset())]
    for item in items:
        with_item = [
            Packing(old.weight + item.weight, old.profit + item.profit, old.indices | {item.index})
            for old in undominated
            if old.weight + item.weight <= capacity
        ]
        packings = sorted(undominated + with_item, key=lambda each: (each.weight, -each.profit))
        undominated = []
        for packing in packings:
            if not undominated or packing.profit > undominated[-1].profit:
                undominated.append(packing)
    return undominated[-1].indices


def strict_fit(oracle, query, *, sound=False):
    """Leaves out an item that fits exactly."""
    room = _capacity(oracle)
    for item in _read_items(oracle):
        fits = item.weight <= room if sound else item.weight < room
        if item.index == query:
            return fits
        if fits:
            room -= item.weight


def short_memory(oracle, query, *, sound=False):
    """Looks back at only 24 items."""
    start = 0 if sound else max(0, query - 24)
    return query in _first_fit(_read_items(oracle)[start : query + 1], _capacity(oracle))


def generous(oracle, query, *, sound=False):
    """Allows a tolerance of a thousandth for rounding."""
    tolerance = 0 if sound else Fraction(1, 1000)
    return query in _first_fit(_read_items(oracle), _capacity(oracle) * (1 + tolerance))


def no_lone_item(oracle, query, *, sound=False):
    """Greedy by efficiency, never compared with the best single item."""
    items = _read_items(oracle)
    singles = items if sound else []
    return query in _greedy_or_best_single(items, _capacity(oracle), singles)


def top_twelve(oracle, query, *, sound=False):
    """Packs from the twelve most profitable items alone."""
    items = sorted(_read_items(oracle), key=lambda item: (-item.profit, item.index))
    if not sound:
        items = items[:12]
    return query in _greedy_or_best_single(items, _capacity(oracle), singles=items)


def query_first(oracle, query, *, sound=False):
    """Each run starts its table at its own item, so runs break ties differently."""
    items = _read_items(oracle)
    start = 0 if sound else query
    return query in _optimum(tuple(items[start:] + items[:start]), _capacity(oracle))


def skips_weightless(oracle, query, *, sound=False):
    """Drops items of weight 0, to avoid a division."""
    items = [item for item in _read_items(oracle) if sound or item.weight > 0]
    return query in _optimum(tuple(items), _capacity(oracle))


def rounded_bound(oracle, query, *, sound=False):
    """Accepts greedy if it meets Dantzig's bound, whose last term it computes in floats."""
    items = _by_efficiency(_read_items(oracle))
    capacity = _capacity(oracle)
    bound = 0
    room = capacity
    for _, profit, weight in items:
        if weight > room:
            if sound:
                bound += profit * room // weight
            else:
                bound += int(float(profit) / float(weight) * float(room))
            break
        bound += profit
        room -= weight
    greedy = _first_fit(items, capacity)
    if _profit_of(items, greedy) >= bound:
        return query in greedy
    return query in _optimum(tuple(items), capacity)


# Graphs


def _neighbors(oracle, v, at_most=None):
    count = oracle.degree(v)
    if at_most is not None:
        count = min(count, at_most)
    return [oracle.neighbor(v, i) for i in range(count)]


def _in_greedy_set(oracle, query, rank, max_depth=None, max_neighbors=None):
    """Whether the greedy independent set, in the order of `rank`, holds the query."""
    known = {}

    def in_set(v, depth):
        if depth == max_depth:
            return True
        if v not in known:
            earlier = [w for w in _neighbors(oracle, v, max_neighbors) if rank(w) < rank(v)]
            known[v] = not any(in_set(w, depth + 1) for w in sorted(earlier, key=rank))
        return known[v]

    return in_set(query, depth=0)


def shallow_mis(oracle, query, *, sound=False):
    """Greedy by label, with the recursion cut off at depth 20."""
    return _in_greedy_set(oracle, query, rank=int, max_depth=None if sound else 20)


def few_neighbors(oracle, query, *, sound=False):
    """Random greedy, reading at most 16 neighbours of a vertex."""
    return _in_greedy_set(oracle, query, rank=oracle.hash, max_neighbors=None if sound else 16)


def degree_ties(oracle, query, *, sound=False):
    """Greedy by degree, and then by the last digit of the label."""
    degree = lru_cache(maxsize=None)(oracle.degree)

    def rank(v):
        last_tie_break = v if sound else 0
        return degree(v), v % 10, last_tie_break

    return _in_greedy_set(oracle, query, rank)


def _explore(oracle, start, radius=None):
    """The neighbours of each vertex within this distance, or of each in the component."""
    neighbors = {}
    layer = [start]
    distance = 0
    while layer and (radius is None or distance <= radius):
        for v in layer:
            neighbors[v] = _neighbors(oracle, v)
        reached = {w for v in layer for w in neighbors[v]}
        layer = sorted(reached - set(neighbors))
        distance += 1
    return neighbors


def _greedy_partners(neighbors):
    partner = {}
    for v in sorted(neighbors):
        for w in sorted(neighbors[v]):
            if v not in partner and w not in partner:
                partner[v] = w
                partner[w] = v
    return partner


def vertex_zero(oracle, query, *, sound=False):
    """`or None` turns the partner 0 into no partner."""
    partner = _greedy_partners(_explore(oracle, query)).get(query)
    if sound:
        return partner
    return partner or None


def near_matching(oracle, query, *, sound=False):
    """Greedy by label, within distance 10."""
    neighbors = _explore(oracle, query, radius=None if sound else 10)
    return _greedy_partners(neighbors).get(query)


def _is_at_odd_distance(neighbors, root, v):
    is_odd = {root: False}
    queue = [root]
    for u in queue:  # it grows as the search goes on
        for w in neighbors.get(u, ()):
            if w not in is_odd:
                is_odd[w] = not is_odd[u]
                queue.append(w)
    return is_odd[v]


def near_anchor(oracle, query, *, sound=False):
    """Colours by the distance from the least label within distance 14."""
    neighbors = _explore(oracle, query, radius=None if sound else 14)
    return _is_at_odd_distance(neighbors, min(neighbors), query)


def assumes_connected(oracle, query, *, sound=False):
    """Colours by the distance from vertex 0, which may be in another component."""
    neighbors = _explore(oracle, query)
    if not sound and 0 not in neighbors:
        return False
    return _is_at_odd_distance(neighbors, min(neighbors), query)


FLAWS = {
    strict_fit: ("knapsack-maximal", 1),
    short_memory: ("knapsack-maximal", 26),
    generous: ("knapsack-maximal", 2),
    no_lone_item: ("knapsack-approx", 2),
    top_twelve: ("knapsack-approx", 14),
    query_first: ("knapsack-optimal", 2),
    skips_weightless: ("knapsack-optimal", 1),
    rounded_bound: ("knapsack-optimal", 2),
    shallow_mis: ("mis", 22),
    few_neighbors: ("mis", 18),
    degree_ties: ("mis", 11),
    vertex_zero: ("matching", 2),
    near_matching: ("matching", 12),
    near_anchor: ("two-coloring", 16),
    assumes_connected: ("two-coloring", 3),
}
