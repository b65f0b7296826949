"""Measure replicable-greedy beside lca-kp on every knapsack file in a folder.

    python benchmarks/knapsack_files.py FOLDER [--trials 200] [--strategy NAME] [--budget Q]

This prints a Markdown table. Each cell is ratio_mean / inconsistent / infeasible, over trials of
two passes. A file of many instances gets a row for its first instance, and another row with the
worst of each figure over all its instances, from fewer trials. A file that cannot be read as a
knapsack is named, with the reason.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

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
DEFAULT_BUDGETS = ["10%", "100%", "1e6"]


class Quality(NamedTuple):
    """The mean share of OPT that a strategy packs, and the shares of trials that go wrong."""

    ratio_mean: float
    inconsistent: float
    infeasible: float


def instances_by_file(folder: Path) -> Iterator[tuple[str, list[Knapsack]]]:
    burkardt_sets = set()
    for path in sorted(filter(Path.is_file, folder.rglob("*"))):
        try:
            lines = Lines.read(path)
            layout = readers.detect_layout(lines)
            if layout == "burkardt":
                # The files of a set make one instance together, so only the first gets a row.
                name_of_set = path.with_name(path.name.rpartition("_")[0])
                if name_of_set in burkardt_sets:
                    continue
                burkardt_sets.add(name_of_set)
            instances = [parsed.knapsack for parsed in readers.read_instances(lines, layout)]
            if any(instance.total_profit == 0 for instance in instances):
                raise InputError(f"{path}: every profit is 0, so there is nothing to sample")
        except InputError as error:
            print(f"Skipped: {error}", file=sys.stderr)
        else:
            yield str(path.relative_to(folder)), instances


def measure(instance: Knapsack, label: str, strategy: str, budget: str, trials: int) -> Quality:
    simulator = Simulator(
        WholeKnapsack(instance),
        STRATEGIES[strategy],
        parse_budget(budget, instance.n),
        root_key(1, label),
    )
    tally = simulator.simulate(0, trials)
    return Quality(
        ratio_mean=tally.ratio_mean.value(),
        inconsistent=tally.inconsistent.total / trials,
        infeasible=tally.infeasible.total / trials,
    )


def worst_quality(
    instances: list[Knapsack], file_name: str, strategy: str, budget: str, trials: int
) -> Quality:
    qualities = [
        measure(instance, f"{file_name}/{position}", strategy, budget, trials)
        for position, instance in enumerate(instances)
    ]
    return Quality(
        ratio_mean=min(quality.ratio_mean for quality in qualities),
        inconsistent=max(quality.inconsistent for quality in qualities),
        infeasible=max(quality.infeasible for quality in qualities),
    )


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def checked_budget(text: str) -> str:
    try:
        parse_budget(text, 1)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return text


def print_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_measurements(
    title: str,
    instances: list[Knapsack],
    file_name: str,
    columns: list[tuple[str, str]],
    trials: int,
) -> None:
    cells = [title, f"{max(instance.n for instance in instances):,}"]
    for strategy, budget in columns:
        quality = worst_quality(instances, file_name, strategy, budget, trials)
        cells.append(" / ".join(f"{figure:.3f}" for figure in quality))
    print_row(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--trials", type=positive, default=200)
    parser.add_argument(
        "--spot-trials", type=positive, default=10, help="for each instance in a file of many"
    )
    parser.add_argument("--strategy", action="append", choices=STRATEGIES, help="may be repeated")
    parser.add_argument(
        "--budget", action="append", type=checked_budget, help="as in a config; may be repeated"
    )
    options = parser.parse_args()
    if not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder")
    files = list(instances_by_file(options.folder))
    if not files:
        parser.error(f"{options.folder} holds no knapsack file")

    strategies = options.strategy or STRATEGIES
    budgets = options.budget or DEFAULT_BUDGETS
    columns = [(strategy, budget) for strategy in strategies for budget in budgets]
    headings = ["File", "n", *(f"{strategy}, {budget}" for strategy, budget in columns)]
    print_row(headings)
    print("|---" * len(headings) + "|")
    for name, instances in files:
        print_measurements(name, instances[:1], name, columns, options.trials)
        if len(instances) > 1:
            title = f"worst of its {len(instances)}"
            print_measurements(title, instances, name, columns, options.spot_trials)


if __name__ == "__main__":
    main()
