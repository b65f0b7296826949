"""The search for the least budget that reaches a target error."""

from math import ceil

import numpy as np
import pytest
from running import config, simulate

import lcasim
from lcasim.evaluate import evaluator_of
from lcasim.evaluate.threshold import fit_exponent
from lcasim.record.schema import Threshold


def search(adversary, strategy, target, **keys):
    given = config(adversary=adversary, strategies=[strategy], target_error=target, **keys)
    return simulate(given).rows


def shown(rows):
    return evaluator_of(rows._record.experiments[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("adversary", "strategy", "target", "share"),
    [("or-exact", "or-minimax", "1/3", 0.5), ("random-pair", "pair-optimal", 0.2, 0.2249)],
)
def test_the_lower_bounds_grow_linearly(adversary, strategy, target, share):
    rows = search({"name": adversary, "n": [10**3, 10**12]}, strategy, target, trials=2000)
    for row in rows.thresholds:
        assert row["budget_low"] <= share * row["n"] <= row["budget_high"]
        assert row["budget"] == pytest.approx(share * row["n"], rel=0.15)  # about 3 sigma
        assert 0.97 < row["exponent_low"] <= row["exponent"] <= row["exponent_high"] < 1.03


def test_samples_do_not_grow_with_n():
    rows = search({"name": "or-exact", "n": [100, 10**9]}, "lca-kp", 0.3)
    assert [(row["budget"], row["exponent"]) for row in rows.thresholds] == [(1, 0), (1, 0)]


def test_a_sharp_threshold_is_found_exactly():
    [row] = search({"name": "or-adaptive", "n": 123_457}, "or-scan", 0.4).thresholds
    assert (row["budget_low"], row["budget"], row["budget_high"]) == (123_456,) * 3


def test_it_says_so_when_no_budget_reaches_the_target():
    rows = search({"name": "or-exact", "n": [10, 20]}, "coin", 0.1, max_budget="100%")
    assert [(r["budget"], r["exponent"], r["searched_to"]) for r in rows.thresholds] == [
        (None, None, 10),
        (None, None, 20),
    ]
    assert "max_budget" in rows.notices[0]


def test_a_target_of_zero_has_no_upper_bound():
    rows = search({"name": "or-exact", "n": 10}, "or-scan", 0)
    assert (rows.thresholds[0]["budget"], rows.thresholds[0]["budget_high"]) == (9, None)
    assert "no upper bound" in rows.notices[0]


class Ramp(lcasim.Adversary):
    """The error at budget q is 1 − q/n, on the same draws for every q."""

    def __init__(self, n):
        self.n = n
        self.instance = lcasim.SparseKnapsack(n, 1, (0, 1), {})

    def draw(self, rng):
        query = int(rng.random() * self.n)
        return lcasim.Case(self.instance, [query], lambda _, answers: answers[query])


@pytest.mark.slow
def test_the_interval_covers_the_true_threshold():
    sizes = list(range(300, 340))
    rows = search({"name": Ramp, "n": sizes}, lambda o, query: query < o.budget, 0.25, trials=150)
    errors = [row["budget"] - ceil(0.75 * row["n"]) for row in rows.thresholds]
    assert min(errors) < 0 < max(errors)
    for row in rows.thresholds:
        assert row["budget_low"] <= ceil(0.75 * row["n"]) <= row["budget_high"] <= 1.2 * row["n"]


def test_the_exponent_is_the_least_squares_slope_and_its_interval_is_the_range():
    sizes, budgets = [10, 1000, 10**4], [4, 30, 110]
    found = [
        Threshold(budget=b, low=b // 2, high=2 * b, searched_to=0, confidence=0.95) for b in budgets
    ]
    fit_exponent(sizes, found)
    corners = np.array(np.meshgrid(*([b // 2, 2 * b] for b in budgets))).reshape(3, -1)
    slopes = np.polyfit(np.log(sizes), np.log(corners), 1)[0]
    assert found[0].exponent == pytest.approx(np.polyfit(np.log(sizes), np.log(budgets), 1)[0])
    assert (found[0].exponent_low, found[0].exponent_high) == pytest.approx(
        (slopes.min(), slopes.max())
    )


@pytest.mark.slow
def test_a_curves_risk_is_split_among_its_sizes():
    def width(sizes):
        rows = search({"name": Ramp, "n": sizes}, lambda o, query: query < o.budget, 0.25)
        return rows.thresholds[0]["budget_high"] - rows.thresholds[0]["budget_low"]

    assert width(list(range(1000, 1016))) > 1.1 * width([1000])


def dips(oracle, query, *, start, stop):
    return start <= oracle.budget < stop


@pytest.mark.parametrize(("start", "stop"), [(300, 700), (2, 3), (5, 9)])
def test_a_dip_between_two_rungs_is_found_and_said_to_be_one(start, stop):
    rows = search({"name": Ramp, "n": 9}, {"name": dips, "start": start, "stop": stop}, 0.2)
    [row] = rows.thresholds
    assert (row["budget_low"], row["budget"], row["budget_high"]) == (start,) * 3
    assert "not monotone" in rows.notices[0]


def test_an_interval_is_never_inverted():
    rows = search({"name": Ramp, "n": [9, 10]}, {"name": dips, "start": 300, "stop": 400}, 0.2)
    assert (rows.thresholds[0]["budget"], rows.thresholds[0]["budget_high"]) == (None, None)
    [chart] = shown(rows).charts()
    assert [mark.low <= mark.high and mark.is_open for mark in chart.curves[0].marks] == [True] * 2


def test_a_search_ends_below_a_budget_that_cannot_be_simulated():
    def gives_up(oracle, query):
        if oracle.budget > 100:
            raise lcasim.CannotRun("too dear")
        return False

    rows = search({"name": Ramp, "n": 9}, gives_up, 0.2)
    assert (rows.thresholds[0]["searched_to"], "too dear" in rows.notices[0]) == (64, True)


def test_budgets_of_15_22_and_28_are_called_logarithmic():
    def step(oracle, query):
        return oracle.budget >= {30: 15, 300: 22, 3000: 28}[oracle.n]

    rows = search({"name": Ramp, "n": [30, 300, 3000]}, step, 0.2)
    assert [row["exponent"] for row in rows.thresholds] == pytest.approx([0.1355] * 3, abs=1e-4)
    [finding] = shown(rows).findings()
    for text in (finding.headline, finding.lines[0][1]):
        fitting, _, excluded = text.partition("and not")
        assert "n = 30 to 3,000" in fitting
        assert "logarithmic" in fitting
        assert "1.81 to 2.11" in fitting  # from 6 to 7 for each tenfold n
        assert "power" in excluded and "power" not in fitting


def test_a_threshold_is_drawn_against_a_parameter_of_the_strategy():
    rows = search({"name": Ramp, "n": 9}, {"name": dips, "start": [5, 10, 20], "stop": 99}, 0.2)
    [chart] = shown(rows).charts()
    assert chart.x.label == "start"
    assert [(mark.x, mark.y) for mark in chart.curves[0].marks] == [(5, 5), (10, 10), (20, 20)]


@pytest.mark.slow
def test_against_makes_the_intervals_along_it_hold_together():
    def ramp(oracle, query, *, unused):
        return query < oracle.budget

    def searched(**keys):
        return search({"name": Ramp, "n": 1000}, {"name": ramp, "unused": range(16)}, 0.25, **keys)

    def width(rows):
        return rows.thresholds[0]["budget_high"] - rows.thresholds[0]["budget_low"]

    apart, together = searched(), searched(against="unused")
    assert width(together) > 1.1 * width(apart)
    assert "against" in shown(apart).findings()[0].headline
    assert "against" not in shown(together).findings()[0].headline


def test_wide_intervals_are_not_passed_off_as_a_constant():
    rows = search({"name": "or-exact", "n": [100, 10**4, 10**6]}, "or-minimax", "1/3", trials=40)
    headline = shown(rows).findings()[0].headline
    assert max(row["budget_low"] for row in rows.thresholds) <= rows.thresholds[0]["budget_high"]
    assert "too wide" in headline
