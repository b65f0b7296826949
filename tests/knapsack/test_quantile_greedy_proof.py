"""The proof in docs/quantile-greedy.md, tested on its ideal algorithm in exact fractions.

The ideal algorithm shares nothing with the planner but the shared random numbers. Its variables
have the letters of the proof.
"""

import random
from fractions import Fraction
from functools import cache
from math import ceil, floor, lcm, log, log1p, log2

import numpy as np
import pytest

import lcasim
from lcasim.knapsack.quantile_greedy import quantile_greedy
from lcasim.model.randomness import TrialSeed, root_key

RHO = Fraction(1, 10)


def oracle_for(instance, budget, seed, run=0):
    access = frozenset({"sample", "totals"})
    return lcasim.KnapsackOracle(instance, None, budget, access, TrialSeed(root_key(seed), 0), run)


def as_typed(number):
    return Fraction(str(number))


class Ideal:
    def __init__(self, instance, epsilon, seed):
        self.hash = oracle_for(instance, 0, seed).hash
        self.epsilon = epsilon = as_typed(epsilon)
        self.theta = epsilon / 4
        self.u = self.theta * epsilon / 20
        self.s = Fraction(3, 10) * epsilon / Fraction(log(8 * (floor(1 / self.u) + 1) / RHO))
        self.g = epsilon / 40
        self.C = ceil(1 / self.g) + 1
        self.B = ceil(8 / (RHO * (epsilon / 20) ** 2))
        self.H = Fraction(3, 10) * epsilon
        self.tau = (RHO / 2) / (2 / self.s + 4 * ceil(log2(self.C * self.B + 1)) / self.H)

        profits = [as_typed(profit) for profit in instance.profit.tolist()]
        total_profit = sum(profits)
        self.p = [profit / total_profit for profit in profits]
        self.w = [as_typed(weight) for weight in instance.weight.tolist()]
        self.K = as_typed(instance.capacity)
        self.large = [i for i in range(instance.n) if self.p[i] > self.theta]
        self.small = [i for i in range(instance.n) if self.p[i] <= self.theta]
        profitable = [i for i in self.small if self.p[i]]
        self.greedy_order = sorted(profitable, key=lambda i: self.w[i] / self.p[i])

        self.choose_large()
        self.cell = {i: self.cell_of(i) for i in self.small}
        self.c = self.F(self.R) - self.H - 2 * self.g
        self.h = Fraction(self.hash(0, "quantile-greedy window")) * self.H
        x = self.cut()
        self.A = [i for i in self.small if self.cell[i] < x]
        self.solution = sorted(self.S + self.A)

    def profit(self, items):
        return sum(self.p[i] for i in items)

    def weight(self, items):
        return sum(self.w[i] for i in items)

    def F(self, room):
        value = 0
        for i in self.greedy_order:
            if self.w[i] > room:
                return value + self.p[i] * room / self.w[i]
            value += self.p[i]
            room -= self.w[i]
        return value

    def choose_large(self):
        lightest = {0: (0, [])}
        for i in self.large:
            for total, (weight, members) in list(lightest.items()):
                new_total = total + floor(self.p[i] / self.u)
                new_weight = weight + self.w[i]
                is_lighter = new_total not in lightest or new_weight < lightest[new_total][0]
                if new_weight <= self.K and is_lighter:
                    lightest[new_total] = (new_weight, [*members, i])
        self.bonuses, scored = [], []
        for total, (weight, members) in lightest.items():
            bonus = self.s * Fraction(-log1p(-self.hash(total, "quantile-greedy bonus")))
            self.bonuses.append(bonus)
            scored.append((self.profit(members) + self.F(self.K - weight) + bonus, members))
        scored.sort(reverse=True)
        self.lead = scored[0][0] - scored[1][0] if len(scored) > 1 else 1
        self.S = scored[0][1]
        self.R = self.K - self.weight(self.S)

    def cell_of(self, i):
        item_class = self.C - 1
        if self.w[i]:
            item_class = min(floor(self.p[i] * self.R / self.w[i] / self.g), self.C - 1)
        bucket = floor(Fraction(self.hash(i, "quantile-greedy bucket")) * self.B)
        return (self.C - 1 - item_class) * self.B + bucket

    def V(self, x):
        return self.profit(i for i in self.small if self.cell[i] < x)

    def bisection(self):
        """Each midpoint with V(x) − c, without stopping; and the final low end."""
        low, high, midpoints = 0, self.C * self.B + 1, []
        while high - low > 1:
            x = (low + high) // 2
            gap = self.V(x) - self.c
            midpoints.append((x, gap))
            if gap < 0:
                low = x
            else:
                high = x
        return midpoints, low

    def cut(self):
        self.midpoints, low = self.bisection()
        return next((x for x, gap in self.midpoints if abs(gap) <= self.h), low)

    def meets_both_events(self):
        cell_profit = dict.fromkeys(self.cell.values(), 0)
        for i, cell in self.cell.items():
            cell_profit[cell] += self.p[i]
        are_cells_light = all(profit <= self.H for profit in cell_profit.values())
        return are_cells_light and max(self.bonuses) <= Fraction(3, 10) * self.epsilon

    def has_good_seed(self):
        margins = [abs(abs(gap) - self.h) for _, gap in self.midpoints]
        return min(self.lead, *margins) > 2 * self.tau

    def optimum(self):
        """By trying every set, and keeping the lightest one for each exact profit."""
        profit_scale = lcm(*(p.denominator for p in self.p))
        weight_scale = lcm(*(w.denominator for w in [*self.w, self.K]))
        room_by_profit = {0: int(self.K * weight_scale)}
        for p, w in zip(self.p, self.w, strict=True):
            p, w = int(p * profit_scale), int(w * weight_scale)
            for profit, room in list(room_by_profit.items()):
                if room - w >= room_by_profit.get(profit + p, 0):
                    room_by_profit[profit + p] = room - w
        return Fraction(max(room_by_profit), profit_scale)


