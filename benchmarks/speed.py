"""lcasim's speed as ratios, each measured side by side. Run it on an idle machine: make bench"""

import io
import random
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

import lcasim
from adversaries.lazy_graphs import RandomRegular
from adversaries.random_pair import RandomPair, pair_optimal, pair_window
from lcasim.graphs.greedy import greedy_mis
from lcasim.model.randomness import TrialSeed
from lcasim.model.trial import Simulator

LCASIM = str(Path(sys.executable).with_name("lcasim"))
SWEEP = """
[[experiment]]
adversary = { name = "random-pair", n = 1e12 }
strategies = ["pair-optimal"]
budgets = { from = "10%", to = "30%", steps = 10 }
"""
CUBIC = """
[[experiment]]
adversary = {{ name = "random-graph", generator = "random_regular_graph", d = 3, n = {n} }}
strategies = ["greedy-mis"]
budgets = [1000]
trials = 1
passes = 1
"""
FIRST_RELEASE = "1864ada"
# It runs in the folder of one version, and prints the CPU time of a pass for each line it reads.
WHOLE_PASSES = """
import os, sys, time, networkx, lcasim
from lcasim.graphs.greedy import greedy_mis
from lcasim.model import trial as loop
# The first release has other names for these two.
Simulator = getattr(loop, "Simulator", None) or loop.Contest
simulate = getattr(Simulator, "simulate", None) or Simulator.play
assert os.path.samefile(os.path.dirname(lcasim.__file__), "lcasim")
cubic = lcasim.WholeGraph(networkx.random_regular_graph(3, 10**5, seed=0))
for trial, _ in enumerate(sys.stdin):
    started = time.process_time()
    assert not simulate(Simulator(cubic, greedy_mis, 1000, passes=1), trial, trial + 1).errors
    print(time.process_time() - started, flush=True)
"""


def side_by_side(ours, theirs, rounds=15, clock=time.process_time):
    """The median seconds of each, taken in turns so that both meet the same machine."""
    times = ([], [])
    for _ in range(rounds + 1):
        for work, taken in zip((ours, theirs), times, strict=True):
            started = clock()
            work()
            taken.append(clock() - started)
    return [median(taken[1:]) for taken in times]  # the first round warms up


def plain_script(trials, n=1001, budget=100):
    """What one would write for this one experiment, with no framework."""
    errors, steps = 0, np.arange(1, budget + 1)
    for trial in range(trials):
        rng = np.random.default_rng([1, trial])
        i, j = rng.choice(n, size=2, replace=False)
        weight = np.zeros(n)
        weight[i], weight[j] = 0.75, 0.25 if rng.random() < 0.5 else 0.75
        answers = []
        for query in (i, j):
            if weight[query] < 0.5:
                answers.append(True)
                continue
            window = (query + steps) % n
            rivals = window[weight[window] > 0.5]
            answers.append(
                not len(rivals) or ((query - rivals[0]) % n <= budget and query < rivals[0])
            )
        errors += sum(answers) != (2 if weight[j] < 0.5 else 1)
    return errors / trials


def trial(count=5000):
    simulator = Simulator(RandomPair(1001), pair_window, 100)
    assert abs(plain_script(count) - simulator.simulate(0, count).errors / count) < 0.04
    return count, side_by_side(lambda: simulator.simulate(0, count), lambda: plain_script(count))


def dense_oracle(n):
    profit, weight = np.random.default_rng(0).integers(1, 1000, size=(2, n))
    instance = lcasim.Knapsack(profit, weight, n)
    access = frozenset({"probe", "sample"})
    return instance.oracle_type(instance, 0, 10**9, access, TrialSeed(b"", 0), 0), profit, weight


