"""How long whole commands take, as ratios. Run it on an idle machine.

    python benchmarks/commands.py [--older PATH] [--rounds N] [NAME ...]

The two sides of each ratio take turns, and must give the same numbers. Three of the ratios compare
with an earlier release. --older is the path of its `lcasim` command. Without that option, the
release is taken from git and runs on the libraries that are installed here.
"""

import argparse
import csv
import io
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

OLDER_RELEASE = "e25ca31"
REPOSITORY = Path(__file__).resolve().parents[1]
LCASIM = [str(Path(sys.executable).with_name("lcasim"))]

THREE_ROWS = """
[[experiment]]
adversary = {{ name = "random-pair", n = 101 }}
strategies = ["{strategy}"]
budgets = [0, 10, 50]
trials = 1000
"""
USERS_STRATEGY = """
def look_ahead(oracle, query):
    ahead = oracle.probe_many([(query + 1 + step) % oracle.n for step in range(oracle.budget)])
    return oracle.item.weight < 0.5 or not any(weight > 0.5 for weight in ahead.weight)
"""
WHOLE_CUBIC_GRAPH = """
[[experiment]]
adversary = { name = "random-graph", generator = "random_regular_graph", d = 3, n = 100_000 }
strategies = ["greedy-mis"]
budgets = [1000]
trials = 1
passes = 2
"""
# It has no output folder, so it stores nothing and draws nothing.
SCRIPT = """
import json, sys
import lcasim
print(json.dumps(lcasim.run(sys.argv[1], progress=False), default=str))
"""
SPOT_CHECKED = ("random-regular", "random-gnp")
SMALL_CONFIGS = ("built-in", "user", "scaffold")


@dataclass
class Timing:
    seconds: float
    #: The rows of results.csv, with each cell as text.
    rows: list[dict[str, str]]


def time_script(config):
    started = time.perf_counter()
    command = [sys.executable, "-c", SCRIPT, config]
    printed = subprocess.run(command, check=True, capture_output=True).stdout
    seconds = time.perf_counter() - started
    rows = []
    for row in json.loads(printed):
        rows.append({column: "" if cell is None else str(cell) for column, cell in row.items()})
    return Timing(seconds, rows)


def time_command(lcasim, config, out, *, from_empty, until_table=False):
    """Time `lcasim run` until it ends, or until its tables, which it prints all at once."""
    if from_empty:
        shutil.rmtree(out, ignore_errors=True)
    command = [*lcasim, "run", config, "--out", out]
    with tempfile.TemporaryFile("w+") as messages:
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=messages) as process:
            process.stdout.readline()
            printed = time.perf_counter()
            process.stdout.read()
        ended = time.perf_counter()
        if process.returncode != 0:
            messages.seek(0)
            sys.exit(f"lcasim run {config} failed:\n{messages.read()}")
    with open(out / "results.csv", encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return Timing((printed if until_table else ended) - started, rows)


def require_same_numbers(ours, theirs):
    """A later release may add columns, reword a warning and fill in cells that were empty.

    The older release also averaged a spot check's cost over the neighbours, which was wrong.
    """
    if len(ours) != len(theirs):
        sys.exit(f"One side has {len(ours)} rows, and the other has {len(theirs)}.")
    for number, (our_row, their_row) in enumerate(zip(ours, theirs, strict=True), start=1):
        may_differ = {"warnings"}
        if our_row["adversary"] in SPOT_CHECKED:
            may_differ.add("cost_mean")
        for column, cell in their_row.items():
            if cell and column not in may_differ and our_row[column] != cell:
                sys.exit(f"In row {number}, {column} is {our_row[column]} here and {cell} there.")


def compare(work, ours, beside, theirs, *, target, rounds):
    """Print the ratio of the median times. A first round warms up, and is not counted."""
    our_seconds = []
    their_seconds = []
    for _ in range(1 + rounds):
        our_timing = ours()
        their_timing = theirs()
        require_same_numbers(our_timing.rows, their_timing.rows)
        our_seconds.append(our_timing.seconds)
        their_seconds.append(their_timing.seconds)
    our_median = median(our_seconds[1:])
    their_median = median(their_seconds[1:])
    ratio = our_median / their_median
    verdict = "met" if ratio <= target else "MISSED"
    print(
        f"{work:36} {our_median:6.2f} s   {beside:10} {their_median:6.2f} s   "
        f"ratio {ratio:.2f}, target {target:.2f}: {verdict}",
        flush=True,
    )


def small_config(kind, folder):
    """Three rows of a built-in strategy or of a user's, or the scaffold of `lcasim new`."""
    home = Path(tempfile.mkdtemp(dir=folder))
    config = home / "experiment.toml"
    if kind == "scaffold":
        subprocess.run([*LCASIM, "new", home], check=True, capture_output=True)
    elif kind == "user":
        (home / "mine.py").write_text(USERS_STRATEGY)
        config.write_text(THREE_ROWS.format(strategy="mine.py:look_ahead"))
    else:
        config.write_text(THREE_ROWS.format(strategy="pair-window"))
    return config


def beside_a_script(work, folder, *, target, rounds, **how):
    for kind in SMALL_CONFIGS:
        config = small_config(kind, folder)
        command = partial(time_command, LCASIM, config, config.with_name("out"), **how)
        script = partial(time_script, config)
        compare(f"{work}, {kind}", command, "a script", script, target=target, rounds=rounds)


def beside_older_release(work, config, folder, older, *, target, rounds):
    """Both sides run the same file, so that neither can gain from a smaller config."""
    ours = partial(time_command, LCASIM, config, folder / "ours", from_empty=True)
    theirs = partial(time_command, older, config, folder / "theirs", from_empty=True)
    compare(work, ours, OLDER_RELEASE, theirs, target=target, rounds=rounds)


def unpack_older_release(folder):
    command = ["git", "-C", REPOSITORY, "archive", OLDER_RELEASE]
    archive = subprocess.run(command, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
    return folder


def install(source, folder):
    """Install a release without its dependencies, and return the command that runs it."""
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--no-deps", "--target", folder, source], check=True)
    return ["env", f"PYTHONPATH={folder}", sys.executable, str(folder / "bin" / "lcasim")]


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    names = ["stored", "first-table", "whole-graph", "paper", "graphs"]
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(names)}")
    parser.add_argument("--older", metavar="PATH", help=f"the lcasim command of {OLDER_RELEASE}")
    parser.add_argument("--rounds", type=int, default=5, metavar="N", help="the timed rounds")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in names:
            parser.error(f"there is no benchmark {name!r}")
    arguments.names = arguments.names or names
    return arguments


def main(arguments, folder):
    wanted = arguments.names
    rounds = arguments.rounds
    if "stored" in wanted:
        beside_a_script("all rows stored", folder, target=1.6, rounds=rounds, from_empty=False)
    if "first-table" in wanted:
        beside_a_script(
            "until the table", folder, target=2, rounds=rounds, from_empty=True, until_table=True
        )
    if not {"whole-graph", "paper", "graphs"}.intersection(wanted):
        return

    source = unpack_older_release(folder / "source")
    older = [arguments.older] if arguments.older else install(source, folder / "older")
    whole_graph = folder / "whole-graph.toml"
    whole_graph.write_text(WHOLE_CUBIC_GRAPH)
    for name, config, target in (
        ("whole-graph", whole_graph, 0.6),
        ("paper", source / "configs/paper.toml", 0.7),
        ("graphs", source / "configs/graphs.toml", 0.6),
    ):
        if name in wanted:
            beside_older_release(name, config, folder, older, target=target, rounds=rounds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(parse_arguments(), Path(temporary))
