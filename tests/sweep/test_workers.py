"""Worker processes, and what happens when they or the driver die."""

import os
import signal
import sqlite3
import subprocess
import sys
import weakref
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest
from running import config, simulate, start, wait_until

import lcasim
from lcasim.model.switches import Switches
from lcasim.sweep.block import Audit, Block
from lcasim.sweep.runner import BlockRunner

CONFIG = """
    [[experiment]]
    adversary = { name = "random-pair", n = 101 }
    strategies = ["pair-window", "mine.py:f"]
    budgets = [10]
    trials = 300
"""
STALLS = """
    import os
    def f(oracle, query):
        if os.path.exists("stall"):
            open(f"stalled-{os.getpid()}", "w").close()
            sum(range(10**18))  # this never lets another thread run
        return oracle.hash(query) < 0.7
"""


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture
def stalled(write):
    """A real run whose first row is stored, and whose second never returns."""

    def has_a_block():
        with closing(sqlite3.connect("out/tallies.sqlite")) as db:
            return db.execute("SELECT count(*) FROM blocks WHERE stop = 300").fetchone()[0]

    write("mine.py", STALLS)
    write("stall", "")
    driver = start("run", write("c.toml", CONFIG), "--out", "out", "--jobs", "2")
    try:
        wait_until(lambda: list(Path().glob("stalled-*")) and has_a_block())
        yield driver, psutil.Process(driver.pid).children(recursive=True)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(driver.pid, signal.SIGKILL)
        driver.communicate()


@pytest.mark.slow
def test_ctrl_c_stops_a_strategy_that_never_returns_and_leaves_a_report(stalled, cli):
    driver, workers = stalled
    second = cli("run", "c.toml", "--out", "out")
    assert (second.status, "another run" in second.err) == (2, True)
    os.killpg(driver.pid, signal.SIGINT)
    out, err = driver.communicate(timeout=60)
    assert driver.returncode == 130
    assert "pair-window" in out
    assert "Traceback" not in err
    assert "interrupted" in Path("out/report.html").read_text()
    wait_until(lambda: all(map(is_gone, workers)))


@pytest.mark.slow
def test_a_killed_driver_leaves_no_worker_and_resumes_to_the_same_bytes(stalled):
    driver, workers = stalled
    driver.kill()
    wait_until(lambda: all(map(is_gone, workers)))
    Path("stall").unlink()
    resumed = simulate("c.toml", "out")
    assert resumed.simulated == 300
    assert resumed.csv == simulate("c.toml").csv


@pytest.mark.slow
def test_a_killed_workers_block_is_simulated_again_and_counted_once(write):
    write(
        "mine.py",
        """
        import itertools, os, signal
        calls = itertools.count()
        def f(oracle, query):
            if next(calls) == 250 and os.path.exists("die"):
                os.remove("die")
                os.kill(os.getpid(), signal.SIGKILL)
            return oracle.hash(query) < 0.7
        """,
    )
    expected = simulate(write("c.toml", CONFIG)).csv
    write("die", "")
    disturbed = simulate("c.toml", jobs=2)
    assert not Path("die").exists()
    assert (disturbed.csv, disturbed.simulated) == (expected, 600)


@pytest.mark.slow
def test_a_strategy_that_always_kills_its_worker_ends_the_run(write, cli):
    write("mine.py", "import os\ndef f(oracle, query): os._exit(1)")
    result = cli("run", write("c.toml", CONFIG), "--out", "out", "--jobs", "1")
    assert result.status == 1
    assert "A worker died each of the 3 times" in result.err
    assert "mine.py:f against random-pair" in result.err
    write("mine.py", "def f(oracle, query): return True")
    assert simulate("c.toml", "out").simulated == 300


@pytest.mark.slow
def test_the_bytes_are_the_same_for_any_number_of_jobs():
    items = lcasim.Knapsack(range(1, 9000), range(9000, 1, -1), 10**6)  # a large parcel
    experiments = [
        config(name="a", budgets=[0, 20], precision=0.1, trials=10**4),
        config(name="b", target_error=0.3),
        config(name="c", adversary=lcasim.WholeKnapsack(items), strategies="lca-kp", trials=5),
    ]
    mixed = {"experiment": [table for given in experiments for table in given["experiment"]]}
    assert simulate(mixed, jobs=3).csv == simulate(mixed).csv


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_reuses_what_it_stored(write):
    script = """
        import functools, sys
        import lcasim
        print("started")

        @functools.cache
        def limit(capacity):
            return capacity / 2

        class Light(lcasim.Adversary):
            n, kinds = 9, {"a", "b", "c", "d"}
            def draw(self, rng):
                return lcasim.Case(lcasim.SparseKnapsack(9, 9, (1, 1), {}), [0], lcasim.maximal)

        def light(oracle, query):
            print(file=open("runs", "a"))
            return oracle.item.weight < limit(oracle.capacity)

        experiment = {"adversary": Light, "strategies": [light], "budgets": [0], "trials": 900}
        [row] = lcasim.run({"experiment": [experiment]}, "out", jobs=2, figures=False)
        print(row["strategy"], row["errors"], row["trials"])
    """
    command = [sys.executable, write("script.py", script)]
    for replays_only in (False, True):
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.stdout == "started\nlight 0 900\n"
        assert (len(Path("runs").read_text()) <= 16) == replays_only
        Path("runs").unlink()


@pytest.mark.slow
@pytest.mark.parametrize(("n", "held"), [(100, [0, 1]), (10**7, [0, 0])])
def test_a_huge_instance_is_freed_before_the_next_is_made(n, held):
    class Holder(lcasim.WholeKnapsack):
        def draw(self, rng):
            return lcasim.Case(self.instance, range(1), lcasim.maximal)

    alive, seen = weakref.WeakSet(), []

    def make(block, key):
        if key == "strategy":
            return lambda oracle, query: True
        seen.append(len(alive))
        adversary = Holder(lcasim.Knapsack([1], [1], 1))
        adversary.n, adversary.cycle = n, adversary
        alive.add(adversary)
        return adversary

    runner = BlockRunner(make)
    for key in ("first", "first", "second", "second"):
        block = Block(
            adversary_key=key,
            strategy_key="strategy",
            root=b"",
            passes=1,
            switches=Switches(),
            budget=0,
            trials=range(1),
            seconds=1,
            mode="sampled",
            audit=Audit(),
            sweep_id="",
            source_files=(),
        )
        assert runner.run(block).tally.trials == 1
    assert seen == held
