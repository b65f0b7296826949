"""A run does no work that changes nothing, and says how long the rest will take."""

from pathlib import Path

import networkx as nx
import pytest
from running import config, simulate

import lcasim
from lcasim.evaluate.evaluation import Progress
from lcasim.model import trial
from lcasim.sweep import scheduler, simulating
from lcasim.sweep.pool import ProcessPool

FILES = {
    "graph-file": ("0 1\n1 2\n2 2\n", "0 1\n1 2\n2 3\n", "read_graph", "greedy-mis"),
    "knapsack-file": ("2 3\n5 2\n4 2\n", "3 3\n5 2\n4 2\n1 1\n", "read_knapsack", "read-all"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_stored_run_parses_no_instance_file_until_it_changes(name, write, monkeypatch):
    text, edited, reader, strategy = FILES[name]
    layout = {"graph-file": "snap", "knapsack-file": "pairs"}[name]
    adversary = {"name": name, "path": str(write("data.txt", text)), "format": layout}
    given = config(adversary=adversary, strategies=[strategy], trials=2)
    first = simulate(given, "out")
    with monkeypatch.context() as patched:
        patched.setattr(lcasim, reader, None)
        stored = simulate(given, "out")
    assert (stored.csv, stored.rows.notices, stored.simulated) == (first.csv, first.rows.notices, 0)

    given["experiment"][0]["trials"] = 5
    more = simulate(given, "out")
    assert (more.simulated, more.csv) == (3, simulate(given).csv)

    Path("data.txt").write_text(edited)
    assert simulate(given, "out").rows[0]["n"] == first.rows[0]["n"] + 1


def test_the_command_and_the_function_spare_the_instance_file_too(cli, write, monkeypatch):
    write("data.txt", "0 1\n1 2\n")
    write(
        "file.toml",
        """
        [[experiment]]
        adversary = { name = "graph-file", path = "data.txt", format = "snap" }
        strategies = ["greedy-mis"]
        budgets = [10]
        trials = 2
        """,
    )
    first = lcasim.run("file.toml", "out", progress=False, figures=False)
    monkeypatch.setattr(lcasim, "read_graph", None)
    assert list(lcasim.run("file.toml", "out", progress=False, figures=False)) == list(first)
    assert cli("run", "file.toml", "--out", "out", "--no-figures").status == 0


def test_a_stored_run_starts_no_worker(write, monkeypatch):
    write("mine.py", "def f(oracle, query): return oracle.hash(query) < 0.5")
    given = config(strategies=["mine.py:f", "pair-window"])
    first = simulate(given, "out")
    monkeypatch.setattr(ProcessPool, "submit", None)
    assert simulate(given, "out", jobs=2).csv == first.csv


def test_a_built_in_strategy_makes_one_pass_and_counts_them_all(monkeypatch):
    path = lcasim.WholeGraph(nx.path_graph(9), "mis")
    given = config(adversary=path, strategies=["greedy-mis"], budgets=[5], trials=30, passes=3)
    real_pass = trial.Simulator.one_pass
    passes = set()

    def one_pass(self, case, seed, number):
        passes.add(number)
        return real_pass(self, case, seed, number)

    monkeypatch.setattr(trial.Simulator, "one_pass", one_pass)
    once = simulate(given).csv
    assert passes == {0}
    monkeypatch.setattr("lcasim.sweep.runner.always", trial.never)
    assert (simulate(given).csv, passes) == (once, {0, 1, 2})


class Clock:
    """Time passes only while a strategy works."""

    now = 0.0

    def __call__(self):
        return self.now


class Estimates(Progress):
    def __init__(self, clock):
        self.clock, self.made = clock, []

    def expect(self, seconds_left):
        if seconds_left is not None:
            self.made.append((self.clock.now, seconds_left))


def estimates_of(monkeypatch, **keys):
    clock = Clock()
    for module in (scheduler, simulating, trial):
        monkeypatch.setattr(module, "monotonic", clock)

    def waits(oracle, query, *, seconds):
        clock.now += seconds
        return True

    strategies = [{"name": waits, "seconds": [0.01, 0.0001, 0.1]}]
    progress = Estimates(clock)
    simulate(config(strategies=strategies, trials=400, **keys), progress=progress)
    return [(left, clock.now - now) for now, left in progress.made], clock.now


def test_the_time_left_is_within_a_factor_of_two_though_rows_differ_a_thousandfold(monkeypatch):
    estimates, total = estimates_of(monkeypatch)
    assert estimates[0][1] > total / 2
    assert all(true / 2 <= told <= true * 2 for told, true in estimates if true > 5)


def test_no_time_is_given_while_a_search_goes_on(monkeypatch):
    estimates, _ = estimates_of(monkeypatch, target_error=0.1, max_budget=1)
    assert all(true == 0 for _, true in estimates)
