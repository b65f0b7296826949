"""What the search finds, and what it must not."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binomtest

import lcasim
from lcasim.model.registry import registered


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


@pytest.mark.parametrize("name", registered("problem"))
def test_every_candidate_keeps_the_promise(name):
    space, rng = registered("problem")[name].load()(), np.random.default_rng(0)
    for n in [1, 2, 3, 7, 20] * 2:
        candidates = [space.draw(rng, n)]
        candidates += [space.mutate(space.draw(rng, n), rng, n) for _ in range(5)]
        candidates += list(space.simpler(candidates[0]))[:: 3 * n]
        for candidate in candidates:
            instance = space.adversary(candidate).draw(rng).instance
            if name.startswith("knapsack"):
                assert instance.weight.max() <= instance.capacity
                assert instance.total_profit or name == "knapsack-maximal"
            elif name == "two-coloring":
                assert nx.is_bipartite(nx.Graph(list(candidate["edges"])))
            assert instance.n <= n


def test_the_drawing_of_a_graph_shows_each_edge_once():
    space, rng = registered("problem")["mis"].load()(), np.random.default_rng(0)
    for _ in range(40):
        candidate, drawn = space.draw(rng, 12), []
        for line in space.describe(candidate).splitlines():
            hub, fan, ends = line.partition(" — each of ")
            walk = [] if fan else line.split(" — ")
            drawn += [(hub, end) for end in ends.split(", ") if fan] + list(nx.utils.pairwise(walk))
        assert sorted(tuple(sorted(map(int, edge))) for edge in drawn) == candidate["edges"]


def test_a_random_failure_is_shrunk_and_its_interval_holds_the_truth():
    found = refute(errs, Numbers, chance=0.5, start=17, level=Fraction(1, 5))
    assert (found.refuted, found.n, found.failure) == (True, 17, "wrong")
    assert 0.2 < found.error_low < 0.5 < found.error_high
    plain = binomtest(found.errors, found.trials).proportion_ci()
    assert found.error_low < plain.low  # the risk is split


def test_an_error_at_the_level_is_not_refuted():
    # Each seed is refuted with probability at most 0.025.
    found = [refute(errs, Numbers, n=6, chance=1 / 3, seed=seed) for seed in range(2)]
    assert not any(one.refuted for one in found)
    assert all(one.error_low < 1 / 3 < one.error_high for one in found)
    assert "proves nothing" in str(found[0])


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
    assert f"raised {raised.__name__} (test_search.py, line" in found.reason


@pytest.mark.parametrize("judge", [lambda *_: 1 / 0, lambda *_: "wrong"])
def test_a_broken_judge_refutes_nothing(judge, monkeypatch):
    monkeypatch.setattr(SayYes, "judge", judge)
    with pytest.raises(lcasim.TrialError, match="search space"):
        refute("always-yes", Numbers)


def test_state_and_a_private_coin_are_named():
    known = {}

    def remembers(oracle, query):
        if query not in known:
            known[query] = by_label(oracle, query)
        return known[query]

    for strategy in (remembers, lambda oracle, query: random.random() < 0.5):
        with pytest.warns(UserWarning, match="is no LCA"):
            assert "does not repeat itself" in str(refute(strategy, "mis", n=8))


def test_a_run_that_never_returns_costs_only_its_candidate():
    def stalls(oracle, query):
        while oracle.n == 8:
            pass
        return oracle.n < 20

    with pytest.warns(UserWarning, match=r"did not return within .* \(test_search.py"):
        assert refute(stalls, Numbers, patience=0.3).n == 20


def test_an_interrupt_reports_the_best_so_far(capsys, monkeypatch):
    def interrupt(self, n):
        raise KeyboardInterrupt

    monkeypatch.setattr(Numbers, "simpler", interrupt)
    with pytest.raises(KeyboardInterrupt):
        refute("always-no", Numbers)
    assert "16 of 16 fresh trials" in capsys.readouterr().err
