"""Intervals against the binomial and multinomial laws themselves."""

import numpy as np
import pytest
from scipy import stats

from lcasim.statistics.intervals import interval
from lcasim.statistics.paired import differ, difference_interval


@pytest.mark.parametrize("errors", [998, 999, 1000, 1001])
@pytest.mark.parametrize("trials", [2000, 10_100, 10**6, 10**9, 10**12])
@pytest.mark.parametrize("risk", [0.05, 1e-8])
def test_each_end_has_its_tail_where_scipys_inverse_fails(errors, trials, risk):
    low, high = interval(errors, trials, risk)
    assert stats.binom.sf(errors - 1, trials, low) == pytest.approx(risk / 2, rel=1e-4)
    assert stats.binom.cdf(errors, trials, high) == pytest.approx(risk / 2, rel=1e-4)
    assert interval(trials - errors, trials, risk) == pytest.approx((1 - high, 1 - low), abs=1e-9)


SHARES = [(0, 0), (0.002, 0), (0.03, 0), (0.3, 0), (0.02, 0.02), (0.1, 0.3), (0.5, 0.5), (0.9, 0.1)]


@pytest.mark.parametrize("trials", [1, 12, 60])
def test_the_paired_interval_and_test_keep_their_risk_exactly(trials):
    counts = [(b, c) for b in range(trials + 1) for c in range(trials + 1 - b)]
    low, high = np.array([difference_interval(b, c, trials) for b, c in counts]).T
    told = np.array([differ(b, c, 0.05) for b, c in counts])
    outcomes = [(b, c, trials - b - c) for b, c in counts]
    for p, q in [*SHARES, *np.random.default_rng(0).dirichlet([1, 1, 1], 60)[:, :2]]:
        chance = stats.multinomial.pmf(outcomes, trials, [p, q, max(0, 1 - p - q)])
        assert chance[(low <= p - q) & (p - q <= high)].sum() >= 0.95
        assert p != q or chance[told].sum() <= 0.05


@pytest.mark.parametrize(("p", "q"), SHARES)
def test_the_paired_interval_covers_in_simulation_and_is_not_wasteful(p, q):
    draws = np.random.default_rng(1).multinomial(1500, [p, q, max(0, 1 - p - q)], 1000)
    low, high = np.array([difference_interval(b, c, 1500) for b, c, _ in draws]).T
    assert np.mean((low <= p - q) & (p - q <= high)) >= 0.93  # 0.95, less three sigma
    wald = 2 * 1.96 * np.sqrt((p + q - (p - q) ** 2) / 1500)
    assert np.mean(high - low) <= 1.1 * wald + 0.005


def test_no_discordant_trial_still_leaves_room_on_both_sides():
    low, high = difference_interval(0, 0, 100)
    assert -low == high == pytest.approx(1 - 0.025 ** (1 / 100))
    assert not differ(0, 0, 0.05)
