"""A user's `GraphProblem` in every command, on workers and clusters, and in stored rows."""

import subprocess
import sys

import networkx as nx
import pytest
from running import config, simulate, start

import lcasim
from lcasim.model.registry import registered

MINE = """
    import lcasim

    class Dominating(lcasim.GraphProblem):
        minimize = True

        def __init__(self, times: int = 1):
            self.times = times

        def check(self, graph, v, answer):
            return answer[v] or sum(answer[w] for w in graph.list_neighbors(v)) >= self.times

        def value(self, graph, v, answer):
            return answer[v]

        def optimum(self, graph):
            return 1, graph.n

    def local_minimum(oracle, v):
        return all(oracle.hash(v) < oracle.hash(w) for w in oracle.neighbors(v))
"""


def on_cubic_graphs(problem, strategy="greedy-mis", **more):
    adversary = {"name": "random-regular", "n": 1e12, "problem": problem, **more}
    return config(adversary=adversary, strategies=[strategy], budgets=[1000], trials=30)


@pytest.fixture
def mine(write):
    return write("mine.py", MINE)


def test_a_grid_of_parameters_gives_a_row_for_each(mine):
    in_a_table = simulate(on_cubic_graphs({"name": "mine.py:Dominating", "times": [1, 4]}))
    once, never = in_a_table.rows
    assert once["errors"] == 0
    assert never["errors"] == round(30 * (1 - never["value_mean"])) > 0
    assert simulate(on_cubic_graphs("mine.py:Dominating", times=[1, 4])).csv == in_a_table.csv
    with pytest.raises(lcasim.InputError, match="times"):
        simulate(on_cubic_graphs({"name": "mine.py:Dominating", "times": "two"}))


def test_stored_rows_last_until_the_problem_is_edited(mine, write):
    source = on_cubic_graphs("mine.py:Dominating")
    first = simulate(source, "out")
    assert (first.simulated, simulate(source, "out").simulated) == (30, 0)
    write("mine.py", MINE.replace(">= self.times", "> self.times"))
    edited = simulate(source, "out")
    assert edited.simulated == 30
    assert edited.rows[0]["errors"] > first.rows[0]["errors"] == 0


def test_stored_rows_follow_a_problem_that_is_passed_as_an_object(tmp_path):
    class Says(lcasim.GraphProblem):
        def __init__(self, wanted):
            self.wanted = wanted

        def check(self, graph, v, answer):
            return answer[v] == self.wanted

    def errors_and_trials_run(adversary):
        run = simulate(config(adversary=adversary, strategies=["always-yes"], trials=5), tmp_path)
        return run.rows[0]["errors"], run.simulated

    for pose in (
        lambda problem: lcasim.WholeGraph(nx.path_graph(2), problem),
        lambda problem: {"name": "cycle", "n": 9, "problem": problem},
    ):
        runs = [errors_and_trials_run(pose(Says(wanted))) for wanted in (True, True, False)]
        assert runs == [(0, 5), (0, 0), (5, 5)]


@pytest.mark.slow
def test_a_refutation_is_saved_run_and_replayed(mine, cli, monkeypatch):
    monkeypatch.setattr("lcasim.report.figures.render", lambda *_: {"svg": b""})  # for speed
    claim = ["mine.py:local_minimum", "--problem", "mine.py:Dominating", "max_degree=2", "n=8"]
    search = ["--budget", 200, "--effort", 0.005, "--jobs", 1, "--out", "found"]
    assert cli("refute", *claim, *search).status == 1
    [row] = lcasim.run("found/worst.toml", "results", trials=40, progress=False)
    assert row["errors"] > 0
    assert row["opt_high"] == 1  # the saved instance is rated, although the search need not be
    replayed = cli("replay", "results")
    assert replayed.status == 0
    assert "Dominating.check" in replayed.out


@pytest.mark.slow
def test_check_takes_a_problem_and_its_parameters(mine):
    options = {"n": 1e12, "problem": "mine.py:Dominating", "times": 2, "budget": 9, "trials": 5}
    assert lcasim.check("mine.py:local_minimum", "random-regular", **options)


