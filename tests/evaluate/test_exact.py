"""`exact = true`, against fractions worked out without the simulator."""

import random
from fractions import Fraction

import numpy as np
import pytest
from running import config, simulate

import lcasim
from lcasim.report.terminal import summary
from lcasim.sweep import scheduler


def exact(**keys):
    return simulate(config(exact=True, **keys)).rows


@pytest.mark.parametrize(
    ("n", "q", "floor"), [(4, 1, "1/12"), (5, 1, "3/20"), (7, 0, "17/42"), (7, 2, "2/21")]
)
def test_the_pair_strategies_have_their_known_fractions(n, q, floor):
    pair = {"name": "random-pair", "n": n}
    window, best = rows = exact(
        adversary=pair, strategies=["pair-window", "pair-optimal"], budgets=q
    )
    assert Fraction(window["error_exact"]) == max(0, Fraction(1, 2) - Fraction(q, n - 1))
    assert (best["error_exact"], best["ci_method"]) == (floor, "exact")
    assert best["ci_low"] == best["ci_high"] == best["error_rate"] == float(Fraction(floor))
    assert best["trials"] == 2 * n * (n - 1)
    assert rows.warnings == rows.notices == []
    assert floor in str(rows)
    assert floor in summary(rows._record, 80, verbose=False)
    assert floor in rows.to_latex()


class Loaded(lcasim.Adversary):
    """Query k comes with probability k/10, and only 4 must be answered no."""

    n = 5

    def __init__(self, kind: str = "Fraction"):
        self.chance = {"Fraction": Fraction, "float": lambda a, b: a / b}[kind]

    def case(self, query):
        instance = lcasim.SparseKnapsack(5, 1, (1, 1), {})
        return lcasim.Case(instance, [query], lambda _, answers: answers[query] == (query != 4))

    def draw(self, rng):
        return self.case(int(rng.choice(5, p=np.arange(5) / 10)))

    def cases(self):
        return ((self.chance(query, 10), self.case(query)) for query in range(5))


def spends_its_query(oracle, query):
    oracle.probe_many([0] * query)
    oracle.metric("query", query)
    return True


@pytest.mark.parametrize("kind", ["Fraction", "float"])
def test_every_mean_is_weighted_by_the_probabilities(kind):
    [row] = rows = exact(adversary={"name": Loaded, "kind": kind}, strategies=[spends_its_query])
    assert (row["error_exact"], row["error_rate"], row["errors"]) == ("2/5", 0.4, 1)
    assert row["cost_mean"] == row["metric_query_mean"] == (1 + 4 + 9 + 16) / 10
    assert rows.warnings == []


def test_a_case_that_cannot_happen_counts_for_nothing():
    def wild_on_zero(oracle, query):
        oracle.metric("size", 1 if query else 99)
        return query != 4 if query else oracle.hash(0) < 0.5

    [row] = exact(adversary=Loaded, strategies=[wild_on_zero])
    assert (row["error_exact"], row["errors"], row["metric_size_max"]) == ("0", 0, 1)


OWN = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("touch", "why"),
    [
        (lambda oracle: oracle.hash(0), "uses the shared seed"),
        (lambda oracle: oracle.shared("a"), "uses the shared seed"),
        (lambda oracle: oracle.sample(1), "draws samples"),
        (lambda oracle: random.random(), "generator of its own"),
        (lambda oracle: OWN.random(), "generator of its own"),
    ],
)
def test_randomness_on_one_case_makes_the_row_sampled(touch, why):
    @lcasim.strategy(access={"sample"})
    def nearly_deterministic(oracle, query):
        if query == 4:
            touch(oracle)
        return True

    [row] = rows = exact(adversary=Loaded, strategies=[nearly_deterministic])
    assert (row["error_exact"], row["ci_method"], row["trials"]) == (None, "clopper-pearson", 200)
    assert row["ci_low"] < 0.4 < row["ci_high"]
    assert why in rows.notices[0]


@pytest.mark.slow
def test_it_is_stored_and_does_not_depend_on_blocks_or_jobs(write, monkeypatch):
    given = config(exact=True, adversary={"name": "or-exact", "n": 30}, strategies=["or-scan"])
    first = simulate(given, "out", jobs=2)
    assert first.rows[0]["error_exact"] == "19/58"
    again = simulate(given, "out")
    assert (again.simulated, again.csv) == (0, first.csv)
    monkeypatch.setattr(scheduler, "_BLOCK_SECONDS", -1)
    assert simulate(given).csv == first.csv


def test_replay_shows_the_case_that_erred(cli):
    simulate(
        config(exact=True, adversary={"name": "or-exact", "n": 9}, strategies="or-scan", budgets=5),
        "o",
    )
    shown = cli("replay", "o").out
    assert "Case 6 of" in shown
    assert "item 5: profit 1.0" in shown
    assert "counts as an error" in shown


def test_cases_that_disagree_with_draw_get_a_warning():
    class Drifted(Loaded):
        def draw(self, rng):
            return self.case(1)

    [warning] = exact(adversary=Drifted, strategies=["always-yes"]).warnings
    assert "cases()" in warning and "0.4" in warning


class Short(Loaded):
    def cases(self):
        return list(super().cases())[:-1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"adversary": {"name": "random-pair", "n": 10**6}}, "about 1,999,998,000,000 cases"),
        ({"adversary": {"name": "even-cycle", "n": 4}}, "does not list its cases"),
        ({"adversary": Short}, "sum to 3/5"),
        ({"precision": 0.1}, "precision"),
        ({"target_error": 0.1}, "no exact"),
    ],
)
def test_refusals(keys, message, monkeypatch):
    monkeypatch.setattr("lcasim.evaluate.exact._COUNTING_SECONDS", 0.05)
    with pytest.raises(lcasim.InputError, match=message):
        exact(**keys)


def test_cases_and_sampled_trials_are_stored_apart(write):
    given = config(adversary={"name": "or-exact", "n": 30}, strategies=["or-scan"], trials=30)
    exactly = {**given, "experiment": [given["experiment"][0] | {"exact": True}]}
    for one in (given, exactly, given):
        assert simulate(one, "out").csv == simulate(one).csv


@pytest.mark.parametrize(("floor", "warned"), [(0.4, False), (0.400001, True)])
def test_an_exact_error_is_below_its_floor_by_any_margin(floor, warned):
    adversary = Loaded()
    adversary.floor = lambda budget: floor
    assert bool(exact(adversary=adversary, strategies=["always-yes"]).warnings) == warned


def test_a_long_fraction_is_in_the_rows_and_in_no_table():
    tiny = Fraction(1, 7**3000)

    class Lopsided(Loaded):
        def draw(self, rng):
            return self.case(1)

        def cases(self):
            return [(1 - tiny, self.case(1)), (tiny, self.case(4))]

    [row] = rows = exact(adversary=Lopsided, strategies=["always-yes"])
    assert Fraction(row["error_exact"]) == tiny
    for text in (str(rows), summary(rows._record, 80, verbose=False), rows.to_latex()):
        assert row["error_exact"][:30] not in text
