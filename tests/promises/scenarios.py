"""Small uses of lcasim whose numbers must never change.

Each scenario is a function that returns plain data. `record.py` saves what a release returns, and
`test_same_numbers.py` compares with it. Only public names are used, so this runs on any release.
"""

import csv
import tomllib
import warnings
from contextlib import chdir
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np

import lcasim

INPUTS = Path(__file__).parent / "inputs"
EXPERIMENTS = tomllib.loads((INPUTS / "experiments.toml").read_text("utf-8"))

# Messages may be reworded and columns may be added, so only these columns are kept, with those of
# metrics. The strategy's name is there to make the reference files readable.
RESULT_COLUMNS = [
    "strategy",
    "n",
    "budget",
    "trials",
    "errors",
    "error_rate",
    "error_exact",
    "ci_low",
    "ci_high",
    "floor",
    "over_budget",
    "cost_mean",
    "cost_max",
    "passes",
    "infeasible",
    "inconsistent",
    "disagreement",
    "opt_low",
    "opt_high",
    "undecided",
    "ratio_mean",
    "ratio_min",
    "value_mean",
]
THRESHOLD_COLUMNS = [
    "strategy",
    "n",
    "target_error",
    "budget",
    "budget_low",
    "budget_high",
    "confidence",
    "searched_to",
    "exponent",
    "exponent_low",
    "exponent_high",
]
COMPARISON_COLUMNS = [
    "strategy",
    "n",
    "budget",
    "trials",
    "only_strategy",
    "only_baseline",
    "difference",
    "diff_low",
    "diff_high",
]
REFUTATION_FIELDS = ["refuted", "n", "instance", "errors", "trials", "error_low", "error_high"]


def observe(name):
    """Run one scenario, in the folder of the files that it names."""
    with chdir(INPUTS), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return SCENARIOS[name]()


def result_cells(row, *, is_spot_check):
    columns = list(RESULT_COLUMNS)
    if is_spot_check:
        # Release e25ca31 averaged costs and metrics over a vertex and its neighbours, which
        # favours high degrees. Those cells were wrong, so they are no reference.
        columns.remove("cost_mean")
    else:
        columns += [column for column in row if column.startswith("metric_")]
    # A later release may fill a cell that was empty.
    return {column: row[column] for column in columns if row[column] is not None}


def select(rows, columns):
    return [{column: row[column] for column in columns} for row in rows]


def run(config, *, is_spot_check=False, **options):
    results = lcasim.run(config, progress=False, **options)
    tables = {"results": [result_cells(row, is_spot_check=is_spot_check) for row in results]}
    if results.thresholds:
        tables["thresholds"] = select(results.thresholds, THRESHOLD_COLUMNS)
    if results.comparisons:
        tables["comparisons"] = select(results.comparisons, COMPARISON_COLUMNS)
    return tables


def run_experiment(experiment):
    config = EXPERIMENTS | {"experiment": [experiment]}
    return run(config, is_spot_check=experiment["name"].startswith("spot-"))


def run_objects():
    """The adversaries are objects, and the seed and the trials are given as arguments."""
    graph = {
        "adversary": lcasim.WholeGraph(nx.petersen_graph(), "mis"),
        "strategies": ["greedy-mis"],
        "budgets": [12],
    }
    instance = lcasim.Knapsack([3, 1, 4, 1, 5], [2, 7, 1, 8, 2], capacity=12)
    knapsack = {
        "adversary": lcasim.WholeKnapsack(instance, alpha=0.4),
        "strategies": ["coin"],
        "budgets": [0],
    }
    return run({"experiment": [graph, knapsack]}, seed=11, trials=20)


def run_defaults():
    """The config gives neither a seed nor a number of trials."""
    experiment = {"adversary": {"name": "or-exact", "n": 9}, "strategies": "coin", "budgets": 0}
    return run({"experiment": [experiment]})


