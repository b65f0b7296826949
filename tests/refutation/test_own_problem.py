"""A user's own graph problem, from the search to the replay of what it saved."""

import importlib
import json
import sys
import tomllib
from pathlib import Path

import pytest

import lcasim

MINE = """
    import lcasim

    class Dominating(lcasim.GraphProblem):
        def __init__(self, times=1):
            self.times = times

        def check(self, graph, v, answer):
            return answer[v] or sum(answer[w] for w in graph.list_neighbors(v)) >= self.times

    class Renamed(Dominating):
        def __init__(self, k=1):
            super().__init__(k)

    class Raises(lcasim.GraphProblem):
        def check(self, graph, v, answer):
            return 1 / 0

    class ReturnsNone(lcasim.GraphProblem):
        def check(self, graph, v, answer):
            pass

    class ChoicesRaise(lcasim.GraphProblem):
        def choices(self, graph, v):
            return 1 / 0

    class OnlyRed(lcasim.GraphProblem):
        def choices(self, graph, v):
            return ["red"]

    def lca(oracle, v):
        "It dominates each vertex once: a vertex joins unless it is a neighbour of 0."
        return v == 0 or not oracle.adjacent(v, 0)
"""
QUICK = {"budget": 9, "n": 4, "effort": 0.001, "progress": False}


@pytest.fixture(autouse=True)
def no_pictures(write, monkeypatch):
    monkeypatch.setattr("lcasim.report.folder._figures", lambda record: ())
    monkeypatch.setattr("lcasim.graphs.space.GraphSpace.files", lambda self, candidate: {})
    write("mine.py", MINE)


@pytest.fixture
def mine(monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    yield importlib.import_module("mine")
    sys.modules.pop("mine", None)


@pytest.mark.slow
def test_it_is_refuted_run_and_replayed(cli):
    words = ["mine.py:lca", "--problem", "mine.py:Dominating", "times=2", "max_degree=3", "n=5"]
    words += ["independence=3", "--budget", 9, "--effort", 0.001, "--jobs", 2, "--out", "found"]
    assert cli("refute", *words).status == 1
    assert json.loads(Path("found/worst.json").read_text())["params"] == {
        "times": 2,
        "max_degree": 3,
    }
    [experiment] = tomllib.loads(Path("found/worst.toml").read_text())["experiment"]
    assert experiment["independence"] == 3

    assert cli("run", "found/worst.toml", "--out", "out", "--jobs", 2).status == 0
    assert lcasim.load("out")[0]["error_rate"] == 1
    assert "Dominating.check" in cli("replay", "out").out


@pytest.mark.filterwarnings("ignore:.*problem.py")
def test_stored_rows_notice_an_edit_to_the_problem_alone(write):
    write("problem.py", MINE)
    lcasim.refute("mine.py:lca", "problem.py:Dominating", times=2, out="found", **QUICK)
    options = {"out": "out", "trials": 3, "progress": False}
    assert lcasim.run("found/worst.toml", **options)[0]["errors"] == 3
    write("problem.py", MINE.replace(">= self.times", ">= 1"))
    assert lcasim.run("found/worst.toml", **options)[0]["errors"] == 0


@pytest.mark.parametrize(
    ("form", "jobs"),
    [("class", 1), ("table", 1), ("object", 1), pytest.param("object", 2, marks=pytest.mark.slow)],
)
def test_a_problem_passed_from_python_is_saved_with_its_parameters(mine, form, jobs):
    problem, words = {
        "class": (mine.Dominating, {"times": 2}),
        "table": ({"name": mine.Dominating, "times": 2}, {}),
        "object": (mine.Dominating(times=2), {}),
    }[form]
    found = lcasim.refute(mine.lca, problem, max_degree=2, out="found", jobs=jobs, **words, **QUICK)
    assert (found.refuted, found.n) == (True, 2)
    assert lcasim.run(found.config, trials=3, progress=False)[0]["errors"] == 3


def test_an_object_whose_parameters_are_hidden_is_searched_but_never_saved_wrongly(mine):
    assert lcasim.refute(mine.lca, mine.Renamed(2), **QUICK).refuted
    with pytest.raises(lcasim.InputError, match="Renamed"):
        lcasim.refute(mine.lca, mine.Renamed(2), out="found", **QUICK)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        ("Raises", "ZeroDivisionError"),
        ("ReturnsNone", "ReturnsNone.check"),
        ("ChoicesRaise", "in choices"),
    ],
)
def test_a_mistake_in_the_problem_is_bad_input(cli, monkeypatch, problem, cause):
    monkeypatch.setattr("lcasim.sweep.backend.Backend.is_this_process", True)
    result = cli("refute", "always-yes", "--problem", f"mine.py:{problem}", "--budget", 0)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


def test_an_answer_outside_the_choices_is_the_strategys_failure():
    found = lcasim.refute("always-yes", "mine.py:OnlyRed", **QUICK)
    assert (found.refuted, found.failure) == (True, "exception")
