"""A sparse instance remembers a predicate's answers only if nothing else can change them."""

import lcasim

LIMIT = 0.5


def above_global(profit, weight):
    return weight > LIMIT


def above_closure(limit):
    return lambda profit, weight: weight > limit


def above_default(limit):
    return lambda profit, weight, limit=limit: weight > limit


def found(where):
    instance = lcasim.SparseKnapsack(100, capacity=1, default=(0, 0), exceptions={7: (1, 0.75)})
    return instance.scan(0, 50, where, 1).index.tolist()


def test_the_same_code_with_other_values_is_asked_again(monkeypatch):
    for above in (above_closure, above_default):
        assert [found(above(limit)) for limit in (0.5, 0.9, 0.5)] == [[7], [], [7]]
    assert found(above_global) == [7]
    monkeypatch.setitem(globals(), "LIMIT", 0.9)
    assert found(above_global) == []


def test_predicates_that_differ_only_in_a_constant_are_told_apart():
    assert [found(lambda p, w: w > 0.5), found(lambda p, w: w > 0.9)] == [[7], []]
