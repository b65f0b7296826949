"""Run `refute` on the strategies of flawed.py, or with --sound on their sound twins.

python benchmarks/refute.py [--sound] [--seed S] [--effort X] [NAME ...]
"""

import argparse
import time

from flawed import FLAWS

import lcasim

LARGEST_N = 50
BUDGET = 5000  # enough to read any instance of that size


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--sound", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", type=float, default=1)
    options = parser.parse_args()

    print(f"{'strategy':18} refuted    n  least known  candidates  CPU seconds")
    for strategy, (problem, least_known) in FLAWS.items():
        if options.names and strategy.__name__ not in options.names:
            continue
        started = time.process_time()
        found = lcasim.refute(
            strategy,
            problem,
            n=LARGEST_N,
            budget=BUDGET,
            sound=options.sound,
            seed=options.seed,
            effort=options.effort,
            progress=False,
        )
        seconds = time.process_time() - started
        print(
            f"{strategy.__name__:18} {found.refuted!s:7} {found.n:4} {least_known:12} "
            f"{found.candidates:11,} {seconds:12.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
