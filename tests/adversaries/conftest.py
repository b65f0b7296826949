"""Two ways to take a strategy's error through the oracle: exactly, and by sampling."""

from collections import Counter
from math import sqrt

import numpy as np
import pytest
from scipy.stats import chisquare

from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.trial import OVER_BUDGET, Simulator


@pytest.fixture
def exact_error():
    """The error of a deterministic strategy, over every case."""

    def error(adversary, strategy, budget):
        simulator, seed = Simulator(adversary, strategy, budget), TrialSeed(root_key(0), 0)
        verdicts = [
            (chance, simulator.run_trial(case, seed).verdicts[0])
            for chance, case in adversary.cases()
        ]
        assert sum(chance for chance, _ in verdicts) == 1
        assert not any(verdict is OVER_BUDGET for _, verdict in verdicts)
        return sum(chance for chance, verdict in verdicts if not verdict)

    return error


@pytest.fixture
def assert_measures():
    """The sampled error is within 4 standard errors of `expected`, and exact at 0 and 1."""

    def check(adversary, strategy, budget, expected, trials=3000):
        tally = Simulator(adversary, strategy, budget, root_key(1, str(budget))).simulate(0, trials)
        assert tally.over_budget == 0
        tolerance = 4 * sqrt(expected * (1 - expected) / trials)
        assert tally.errors / trials == pytest.approx(float(expected), abs=tolerance)

    return check


@pytest.fixture
def assert_draws_its_cases():
    """`draw` follows the distribution that `cases` lists, by a chi-squared test at 10^-4."""

    def identity(case):
        return tuple(case.queries), tuple(map(case.instance.record, range(case.instance.n)))

    def check(adversary, draws=3000):
        rng = np.random.default_rng(0)
        drawn = Counter(identity(adversary.draw(rng)) for _ in range(draws))
        listed = {identity(case): float(chance) * draws for chance, case in adversary.cases()}
        assert set(drawn) == set(listed)
        assert chisquare([drawn[case] for case in listed], list(listed.values())).pvalue > 1e-4

    return check
