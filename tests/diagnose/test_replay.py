import io
import re
import shlex
from pathlib import Path

import pytest
from running import config, play

import lcasim


def test_it_shows_the_first_trial_that_erred(cli):
    play(config(budgets=[100, 10]), "out")
    shown = cli("replay", "out").out
    assert shown.startswith("Row 2 of results.csv")
    for part in ("weight 0.75", "scan(", "[cost 10]", "together they overfill", "as an error"):
        assert part in shown


def test_the_replayed_trials_are_those_that_were_counted(cli):
    [row] = play(config(strategies="pair-random", trials=12), "out").rows
    erred = ["as an error" in cli("replay", "out", "--trial", t).out for t in range(12)]
    assert 0 < sum(erred) == row["errors"] < 12
    assert f"Trial {erred.index(True)} " in cli("replay", "out").out
    assert (
        cli("replay", "out", "--trial", 12).status == cli("replay", "out", "--row", 2).status == 2
    )


def test_long_runs_are_summarised_and_an_edit_is_pointed_out(cli, write):
    write("mine.py", "def f(o, query): return [o.probe(i % 9) for i in range(o.budget)] == []")
    play(config(strategies="mine.py:f", budgets=5000, trials=1), "out")
    write("mine.py", Path("mine.py").read_text() + "\n")
    shown = cli("replay", "out").out
    assert "4,984 more calls (in all: 5,000 probe)" in shown
    assert "has changed since the run" in shown
    assert len(shown.splitlines()) < 60


@pytest.mark.parametrize(
    ("adversary", "strategy", "expected"),
    [
        ({"name": "pisinger", "n": 3000}, "sample-greedy", "The passes differ on the items"),
        (
            {"name": "random-graph", "generator": "cycle_graph", "n": 50, "problem": "matching"},
            "greedy-matching",
            "neighbor(",
        ),
    ],
)
def test_whole_solutions(cli, adversary, strategy, expected):
    play(config(adversary=adversary, strategies=strategy, trials=2), "out")
    shown = cli("replay", "out").out
    assert expected in shown
    assert "The judge, on pass 2" in shown


@pytest.mark.parametrize(("fault", "named"), [("1 / 0", "ZeroDivisionError"), ("None", "got None")])
def test_a_strategy_that_raises_stops_the_run_and_can_be_replayed(cli, write, fault, named):
    write("mine.py", f"def f(oracle, query):\n    return True if query else {fault}\n")
    with pytest.raises(lcasim.TrialError) as failure:
        play(config(strategies=["coin", "mine.py:f"], trials=1000), "my results")
    message = str(failure.value)
    assert named in message
    assert "mine.py:f against random-pair (n=101), budget 10" in message
    replayed = cli(*shlex.split(re.search(r"lcasim (replay .*)", message)[1]))
    assert replayed.status == 1
    assert "The run for query 0" in replayed.out
    assert f"Trial {failure.value.trial} raised" in replayed.err


def test_pdb_stops_inside_the_strategy(cli, write, monkeypatch):
    write("mine.py", "def f(oracle, query, *, secret=0):\n    return True\n")
    play(config(strategies={"name": "mine.py:f", "secret": 41}), "out")
    monkeypatch.setattr("sys.stdin", io.StringIO("p secret + oracle.budget\nc\nq\n"))
    result = cli("replay", "out", "--pdb")
    assert "mine.py(2)f()" in result.out
    assert "(Pdb) 51" in result.out
    assert result.status == 130