def from_a_file_and_from_the_caller():
    class Independent(lcasim.GraphProblem):
        def check(self, graph, v, answer):
            return not (answer[v] and any(answer[w] for w in graph.list_neighbors(v)))

    source = on_cubic_graphs({"name": "mine.py:Dominating", "times": 2}, "coin")
    for name, adversary in [
        ("lazy", {"name": "cycle", "n": 1e18, "problem": Independent}),
        ("stored", lcasim.WholeGraph(nx.path_graph(3), Independent())),
    ]:
        more = config(name=name, adversary=adversary, strategies=["coin"], trials=30)
        source["experiment"] += more["experiment"]
    return source


@pytest.mark.slow
def test_workers_give_the_same_rows(mine):
    source = from_a_file_and_from_the_caller()
    assert simulate(source, jobs=2).csv == simulate(source).csv


@pytest.mark.slow
def test_a_cluster_gives_the_same_rows(mine):
    from distributed import LocalCluster

    source = from_a_file_and_from_the_caller()
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    local["worker_dashboard_address"] = "127.0.0.1:0"
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        assert simulate(source, scheduler=cluster.scheduler_address).csv == simulate(source).csv


@pytest.mark.slow
def test_workers_search_a_problem_that_the_calling_script_defines(write):
    search = """
    options = {"n": 6, "max_degree": 2, "budget": 9, "effort": 0.002, "progress": False}
    if __name__ == "__main__":
        for jobs in (1, 2):
            found = lcasim.refute(local_minimum, Dominating(times=2), jobs=jobs, **options)
            print(found.refuted, found.instance, found.errors)
    """
    script = write("script.py", MINE + search)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    alone, on_workers = done.stdout.splitlines()
    assert alone == on_workers
    assert alone.startswith("True")


@pytest.fixture
def package(write, tmp_path, monkeypatch):
    """Installed, with its problem registered by a shorter path than that of its module."""
    write("site/theirs/__init__.py", "from theirs.problems import Dominating")
    write("site/theirs/problems.py", MINE)
    write("site/theirs-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: theirs\nVersion: 1\n")
    entries = "[lcasim.problems]\ndominating = theirs:Dominating\n"
    write("site/theirs-1.dist-info/entry_points.txt", entries)
    monkeypatch.syspath_prepend(tmp_path / "site")
    registered.cache_clear()
    yield
    registered.cache_clear()
    for name in ("theirs", "theirs.problems"):
        sys.modules.pop(name, None)


def test_another_package_registers_a_problem_by_name(package):
    @lcasim.strategy(problems={"dominating"})
    def nobody(oracle, v):
        return False

    [row] = simulate(on_cubic_graphs({"name": "dominating", "times": 2}, nobody)).rows
    assert row["errors"] == 30
    assert lcasim.WholeGraph(nx.path_graph(2), "dominating").minimize
    assert lcasim.refute(nobody, "dominating", n=3, budget=0, effort=0.001, progress=False).n == 1
    with pytest.raises(lcasim.InputError, match="not dominating"):
        simulate(on_cubic_graphs("dominating", "greedy-mis"))


@pytest.mark.slow
def test_replay_in_a_new_process_finds_unchanged_code_unchanged(mine, write):
    write("graph.txt", "a b\nb c\nc d\nd a\n")
    write(
        "mine.toml",
        """
        [[experiment]]
        adversary = { name = "graph-file", path = "graph.txt", problem = "mine.py:Dominating" }
        strategies = ["mine.py:local_minimum"]
        budgets = [10]
        trials = 3
        """,
    )
    start("run", "mine.toml", "--out", "out", "--no-figures").communicate()
    shown, _ = start("replay", "out").communicate()
    assert "The hidden instance" in shown and "has changed" not in shown


def test_check_reports_a_broken_promise_as_a_refusal():
    class Never(lcasim.GraphProblem):
        def check(self, graph, v, answer):
            return True

        def admits(self, graph):
            return False

    with pytest.raises(lcasim.CannotRun, match=r"Never\.admits"):
        lcasim.check("always-no", {"name": "cycle", "problem": Never}, trials=2)
