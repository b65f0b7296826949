"""Randomness that does not come from the trial's seed, and passes that are simulated only once."""

import random
import secrets
from functools import cached_property

import networkx as nx
import numpy as np
import pytest
from numpy.random import default_rng
from running import config, simulate

import lcasim
from lcasim.model.trial import Simulator


class Needle(lcasim.Adversary):
    n = 9

    def __init__(self, place):
        self.place = place

    def draw(self, rng):
        instance = lcasim.SparseKnapsack(9, 1, (0, 1), {int(self.place(rng)): (1, 1)})
        return lcasim.Case(instance, [0], lcasim.optimal)


def reseeds(seed, draw):
    return lambda rng: seed(0) or draw()


@pytest.mark.parametrize(
    "place",
    [
        lambda rng: default_rng(0).integers(9),
        lambda rng: np.random.RandomState(0).randint(9),
        lambda rng: np.random.Generator(np.random.Philox(1)).integers(9),
        lambda rng: random.Random(0).randrange(9),
        reseeds(random.seed, lambda: random.randrange(9)),
        reseeds(np.random.seed, lambda: np.random.randint(9)),
    ],
)
def test_a_draw_that_seeds_its_own_generator_gets_a_warning(place):
    rows = simulate(config(adversary=Needle(place), strategies=["always-yes"], budgets=[0, 1])).rows
    assert all("never uses rng" in row["warnings"] for row in rows)


def test_so_does_a_draw_graph_that_does():
    class Seeded(lcasim.WholeGraph):
        n = 10

        def draw_graph(self, rng):
            return lcasim.Graph(nx.random_regular_graph(3, 10, seed=0))

    given = config(adversary=Seeded(None, spot_check=True), strategies=["always-yes"], trials=5)
    assert "draw_graph" in simulate(given).rows[0]["warnings"]


class BuiltOnce(Needle):
    @cached_property
    def fixed(self):
        return super().draw(default_rng(0))

    def draw(self, rng):
        return self.fixed


class DrawsLater(Needle):
    def draw(self, rng):
        case = super().draw(default_rng(0))
        return lcasim.Case(case.instance, [0], lambda *_: rng.random() < 0.5)


@pytest.mark.parametrize(
    "adversary",
    [
        Needle(lambda rng: 3),
        Needle(lambda rng: default_rng(rng.integers(99)).integers(9)),
        Needle(lambda rng: rng.spawn(1)[0].integers(9)),
        Needle(lambda rng: (default_rng(0).integers(9) + rng.integers(9)) % 9),
        Needle(lambda rng: np.random.Generator(rng.bit_generator.jumped()).integers(9)),
        BuiltOnce(lambda rng: rng.integers(9)),
        DrawsLater(lambda rng: rng.integers(9)),
    ],
)
def test_a_fixed_instance_or_a_draw_that_uses_rng_gets_none(adversary):
    assert simulate(config(adversary=adversary, strategies=["always-yes"])).rows.warnings == []


HELD = {"coins": default_rng()}
PAIR = {"name": "random-pair", "n": 8}


@pytest.mark.parametrize(
    "toss",
    [
        lambda: default_rng().random(),
        lambda: random.Random().random(),
        lambda: secrets.randbelow(10**9) / 10**9,
        lambda: HELD["coins"].random(),
        lambda: random.random(),
        random.Random(3).random,
        default_rng(2).random,
    ],
)
def test_a_private_coin_that_almost_never_matters_still_makes_a_row_inexact(toss):
    def strategy(oracle, query):
        return query != 7 or oracle.item.weight > 0.5 or toss() > 1e-9

    [row] = simulate(config(adversary=PAIR, strategies=[strategy], exact=True, trials=5)).rows
    assert row["ci_method"] != "exact"


@pytest.mark.slow
@pytest.mark.parametrize(
    "make", [default_rng, lambda seed: np.random.RandomState(seed), random.Random]
)
def test_a_generator_with_a_fixed_seed_leaves_a_row_exact(make):
    def strategy(oracle, query):
        return make(query).random() < 0.5

    [row] = simulate(config(adversary=PAIR, strategies=[strategy], exact=True)).rows
    assert (row["ci_method"], row["warnings"]) == ("exact", None)


PATH = lcasim.WholeGraph(nx.path_graph(30), "mis")


@pytest.mark.slow
def test_a_second_pass_is_mostly_skipped_and_gives_the_numbers_of_a_real_one(monkeypatch):
    passes = []
    one_pass = Simulator.one_pass

    def counted_pass(*arguments):
        passes.append(None)
        return one_pass(*arguments)

    monkeypatch.setattr(Simulator, "one_pass", counted_pass)

    def strategy(oracle, v):
        oracle.metric("rank", oracle.hash(v))
        return all(oracle.hash(v) < oracle.hash(w) for w in oracle.neighbors(v))

    [row] = simulate(config(adversary=PATH, strategies=[strategy], trials=400, passes=4)).rows
    assert 400 <= len(passes) < 0.6 * 400 * 4

    class NotOurs(lcasim.Graph):
        """A user's instance may be a noisy one, so every pass over it is real."""

    every_pass = lcasim.WholeGraph(NotOurs(nx.path_graph(30)), "mis")
    [real] = simulate(
        config(adversary=every_pass, strategies=[strategy], trials=400, passes=4)
    ).rows
    assert real == row


@pytest.mark.parametrize("seed", range(8))
def test_state_that_seldom_matters_is_noticed_although_passes_are_skipped(seed):
    seen = set()

    def strategy(oracle, v):
        rank = oracle.hash(0)
        if v == 0 and rank < 0.05:
            if rank in seen:
                return False
            seen.add(rank)
        return v % 2 == 0

    settings = config(adversary=PATH, strategies=[strategy], trials=100) | {"seed": seed}
    [row] = simulate(settings).rows
    assert row["errors"] > 0 and row["warnings"]


def test_a_rare_private_coin_gets_every_pass_and_a_mark():
    coins = default_rng(0)

    def strategy(oracle, v):
        return v % 2 == 0 and coins.random() > 0.002

    [row] = simulate(config(adversary=PATH, strategies=[strategy], trials=500)).rows
    # A pass is spoilt with probability 0.03. The tolerance is 3 standard errors.
    assert row["inconsistent"] == pytest.approx(0.058, abs=0.031)
    assert row["warnings"]
