"""Metrics, minimisation, rulings, and whole solutions over other queries."""

from fractions import Fraction

import numpy as np
import pytest
from running import config, simulate

import lcasim
from lcasim.model.tally import COLUMNS, Tally
from lcasim.model.trial import Simulator
from lcasim.sweep import scheduler

PATH = lcasim.Graph.from_edges(4, [0, 1, 2], [1, 2, 3])


class Ruled(lcasim.Adversary):
    """Trial t gets the t-th verdict."""

    n = 4

    def __init__(self, *verdicts, whole=False, minimize=False):
        self.verdicts, self.whole, self.minimize = iter(verdicts), whole, minimize

    def draw(self, rng):
        verdict = next(self.verdicts)
        return lcasim.Case(PATH, range(4), lambda *_: verdict)

    def cells(self, trials, strategy=lambda oracle, query: True):
        simulator = Simulator(self, strategy, 0)
        return sum((simulator.simulate(t, t + 1) for t in range(trials)), Tally())


def valued(value, low, high, **more):
    return lcasim.Verdict(True, value=value, opt_low=low, opt_high=high, **more)


@pytest.mark.parametrize("whole", [False, True])
def test_a_maximisation_is_rated_against_the_high_bound(whole):
    row = Ruled(valued(3, 4, 6), valued(8, 8, 10), valued(5, 5, 5), whole=whole).cells(3).cells()
    assert (row["opt_low"], row["opt_high"], row["ratio_min"]) == (4, 10, 0.5)
    assert row["ratio_mean"] == pytest.approx((0.5 + 0.8 + 1) / 3)


@pytest.mark.parametrize("whole", [False, True])
def test_a_minimisation_is_rated_against_the_low_bound(whole):
    verdicts = valued(8, 4, 6), valued(10, 8, 10), valued(0, 0, 0), valued(1, 4, 4, feasible=False)
    sound = Ruled(*verdicts, whole=whole, minimize=True).cells(3)
    assert (sound.cells()["ratio_min"], sound.cells()["value_mean"]) == (0.5, 6)
    assert sound.warnings is None
    row = Ruled(*verdicts, whole=whole, minimize=True).cells(4).cells()
    assert (row["ratio_min"], row["value_mean"]) == (0, 6), "what is no solution flatters nothing"
    assert row["ratio_mean"] == pytest.approx((0.5 + 0.8 + 1 + 0) / 4)


def test_an_overrun_does_not_lower_the_value_of_a_minimisation():
    spends = iter([0] * 4 + [1] * 4)

    def strategy(oracle, query):
        oracle.charge("probe", next(spends))
        return True

    row = Ruled(valued(8, 4, 4), None, minimize=True).cells(2, strategy).cells()
    assert (row["value_mean"], row["ratio_mean"], row["ratio_min"]) == (8, 0.25, 0)


@pytest.mark.parametrize(("value", "minimize"), [(8, False), (2, True)])
def test_the_wrong_direction_is_noticed(value, minimize):
    [warning] = Ruled(valued(value, 4, 4), minimize=minimize).cells(1).warnings
    assert "minimize = True" in warning


@pytest.mark.parametrize("whole", [False, True])
def test_every_kind_of_trial_carries_the_whole_ruling(whole):
    unsure = lcasim.Verdict(True, undecided=True, warning="a guess", metrics={"slack": 3})
    tally = Ruled(unsure, lcasim.Verdict(True), whole=whole).cells(2)
    assert (tally.undecided, tally.warnings) == (1, ["a guess"])
    assert tally.cells()["metric_slack_max"] == 3


def test_a_column_that_a_store_lacks_is_not_measured():
    stored = Ruled(valued(3, 4, 6), whole=True).cells(1).to_json()
    for name in set(stored) & set(Tally().cells()):
        older = Tally.from_json({key: value for key, value in stored.items() if key != name})
        assert older.cells()[name] is None
    assert set(stored) <= set(COLUMNS)


class ByEdge(lcasim.Adversary):
    n, whole = 4, True

    def __init__(self, queries):
        self.queries, self.seen = queries, []

    def draw(self, rng):
        return lcasim.Case(PATH, self.queries, lambda _, answers: not self.seen.append(answers))


@lcasim.planner
def outer_edges(oracle):
    return lambda edges: edges[:, 0] != 1


@pytest.mark.slow
@pytest.mark.parametrize("strategy", [lambda oracle, edge: edge[0] != 1, outer_edges])
@pytest.mark.parametrize("form", [list, np.array])
def test_a_whole_solution_may_range_over_edges(strategy, form):
    adversary = ByEdge(form([(2, 3), (0, 1), (1, 2)]))
    assert Simulator(adversary, strategy, 0).simulate(0, 1).errors == 0
    assert adversary.seen == [{(0, 1): True, (1, 2): False, (2, 3): True}]
    assert lcasim.check(strategy, adversary, trials=2).checks[3].passed


def test_a_whole_solution_asks_no_query_twice():
    with pytest.raises(lcasim.TrialError, match="repeats one"):
        Simulator(ByEdge([(0, 1), (0, 1)]), lambda *_: True, 0).simulate(0, 1)


@pytest.mark.slow
def test_metrics_are_exact_whatever_the_blocks_and_jobs(write, monkeypatch):
    def records(oracle, query):
        for value in (1e17, 0.1 * query, -1e17):
            assert oracle.metric("x", value) is None
        oracle.metric("heavy", np.bool_(oracle.item.weight > 0.5))
        return True

    adversary = {"name": "or-exact", "n": 4}
    given = config(adversary=adversary, strategies=[records, "or-scan"], budgets=[0])
    first = simulate(given, "out")
    mine, other = first.rows
    assert mine["metric_x_mean"] == float(Fraction(0.1 * 3) / 3)
    assert (mine["metric_x_max"], mine["metric_heavy_mean"], mine["cost_max"]) == (10**17, 1, 0)
    assert other["metric_x_mean"] is None
    assert lcasim.load("out") == first.rows
    assert "mean x" in str(first.rows)
    assert "max heavy" in first.rows.to_latex()
    monkeypatch.setattr(scheduler, "_FIRST_BLOCK_SECONDS", 0)
    monkeypatch.setattr(scheduler, "_BLOCK_SECONDS", 0.001)
    assert simulate(given, jobs=2).csv == first.csv


@pytest.mark.parametrize(
    ("record", "message"),
    [
        *(((name, 1), "cannot name a metric") for name in ("", "a b", "=x", "1x", "é", 3, "a\n")),
        *(
            (("x", v), "finite number")
            for v in (np.nan, np.inf, "1", None, [1], np.ones(1), 1j, 9**999)
        ),
    ],
)
def test_a_bad_metric_is_refused(record, message):
    with pytest.raises(lcasim.TrialError, match=message):
        simulate(config(strategies=[lambda oracle, query: oracle.metric(*record)]))


@pytest.mark.parametrize("block_seconds", [0, 1])
def test_too_many_metrics_are_refused_however_the_trials_are_split(block_seconds, monkeypatch):
    monkeypatch.setattr(scheduler, "_FIRST_BLOCK_SECONDS", block_seconds)
    monkeypatch.setattr(scheduler, "_BLOCK_SECONDS", block_seconds)
    with pytest.raises(lcasim.TrialError, match="can have 20 metrics"):
        simulate(config(strategies=[lambda oracle, query: not oracle.metric(f"m{query}", 1)]))
