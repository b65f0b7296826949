"""Strategies with one natural flaw each, beside their sound twins.

A model wrote them without sight of the search. `sound=True` removes the flaw. FLAWS gives each
one's problem, and the size of the smallest instance known to show it, however rarely.
"""

from fractions import Fraction
from functools import lru_cache


def _items(oracle):
    """(index, profit, weight), in exact decimals."""
    batch = oracle.probe_many(range(oracle.n))
    return [(i, Fraction(str(p)), Fraction(str(w))) for i, p, w in batch]


def _room(oracle):
    return Fraction(str(oracle.capacity))


def _neighbors(oracle, v, most=None):
    degree = oracle.degree(v)
    return [oracle.neighbor(v, i) for i in range(degree if most is None else min(degree, most))]


def _fill(items, room):
    taken = set()
    for i, _, w in items:
        if w <= room:
            taken.add(i)
            room -= w
    return taken


def strict_fit(oracle, query, *, sound=False):
    """Leaves out an item that fits exactly."""
    room = _room(oracle)
    for i, _, w in _items(oracle):
        fits = w <= room if sound else w < room
        if i == query:
            return fits
        room -= w * fits


def short_memory(oracle, query, *, sound=False):
    """Looks back at only 24 items."""
    start = 0 if sound else max(0, query - 24)
    return query in _fill(_items(oracle)[start : query + 1], _room(oracle))


def generous(oracle, query, *, sound=False):
    """Allows a tolerance of a thousandth for rounding."""
    return query in _fill(_items(oracle), _room(oracle) * (1 if sound else Fraction(1001, 1000)))


def _by_efficiency(items):
    return sorted(items, key=lambda item: (item[2] > 0, -item[1] / (item[2] or 1), item[0]))


def _better_of_two(items, room, candidates):
    greedy = _fill(_by_efficiency(items), room)
    best = max((x for x in candidates if x[2] <= room), key=lambda x: x[1], default=None)
    worth = sum(p for i, p, _ in items if i in greedy)
    return {best[0]} if best and best[1] > worth else greedy


def no_lone_item(oracle, query, *, sound=False):
    """Greedy by efficiency, never compared with the best single item."""
    items = _items(oracle)
    return query in _better_of_two(items, _room(oracle), items if sound else [])


def top_twelve(oracle, query, *, sound=False):
    """Packs from the twelve most profitable items alone."""
    items = sorted(_items(oracle), key=lambda item: (-item[1], item[0]))[: None if sound else 12]
    return query in _better_of_two(items, _room(oracle), items)


@lru_cache(maxsize=64)
def _best(items, room):
    frontier = [(0, 0, frozenset())]  # weight, profit and items, with both rising
    for i, p, w in items:
        grown = [(a + w, b + p, s | {i}) for a, b, s in frontier if a + w <= room]
        merged, frontier = sorted(frontier + grown, key=lambda x: (x[0], -x[1])), []
        for entry in merged:
            if not frontier or entry[1] > frontier[-1][1]:
                frontier.append(entry)
    return frontier[-1][2]


def query_first(oracle, query, *, sound=False):
    """Each run starts its table at its own item, so runs break ties differently."""
    items = _items(oracle)
    start = 0 if sound else query
    return query in _best(tuple(items[start:] + items[:start]), _room(oracle))


def skips_weightless(oracle, query, *, sound=False):
    """Drops items of weight 0, to avoid a division."""
    items = [item for item in _items(oracle) if sound or item[2] > 0]
    return query in _best(tuple(items), _room(oracle))


def _in_set(oracle, v, rank, known, depth, most):
    if depth == 0:
        return True
    if v not in known:
        lower = sorted((w for w in _neighbors(oracle, v, most) if rank(w) < rank(v)), key=rank)
        known[v] = not any(_in_set(oracle, w, rank, known, depth - 1, most) for w in lower)
    return known[v]


def shallow_mis(oracle, query, *, sound=False):
    """Greedy by label, with the recursion cut off at depth 20."""
    return _in_set(oracle, query, int, {}, -1 if sound else 20, None)


def few_neighbors(oracle, query, *, sound=False):
    """Random greedy, reading at most 16 neighbours of a vertex."""
    return _in_set(oracle, query, oracle.hash, {}, -1, None if sound else 16)


def degree_ties(oracle, query, *, sound=False):
    """Greedy by degree, and then by the last digit of the label."""
    degree = lru_cache(maxsize=None)(oracle.degree)
    return _in_set(oracle, query, lambda v: (degree(v), v % 10, v * sound), {}, -1, None)


def _component(oracle, start, radius=None):
    lists, layer, steps = {}, [start], 0
    while layer and (radius is None or steps <= radius):
        lists |= {v: _neighbors(oracle, v) for v in layer}
        layer, steps = sorted({w for v in layer for w in lists[v]} - set(lists)), steps + 1
    return lists


def _match(lists):
    partner = {}
    for v in sorted(lists):
        for w in sorted(lists[v]):
            if v not in partner and w not in partner:
                partner[v], partner[w] = w, v
    return partner


def vertex_zero(oracle, query, *, sound=False):
    """`or None` turns the partner 0 into no partner."""
    partner = _match(_component(oracle, query)).get(query)
    return partner if sound else partner or None


def near_matching(oracle, query, *, sound=False):
    """Greedy by label, within distance 10."""
    return _match(_component(oracle, query, None if sound else 10)).get(query)


def _parity(lists, root, v):
    side, waiting = {root: False}, [root]
    for u in waiting:
        for w in lists.get(u, ()):
            if w not in side:
                side[w] = not side[u]
                waiting.append(w)
    return side[v]


def near_anchor(oracle, query, *, sound=False):
    """Colours by the distance from the least label within distance 14."""
    lists = _component(oracle, query, None if sound else 14)
    return _parity(lists, min(lists), query)


def assumes_connected(oracle, query, *, sound=False):
    """Colours by the distance from vertex 0, which may be in another component."""
    lists = _component(oracle, query)
    return _parity(lists, min(lists), query) if sound or 0 in lists else False


FLAWS = {
    strict_fit: ("knapsack-maximal", 1),
    short_memory: ("knapsack-maximal", 26),
    generous: ("knapsack-maximal", 2),
    no_lone_item: ("knapsack-approx", 2),
    top_twelve: ("knapsack-approx", 14),
    query_first: ("knapsack-optimal", 2),
    skips_weightless: ("knapsack-optimal", 1),
    shallow_mis: ("mis", 22),
    few_neighbors: ("mis", 18),
    degree_ties: ("mis", 11),
    vertex_zero: ("matching", 2),
    near_matching: ("matching", 12),
    near_anchor: ("two-coloring", 16),
    assumes_connected: ("two-coloring", 3),
}
