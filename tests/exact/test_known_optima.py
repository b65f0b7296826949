"""The solver against values that were derived without it."""

from fractions import Fraction
from math import sqrt

import pytest

from adversaries.or_normalized import OrNormalized
from adversaries.or_reduction import OrApprox, OrExact
from adversaries.random_pair import RandomPair
from lcasim.exact import best_strategy
from lcasim.model.trial import Simulator

PAIR_TABLE = {
    (4, 1): "1/12",
    (5, 1): "3/20",
    (6, 2): "1/20",
    (7, 0): "17/42",
    (7, 1): "19/84",
    (7, 2): "2/21",
    (8, 1): "1/4",
}


class PairWithoutFloor(RandomPair):
    def floor(self, budget):
        raise AssertionError("the solver must not consult the floor")


@pytest.mark.parametrize(("n", "q"), PAIR_TABLE)
def test_the_random_pair(n, q):
    best = best_strategy(PairWithoutFloor(n), q, time_limit=600)
    assert best.proven
    assert best.error == best.lower_bound == Fraction(PAIR_TABLE[n, q])
    assert isinstance(best.error, Fraction)


@pytest.mark.parametrize(
    ("kind", "params", "block"),
    [
        (OrExact, {"p_one": 0.5}, 1),
        (OrApprox, {"p_one": 0.7, "alpha": 0.1}, 1),
        (OrNormalized, {"p_one": 0.5, "alpha": 0.5}, 5),
        (OrNormalized, {"p_one": 0.8, "alpha": 1.0}, 2),
    ],
)
def test_the_or_floors_at_every_budget(kind, params, block):
    p_one = Fraction(str(params["p_one"]))
    for n in range(block + 1, 13):
        for q in range(n + 1):
            f = min(1, Fraction(q, (n - 1) // block))
            best = best_strategy(kind(n, **params), q)
            assert best.proven
            assert best.error == best.lower_bound == min(1 - p_one, p_one * (1 - f))


@pytest.mark.parametrize(("n", "p_one"), [(2, 0.5), (5, 0.0), (6, 0.9), (10, 0.5)])
def test_the_worst_case_of_or_whatever_p_one_is(n, p_one):
    for q in range(n):
        f = Fraction(q, n - 1)
        best = best_strategy(OrExact(n, p_one), q, worst_case=True)
        assert best.proven
        assert best.error == best.lower_bound == (1 - f) / (2 - f)


@pytest.mark.parametrize("p_one", [0.0, 1.0])
def test_a_mixture_keeps_its_promise_on_either_kind_of_input(p_one):
    strategy = best_strategy(OrExact(7), 2, worst_case=True).strategy
    trials, error = 3000, 2 / 5
    measured = Simulator(OrExact(7, p_one), strategy, 2).play(0, trials).errors / trials
    assert measured == pytest.approx(error, abs=4 * sqrt(error * (1 - error) / trials))


@pytest.mark.parametrize("seconds", [1e-9, 0.2])
def test_at_the_time_limit_both_bounds_hold_and_nothing_is_proven(seconds):
    adversary = RandomPair(14)
    best = best_strategy(adversary, 1, time_limit=seconds)
    assert not best.proven
    assert best.lower_bound < adversary.floor(1) <= best.error
    assert "not proven" in str(best)


def test_the_worst_case_has_both_bounds_at_the_time_limit():
    best = best_strategy(OrExact(9), 2, worst_case=True, time_limit=1e-9)
    assert not best.proven
    assert best.lower_bound <= Fraction(3, 7) < best.error


def test_highs_prints_nothing(capfd):
    best_strategy(RandomPair(5), 1)
    print("still open")
    assert capfd.readouterr() == ("still open\n", "")
