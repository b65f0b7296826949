"""The judges against a search of every subset, and `read-all` before them."""

import re
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lcasim
from lcasim.knapsack.read_all import read_all
from lcasim.model.trial import Simulator

QUICK = settings(derandomize=True, deadline=None, max_examples=120)
TENTHS = st.integers(0, 6)


class Small:
    """An instance in whole tenths. The judges get it as decimals, which floats cannot add."""

    def __init__(self, records, room):
        self.records, self.room, self.n = records, room, len(records)
        decimals = [(profit / 10, weight / 10) for profit, weight in records]
        exceptions = {i: record for i, record in enumerate(decimals) if record != decimals[0]}
        self.forms = [
            lcasim.Knapsack(*zip(*decimals, strict=True), room / 10),
            lcasim.SparseKnapsack(self.n, room / 10, decimals[0], exceptions),
        ]
        self.feasible = [s for s in product((False, True), repeat=self.n) if self.left(s) >= 0]

    def __repr__(self):
        return f"Small({self.records}, {self.room})"

    def left(self, subset):
        return self.room - sum(w for (_, w), x in zip(self.records, subset, strict=True) if x)

    def worth(self, subset):
        return sum(p for (p, _), x in zip(self.records, subset, strict=True) if x)

    def maximal(self):
        return [
            s
            for s in self.feasible
            if all(x or w > self.left(s) for (_, w), x in zip(self.records, s, strict=True))
        ]

    def approximate(self, alpha, beta):
        best, total = max(map(self.worth, self.feasible)), self.worth([True] * self.n)
        target = Fraction(str(alpha)) * best - Fraction(str(beta)) * total
        return [s for s in self.feasible if self.worth(s) >= target]


@st.composite
def smalls(draw):
    kinds = draw(st.lists(st.tuples(TENTHS, TENTHS), min_size=1, max_size=5))
    records = draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=7))
    return Small(records, draw(st.integers(0, 15)))


def check(judge, small, valid, data):
    asked = data.draw(st.lists(st.integers(0, small.n - 1), unique=True, min_size=1, max_size=3))
    whole = data.draw(st.sampled_from(valid) | st.tuples(*[st.booleans()] * small.n))
    for instance in small.forms:
        for given_answers in product((False, True), repeat=len(asked)):
            answers = dict(zip(asked, given_answers, strict=True))
            agrees = any(all(s[i] == answer for i, answer in answers.items()) for s in valid)
            assert judge(instance, answers).right == agrees
        verdict = judge(instance, np.array(whole))
        assert (verdict.right, verdict.feasible) == (whole in valid, whole in small.feasible)


@pytest.mark.slow
@QUICK
@given(smalls(), st.data())
def test_maximal(small, data):
    check(lcasim.maximal, small, small.maximal(), data)


@pytest.mark.slow
@QUICK
@given(smalls(), st.data())
def test_optimal(small, data):
    check(lcasim.optimal, small, small.approximate(1, 0), data)


@pytest.mark.slow
@QUICK
@given(smalls(), st.sampled_from([0, 0.3, 0.5, 0.9]), st.sampled_from([0, 0.1, 0.25]), st.data())
def test_approximate(small, alpha, beta, data):
    check(lcasim.approximate(alpha, beta), small, small.approximate(alpha, beta), data)


def test_a_trillion_equal_items_are_judged_by_counting():
    n = 10**12
    for capacity, may_refuse in ((n, False), (n - 1, True)):
        instance = lcasim.SparseKnapsack(n, capacity, (1, 1), {})
        for judge in (lcasim.optimal, lcasim.maximal):
            assert judge(instance, {5: True}).right
            assert judge(instance, {5: False}).right == may_refuse
            assert not judge(instance, {5: False, 6: False}).right


@pytest.mark.parametrize(("alpha", "beta"), [(1.1, 0), (-0.1, 0), (np.nan, 0), (0.5, -1)])
def test_bad_targets_are_refused(alpha, beta):
    with pytest.raises(lcasim.InputError, match=r"alpha|beta"):
        lcasim.approximate(alpha, beta)


def test_a_whole_solution_may_be_given_as_zeros_and_ones():
    assert lcasim.optimal(lcasim.Knapsack([1, 1, 9], [1, 1, 1], 1), np.array([0, 0, 1])).right


@pytest.mark.parametrize("query", [3, -1])
def test_a_query_that_names_no_item_is_refused(query):
    with pytest.raises(IndexError):
        lcasim.optimal(lcasim.SparseKnapsack(3, 1, (1, 1), {}), {query: True})


@pytest.mark.slow
@QUICK
@given(smalls())
def test_read_all_gives_one_solution_that_is_both_optimal_and_maximal(small):
    valid = set(small.maximal()) & set(small.approximate(1, 0))

    class Whole(lcasim.Adversary):
        n, whole = small.n, True

        def draw(self, rng):
            return lcasim.Case(instance, range(small.n), lambda _, chosen: tuple(chosen) in valid)

    for instance in small.forms:  # noqa: B007
        assert Simulator(Whole(), read_all, small.n - 1).simulate(0, 1).errors == 0


@pytest.mark.parametrize(
    ("judge", "answers", "numbers"),
    [
        (lcasim.maximal, [True, True, True], {43, 13, 30}),  # the weight, the excess, the capacity
        (lcasim.maximal, [False, True, False], {0, 11, 17}),  # the item, its weight, the room
        (lcasim.maximal, {0: False, 1: False}, {11}),  # the weight, which is also the room
        (lcasim.optimal, [True, True, False], {120, 140}),  # the value, and OPT
        (lcasim.optimal, {1: True}, {120, 140}),
        (lcasim.approximate(0.5), [True, False, False], {50, 0.5, 70, 140}),
    ],
)
def test_a_reason_gives_the_numbers_that_show_the_fault(judge, answers, numbers):
    verdict = judge(lcasim.Knapsack([50, 70, 90], [11, 13, 19], capacity=30), answers)
    assert not verdict
    assert set(map(float, re.findall(r"\d+(?:\.\d+)?", verdict.reason))) == numbers
