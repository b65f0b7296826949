"""The same seed gives the numbers that release e25ca31 gave. See `record.py` for the references.

Each test has its scenario's name, so `-k spot`, `-k refute` or `-k "whole or user"` runs a part.
"""

import json
from pathlib import Path

import pytest
from promises.scenarios import EXPERIMENTS, SCENARIOS, observe

REFERENCE = Path(__file__).parent / "reference"

# These floats pass through SciPy or a logarithm, whose last digits may differ between versions.
# All other numbers must be equal to the last bit.
APPROXIMATE = {
    "ci_low",
    "ci_high",
    "diff_low",
    "diff_high",
    "error_low",
    "error_high",
    "exponent",
    "exponent_low",
    "exponent_high",
    "paper_sample_size",
}
RELATIVE_TOLERANCE = 1e-9

# A sample of every kind of scenario. The others are marked as slow.
QUICK = {
    "or-exact",
    "or-normalized",
    "random-pair",
    "pisinger-fresh-instances",
    "sparse-sampling",
    "whole-matching",
    "whole-edge-matching",
    "graph-file",
    "spot-matching",
    "spot-two-coloring",
    "even-cycle",
    "user-hash-singly",
    "user-hash-in-lists",
    "user-shared",
    "user-knapsack-calls",
    "user-minimisation",
    "precision",
    "exact",
    "threshold-not-reached",
    "baseline",
    "estimates",
    "saved-refutation-knapsack",
    "saved-optimum",
    "optimum-or-exact-worst-case",
    "optimum-random-pair",
    "refute-matching",
    "refute-knapsack-maximal",
}


def read_reference(name):
    return json.loads((REFERENCE / f"{name}.json").read_text("utf-8"))


def assert_same_cells(cells, expected, place):
    """Every expected cell has its value. There may be more cells than there were."""
    for column, value in expected.items():
        if column in APPROXIMATE and value is not None:
            close = pytest.approx(float(value), rel=RELATIVE_TOLERANCE)
            assert float(cells[column]) == close, f"{column} in {place}"
        else:
            assert cells.get(column) == value, f"{column} in {place}"


def as_parameter(name):
    return name if name in QUICK else pytest.param(name, marks=pytest.mark.slow)


@pytest.mark.parametrize("name", [as_parameter(name) for name in SCENARIOS])
def test_scenario(name):
    observed = observe(name)
    for key, expected in read_reference(f"numbers/{name}").items():
        if key.endswith("_header"):
            # New columns may stand anywhere, but the old ones keep their order.
            assert [column for column in observed[key] if column in expected] == expected
        elif key in ("results", "thresholds", "comparisons"):
            assert len(observed[key]) == len(expected), f"the number of rows in {key}"
            for position, row in enumerate(expected):
                assert_same_cells(observed[key][position], row, f"row {position + 1} of {key}")
        else:
            assert_same_cells(observed, {key: expected}, name)


def test_every_reference_has_its_scenario():
    assert {path.stem for path in (REFERENCE / "numbers").glob("*.json")} == set(SCENARIOS)
    assert QUICK.issubset(SCENARIOS)


def test_the_experiments_use_every_strategy_and_adversary_of_the_release():
    experiments = json.dumps(
        [[entry["adversary"], entry["strategies"]] for entry in EXPERIMENTS["experiment"]]
    )
    for registered in read_reference("surface/registered-names"):
        group, name = registered.split(":")
        if group != "lcasim.problems":
            assert f'"{name}"' in experiments
