"""The search for flaws of rounding in `knapsack-optimal`, against brute force."""

from itertools import compress, product

import numpy as np
import pytest

import lcasim
from lcasim.knapsack.candidates.rounding import rescale_weights
from lcasim.knapsack.space import OptimalKnapsacks


def items_of(candidate):
    return [(profit, weight) for count, profit, weight in candidate["groups"] for _ in range(count)]


def optimum(items, capacity):
    subsets = (list(compress(items, mask)) for mask in product((0, 1), repeat=len(items)))
    return max(sum(p for p, _ in s) for s in subsets if sum(w for _, w in s) <= capacity)


def branch_and_bound(items, capacity, bound_of):
    """The best value that the textbook search finds, with efficiencies compared as floats."""
    items = sorted(items, key=lambda item: -item[0] / item[1] if item[1] else -np.inf)
    best = 0

    def bound(start, value, room):
        for profit, weight in items[start:]:
            if weight > room:
                return bound_of(value, profit, weight, room) if profit else value
            value += profit
            room -= weight
        return value

    def search(start, value, room):
        nonlocal best
        best = max(best, value)
        if start < len(items) and bound(start, value, room) > best:
            profit, weight = items[start]
            if weight <= room:
                search(start + 1, value + profit, room - weight)
            search(start + 1, value, room)

    search(0, 0, capacity)
    return best


def exact_bound(value, profit, weight, room):
    return value + profit * room // weight


def drawn_with_optima(largest, count):
    space, rng = OptimalKnapsacks(largest), np.random.default_rng(0)
    candidates = [space.draw(rng, 6) for _ in range(count)]
    instances = [(items_of(candidate), candidate["capacity"]) for candidate in candidates]
    return [(items, capacity, optimum(items, capacity)) for items, capacity in instances]


def failures(instances, bound_of):
    return sum(
        branch_and_bound(items, capacity, bound_of) != best for items, capacity, best in instances
    )


@pytest.mark.slow
def test_draws_break_each_bound_in_floats_and_not_the_exact_one():
    instances = drawn_with_optima(1000, 2000)
    assert failures(instances, exact_bound) == 0
    assert failures(instances, lambda value, p, w, room: value + int(p / w * room)) > 0
    assert failures(instances, lambda value, p, w, room: value + int(p * (room / w))) > 0
    assert failures(instances, lambda value, p, w, room: value + int(room / (w / p))) > 0


@pytest.mark.slow
def test_draws_of_long_numbers_break_a_sort_in_floats():
    assert failures(drawn_with_optima(10**12, 500), exact_bound) > 0


@pytest.mark.parametrize("largest", [1, 2, 1000, 10**12])
@pytest.mark.parametrize("n", [1, 2, 3, 50])
def test_every_candidate_keeps_to_the_limits(largest, n):
    space, rng = OptimalKnapsacks(largest), np.random.default_rng(0)
    for _ in range(25):
        larger = space.draw(rng, 2 * n)
        drawn = space.draw(rng, n)
        for candidate in (drawn, space.mutate(drawn, rng, n), space.mutate(larger, rng, n)):
            items = np.array(items_of(candidate))
            assert 1 <= len(items) <= n
            assert 0 <= items.min() <= items.max() <= largest
            assert items[:, 1].max() <= candidate["capacity"]


def test_rescaling_changes_only_the_unit_of_weight():
    candidate = {"capacity": 147, "groups": [[1, 2, 98], [2, 3, 147]]}
    rng = np.random.default_rng(0)
    units = set()
    for _ in range(20):
        groups, capacity = rescale_weights(candidate, rng, largest=1000)
        unit = capacity // 3
        assert groups.tolist() == [[1, 2, 2 * unit], [2, 3, 3 * unit]]
        assert capacity == 3 * unit <= 1000
        units.add(unit)
    assert len(units) > 10


@pytest.mark.parametrize(
    ("profit", "weight", "capacity", "closeness"),
    [
        pytest.param([2, 3], [98, 147], 147, 1, id="tight"),
        pytest.param([0.2, 0.3], [0.98, 1.47], 1.47, 1, id="tight-in-decimals"),
        pytest.param([4, 6], [98, 147], 147, 1 / 2, id="greedy-is-2-short"),
        pytest.param([2, 3], [1, 3], 3, 1 / 2, id="the-bound-is-1-too-high"),
        pytest.param([1, 3], [98, 147], 147, 0, id="greedy-is-optimal"),
        pytest.param([0, 3], [0, 0], 1, 0, id="everything-fits"),
    ],
)
def test_closeness_is_1_only_where_the_least_error_would_show(profit, weight, capacity, closeness):
    instance = lcasim.Knapsack(profit, weight, capacity)
    assert OptimalKnapsacks().closeness(instance, np.array([False, True])) == (closeness,)
