"""replicable-greedy beside lca-kp on every knapsack file in a folder.

    python benchmarks/knapsack_files.py FOLDER [--trials 200] [--strategy NAME] [--budget Q]

Each cell is ratio_mean / inconsistent / infeasible, over trials of two passes. A file of many
instances gets a row for its first instance, and a row with the worst of each figure over all of
them, from fewer trials. Files that cannot be read as a knapsack are named, with the reason.
"""

import argparse
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from lcasim import InputError, Knapsack, WholeKnapsack
from lcasim.config.budgets import parse_budget
from lcasim.files.lines import Lines
from lcasim.knapsack import readers
from lcasim.knapsack.lca_kp import lca_kp
from lcasim.knapsack.replicable_greedy import replicable_greedy
from lcasim.model.randomness import root_key
from lcasim.model.strategy import bind
from lcasim.model.trial import Simulator

STRATEGIES = {
    "replicable-greedy": replicable_greedy,
    "lca-kp": bind(lca_kp, {"epsilon": 0.05}),
}
BUDGETS = ["10%", "100%", "1e6"]
Figures = tuple[float, float, float]


def instances_by_file(folder: Path) -> Iterator[tuple[str, list[Knapsack]]]:
    burkardt_sets = set()
    for path in sorted(filter(Path.is_file, folder.rglob("*"))):
        try:
            lines = Lines.read(path)
            layout = readers.detect(lines)
            if layout is None:
                raise readers.unknown_layout(lines, list(readers.LAYOUTS))
            if layout == "burkardt":  # its files make one instance together
                stem = path.with_name(path.name.rpartition("_")[0])
                if stem in burkardt_sets:
                    continue
                burkardt_sets.add(stem)
            instances = [entry.knapsack for entry in readers.read_entries(lines, layout)]
            if not all(instance.total_profit for instance in instances):
                raise InputError(f"{path}: every profit is 0, so there is nothing to sample")
        except InputError as error:
            print(f"Skipped: {error}", file=sys.stderr)
        else:
            yield str(path.relative_to(folder)), instances


def measure(instance: Knapsack, label: str, strategy: str, budget: str, trials: int) -> Figures:
    simulator = Simulator(
        WholeKnapsack(instance),
        STRATEGIES[strategy],
        parse_budget(budget, instance.n),
        root_key(1, label),
    )
    tally = simulator.play(0, trials)
    ratio = tally.ratio_mean.value()
    return ratio, tally.inconsistent.total / trials, tally.infeasible.total / trials


def worst(instances: list[Knapsack], name: str, strategy: str, budget: str, trials: int) -> Figures:
    rows = [measure(x, f"{name}/{i}", strategy, budget, trials) for i, x in enumerate(instances)]
    ratios, inconsistent, infeasible = zip(*rows, strict=True)
    return min(ratios), max(inconsistent), max(infeasible)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--trials", type=positive, default=200)
    parser.add_argument("--spot-trials", type=positive, default=10, help="for each of many")
    parser.add_argument("--strategy", action="append", choices=STRATEGIES, help="may be repeated")
    parser.add_argument("--budget", action="append", help="as in a config; may be repeated")
    options = parser.parse_args()
    if not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder")
    budgets = options.budget or BUDGETS
    for budget in budgets:
        try:
            parse_budget(budget, 1)
        except InputError as error:
            parser.error(str(error))
    files = list(instances_by_file(options.folder))
    if not files:
        parser.error(f"{options.folder} holds no knapsack file")

    columns = [(name, budget) for name in options.strategy or STRATEGIES for budget in budgets]
    say = partial(print, sep=" | ", end=" |\n", flush=True)
    say("| File", "n", *(f"{name}, {budget}" for name, budget in columns))
    print("|---" * (len(columns) + 2) + "|")
    for name, instances in files:
        rows = [(name, instances[:1], options.trials)]
        if len(instances) > 1:
            rows.append((f"worst of its {len(instances)}", instances, options.spot_trials))
        for title, group, trials in rows:
            cells = (worst(group, name, *column, trials) for column in columns)
            size = f"{max(instance.n for instance in group):,}"
            say(f"| {title}", size, *(" / ".join(f"{x:.3f}" for x in cell) for cell in cells))


if __name__ == "__main__":
    main()
