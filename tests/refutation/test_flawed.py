"""The cheap cases of benchmarks/refute.py."""

from pathlib import Path

import pytest

import lcasim

FLAWED = Path(__file__).parents[2] / "benchmarks/flawed.py"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "problem", "least"),
    [
        ("strict_fit", "knapsack-maximal", 1),
        ("query_first", "knapsack-optimal", 2),
        ("assumes_connected", "two-coloring", 3),
    ],
)
def test_a_flaw_is_found_at_its_least_size_and_the_sound_twin_stands(name, problem, least):
    options = {"n": 6, "budget": 5000, "effort": 0.003, "progress": False}
    found = lcasim.refute(f"{FLAWED}:{name}", problem, **options)
    assert (found.refuted, found.n) == (True, least)
    assert not lcasim.refute(f"{FLAWED}:{name}", problem, sound=True, **options).refuted


@pytest.mark.slow
def test_a_bound_that_floats_round_down_is_refuted_and_the_exact_one_stands():
    strategy = f"{FLAWED}:rounded_bound"
    options = {"n": 4, "budget": 5000, "effort": 0.01, "progress": False}
    assert lcasim.refute(strategy, "knapsack-optimal", **options).refuted
    assert not lcasim.refute(strategy, "knapsack-optimal", sound=True, **options).refuted