def nasty_instance(rng):
    """A few large items among many small ones, with ties, zeros, and items that cannot fit."""
    small_profits = rng.choice([[1], [1, 2], [0, 1, 2, 3]])
    profit = [rng.choice(small_profits) for _ in range(rng.choice([0, 10, 40, 40]))]
    profit += [rng.choice([4, 5, 10, 20]) for _ in range(rng.choice([0, 0, 2, 5]))]
    if not any(profit):
        profit.append(1)
    rng.shuffle(profit)
    weights = rng.choice([[1], [1, 2, 3], [0, 0, 1, 5], [1, 2, 1000], range(1, 30), None])
    weight = [rng.choice(weights) if weights else p for p in profit]
    some_items = sum(w for w in weight if w < 1000 and rng.random() < 0.6)
    capacity = rng.choice([0, max(weight), sum(weight), some_items, some_items, some_items + 1])

    match rng.choice(["whole", "decimal", "above 2^53", "17 digits"]):
        case "decimal":
            profit = [p / 10 for p in profit]
            weight = [w / 100 for w in weight]
            capacity /= 100
        case "above 2^53":
            profit = [p * (2**53 + 1) for p in profit]
            weight = [w * 2**53 + rng.choice([0, 1]) for w in weight]
            capacity *= 2**53
        case "17 digits":
            weight = [w / 7000 for w in weight]
            capacity /= 7000
    return lcasim.Knapsack(profit, weight, capacity)


@cache
def solved_cases():
    cases = []
    for seed in range(400):
        rng = random.Random(seed)
        instance = nasty_instance(rng)
        epsilon = rng.choice([0.1, 0.2, 0.25, 0.4, 0.8])
        cases.append((instance, epsilon, seed, Ideal(instance, epsilon, seed)))
    return cases


