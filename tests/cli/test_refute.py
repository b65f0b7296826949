import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from running import LCASIM

import lcasim

QUICK = ("--effort", 0.002, "--jobs", 1)
OWN = """
    import os
    import lcasim

    print("loading")

    class Box(lcasim.Instance):
        def __init__(self, n):
            self.n = n

    class Ask(lcasim.Adversary):
        def __init__(self, n):
            self.n = n

        def draw(self, rng):
            return lcasim.Case(Box(self.n), [0], lambda box, answers: answers[0])

    class Boxes(lcasim.SearchSpace):
        def draw(self, rng, n):
            return n

        def simpler(self, n):
            return range(1, n)

        def adversary(self, n):
            return Ask(n)

    def shaky(oracle, query, *, sizes: list[int] = (), fatal=0):
        print("thinking")
        if oracle.n == fatal:
            os._exit(3)
        return oracle.n not in sizes or oracle.hash(0) < 0.3 or 1 / 0
"""


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr("lcasim.report.folder._figures", lambda record: ())


@pytest.mark.slow
def test_the_scaffold_is_refuted_and_its_repair_stands(cli, monkeypatch):
    [command] = re.findall(r"lcasim (refute .*)", cli("new", ".").out)
    words = [*shlex.split(command), *QUICK, "--out", "found"]
    result = cli(*words)
    assert (result.status, "n = 3" in result.out, "lcasim replay" in result.err) == (1, True, True)
    assert lcasim.read_knapsack("found/worst.kp").n == 3
    assert lcasim.run("found/worst.toml", trials=5)[0]["errors"] == 5

    path = Path("greedy.py")
    path.write_text(path.read_text().replace("room -= weight  # to repair it: ", ""))
    result = cli(*words)
    assert (result.status, "earlier refutation" in result.out) == (0, True)
    assert lcasim.run("found/worst.toml", trials=5)[0]["errors"] == 0


@pytest.mark.slow
def test_a_users_own_space_repeats_on_workers_and_runs_from_any_folder(cli, write, monkeypatch):
    write("my work/own.py", OWN)
    words = ["refute", "my work/own.py:shaky", "--problem", "my work/own.py:Boxes", "sizes=[5, 30]"]
    words += ["--budget", 0, "--json", "--out", "found", "--effort", 0.005]
    alone, shared = (cli(*words, "--jobs", jobs) for jobs in (1, 2))
    found = json.loads(alone.out)
    assert (alone.status, found["n"], found["failure"]) == (1, 5, "exception")
    assert alone.out == shared.out

    monkeypatch.chdir("my work")
    result = cli("run", "../found/worst.toml", "--out", "out", "--jobs", 2)
    assert (result.status, "ZeroDivisionError" in result.err) == (1, True)
    assert "ZeroDivisionError" in cli("replay", "out").err


@pytest.mark.slow
def test_a_run_that_ends_its_process_costs_only_its_candidate(cli, write):
    write("own.py", OWN)
    words = ["own.py:shaky", "--problem", "own.py:Boxes", "sizes=[3]", "fatal=2", "n=3"]
    result = cli("refute", *words, "--budget", 0, *QUICK)
    assert (result.status, "ended its process" in result.out) == (1, True)


@pytest.mark.parametrize("name", ["worst.toml", "worst.json", "worst.kp"])
def test_out_never_replaces_a_users_file_or_edit(cli, write, name):
    path = write(f"mine/{name}", "[]")
    lcasim.refute("always-no", "knapsack-maximal", budget=0, out="edited", n=1, effort=0.001)
    edited = Path("edited", name)
    edited.write_text(text := re.sub("[0-9]", "7", edited.read_text(), count=1))
    for folder in ("mine", "edited"):
        result = cli("refute", "coin", "--problem", "mis", "--budget", 0, "--out", folder)
        assert (result.status, name in result.err) == (2, True)
    assert (path.read_text(), edited.read_text()) == ("[]", text)


@pytest.mark.slow
def test_a_graph_is_written_and_drawn(write):
    write("mine.py", "def shy(oracle, query):\n    return query != 2")
    found = lcasim.refute("mine.py:shy", "mis", budget=0, out="found", n=4, effort=0.001)
    assert lcasim.read_graph("found/worst.gml").n == found.n
    assert Path("found/worst.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("coin --problem miss", "Did you mean 'mis'?"),
        ("lca-kp --problem mis", "is for knapsack, not mis"),
        ("lca-kp --problem knapsack-approx alhpa=1", "Did you mean 'alpha'?"),
        ("coin --problem knapsack-approx alpha=2", "alpha must be from 0 to 1"),
        ("coin --problem mis n=0", "n is 0"),
        ("coin --problem mis --level 1/0", "level is '1/0'"),
        ("coin --problem mis --level 1", "level is '1'"),
        ("coin --problem mis --effort nan", "effort is nan"),
        ("coin --problem mis --out broken.py", "cannot use broken.py"),
        ("broken.py:f --problem mis", "NameError"),
        ("coin --problem lcasim:Graph", "lcasim.SearchSpace"),
        ("coin --problem knapsack-maximal far_probes=false", "far_probes"),
        ("coin --problem mis independence=0", "independence"),
    ],
)
def test_bad_input_has_status_2(cli, write, words, cause):
    write("broken.py", "oops")
    result = cli("refute", *words.split(), "--budget", 1, "--json")
    assert (result.status, result.out, cause in result.err) == (2, "", True)


def test_no_replay_is_suggested_where_nothing_failed(cli, write, monkeypatch):
    write("own.py", OWN)
    monkeypatch.setattr("lcasim.sweep.backend.Backend.is_this_process", True)
    words = ["always-yes", "--problem", "own.py:Boxes", "--budget", 0, "--out", "found"]
    result = cli("refute", *words, *QUICK)
    assert (result.status, Path("found/worst.toml").exists()) == (0, True)
    assert "replay" not in result.out + result.err


@pytest.mark.slow
@pytest.mark.parametrize("is_in_process", [True, False])
def test_any_letter_may_be_printed_and_saved_in_the_c_locale(write, is_in_process):
    strategy = """
    import sys

    def greek(oracle, query, *, letter=""):
        print("ε", letter)
        print("ε", letter, file=sys.stderr)
        return True
    """
    write("own.py", OWN + strategy)
    if is_in_process:
        call = (
            "lcasim.refute('own.py:greek', 'own.py:Boxes', budget=0, n=1, effort=0.001, "
            "out='found', letter=sys.argv[1])"
        )
        command = [sys.executable, "-c", f"import lcasim, sys; sys.exit({call}.refuted)", "δ"]
    else:
        command = [LCASIM, "refute", "own.py:greek", "--problem", "own.py:Boxes", "n=1", "letter=δ"]
        command += ["--budget", "0", "--out", "found", *map(str, QUICK)]
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    ended = subprocess.run(command, env=os.environ | locale, capture_output=True, check=False)
    assert ended.returncode == 0, ended.stderr
    assert "δ" in Path("found/worst.toml").read_text("utf-8")
