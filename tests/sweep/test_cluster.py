"""A real Dask scheduler and real workers, on 127.0.0.1."""

import json
import logging
import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from running import config, simulate, wait_until

import lcasim
from lcasim.evaluate.evaluation import Progress
from lcasim.plugins import fingerprints
from lcasim.sweep import cluster

pytestmark = pytest.mark.xdist_group("cluster")
DASK = str(Path(sys.executable).with_name("dask"))
LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The scheduler's address, and the processes of two workers that start in another folder."""
    folder = tmp_path_factory.mktemp("dask")
    with ExitStack() as running:

        def launch(*words):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = subprocess.Popen([DASK, *words, *LOCAL], cwd=folder, **quiet)
            running.callback(process.wait)
            running.callback(process.kill)
            return process

        notice = folder / "scheduler.json"
        launch("scheduler", "--port", "0", "--scheduler-file", notice)
        wait_until(lambda: notice.exists() and notice.read_text().rstrip().endswith("}"))
        address = json.loads(notice.read_text())["address"]
        yield address, [launch("worker", address, "--nthreads", "1", "--no-nanny") for _ in "ab"]


@pytest.mark.slow
def test_files_reach_workers_that_cannot_read_them_and_the_bytes_are_the_same(dask, write):
    files = {
        "beside.py": "LIMIT = 0.3",
        "mine.py": """
            import lcasim
            @lcasim.planner(access={"sample"})
            def f(oracle):
                from beside import LIMIT
                oracle.sample(oracle.budget)
                return lambda items: oracle.hash(items.index) < LIMIT
        """,
        "items.txt": "9000 20000\n" + "".join(f"{1 + i % 7} {1 + i % 11}\n" for i in range(9000)),
    }

    class Deleter(Progress):
        def update(self, tasks, ended, simulated):  # this comes before the first block is sent
            for name in files:
                Path(name).unlink(missing_ok=True)

    for name, text in files.items():
        write(name, text)
    adversary = {"name": "knapsack-file", "path": "items.txt"}
    given = config(adversary=adversary, strategies=["mine.py:f", "sample-greedy"], trials=30)
    given["experiment"] += config(
        name="graph",
        adversary={"name": "even-cycle", "n": 16},
        strategies="anchor-coloring",
        target_error=0.25,
    )["experiment"]
    expected = simulate(given).csv
    assert simulate(given, scheduler=dask[0], progress=Deleter()).csv == expected


def test_dasks_logging_is_left_as_it_was(dask):
    import distributed  # noqa: F401  (its import sets the level)

    level = logging.getLogger("distributed").level
    simulate(config(), scheduler=dask[0])
    assert logging.getLogger("distributed").level == level < logging.CRITICAL


def test_a_strategy_that_raises_on_a_worker_shows_its_own_line(dask, write):
    write("mine.py", "def f(oracle, query):\n    return oracle.probe(-1)\n")
    with pytest.raises(lcasim.TrialError, match=r"return oracle\.probe\(-1\)"):
        simulate(config(strategies=["mine.py:f"]), scheduler=dask[0])


@pytest.mark.parametrize("differing", ["version", "source"])
def test_a_worker_with_another_lcasim_is_refused(dask, monkeypatch, differing):
    other = fingerprints.environment() | {"lcasim source": "edited"}
    if differing == "version":
        monkeypatch.setattr(cluster, "__version__", "99.0")
    else:
        monkeypatch.setattr(fingerprints, "environment", lambda: other)
    with pytest.raises(lcasim.InputError, match="a worker has another version of lcasim"):
        simulate(config(), scheduler=dask[0])


def test_an_interrupt_frees_a_worker_from_a_strategy_that_never_returns(dask, write, monkeypatch):
    entered, left = Path("entered").absolute(), Path("left").absolute()

    def forever(oracle, query):
        try:
            entered.touch()
            while True:
                pass
        finally:
            left.touch()

    def interrupt(self, seconds):
        wait_until(entered.exists)
        raise KeyboardInterrupt

    monkeypatch.setattr(cluster.DaskWorkers, "collect", interrupt)
    assert not simulate(config(strategies=[forever]), scheduler=dask[0]).rows.complete
    assert wait_until(left.exists)


def test_the_block_of_a_killed_worker_is_counted_once(dask, write):
    address, workers = dask
    fuse = Path("fuse").absolute()

    def fatal(oracle, query):
        if fuse.exists():
            fuse.unlink()
            os._exit(1)
        return oracle.hash(query) < 0.7

    expected = simulate(config(strategies=[fatal])).csv
    fuse.touch()
    assert simulate(config(strategies=[fatal]), scheduler=address).csv == expected
    assert wait_until(lambda: [worker.poll() for worker in workers].count(1) == 1)


@pytest.mark.slow
def test_an_unreachable_scheduler_gets_a_message(write, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    simulate(config(), "out")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))  # ours, and never listening
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(lcasim.InputError, match=f"cannot reach a Dask scheduler at {address}"):
            simulate(config(), "out", scheduler=address, fresh=True)
    assert simulate(config(), "out").simulated == 0
