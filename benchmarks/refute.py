"""Turn `refute` on the strategies of flawed.py, or with --sound on their sound twins.

python benchmarks/refute.py [--sound] [--seed S] [--effort X] [NAME ...]
"""

import argparse
import time

from flawed import FLAWS

import lcasim


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--sound", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", type=float, default=1)
    options = vars(parser.parse_args())
    names = options.pop("names")
    print(f"{'strategy':18} refuted    n  least known  candidates  CPU seconds")
    for strategy, (problem, least) in FLAWS.items():
        if strategy.__name__ in names or not names:
            started = time.process_time()
            found = lcasim.refute(strategy, problem, n=50, budget=5000, progress=False, **options)
            print(
                f"{strategy.__name__:18} {found.refuted!s:7} {found.n:4} {least:12} "
                f"{found.candidates:11,} {time.process_time() - started:12.1f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
