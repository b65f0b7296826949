"""What `refute` reports rests on fresh trials, and its intervals hold together at 95%."""

import pytest
from scipy.stats import binom

import lcasim

FIRST_ATTEMPT_RISK = 0.05 / 2  # attempt k has a risk of 0.05/(k(k + 1))
ROUNDING = 1 + 1e-6


class Rigged(lcasim.Adversary):
    """Whatever the answer, a trial fails with this probability. Its judge logs the trial's draw."""

    def __init__(self, n, error, log):
        self.n = n
        self.error = error
        self.log = log

    def draw(self, rng):
        drawn = rng.random()

        def judge(instance, answers):
            self.log.append(drawn)
            return drawn >= self.error

        return lcasim.Case(lcasim.SparseKnapsack(self.n, 1, (1, 1), {}), [0], judge)


def refute_rigged(*, error, level, shrinks=False):
    """Search a space that draws only the size 2. Give the result, and the judged trials' draws."""
    log = []

    class Sizes(lcasim.SearchSpace):
        def draw(self, rng, n):
            return 2

        def simpler(self, size):
            return [1] if shrinks and size == 2 else []

        def adversary(self, size):
            return Rigged(size, error, log)

    found = lcasim.refute("always-yes", Sizes, budget=0, level=level, effort=0.01, progress=False)
    assert found.refuted
    return found, log


def risk_of(found):
    """The risk at which Clopper and Pearson's interval has the lower end that was reported."""
    return 2 * binom.sf(found.errors - 1, found.trials, found.error_low)


def test_the_looks_of_one_attempt_share_its_risk():
    # A higher level takes more trials to refute, so these searches stop at different looks.
    risk_by_look = {}
    for level in (0.3, 0.7, 0.85):
        found, _ = refute_rigged(error=1, level=level)
        risk_by_look[found.trials] = risk_of(found)
    assert len(risk_by_look) == 3
    assert sum(risk_by_look.values()) <= FIRST_ATTEMPT_RISK * ROUNDING


def test_the_second_attempt_has_a_third_of_the_risk_of_the_first():
    first, _ = refute_rigged(error=1, level=0.3)
    second, _ = refute_rigged(error=1, level=0.3, shrinks=True)
    assert (first.n, second.n) == (2, 1)
    assert risk_of(second) <= risk_of(first) / 3 * ROUNDING


def test_the_upper_end_has_the_same_risk_as_the_lower():
    found, _ = refute_rigged(error=0.7, level=0.3)
    upper_risk = 2 * binom.cdf(found.errors, found.trials, found.error_high)
    assert upper_risk == pytest.approx(risk_of(found), rel=1e-4)


def test_confirmation_uses_no_trial_of_the_search():
    found, draws = refute_rigged(error=0.7, level=0.3)
    assert len(draws) > found.trials >= 16
    # One failing trial may be run again in order to describe it.
    assert len(draws) - len(set(draws)) <= 1
