"""The generated families have the shapes that their names promise."""

import pickle
from typing import get_args

import numpy as np
import pytest

from adversaries.pisinger import Family, Pisinger
from lcasim.knapsack.read_all import read_all
from lcasim.model.baselines import always_no, always_yes
from lcasim.model.trial import Simulator


def spans(values, low, high):
    return (values.min(), values.max()) == (low, high)


SHAPES = {
    "uncorrelated": lambda p, w: spans(p, 1, 1000) and abs(np.corrcoef(p, w)[0, 1]) < 0.03,
    "weakly-correlated": lambda p, w: spans(w, 1, 1000) and spans(p - w, -100, 100),
    "strongly-correlated": lambda p, w: spans(w, 1, 1000) and spans(p - w, 100, 100),
    "inverse-strongly-correlated": lambda p, w: spans(p, 1, 1000) and spans(w - p, 100, 100),
    "subset-sum": lambda p, w: spans(w, 1, 1000) and spans(p - w, 0, 0),
    "spanner": lambda p, w: len(set(p / w)) == 2 and len(set(zip(p, w, strict=True))) == 20,
    "identical": lambda p, w: spans(p, 1, 1) and spans(w, 1, 1),
    "heavy-tailed": lambda p, w: abs((p >= 100).mean() - 0.1) < 0.01 and spans(w, 1, 1000),
}
every_family = pytest.mark.parametrize("family", get_args(Family))


@every_family
def test_shape_and_capacity(family):
    instance = Pisinger(20_000, family, capacity_share=0.3).instance
    assert SHAPES[family](instance.profit, instance.weight)
    assert min(instance.profit.min(), instance.weight.min()) >= 1
    assert instance.capacity == instance.weight.sum() * 3 // 10


@every_family
def test_whole_solutions_are_judged(family):
    adversary = Pisinger(12, family, alpha=1)
    full, empty, best = (
        Simulator(adversary, strategy, 11).play(0, 1)
        for strategy in (always_yes, always_no, read_all)
    )
    assert (full.errors, full.infeasible.total, empty.errors, empty.infeasible.total) == (
        1,
        1,
        1,
        0,
    )
    assert (best.errors, best.ratio_min) == (0, 1)


def test_the_instance_depends_on_its_own_seed_alone():
    def profits(adversary, trial):
        return adversary.draw(np.random.default_rng(trial)).instance.profit.tolist()

    shipped = pickle.loads(pickle.dumps(Pisinger(50)))
    assert profits(Pisinger(50), 0) == profits(shipped, 1)
    assert profits(Pisinger(50), 0) != profits(Pisinger(50, instance_seed=1), 0)


@pytest.mark.parametrize(
    "params",
    [{"n": 0}, {"n": 10**9}, {"family": "easy"}, {"capacity_share": 2}, {"instance_seed": -1}],
)
def test_bad_parameters(params):
    with pytest.raises(ValueError, match=f"{next(iter(params))} is"):
        Pisinger(**{"n": 5, **params})