def write_csv_files():
    """The header of each CSV file, and its cells as they are written."""
    files = {
        "results": RESULT_COLUMNS,
        "thresholds": THRESHOLD_COLUMNS,
        "comparisons": COMPARISON_COLUMNS,
    }
    tables = {}
    with TemporaryDirectory() as folder:
        lcasim.run("every_key.toml", folder, full=True, progress=False)
        for name, columns in files.items():
            with Path(folder, f"{name}.csv").open(encoding="utf-8", newline="") as file:
                reader = csv.DictReader(file)
                tables[name] = [filled_cells(row, columns) for row in reader]
                tables[f"{name}_header"] = reader.fieldnames
    return tables


def filled_cells(row, columns):
    return {column: row[column] for column in columns if row[column]}


def solve(adversary, budget, **options):
    best = lcasim.optimum(adversary, budget, **options)
    return {"error": str(best.error), "lower_bound": str(best.lower_bound), "proven": best.proven}


def refute(strategy, problem, **options):
    found = lcasim.refute(strategy, problem, seed=5, progress=False, **options)
    facts = {field: getattr(found, field) for field in REFUTATION_FIELDS}
    return facts | {"candidates": found.candidates}


def estimate():
    """The public functions that take a seed of their own."""
    values = [(37 * k) % 101 + k / 500 for k in range(500)]
    instance = lcasim.Knapsack(np.arange(1, 301), np.arange(300) % 17 + 1, capacity=900)
    replicable = lcasim.replicable
    return {
        "mean": replicable.mean(values, tolerance=2, seed=1),
        "median": replicable.median(values, seed=2),
        "dyadic_quantile": replicable.quantile(values, 0.3, seed=3),
        "log_star_quantile": replicable.quantile(values, 0.3, seed=3, method="log-star"),
        "optimal_value": float(
            lcasim.estimate_optimal_value(instance, epsilon=0.1, samples=10**5, seed=4)
        ),
        "paper_sample_size": float(lcasim.paper_sample_size(0.1)),
    }


SCENARIOS = {
    experiment["name"]: partial(run_experiment, experiment)
    for experiment in EXPERIMENTS["experiment"]
}
SCENARIOS |= {
    "objects": run_objects,
    "defaults": run_defaults,
    "csv-files": write_csv_files,
    "estimates": estimate,
    "saved-refutation-graph": partial(run, "saved/graph/worst.toml", trials=60),
    "saved-refutation-knapsack": partial(run, "saved/knapsack/worst.toml", trials=60),
    "saved-refutation-user-space": partial(run, "saved/user_space/worst.toml", trials=60),
    "saved-optimum": partial(run, "saved/optimum/experiment.toml"),
    # Several strategies may be optimal, so only the values are kept.
    "optimum-or-exact": partial(solve, "or-exact", 2, n=6),
    "optimum-or-exact-worst-case": partial(solve, "or-exact", 2, n=6, worst_case=True),
    "optimum-random-pair": partial(solve, "random-pair", 1, n=5),
    "optimum-random-pair-worst-case": partial(solve, "random-pair", 1, n=5, worst_case=True),
    "optimum-all-knapsacks-worst-case": partial(solve, "all-knapsacks", 0, n=3, worst_case=True),
    "optimum-user": partial(solve, "mine.py:Needle", "40%", n=9),
    "refute-mis": partial(
        refute, {"name": "luby-mis", "rounds": 1}, "mis", n=8, budget=50, level=0.15, effort=0.005
    ),
    "refute-mis-not-refuted": partial(refute, "greedy-mis", "mis", n=8, budget=100, effort=0.005),
    "refute-matching": partial(
        refute, "mine.py:first_listed_partner", "matching", n=8, budget=5, effort=0.005
    ),
    "refute-two-coloring": partial(
        refute, "anchor-coloring", "two-coloring", n=8, budget=2, effort=0.005
    ),
    "refute-knapsack-maximal": partial(
        refute, "mine.py:first_fit", "knapsack-maximal", n=8, budget=8, effort=0.005
    ),
    "refute-knapsack-approx": partial(
        refute, "coin", "knapsack-approx", n=8, budget=0, level=0.2, alpha=0.9, effort=0.005
    ),
    "refute-user-space": partial(refute, "coin", "mine.py:Paths", n=8, budget=0, effort=0.005),
}