def planned_solution(instance, epsilon, seed, run=0):
    budget = lcasim.proven_sample_size(epsilon, float(RHO))
    rule = quantile_greedy(oracle_for(instance, budget, seed, run), epsilon=epsilon)
    items = instance.batch(np.arange(instance.n))
    if run == 0:
        return np.flatnonzero(rule(items)).tolist()
    # A single query takes another path through the code, so the other runs are asked singly.
    return [i for i in range(instance.n) if rule(items[i : i + 1])[0]]


@pytest.mark.slow
def test_the_cases_reach_every_part_of_the_algorithm():
    ideals = [ideal for *_, ideal in solved_cases()]
    assert sum(bool(ideal.S and ideal.A) for ideal in ideals) >= 20
    assert sum(bool(ideal.S) and ideal.R == 0 for ideal in ideals) >= 10
    assert sum(ideal.K == 0 and bool(ideal.A) for ideal in ideals) >= 2
    never_stopped = [i for i in ideals if all(abs(gap) > i.h for _, gap in i.midpoints)]
    assert sum(bool(ideal.A) for ideal in never_stopped) >= 10


@pytest.mark.slow
def test_the_ideal_solution_fits_on_every_seed():
    for *_, seed, ideal in solved_cases():
        assert ideal.weight(ideal.solution) <= ideal.K, seed


@pytest.mark.slow
def test_the_ideal_solution_is_within_epsilon_on_seeds_that_meet_both_events():
    cases = [(seed, ideal) for *_, seed, ideal in solved_cases() if ideal.meets_both_events()]
    assert len(cases) >= (1 - RHO / 4) * len(solved_cases())
    for seed, ideal in cases:
        assert ideal.profit(ideal.solution) >= ideal.optimum() - ideal.epsilon, seed


@pytest.mark.slow
def test_at_the_proven_budget_runs_give_the_ideal_solution_on_good_seeds():
    cases = [case for case in solved_cases() if case[-1].has_good_seed()]
    assert len(cases) >= (1 - RHO / 2) * len(solved_cases())
    for instance, epsilon, seed, ideal in cases:
        for run in range(2):
            assert planned_solution(instance, epsilon, seed, run) == ideal.solution, seed


BIG = 2**53
ON_A_BORDER = {
    # At ε = 0.1 an item is large above 1/40 of the total profit.
    "profits at θ": ([1] * 40, [1] * 40, 30),
    "decimal profits at θ": ([0.07] * 40, [1] * 40, 30),
    "profits on both sides of θ": ([BIG - 1, BIG, BIG, BIG + 1] * 10, [1] * 40, 30),
    # Here u is 1/8000 of the total profit.
    "multiples of u": ([2320, 2319, 1160, 1161, 1040], [3, 3, 1, 1, 1], 4),
    "decimal multiples of u": ([0.29, 0.289875, 0.145, 0.145125, 0.13], [3, 3, 1, 1, 1], 4),
    "just beside multiples of u": ([29 * BIG - 1, 29 * BIG, 42 * BIG + 1], [1, 1, 2], 1),
    # These efficiencies are multiples of g = 1/400, or just below one.
    "efficiencies on a class border": ([1] * 100, [1] * 100, 57),
    "decimal efficiencies on a border": ([0.1] * 100, [0.3] * 100, 17.1),
    "efficiencies on both sides": ([1] * 100, [BIG * 4, BIG * 4 + 1] * 50, BIG * 4 * 57),
}


@pytest.mark.parametrize("name", ON_A_BORDER)
def test_runs_give_the_ideal_solution_where_floats_would_round_the_wrong_way(name):
    instance = lcasim.Knapsack(*ON_A_BORDER[name])
    for seed in range(8):
        ideal = Ideal(instance, 0.1, seed)
        for run in range(2):
            assert planned_solution(instance, 0.1, seed, run) == ideal.solution, seed
