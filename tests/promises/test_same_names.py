"""Whatever a program could name in release e25ca31 is still there. More may be added.

The config keys and the CSV columns are tested by the scenario "csv-files", and the files that
`refute` and `optimum` saved by the scenarios "saved-...", both in `test_same_numbers.py`.
"""

import json
from importlib.metadata import entry_points
from operator import attrgetter
from pathlib import Path
from pkgutil import resolve_name

import pytest
from promises.surface import flags_in, parameters_of

import lcasim

SURFACE = Path(__file__).parent / "reference/surface"
PUBLIC_NAMES = json.loads((SURFACE / "public-names.json").read_text("utf-8"))
REGISTERED_NAMES = json.loads((SURFACE / "registered-names.json").read_text("utf-8"))
COMMANDS = json.loads((SURFACE / "commands.json").read_text("utf-8"))
BUNDLED_CONFIGS = [
    "average-case",
    "graphs",
    "lca-kp",
    "paper",
    "replicable-greedy",
    "scaling",
    "weighted-sampling",
]

# An attribute may be set by the constructor, so it is looked up on an object where there is one.
EXAMPLES = {
    "Case": lambda: lcasim.Case(None, [0], lcasim.optimal),
    "Graph": lambda: lcasim.Graph.from_edges(2, [0], [1]),
    "Knapsack": lambda: lcasim.Knapsack([1], [1], 1),
    "SparseKnapsack": lambda: lcasim.SparseKnapsack(2, 1, (0, 1), {0: (1, 1)}),
    "WholeGraph": lambda: lcasim.WholeGraph(lcasim.Graph.from_edges(2, [0], [1])),
}


def name_in(parameter):
    return parameter.partition("=")[0]


def positional_names(parameters):
    names = []
    for parameter in parameters:
        if parameter.startswith("*"):
            break
        names.append(name_in(parameter))
    return names


def assert_old_calls_work(old, new):
    """`old` and `new` are lists of parameters, as `parameters_of` writes them."""
    old_positional = positional_names(old)
    assert positional_names(new)[: len(old_positional)] == old_positional
    new_by_name = {name_in(parameter): parameter for parameter in new}
    for parameter in old:
        if parameter.startswith("**"):
            assert new[-1].startswith("**")
        elif parameter.endswith("=..."):
            assert "=" in new_by_name[name_in(parameter)]
        elif "=" in parameter:
            assert new_by_name[name_in(parameter)] == parameter
        elif parameter != "*":
            assert parameter in new_by_name
    required = {parameter for parameter in new if parameter.isidentifier()}
    assert required <= set(old)


@pytest.mark.parametrize("owner", [name for name in PUBLIC_NAMES if "." not in name])
def test_public_name(owner):
    assert owner in lcasim.__all__
    for name, parameters in PUBLIC_NAMES.items():
        start, _, member = name.partition(".")
        if start != owner:
            continue
        if parameters is not None:
            assert_old_calls_work(parameters, parameters_of(attrgetter(name)(lcasim)))
        elif member and owner in EXAMPLES:
            assert hasattr(EXAMPLES[owner](), member)
        elif member:
            assert hasattr(getattr(lcasim, owner), member)


@pytest.mark.parametrize("registered", REGISTERED_NAMES)
def test_registered_name(registered):
    group, name = registered.split(":")
    [entry] = entry_points(group=group, name=name)
    assert_old_calls_work(REGISTERED_NAMES[registered], parameters_of(entry.load()))


@pytest.mark.parametrize("command", COMMANDS)
def test_command_keeps_its_flags(command, cli):
    shown = cli(*command.split()[1:], "--help")
    assert shown.status == 0
    assert set(COMMANDS[command]) <= set(flags_in(shown.out))


@pytest.mark.parametrize(
    "path",
    ["lcasim.refutation:Worst", "lcasim.exact.hardest:Reweighted", "lcasim.plugins.finder:Finder"],
)
def test_path_that_saved_files_name(path):
    assert callable(resolve_name(path))


@pytest.mark.parametrize("name", BUNDLED_CONFIGS)
def test_bundled_config(name):
    assert (Path(__file__).parents[2] / "configs" / f"{name}.toml").is_file()


def test_members_of_what_run_returns():
    experiment = {"adversary": {"name": "or-exact", "n": 3}, "strategies": "coin", "budgets": 0}
    results = lcasim.run({"trials": 1, "experiment": [experiment]}, progress=False)
    assert isinstance(results, list)
    assert {"thresholds", "comparisons", "warnings", "notices", "complete"} <= set(dir(results))


def test_members_of_what_optimum_returns(cli):
    facts = {"error", "lower_bound", "proven", "certified", "budget", "worst_case", "hardest"}
    best = lcasim.optimum("or-exact", 0, n=3, worst_case=True)
    assert facts | {"strategy", "distribution", "trees", "save"} <= set(dir(best))

    shown = cli("optimum", "or-exact", "n=3", "--budget", 0, "--worst-case", "--trees", "--json")
    printed = json.loads(shown.out)
    assert facts | {"error_exact", "lower_bound_exact", "trees"} <= set(printed)
    assert {"weight", "weight_exact", "cases", "example"} <= set(printed["hardest"][0])


def test_members_of_what_refute_returns():
    facts = {"refuted", "n", "instance", "error", "error_low", "error_high", "errors", "trials"}
    facts |= {"failure", "reason", "level", "budget", "candidates", "largest_n", "interrupted"}
    facts |= {"warnings", "config", "text"}
    found = lcasim.refute("always-yes", "mis", n=2, budget=0, effort=0.001, progress=False)
    assert facts <= set(dir(found))
    assert found.failure == "wrong"


@pytest.mark.slow
def test_members_of_what_check_returns():
    report = lcasim.check("coin", "or-exact", n=3, budget=0, trials=2)
    assert report
    assert report.failures == []
    assert {"name", "passed", "case", "cause"} <= set(dir(report.checks[0]))
