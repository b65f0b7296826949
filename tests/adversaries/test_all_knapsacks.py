"""`all-knapsacks`: its distribution, and the ways to write its weights."""

from fractions import Fraction

import numpy as np
import pytest

import lcasim
from adversaries.all_knapsacks import AllKnapsacks


@pytest.mark.slow
@pytest.mark.parametrize("queries", [None, 2])
def test_draw_follows_cases(queries, assert_draws_its_cases):
    adversary = AllKnapsacks(3, [0, 1], queries)
    assert len(list(adversary.cases())) == (24 if queries else 8)
    assert_draws_its_cases(adversary, draws=1500)


def test_it_draws_far_past_what_it_can_list():
    case = AllKnapsacks(90_000, queries=2).draw(np.random.default_rng(0))
    weights, counts = np.unique(case.instance.weight, return_counts=True)
    assert (weights.tolist(), len(set(case.queries))) == ([0, 0.25, 0.75], 2)
    assert counts == pytest.approx([30_000] * 3, abs=600)  # 4 σ


def always_yes(weights):
    adversary = {"name": "all-knapsacks", "n": 3, "weights": weights}
    table = {"adversary": adversary, "strategies": ["always-yes"], "budgets": [0], "exact": True}
    return lcasim.run({"experiment": [table]}, progress=False)


@pytest.mark.parametrize("weights", ["0,1", "1, 0", {"value": [0, 1]}, [[0, 1]]])
def test_an_exact_experiment(weights):
    [row] = always_yes(weights)
    assert Fraction(row["error_exact"]) == Fraction(1, 2)  # two or three heavy items


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([0, 1], "grid"),
        ("0;1", "0;1"),
        *[(text, "distinct") for text in ("0,0", "-1,1", "nan,1", [[]])],
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises(lcasim.InputError, match=message):
        always_yes(weights)
