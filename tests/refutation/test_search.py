"""What the search finds, and what it must not."""

import random
import sys
from contextlib import suppress
from fractions import Fraction

import pytest
from scipy.stats import binomtest

import lcasim


def refute(strategy, problem, budget=1000, effort=0.01, **more):
    return lcasim.refute(strategy, problem, budget=budget, effort=effort, progress=False, **more)


def by_label(oracle, query):
    """A sound LCA for a maximal independent set."""
    covered = set()
    for v in range(query):
        if v not in covered:
            covered.update(oracle.neighbor(v, i) for i in range(oracle.degree(v)))
    return query not in covered


class Numbers(lcasim.SearchSpace):
    """A problem of a user's own: say yes to query 0, whatever the size."""

    def draw(self, rng, n):
        return n

    def simpler(self, n):
        return range(1, n)

    def adversary(self, n):
        return SayYes(n)


class SayYes(lcasim.Adversary):
    def __init__(self, n):
        self.n = n

    def draw(self, rng):
        return lcasim.Case(lcasim.Graph.from_edges(self.n, [], []), [0], self.judge)

    def judge(self, instance, answers):
        return answers[0]


def errs(oracle, query, *, chance, start=1):
    return oracle.n < start or oracle.hash(0) >= chance


@pytest.mark.slow
def test_a_random_failure_is_shrunk_and_its_interval_holds_the_truth():
    found = refute(errs, Numbers, chance=0.5, start=17, level=Fraction(1, 5))
    assert (found.refuted, found.n, found.failure) == (True, 17, "wrong")
    assert 0.2 < found.error_low < 0.5 < found.error_high
    plain = binomtest(found.errors, found.trials).proportion_ci()
    assert found.error_low < plain.low  # the risk is split


@pytest.mark.slow
def test_an_error_at_the_level_is_not_refuted():
    # Each seed is refuted with probability at most 0.025.
    found = [refute(errs, Numbers, n=6, chance=1 / 3, seed=seed) for seed in range(2)]
    assert not any(one.refuted for one in found)
    assert all(one.error_low < 1 / 3 < one.error_high for one in found)
    assert str(found[0]).startswith("Not refuted")


@pytest.mark.slow
def test_a_sound_strategy_stands_until_its_budget_runs_out():
    assert not refute(by_label, "mis", n=12).refuted
    found = refute(by_label, "mis", budget=3, n=12)
    assert (found.refuted, found.failure, found.n) == (True, "over budget", 3)


@pytest.mark.parametrize("raised", [ZeroDivisionError, SystemExit, lcasim.InputError])
def test_an_exception_is_a_failure(raised):
    def fragile(oracle, query):
        if oracle.n > 4:
            raise raised("too many")
        return True

    found = refute(fragile, Numbers)
    assert (found.refuted, found.failure, found.n) == (True, "exception", 5)
    assert f"{raised.__name__} (test_search.py, line" in found.reason


@pytest.mark.parametrize("judge", [lambda *_: 1 / 0, lambda *_: "wrong", lambda *_: sys.exit()])
def test_a_broken_judge_refutes_nothing(judge, monkeypatch):
    monkeypatch.setattr(SayYes, "judge", judge)
    with pytest.raises(lcasim.TrialError, match="search space"):
        refute("always-yes", Numbers)


@pytest.mark.slow
def test_state_and_a_private_coin_are_named():
    known = {}

    def remembers(oracle, query):
        if query not in known:
            known[query] = by_label(oracle, query)
        return known[query]

    for strategy in (remembers, lambda oracle, query: random.random() < 0.5):
        with pytest.warns(UserWarning, match="is no LCA"):
            found = refute(strategy, "mis", n=8)
        assert "no LCA" in str(found)
        assert "exactly" not in str(found)


def test_an_interrupt_reports_the_best_so_far(capsys, monkeypatch):
    def interrupt(self, n):
        raise KeyboardInterrupt

    monkeypatch.setattr(Numbers, "simpler", interrupt)
    with pytest.raises(KeyboardInterrupt):
        refute("always-no", Numbers)
    printed = capsys.readouterr().err
    assert printed.startswith("Refuted")
    assert "interrupted" in printed


@pytest.mark.parametrize(("strategy", "error"), [("always-no", 1), ("always-yes", 0)])
def test_an_error_that_is_known_exactly_gets_no_interval(strategy, error):
    text = str(refute(strategy, Numbers, n=3))
    assert f"exactly {error}" in text
    assert "95%" not in text


def test_a_random_error_gets_an_interval_even_if_every_trial_fails():
    text = str(refute(errs, Numbers, n=3, chance=1))
    assert "95%" in text
    assert "exactly" not in text


def test_the_claim_and_the_answers_are_in_the_problems_words():
    options = {"n": 3, "effort": 0.001, "max_degree": 2, "far_probes": False, "independence": 7}
    found = refute("always-yes", "two-coloring", **options)
    claim = str(found).splitlines()[0]
    for part in ("degree 2", "far_probes = false", "independence = 7"):
        assert part in claim
    assert "colour 1" in found.reason
    assert "yes" not in found.reason


def test_a_far_probe_is_the_strategys_exception_even_if_it_is_caught():
    def peeks(oracle, query):
        with suppress(Exception):
            oracle.degree(oracle.n - 1)
        return True

    assert not refute(peeks, Numbers, n=3).refuted
    found = refute(peeks, Numbers, n=3, far_probes=False)
    assert (found.refuted, found.failure, found.n) == (True, "exception", 2)
    assert "AccessDenied" in found.reason


def test_independence_limits_the_hash():
    def two_hashes_differ(oracle, query):  # a polynomial of degree 0 is constant
        return oracle.hash(0) != oracle.hash(1)

    assert refute(two_hashes_differ, Numbers, n=1, independence=1).error == 1
    assert refute(two_hashes_differ, Numbers, n=1, independence=2).error == 0


def test_a_shared_stream_under_independence_is_refused_at_its_first_call():
    calls = []

    def shares(oracle, query):
        calls.append(query)
        return oracle.shared().random() < 2

    with pytest.raises(lcasim.InputError, match=r"oracle\.shared"):
        refute(shares, Numbers, effort=1, independence=2)
    assert len(calls) <= 2  # the check for state makes a run too
