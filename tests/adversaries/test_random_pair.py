"""The random pair and its strategies, against the formulas. Here f = min(1, q/(n − 1))."""

from fractions import Fraction
from itertools import product

import pytest

import lcasim
from adversaries.random_pair import RandomPair, pair_optimal, pair_random, pair_window
from lcasim.knapsack.read_all import read_all
from lcasim.model.baselines import always_no, always_yes, coin

every_profit = pytest.mark.parametrize("profits", ["zero", "unit", "weight"])


def floor_by_search(n, q):
    def u(m):
        return max(0, m * (m - 1) // 2 - m * q)

    least = min((n - m) * (n - 1 - q) + 2 * u(m) + 2 * u(n - m) for m in range(n + 1))
    return Fraction(least, 2 * n * (n - 1))


def test_the_floor_is_the_least_over_every_split():
    for n in range(2, 45):
        adversary = RandomPair(n)
        assert [adversary.floor(q) for q in range(n)] == [floor_by_search(n, q) for q in range(n)]
        assert adversary.floor(n + 5) == 0


@pytest.mark.parametrize(
    ("f", "floor"), [(0, 7 / 16), (1 / 11, 0.335), (10.4**0.5 - 3, 0.2), (0.5, 0)]
)
def test_the_floor_at_large_n(f, floor):
    assert RandomPair(10**18).floor(int(f * 10**18)) == pytest.approx(floor, abs=5e-4)


@pytest.mark.parametrize("n", range(2, 14))
def test_deterministic_strategies_at_small_n(n, exact_error):
    adversary = RandomPair(n)
    assert exact_error(adversary, always_yes, 0) == Fraction(1, 2)
    assert exact_error(adversary, always_no, 0) == 1
    for q in range(n + 1):
        f = min(1, Fraction(q, n - 1))
        assert exact_error(adversary, pair_optimal, q) == adversary.floor(q)
        assert exact_error(adversary, pair_window, q) == max(0, Fraction(1, 2) - f)


@every_profit
def test_profits_do_not_matter_to_probes(profits, exact_error):
    adversary = RandomPair(7, profits)
    assert exact_error(adversary, pair_optimal, 1) == Fraction(19, 84)
    assert exact_error(adversary, read_all, 6) == 0


@pytest.mark.parametrize("f", [0, 0.2, 0.4, 1])
def test_strategies_at_large_n(f, assert_measures):
    adversary, q = RandomPair(10**12 + 1), int(f * 10**12)
    assert_measures(adversary, pair_random, q, (1 - f) / 2)
    assert_measures(adversary, pair_window, q, max(0, 0.5 - f))
    assert_measures(adversary, pair_optimal, q, adversary.floor(q))


def test_randomised_strategies_at_small_n(assert_measures):
    assert_measures(RandomPair(4), pair_random, 1, 1 / 3)
    assert_measures(RandomPair(4), coin, 0, 5 / 8)


@every_profit
@pytest.mark.parametrize("n", [2, 4])
def test_the_direct_judges_agree_with_the_general_one(n, profits):
    for (_, case), *said in product(RandomPair(n, profits).cases(), *[(True, False)] * 2):
        answers = dict(zip(case.queries, said, strict=True))
        general = lcasim.maximal(case.instance, answers)
        assert case.judge(case.instance, answers).right == general.right


def test_draw_follows_cases(assert_draws_its_cases):
    assert_draws_its_cases(RandomPair(4))


def test_what_samples_can_do_depends_on_the_profits():
    zero, unit, weight = (RandomPair(9, profits) for profits in ("zero", "unit", "weight"))
    assert "nothing to sample" in zero.refuses({"sample"})
    assert zero.refuses({"probe", "totals"}) is unit.refuses({"sample"}) is None
    assert (unit.floor_binds, weight.floor_binds) == ({"probe", "sample"}, {"probe"})


@pytest.mark.parametrize(("n", "profits"), [(1, "zero"), (5, "none")])
def test_bad_parameters(n, profits):
    with pytest.raises(ValueError, match="but must be"):
        RandomPair(n, profits)
