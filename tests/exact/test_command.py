"""`lcasim optimum`, as a user types it."""

import json

import pytest
import typer
from typer.testing import CliRunner

import lcasim
from lcasim.cli.optimum import optimum


def invoke(line):
    app = typer.Typer()
    app.command()(optimum)
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_json_is_all_of_standard_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = json.loads(invoke("random-pair n=5 --budget 20% --json --trees --save b.py").stdout)
    assert (printed["error"], printed["lower_bound"], printed["proven"]) == (0.15, 0.15, True)
    assert printed["error_exact"] == "3/20"
    assert "probe(" in printed["trees"]
    assert "def best(" in (tmp_path / "b.py").read_text()


def test_the_worst_case_in_words():
    lines = invoke("or-exact n=9 --budget 4 --worst-case").stdout.splitlines()
    assert "1/3 = 0.333333, proven." in lines[0]
    assert [line.split() for line in lines[-2:]] == [
        ["2/3", "8", "1", "0", "×7", "0.5*"],
        ["1/3", "1", "0", "×8", "0.5*"],
    ]


def test_the_worst_case_as_json():
    line = "all-knapsacks n=2 weights=0,1 --budget 0 --worst-case --json"
    printed = json.loads(invoke(line).stdout)
    assert (printed["error_exact"], printed["proven"], printed["certified"]) == ("1/3", True, True)
    classes = [(row["weight_exact"], row["cases"], row["example"]) for row in printed["hardest"]]
    assert classes == [("2/3", 2, "0*  1*"), ("1/3", 1, "1*  1*")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--save best.txt", "must end in .py"),
        ("--save no/such/best.py", "there is no folder"),
        ("--time-limit 0", "time limit must be above 0"),
        ("--time-limit nan", "time limit must be above 0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lcasim.InputError, match=message):
        invoke(f"or-exact n=4 --budget 1 {options}")


def test_saving_replaces_a_saved_strategy_and_no_other_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for budget in (1, 2):
        invoke(f"or-exact n=4 --budget {budget} --save best.py")
        assert f"at budget {budget}:" in (tmp_path / "best.py").read_text()
    mine = tmp_path / "mine.py"
    mine.write_text("precious = 1\n")
    with pytest.raises(lcasim.InputError, match="is not a saved strategy"):
        invoke("or-exact n=4 --budget 1 --save mine.py")
    with pytest.raises(lcasim.InputError, match="is not a saved strategy"):
        lcasim.optimum("or-exact", 1, n=4).save(mine)
    assert mine.read_text() == "precious = 1\n"
