"""The solver against values that were derived without it."""

import os
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import sqrt
from threading import Barrier

import pytest

from adversaries.all_knapsacks import AllKnapsacks
from adversaries.or_normalized import OrNormalized
from adversaries.or_reduction import OrApprox, OrExact
from adversaries.random_pair import RandomPair
from lcasim.exact import best_strategy
from lcasim.exact.highs import call_highs
from lcasim.model.trial import Simulator

PAIR_TABLE = {
    (4, 1): "1/12",
    (5, 1): "3/20",
    (6, 2): "1/20",
    (7, 0): "17/42",
    (7, 1): "19/84",
    (7, 2): "2/21",
    (8, 1): "1/4",
    (10, 2): "17/90",
}
WORST_PAIR_TABLE = {
    (3, 0): "1/3",
    (4, 0): "2/5",
    (4, 1): "1/9",
    (5, 0): "2/5",
    (5, 1): "6/35",
    (6, 1): "16/75",
    (6, 2): "1/15",
    (7, 2): "4/35",
    (8, 1): "51/196",
    (8, 2): "55/364",
    (9, 2): "5/28",
    (10, 2): "154/765",
    (10, 3): "7/60",
}


class PairWithoutFloor(RandomPair):
    def floor(self, budget):
        raise AssertionError("the solver must not consult the floor")

    worst_case_floor = floor


@pytest.mark.slow
@pytest.mark.parametrize(("n", "q"), PAIR_TABLE)
def test_the_random_pair(n, q):
    best = best_strategy(PairWithoutFloor(n), q, time_limit=600)
    assert best.proven
    assert best.error == best.lower_bound == Fraction(PAIR_TABLE[n, q])
    assert isinstance(best.error, Fraction)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "q"), WORST_PAIR_TABLE)
def test_the_worst_case_of_the_pair_with_its_hardest_distribution(n, q):
    best = best_strategy(PairWithoutFloor(n, p_light=0), q, worst_case=True, time_limit=600)
    assert best.proven and best.certified
    assert best.error == best.lower_bound == Fraction(WORST_PAIR_TABLE[n, q])
    p_light = sum(p for p, case in best.hardest.cases() if case.instance.total_weight == 1)
    assert RandomPair(n, p_light=p_light).floor(q) == best.error
    assert RandomPair(n).worst_case_floor(q) == best.error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("weights", "errors"),
    [
        ("0,1", [1 - 1 / sum(Fraction(1, k + 1) for k in range(n)) for n in range(2, 6)]),
        ("0,0.25,0.75", [Fraction(1, 3), Fraction(11, 23), Fraction(67, 115), Fraction(127, 197)]),
    ],
)
def test_all_knapsacks_with_no_probes(weights, errors):
    for n, error in enumerate(errors, 2):
        best = best_strategy(AllKnapsacks(n, weights), 0, worst_case=True, time_limit=600)
        assert (best.error, best.lower_bound, best.certified) == (error, error, True)


def test_a_bound_that_only_highs_found_says_so():
    best = best_strategy(AllKnapsacks(3), 1, worst_case=True, time_limit=600)
    assert (best.error, best.proven, best.certified) == (Fraction(1, 4), True, False)
    assert "floating point" in str(best)


def test_wrong_duals_certify_nothing_false(monkeypatch):
    def careless(solver, *args, **kwargs):
        result = solver(*args, **kwargs)
        if "eqlin" in result and result.success:
            result.eqlin.marginals = result.eqlin.marginals + 1
        return result

    monkeypatch.setattr("lcasim.exact.milp.call_highs", careless)
    best = best_strategy(RandomPair(5), 1)
    assert (best.error, best.lower_bound, best.certified) == (Fraction(3, 20),) * 2 + (False,)


@pytest.mark.slow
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
    measured = Simulator(OrExact(7, p_one), strategy, 2).simulate(0, trials).errors / trials
    assert measured == pytest.approx(error, abs=4 * sqrt(error * (1 - error) / trials))


@pytest.mark.slow
@pytest.mark.parametrize("seconds", [1e-9, 0.2])
def test_at_the_time_limit_both_bounds_hold_and_nothing_is_proven(seconds, monkeypatch):
    monkeypatch.setattr("lcasim.exact.symmetry._MOST_WORK", 0)
    adversary = RandomPair(14)
    best = best_strategy(adversary, 1, time_limit=seconds)
    assert not best.proven
    assert best.lower_bound < adversary.floor(1) <= best.error
    assert "not proven" in str(best)


@pytest.mark.parametrize(("adversary", "error"), [(OrExact(9), 3 / 7), (RandomPair(6), 1 / 15)])
def test_the_worst_case_has_both_bounds_at_the_time_limit(adversary, error):
    best = best_strategy(adversary, 2, worst_case=True, time_limit=1e-9)
    assert not best.proven
    assert best.lower_bound <= error < best.error


def test_highs_prints_nothing(capfd):
    best_strategy(RandomPair(5), 1)
    print("still open")
    assert capfd.readouterr() == ("still open\n", "")


def test_two_threads_in_the_solver_lose_no_output(capfd):
    both_inside = Barrier(2, timeout=60)

    def solver():
        both_inside.wait()
        os.write(1, b"during ")

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(call_highs, [solver] * 2))
    os.write(1, b"after")
    assert capfd.readouterr().out == "during during after"
