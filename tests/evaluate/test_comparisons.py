"""`baseline`, against trials that are counted one by one."""

import csv
from pathlib import Path

import pytest
from running import config, simulate

import lcasim
from lcasim.evaluate import comparisons
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.report import figures
from lcasim.sweep import scheduler


class Percent(lcasim.Adversary):
    """The query is uniform below 100, and yes is right."""

    n = 100

    def case(self, query):
        instance = lcasim.SparseKnapsack(100, 1, (1, 1), {})
        return lcasim.Case(instance, [query], lambda _, answers: answers[query])

    def draw(self, rng):
        return self.case(int(rng.integers(100)))

    def cases(self):
        return ((0.01, self.case(query)) for query in range(100))


def base(oracle, query):
    return not 10 <= query < 50


def errs(oracle, query, *, start=10, stop=50, coin=False):
    return not start <= query + (coin and oracle.hash(0) > 1) < stop


def compared(*others, **keys):
    strategies = [base, *({"name": errs, **params} for params in others)]
    return config(**{"adversary": Percent, "strategies": strategies, "baseline": "base"} | keys)


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_the_counts_are_those_of_the_trials(jobs, monkeypatch):
    monkeypatch.setattr(comparisons, "_WINDOW", 97)
    monkeypatch.setattr(scheduler, "_FIRST_BLOCK_SECONDS", 0.001)
    monkeypatch.setattr(scheduler, "_BLOCK_SECONDS", 0.002)
    rows = simulate(compared({"start": 20, "stop": 75}, trials=700), jobs=jobs).rows
    root = root_key(1, '["Percent", {}]')
    queries = [TrialSeed(root, trial).instance().integers(100) for trial in range(700)]
    [row] = rows.comparisons
    assert row["only_strategy"] == sum(50 <= query < 75 for query in queries)
    assert row["only_baseline"] == sum(10 <= query < 20 for query in queries)
    assert row["difference"] == pytest.approx(rows[1]["error_rate"] - rows[0]["error_rate"])
    assert row["diff_low"] < 0.15 < row["diff_high"]


def test_three_percent_one_way_is_told_apart_where_the_rows_intervals_overlap():
    rows = simulate(compared({"stop": [53, 47, 50]}, {"start": 13, "stop": 53}, trials=1500)).rows
    assert rows[1]["ci_low"] < rows[0]["ci_high"]
    verdicts = [row["verdict"] for row in rows.comparisons]
    assert verdicts == ["worse", "better", "not told apart", "not told apart"]
    assert rows.comparisons[2]["diff_low"] < 0 < rows.comparisons[2]["diff_high"]


@pytest.mark.slow
def test_the_verdict_allows_for_the_number_of_comparisons():
    def verdicts(budgets):
        rows = simulate(compared({"stop": 54}, trials=200, budgets=budgets)).rows.comparisons
        assert 7 <= rows[0]["only_strategy"] <= 11  # a chance of 2^-6 to 2^-10, if they were equal
        return {row["verdict"] for row in rows}

    assert verdicts([0]) == {"worse"}
    assert verdicts(range(60)) == {"not told apart"}


def test_exact_rows_get_an_exact_difference_and_a_sampled_one_is_paired_by_sampling():
    both, mixed = simulate(
        compared({"stop": 51, "coin": [False, True]}, exact=True)
    ).rows.comparisons
    assert (both["diff_low"], both["diff_high"], both["verdict"]) == (0.01, 0.01, "worse")
    assert (both["trials"], mixed["trials"], mixed["only_baseline"]) == (100, 200, 0)
    assert mixed["diff_low"] < 0.01 < mixed["diff_high"]


def test_rows_that_stop_apart_are_compared_on_the_trials_that_they_share():
    rows = simulate(compared({"stop": 10}, precision=0.15, trials=5000)).rows
    assert rows.comparisons[0]["trials"] == rows[1]["trials"] < rows[0]["trials"]


def test_a_baseline_added_later_simulates_nothing_and_shows_everywhere(cli, monkeypatch):
    monkeypatch.setattr(figures, "render", lambda *_, **__: {"svg": b""})
    given = config(strategies=["pair-window", "always-no"])
    simulate(given, "out")
    given["experiment"][0]["baseline"] = "pair-window"
    assert simulate(given, "out").simulated == 0
    assert "worse" in cli("report", "out").out
    [row] = csv.DictReader(Path("out/comparisons.csv").read_text().splitlines())
    assert (row["strategy"], row["baseline"], row["verdict"]) == (
        "always-no",
        "pair-window",
        "worse",
    )
    assert all("worse" in Path("out", name).read_text() for name in ("report.html", "results.tex"))


def test_the_baseline_must_be_one_strategy():
    grid = {"stop": [53, 47]}
    with pytest.raises(lcasim.InputError, match="Did you mean 'base'"):
        simulate(compared(grid, baseline="bse"))
    with pytest.raises(lcasim.InputError, match=r"fits several.*errs \(stop=53\)"):
        simulate(compared(grid, baseline="errs"))
    for written in ("errs (stop=47)", {"name": errs, "stop": 47}):
        rows = simulate(compared(grid, baseline=written)).rows.comparisons
        assert [row["baseline"] for row in rows] == ["errs (stop=47)"] * 2


def test_rows_that_could_stop_early_get_a_wider_interval():
    [stopped] = simulate(compared({"stop": 60}, precision=0.15, trials=5000)).rows.comparisons
    [fixed] = simulate(compared({"stop": 60}, trials=stopped["trials"])).rows.comparisons
    assert stopped["difference"] == fixed["difference"]
    assert stopped["diff_low"] < fixed["diff_low"] < fixed["diff_high"] < stopped["diff_high"]
