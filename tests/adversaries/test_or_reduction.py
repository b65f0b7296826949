"""The OR reductions and their strategies, against the formulas. Here f = min(1, q/(n − 1))."""

from fractions import Fraction

import pytest

from adversaries.or_reduction import OrApprox, OrExact, or_minimax, or_sample, or_scan, or_totals
from lcasim.knapsack.read_all import read_all
from lcasim.model.baselines import always_no, always_yes, coin

either_kind = pytest.mark.parametrize("kind", [OrExact, OrApprox])


@pytest.mark.slow
@either_kind
@pytest.mark.parametrize("p_one", ["0", "0.3", "0.5", "0.8", "1"])
def test_deterministic_strategies_and_the_floor_at_small_n(kind, p_one, exact_error):
    p = Fraction(p_one)
    for n in range(2, 9):
        adversary = kind(n, float(p))
        assert exact_error(adversary, always_yes, 0) == p
        assert exact_error(adversary, always_no, 0) == 1 - p
        assert exact_error(adversary, or_totals, 0) == 0
        for q in range(n + 2):
            missed = p * (1 - min(1, Fraction(q, n - 1)))
            assert exact_error(adversary, or_scan, q) == missed
            assert exact_error(adversary, read_all, q) == missed
            assert adversary.floor(q) == min(1 - p, missed)


@pytest.mark.parametrize(("alpha", "last"), [(1, None), (1, 0.999), (0.01, None), (0.3, 0.299)])
def test_one_answer_is_right_in_each_case_for_any_alpha(alpha, last, exact_error):
    adversary = OrApprox(5, 0.25, alpha, last)
    assert exact_error(adversary, always_yes, 0) == Fraction(1, 4)
    assert exact_error(adversary, always_no, 0) == Fraction(3, 4)
    assert exact_error(adversary, or_scan, 4) == 0


@pytest.mark.slow
@either_kind
@pytest.mark.parametrize("f", [0.1, 0.7, 1])
def test_or_scan_at_large_n(kind, f, assert_measures):
    assert_measures(kind(10**12 + 1), or_scan, int(f * 10**12), (1 - f) / 2)


@pytest.mark.slow
@pytest.mark.parametrize("p_one", [0, 1])
@pytest.mark.parametrize("f", [0, 0.5, 0.8, 1])
def test_or_minimax_at_large_n(p_one, f, assert_measures):
    assert_measures(OrExact(10**12 + 1, p_one), or_minimax, int(f * 10**12), (1 - f) / (2 - f))


@pytest.mark.parametrize("one", [0, 1, 2, 3, None])
def test_or_minimax_has_the_same_error_on_every_input(one, assert_measures):
    class Fixed(OrExact):
        def draw(self, rng):
            return self.case(one)

    assert_measures(Fixed(5), or_minimax, 2, 1 / 3, trials=1500)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "beta"), [(OrExact, 0.5), (OrApprox, 0.25)])
@pytest.mark.parametrize("q", [0, 1, 2, 10**15])
def test_or_sample(kind, beta, q, assert_measures):
    assert_measures(kind(10**12), or_sample, q, 0.5 * (beta / (1 + beta)) ** q, trials=1500)


def test_the_coin(assert_measures):
    assert_measures(OrExact(100, 0.1), coin, 0, 0.5)


def test_draw_follows_cases(assert_draws_its_cases):
    assert_draws_its_cases(OrExact(6, 0.7))


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"n": 1}, "n is 1"),
        ({"n": 10**18 + 1}, r"10\^18"),
        ({"p_one": 1.5}, "p_one is 1.5"),
        ({"p_one": float("nan")}, "p_one is nan"),
        ({"alpha": 0}, "alpha is 0"),
        ({"last_profit": 0.5}, "last_profit is 0.5"),
        ({"last_profit": 0}, "last_profit is 0"),
    ],
)
def test_bad_parameters(params, message):
    with pytest.raises(ValueError, match=message):
        OrApprox(**{"n": 5, **params})
