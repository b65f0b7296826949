"""Small configs, and ways to run them."""

import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

from lcasim.config.schema import read_config
from lcasim.evaluate.evaluation import Evaluation, Progress
from lcasim.record.rows import results
from lcasim.report.folder import as_csv
from lcasim.report.results import Results
from lcasim.sweep.backend import Backend
from lcasim.sweep.store import Store

LCASIM = str(Path(sys.executable).with_name("lcasim"))


def config(**keys):
    experiment = {
        "name": "pair",
        "adversary": {"name": "random-pair", "n": 101},
        "strategies": ["pair-window"],
        "budgets": [10],
        "trials": 200,
    }
    if "target_error" in keys:
        del experiment["budgets"]
    return {"seed": 1, "experiment": [experiment | keys]}


def simulate(source, folder=None, *, jobs=1, scheduler=None, fresh=False, progress=None):
    """Run without drawing. It gives the `rows`, their `csv`, and the trials `simulated`."""
    evaluation = Evaluation(read_config(source), out=folder and Path(folder))
    backend = Backend(jobs, scheduler, in_process=True)
    with Store(folder and Path(folder)) as store, closing(backend):
        record = evaluation.run(store, backend, progress or Progress(), fresh)
    rows = Results(record)
    return SimpleNamespace(
        rows=rows, csv=as_csv(results(record)), simulated=evaluation.trials_simulated
    )


def start(*words, **options):
    """The real command, in a process group of its own, as a shell would start it."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A suite that runs in the background ignores Ctrl-C, and the command would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen([LCASIM, *words], start_new_session=True, **pipes, **options)
    finally:
        signal.signal(signal.SIGINT, before)


def wait_until(is_ready, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := is_ready()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return value
