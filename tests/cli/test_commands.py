import subprocess
import sys
from pathlib import Path

import pytest

from lcasim.model.registry import registered


@pytest.mark.slow
def test_a_new_project_runs_as_it_stands_and_is_never_overwritten(cli, write):
    assert cli("new", "idea").status == 0
    assert (
        cli(
            "check",
            "idea/strategy.py:look_ahead",
            "--adversary",
            "idea/adversary.py:Rivals",
            "--trials",
            9,
        ).status
        == 0
    )
    result = cli("run", "idea/experiment.toml", "--out", "out", "--trials", 20, "--jobs", 1)
    assert (result.status, "77,280 new trials" in result.err) == (0, True)
    assert "strategy.py:look_ahead" in result.out
    starts = {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}
    assert all(Path(f"out/rivals.{k}").read_bytes().startswith(v) for k, v in starts.items())

    Path("idea/adversary.py").unlink()
    write("idea/strategy.py", "my work")
    assert cli("new", "idea").status == 2
    assert Path("idea/strategy.py").read_text() == "my work"
    assert not Path("idea/adversary.py").exists()


def test_list_shows_parameters_defaults_and_access(cli):
    shown = cli("list", "lca-kp").out
    for part in ("epsilon = 0.1", "'broken' | 'printed'", "Access: sample, totals"):
        assert part in shown
    assert "n (required)" in cli("list", "or-approx").out
    assert "[[experiment]]" in cli("list", "paper").out
    assert "Did you mean 'lca-kp'?" in cli("list", "lcakp").err


def test_another_package_adds_names_and_a_broken_one_breaks_nothing(cli, write, monkeypatch):
    write("site/theirs.py", 'def shy(oracle, query):\n    "Always says no."\n    return False')
    write("site/theirs_broken.py", "raise RuntimeError('no licence')")
    write("site/theirs-1.dist-info/METADATA", "Name: theirs\nVersion: 1\n")
    write(
        "site/theirs-1.dist-info/entry_points.txt",
        "[lcasim.strategies]\nshy = theirs:shy\nbroken = theirs_broken:f\ncoin = theirs:shy\n",
    )
    monkeypatch.syspath_prepend("site")
    registered.cache_clear()
    try:
        listing, broken = cli("list"), cli("list", "broken")
    finally:
        registered.cache_clear()
        sys.modules.pop("theirs", None)
    assert (listing.status, broken.status) == (0, 2)
    assert listing.out.count("Always says no.") == 1
    assert all(part in listing.out for part in ("no licence", "random-pair", "paper"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("run", "papr"), "Did you mean 'paper'?"),
        (("run", "paper", "--jobs", "0"), "jobs is 0"),
        (("run", "paper", "--trials", "-1"), "trials is -1"),
        (("run", "paper", "--out", "file"), "cannot use file"),
        (("report", "nowhere"), "holds no results"),
        (("replay", "."), "holds no results"),
        (("new", "file"), "cannot write"),
        (("check", "coin", "--adversary", "or-exact", "n"), "expected KEY=VALUE"),
        (("check", "lca-kp", "--adversary", "random-pair"), "nothing to sample"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, write, words, cause):
    write("file", "")
    result = cli(*words)
    [line] = result.err.splitlines()
    assert (result.status, cause in line) == (2, True)
    assert [path.name for path in Path().iterdir()] == ["file"]


def test_help_imports_nothing_heavy():
    code = "import sys, lcasim.cli; print(*{'numpy', 'pydantic', 'rich.console'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "\n"
