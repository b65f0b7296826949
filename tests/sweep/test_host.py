"""lcasim in other people's processes and folders."""

import builtins
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from running import LCASIM, config, simulate, start, wait_until

import lcasim

CONFIG = """
    [[experiment]]
    adversary = { name = "random-pair", n = 101 }
    strategies = ["mine.py:f"]
    budgets = [10]
    trials = 20
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
@pytest.mark.slow
def test_a_folder_whose_name_is_not_utf_8_under_a_notebooks_backend(write):
    folder = os.fsdecode(b"caf\xe9")
    write(f"{folder}/mine.py", "def f(oracle, query): return True")
    write(f"{folder}/c.toml", CONFIG)
    assert simulate(f"{folder}/c.toml", f"{folder}/out").simulated == 20
    assert simulate(f"{folder}/c.toml", f"{folder}/out").simulated == 0
    variables = os.environ | {"MPLBACKEND": "no_such_backend"}
    for command in ("report", "replay"):
        done = subprocess.run(
            [LCASIM, command, f"{folder}/out"], env=variables, capture_output=True
        )
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("folder", ["file:r", "file:r?mode=memory", ":memory:"])
def test_a_folder_is_never_read_as_a_uri(write, folder):
    simulate(config(), folder)
    assert Path(folder, "tallies.sqlite").is_file()
    assert lcasim.load(folder)[0]["trials"] == 200


def test_the_tables_are_in_the_text_inside_a_jupyter_kernel(monkeypatch):
    shell = type("ZMQInteractiveShell", (), {})
    monkeypatch.setattr(builtins, "get_ipython", shell, raising=False)
    rows = simulate(config()).rows
    assert f"{rows[0]['error_rate']:.4f}" in str(rows)


@pytest.mark.slow
def test_ctrl_c_while_the_first_worker_starts_prints_no_traceback(write):
    write("mine.py", "import time\ndef f(oracle, query): time.sleep(99)")
    driver = start("run", write("c.toml", CONFIG), "--out", "out", "--jobs", "1")
    try:
        children = psutil.Process(driver.pid).children
        wait_until(lambda: any("popen_loky" in " ".join(child.cmdline()) for child in children()))
        os.killpg(driver.pid, signal.SIGINT)
        _, err = driver.communicate(timeout=60)
    finally:
        driver.kill()
    assert (driver.returncode, "Traceback" in err) == (130, False), err


@pytest.mark.slow
def test_a_subclass_of_a_verdict_or_of_an_exception_reaches_the_other_side():
    class Graded(lcasim.Verdict):
        def __init__(self, grade):
            super().__init__(True)
            object.__setattr__(self, "grade", grade)

    class TooBig(lcasim.CannotRun):
        def __init__(self, size, limit):
            super().__init__(f"{size} is over {limit}")

    class Keeps(lcasim.Adversary):
        n, verdict = 2, Graded(7)

        def draw(self, rng):
            instance = lcasim.SparseKnapsack(2, 1, (1, 1), {})
            return lcasim.Case(instance, [0], lambda *_: self.verdict.grade == 7)

    def picky(oracle, query):
        if oracle.budget:
            raise TooBig(oracle.budget, 0)
        return True

    [row] = rows = simulate(
        config(adversary=Keeps, strategies=[picky], budgets=[0, 5]), jobs=2
    ).rows
    assert (row["errors"], "5 is over 0" in rows.notices[0]) == (0, True)
