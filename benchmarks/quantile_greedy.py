"""Measure quantile-greedy: its memory, its time beside that of lca-kp, and its error.

python benchmarks/quantile_greedy.py [memory] [time] [error]
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from speed import side_by_side

import lcasim
from adversaries.pisinger import Pisinger
from lcasim.knapsack.lca_kp import lca_kp
from lcasim.knapsack.quantile_greedy import quantile_greedy
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.trial import Simulator

N = 10**6
FAMILIES = [
    "uncorrelated",
    "strongly-correlated",
    "subset-sum",
    "identical",
    "heavy-tailed",
    "hidden-giants",
]
BUDGETS = [10**4, 10**5, 10**6, 10**7, lcasim.proven_sample_size(0.1, 0.1)]
TARGET_RATIO = 1.3
TARGET_MEGABYTES = 1000
SEED = TrialSeed(root_key(0), 0)


def one_run(simulator, case):
    """Draw the samples, make the rule, and answer one query."""
    simulator.run(case.instance, 0, SEED, 0)


def one_pass(simulator, case):
    """The same, but answer every query."""
    simulator.one_pass(case, SEED, 0)


def time_ratio(work, adversary, budget):
    case = adversary.draw(np.random.default_rng(0))
    ours = partial(work, Simulator(adversary, quantile_greedy, budget), case)
    theirs = partial(work, Simulator(adversary, lca_kp, budget), case)
    our_seconds, their_seconds = side_by_side(ours, theirs, rounds=5)
    return our_seconds / their_seconds


def compare_times():
    print(f"CPU time of quantile-greedy ÷ lca-kp at epsilon = 0.1 and n = {N:,}, as run / pass")
    print(" " * 20 + "".join(f"{budget:>14.1e}" for budget in BUDGETS))
    run_ratios, pass_ratios = [], []
    for family in FAMILIES:
        adversary = Pisinger(N, family)
        print(f"{family:20}", end="")
        for budget in BUDGETS:
            run_ratios.append(time_ratio(one_run, adversary, budget))
            pass_ratios.append(time_ratio(one_pass, adversary, budget))
            print(f"   {run_ratios[-1]:.2f} / {pass_ratios[-1]:.2f}", end="", flush=True)
        print()
    for name, ratios in (("run", run_ratios), ("pass", pass_ratios)):
        met = sum(ratio <= TARGET_RATIO for ratio in ratios)
        print(f"A {name} meets the target of {TARGET_RATIO} in {met} of {len(ratios)} cases.")


def with_large_items(count, has_decimal_weights):
    """N items, of which `count` hold 99% of the profit. Half of the total weight fits."""
    rng = np.random.default_rng(0)
    profit = rng.integers(1, 1000, size=N, endpoint=True)
    weight = rng.integers(1, 1000, size=N, endpoint=True)
    for column in (profit, weight):
        sizes = rng.uniform(1, 1.1, size=count)
        column[:count] = 99 * column.sum() * sizes / sizes.sum()
    if has_decimal_weights:
        weight = weight.astype(float)
        weight[0] = 1 / 3  # with its 16 decimal places, exact sums need more than 64 bits
    return lcasim.Knapsack(profit, weight, capacity=int(weight.sum() / 2))


def peak_of_one_pass(count, has_decimal_weights):
    """The CPU seconds of a pass, and the process's peak in megabytes, with the instance."""
    adversary = lcasim.WholeKnapsack(with_large_items(count, has_decimal_weights))
    strategy = partial(quantile_greedy, epsilon=0.01)
    simulator = Simulator(adversary, strategy, lcasim.proven_sample_size(0.01, 0.1))
    started = time.process_time()
    one_pass(simulator, adversary.draw(np.random.default_rng(0)))
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - started, kilobytes * 1024 / 10**6


def measure_memory():
    print(f"A pass at epsilon = 0.01 and its proven budget, with n = {N:,}")
    for count, has_decimal_weights in [(0, False), (30, False), (370, False), (370, True)]:
        with ProcessPoolExecutor(1) as own_process:
            measured = own_process.submit(peak_of_one_pass, count, has_decimal_weights)
        seconds, megabytes = measured.result()
        weights = "decimal" if has_decimal_weights else "whole"
        verdict = "met" if megabytes < TARGET_MEGABYTES else "MISSED"
        print(
            f"{count:4} large items, {weights:7} weights: {seconds:5.1f} s, "
            f"{megabytes:4.0f} MB, target {TARGET_MEGABYTES} MB: {verdict}"
        )


def rows_for(strategy, family, budgets):
    adversary = {"name": "pisinger", "n": 20_000, "family": family, "alpha": 1, "beta": 0.1}
    experiment = {"adversary": adversary, "strategies": [strategy], "budgets": budgets}
    return lcasim.run({"trials": 300, "experiment": [experiment]}, progress=False)


def measure_error():
    print("The error for a target of OPT − 0.1 at n = 20,000, in 300 trials of two passes.")
    print("Then value ÷ OPT at the last budget, and the error of replicable-greedy at 10^5.")
    print(" " * 20 + "".join(f"{budget:>9.1e}" for budget in BUDGETS))
    for family in FAMILIES:
        rows = rows_for("quantile-greedy", family, BUDGETS)
        [rival] = rows_for("replicable-greedy", family, [10**5])
        figures = [row["error_rate"] for row in rows]
        figures += [rows[-1]["ratio_mean"], rival["error_rate"]]
        print(f"{family:20}" + "".join(f"{figure:9.3f}" for figure in figures), flush=True)


def main():
    # Memory comes first, while this process is small: its children start as copies of it.
    parts = {"memory": measure_memory, "time": compare_times, "error": measure_error}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help="Any of memory, time and error. The default is all."
    )
    chosen = parser.parse_args().parts or parts
    for name in chosen:
        if name not in parts:
            parser.error(f"there is no part called {name!r}")
    for name, measure in parts.items():
        if name in chosen:
            measure()


if __name__ == "__main__":
    main()