def probe(length=16, count=20_000):
    import ioh

    oracle, _, _ = dense_oracle(1000)
    problem = ioh.get_problem("OneMax", 1, length, ioh.ProblemClass.PBO)
    indices, bits = [i % 1000 for i in range(count)], [0, 1] * (length // 2)

    def ours():
        for index in indices:
            oracle.probe(index)

    def theirs():
        for _ in indices:
            problem(bits)

    return count, side_by_side(ours, theirs, rounds=151)


def probe_beside_longer():
    return probe(length=100)


def probe_many(count=50):
    oracle, profit, weight = dense_oracle(10**6)
    indices = np.random.default_rng(1).integers(10**6, size=10**5)

    def ours():
        for _ in range(count):
            oracle.probe_many(indices)

    def theirs():
        for _ in range(count):
            profit[indices], weight[indices]

    return count, side_by_side(ours, theirs)


def sample(n=10**6):
    oracle, profit, weight = dense_oracle(n)
    rng, shares = np.random.default_rng(1), profit / profit.sum()

    def theirs():
        drawn = rng.choice(n, size=n, p=shares)
        return profit[drawn], weight[drawn]

    return 1, side_by_side(lambda: oracle.sample(n), theirs, rounds=9)


def huge_n(count=5000):
    huge, small = (Simulator(RandomPair(n), pair_optimal, n // 5) for n in (10**12, 10**3))
    return count, side_by_side(lambda: huge.simulate(0, count), lambda: small.simulate(0, count))


def spot_checks(n):
    return Simulator(RandomRegular(n), greedy_mis, 1000)


def huge_graph(count=3000):
    huge, small = spot_checks(10**12), spot_checks(10**4)
    return count, side_by_side(lambda: huge.simulate(0, count), lambda: small.simulate(0, count))


def plain_spot_check(trial, n=10**12, d=3):
    """The same trial with no framework: a separate run for each query, and nothing counted."""
    rng = random.Random(trial)
    graph = {}
    ranks = {}

    def neighbors(v):
        mine = graph.setdefault(v, [])
        while len(mine) < d:
            w = rng.randrange(n)
            if w != v and w not in mine and len(graph.setdefault(w, [])) < d:
                mine.append(w)
                graph[w].append(v)
        return mine

    def rank(v):
        if v not in ranks:
            ranks[v] = rng.random()
        return ranks[v]

    def in_set(v, known):
        if v not in known:
            own = rank(v)
            lower = sorted((w for w in neighbors(v) if rank(w) < own), key=rank)
            known[v] = not any(in_set(w, known) for w in lower)
        return known[v]

    v = rng.randrange(n)
    inside, *near = (in_set(w, {}) for w in [v, *neighbors(v)])
    assert inside != any(near)
    return inside


def spot_check(count=3000):
    simulator = spot_checks(10**12)

    def plain():
        return sum(map(plain_spot_check, range(count))) / count

    assert abs(plain() - simulator.simulate(0, count).value_mean.value()) < 0.04
    return count, side_by_side(lambda: simulator.simulate(0, count), plain)


def whole_graph(rounds=7):
    """Against the first release, which comes from git. Each side has a process of its own."""
    root = Path(__file__).resolve().parents[1]
    archive = command("git", "-C", root, "archive", FIRST_RELEASE, "lcasim")().stdout
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        words, times = [sys.executable, "-c", WHOLE_PASSES], ([], [])
        with (
            subprocess.Popen(words, cwd=root, **pipes) as ours,
            subprocess.Popen(words, cwd=folder, **pipes) as theirs,
        ):
            for _ in range(rounds + 1):
                for process, taken in zip((ours, theirs), times, strict=True):
                    print(file=process.stdin, flush=True)
                    taken.append(float(process.stdout.readline()))
    return 1, [median(taken[1:]) for taken in times]


def stored_run():
    """Whole commands whose one row is stored already, by the round that warms up."""
    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for n in (600_000, 100):
            config = Path(folder, f"{n}.toml")
            config.write_text(CUBIC.format(n=n))
            runs.append(command(LCASIM, "run", config, "--out", config.with_suffix("")))
        return 1, side_by_side(*runs, 7, time.perf_counter)


def command(*words):
    return lambda: subprocess.run(words, check=True, capture_output=True)


def sweep(pilot=75_000):
    """Whole commands by the wall clock, start-up and figures included."""
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "sweep.toml")
        run = (LCASIM, "run", str(config), "--out", folder, "--fresh", "--jobs")
        config.write_text(f"trials = {pilot}\n{SWEEP}")
        started = time.perf_counter()
        command(*run, "1")()
        config.write_text(f"trials = {int(pilot * 30 / (time.perf_counter() - started))}\n{SWEEP}")
        return 1, side_by_side(command(*run, "2"), command(*run, "1"), 7, time.perf_counter)


def start_up():
    numpy = command(sys.executable, "-c", "import numpy")
    return 1, side_by_side(command(LCASIM, "--help"), numpy, clock=time.perf_counter)


# Each with the most that its time may be, as a multiple of the other's.
BENCHMARKS = [
    (trial, "a pair-window trial", "a plain NumPy script", 0.5),
    (probe, "one probe", "ioh's OneMax, 16 bits", 1.5),
    (probe_beside_longer, "one probe", "ioh's OneMax, 100 bits", 1.5),
    (probe_many, "probe_many of 10^5", "indexing two arrays", 1.5),
    (sample, "sample(10^6)", "Generator.choice", 0.35),
    (huge_n, "a pair-optimal trial, n = 10^12", "n = 10^3", 1.5),
    (huge_graph, "a spot check, n = 10^12", "n = 10^4", 1.3),
    (spot_check, "a spot check, n = 10^12", "a plain Python script", 1.5),
    (whole_graph, "greedy-mis on 10^5 vertices", f"commit {FIRST_RELEASE}", 1 / 2),
    (stored_run, "a stored run, 6·10^5 vertices", "100 vertices", 1.3),
    (sweep, "a 30 s sweep on 2 jobs", "1 job", 1 / 1.7),
    (start_up, "lcasim --help", "import numpy", 3),
]


def readable(seconds):
    if seconds >= 1:
        return f"{seconds:.3g} s"
    if seconds >= 1e-3:
        return f"{seconds * 1e3:.3g} ms"
    return f"{seconds * 1e6:.3g} us"


def main(wanted):
    for measure, work, beside, target in BENCHMARKS:
        if not wanted or measure.__name__ in wanted:
            count, (ours, theirs) = measure()
            print(
                f"{work:32} {readable(ours / count):>9}   {beside:23} {readable(theirs / count):>9}"
                f"   ratio {ours / theirs:.2f}, target {target:.2f}: "
                f"{'met' if ours / theirs <= target else 'MISSED'}",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
