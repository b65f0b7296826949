"""The optimum, against brute force and on the cases that other knapsack tools get wrong."""

from fractions import Fraction
from itertools import compress, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcasim import InputError, Knapsack
from lcasim.knapsack import core_search, solver
from lcasim.knapsack.numbers import stable_order

quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)
HUGE = 9 * 10**18


def brute_force(profit, weight, capacity):
    return max(
        sum(compress(profit, mask))
        for mask in product((0, 1), repeat=len(profit))
        if sum(compress(weight, mask)) <= capacity
    )


def by_table(profit, weight, capacity):
    best = [0] * (capacity + 1)
    for p, w in zip(profit, weight, strict=True):
        best = best[:w] + [max(a, b + p) for a, b in zip(best[w:], best, strict=False)]
    return best[-1]


def optimum(profit, weight, capacity):
    low, high = Knapsack(profit, weight, capacity).optimum_bounds
    assert low == high
    return low


@st.composite
def instances(draw, numbers):
    items = draw(st.lists(st.tuples(numbers, numbers), min_size=1, max_size=9))
    profit, weight = map(list, zip(*items, strict=True))
    # Capacities at and beside the weight of some subset are where mistakes show.
    subset = sum(w for w in weight if draw(st.booleans()))
    return profit, weight, max(0, subset + draw(st.integers(-1, 1)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "numbers",
    [
        st.integers(0, 12),
        st.integers(10**10, 10**10 + 100),
        st.integers(HUGE, HUGE + 1000),  # floats cannot tell these efficiencies apart
        st.integers(0, 5) | st.integers(0, 2**63 - 1),
    ],
    ids=["small", "jooken-like", "huge", "mixed"],
)
@quick
@given(data=st.data())
def test_agrees_with_brute_force(numbers, data):
    profit, weight, capacity = data.draw(instances(numbers))
    best = brute_force(profit, weight, capacity)
    assert optimum(profit, weight, capacity) == best
    chosen = solver.solve(np.array(profit), np.array(weight), capacity, want_items=True).chosen
    assert sum(compress(profit, chosen)) == best
    assert sum(compress(weight, chosen)) <= capacity


@pytest.mark.slow
@quick
@given(instances(st.integers(0, 300)), st.sampled_from([10, 100, 10**6]))
def test_decimals_mean_what_was_typed(instance, scale):
    profit, weight, capacity = instance
    found = optimum([p / scale for p in profit], [w / scale for w in weight], capacity / scale)
    assert found == Fraction(brute_force(profit, weight, capacity), scale)


def correlated(seed):
    rng = np.random.default_rng(seed)
    weight = rng.integers(1, 100, 40)
    profit = weight + [10, rng.integers(0, 10, 40), -weight % 3][seed % 3]
    return profit.tolist(), weight.tolist(), int(weight.sum()) // 2


@pytest.mark.parametrize("quick_states", [solver._QUICK_STATES, 0], ids=["search", "table"])
def test_both_methods_agree_with_the_textbook_table(quick_states, monkeypatch):
    monkeypatch.setattr(solver, "_QUICK_STATES", quick_states)
    for instance in map(correlated, range(15)):
        assert optimum(*instance) == by_table(*instance)


@pytest.mark.parametrize(
    "limits",
    [
        {"_QUICK_STATES": 0, "_MAX_STATES": 1500, "_MAX_TABLE_CELLS": 0},
        {"MAX_CORE_ITEMS": 3, "_NEAREST_ITEMS": 2},
        {"_MAX_LIVE_STATES": 2, "_MAX_TABLE_WIDTH": 0},
    ],
)
def test_bounds_hold_when_the_effort_runs_out(limits, monkeypatch):
    for name, value in limits.items():
        for module in (solver, core_search):
            if hasattr(module, name):
                monkeypatch.setattr(module, name, value)
    unproven = 0
    for instance in map(correlated, range(15)):
        low, high = Knapsack(*instance).optimum_bounds
        assert low <= by_table(*instance) <= high
        unproven += low < high
    assert unproven > 0


@pytest.mark.parametrize(
    ("profit", "weight", "capacity", "best"),
    [
        pytest.param([HUGE + 1, HUGE + 2, HUGE + 3], [1, 1, 1], 2, 2 * HUGE + 5, id="huge-total"),
        pytest.param([2, 3, 4], [HUGE, HUGE, HUGE + 1], 2 * HUGE, 5, id="huge-weights"),
        pytest.param(
            [5_001_000_072, 5_001_000_057, 4_998_999_950],
            [5_001_000_098, 5_001_000_034, 4_998_999_960],
            10**10,
            10_000_000_007,
            id="products-past-64-bits",
        ),
        pytest.param([1, 1], [0.1, 0.2], 0.3, 2, id="decimals-fill-exactly"),
        pytest.param([1, 1], [0.1, 0.2], 0.299999999999999, 1, id="decimals-just-overfill"),
        pytest.param([0.1, 0.2], [1, 1], 2, Fraction(3, 10), id="decimal-profits"),
        pytest.param([9, 5], [10, 1], 10, 9, id="weighs-the-capacity"),
        pytest.param([900, 5], [11, 1], 10, 5, id="weighs-more"),
        pytest.param([900], [11], 10, 0, id="nothing-fits"),
        pytest.param([4, 5, 0], [0, 1, 0], 0, 4, id="weightless-at-capacity-0"),
        pytest.param([100, 1, 50], [10, 0, 6], 10, 101, id="weightless-once-used-up"),
        pytest.param([1, 2, 3], [1, 2, 3], 100, 6, id="everything-fits"),
        pytest.param([0, 0], [1, 2], 2, 0, id="no-profit"),
    ],
)
def test_known_traps(profit, weight, capacity, best):
    assert optimum(profit, weight, capacity) == best


def test_totals_are_exact_past_64_bits():
    knapsack = Knapsack([HUGE + 1] * 3, [0.1] * 3, 1)
    assert (knapsack.total_profit, knapsack.total_weight) == (3 * HUGE + 3, Fraction(3, 10))


def test_many_identical_items():
    assert optimum(np.full(10**5, 3), np.full(10**5, 2), 100_001) == 150_000
    copies, capacity = 20_000, 99_999
    best = max(7 * k + 10 * ((capacity - 6 * k) // 9) for k in range(capacity // 6 + 1))
    assert optimum([7, 10] * copies, [6, 9] * copies, capacity) == best


@pytest.mark.parametrize(
    ("profit", "weight", "capacity", "message"),
    [
        ([1, 2, 3], [1, 2], 5, "3 profits.*2 weights"),
        ([], [], 5, "0 items"),
        ([1, -2], [1, 2], 5, "profit of item 1"),
        ([1, 2], [float("nan"), 2], 5, "weight of item 0"),
        ([1, 2], [1, float("inf")], 5, "weight of item 1"),
        ([1, 2], [1, 2], -1, "capacity"),
        ([2**63, 1], [1, 2], 5, "profit of item 0"),
    ],
)
def test_bad_arrays_are_refused(profit, weight, capacity, message):
    with pytest.raises(InputError, match=message):
        Knapsack(profit, weight, capacity)


@pytest.mark.parametrize("seed", range(4))
def test_giants_among_a_crowd_against_the_textbook_table(seed):
    rng, capacity = np.random.default_rng(seed), 3000
    profit = np.append(rng.integers(1, 9, 2100), rng.integers(1000, 9000, 4) * seed)
    weight = np.append(rng.integers(1, 9, 2100), rng.integers(1501, 3001, 4))
    table = np.zeros(capacity + 1, int)
    for p, w in zip(profit, weight, strict=True):
        table[w:] = np.maximum(table[w:], table[:-w] + p)
    best = solver.solve(profit, weight, capacity, want_items=True)
    assert best.low == best.high == table[-1] == profit[best.chosen].sum()
    assert weight[best.chosen].sum() <= capacity


@pytest.mark.parametrize("values", [[0, 1, 2**62, 2**62 + 1], [0.0, 1.0, 1 + 2**-52, 1e-50, 3e9]])
def test_the_quick_stable_order_is_numpys(values):
    drawn = np.random.default_rng(0).choice(values, 5000)
    assert (stable_order(drawn) == np.argsort(drawn, kind="stable")).all()
