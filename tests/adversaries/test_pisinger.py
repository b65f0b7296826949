"""The generated families have the shapes that their names promise."""

import pickle
from typing import get_args

import numpy as np
import pytest

import lcasim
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


@pytest.mark.parametrize("family", SHAPES)
def test_shape_and_capacity(family):
    instance = Pisinger(20_000, family, capacity_share=0.3).instance
    assert SHAPES[family](instance.profit, instance.weight)
    assert min(instance.profit.min(), instance.weight.min()) >= 1
    assert instance.capacity == instance.weight.sum() * 3 // 10


@every_family
def test_whole_solutions_are_judged(family):
    adversary = Pisinger(12, family, alpha=1)
    full, empty, best = (
        Simulator(adversary, strategy, 11).simulate(0, 1)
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


def test_a_fresh_instance_for_each_trial_and_a_note_that_says_so():
    fresh = Pisinger(50, instance_seed="trial")
    first, second, again = (fresh.draw(np.random.default_rng(t)).instance for t in (0, 1, 0))
    assert first.profit.tolist() == again.profit.tolist() != second.profit.tolist()
    assert "fresh" in fresh.note
    assert "fresh" not in Pisinger(50).note


@pytest.mark.slow
@pytest.mark.parametrize("n", [1, 2, 3000])
def test_half_the_optimum_takes_one_giant_and_two_do_not_fit(n):
    counts = set()
    for seed in range(20):
        instance = Pisinger(n, "hidden-giants", instance_seed=seed).instance
        giant = instance.profit == 3 * instance.profit.sum() / (3 * np.arange(1, 5)[:, None] + 1)
        giant = giant.any(axis=0)
        counts.add(int(giant.sum()))
        assert instance.capacity == instance.weight[~giant].sum() // 2
        assert (instance.weight[giant] >= 0.6 * instance.capacity).all()
        assert (instance.weight[giant] <= 0.9 * instance.capacity + 1).all()
        assert n == 1 or 2 * instance.profit_of(~giant) < instance.optimum_bounds[0]
    assert counts == ({2, 3, 4} if n > 4 else {n - 1})


@pytest.mark.parametrize(
    "params",
    [
        {"n": 0},
        {"n": 10**9},
        {"family": "easy"},
        {"capacity_share": 2},
        {"instance_seed": -1},
        {"instance_seed": "each"},
    ],
)
def test_bad_parameters(params):
    with pytest.raises(ValueError, match=f"{next(iter(params))} is"):
        Pisinger(**{"n": 5, **params})


@pytest.mark.slow
@pytest.mark.parametrize(
    "adversary",
    [
        {"name": "pisinger", "n": 50},
        {"name": "pisinger", "n": 50, "instance_seed": "trial"},
        {"name": "tied-items"},
    ],
)
def test_a_stored_run_builds_no_instance(adversary, tmp_path, monkeypatch):
    monkeypatch.setattr("lcasim.report.figures.render", lambda *_: {"svg": b""})  # for speed
    experiment = {"adversary": adversary, "strategies": ["sample-greedy"], "budgets": [20]}
    config = {"trials": 5, "experiment": [experiment]}
    first = lcasim.run(config, out=tmp_path, progress=False, figures=False)
    built = []
    monkeypatch.setattr(lcasim.Knapsack, "__init__", lambda *arguments: built.append(arguments))
    assert list(lcasim.run(config, out=tmp_path, progress=False, figures=False)) == list(first)
    assert not built
