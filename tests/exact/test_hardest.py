"""The two certificates of a worst case, saved and then run."""

from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import lcasim
from adversaries.all_knapsacks import AllKnapsacks
from adversaries.random_pair import RandomPair
from lcasim.exact import best_strategy
from lcasim.model.randomness import TrialSeed
from lcasim.model.trial import Simulator

MINE = """
from fractions import Fraction
from itertools import product

import lcasim

class Mine(lcasim.Adversary):
    def __init__(self, n):
        self.n = n

    def cases(self):
        for profit in product([1, 2], repeat=self.n):
            instance = lcasim.Knapsack(profit, [1] * self.n, 1)
            yield Fraction(1, 2**self.n), lcasim.Case(instance, range(self.n), lcasim.optimal)

    def draw(self, rng):
        return list(self.cases())[rng.integers(2**self.n)][1]
"""


class ChosenSeed(TrialSeed):
    """A shared seed whose uniform draw and permutation are given."""

    def __init__(self, draw, order):
        self.random, self.permutation = lambda: float(draw), lambda _: np.array(order)

    def shared(self, label):
        return self


@pytest.mark.slow
@pytest.mark.parametrize("adversary", [RandomPair(4), AllKnapsacks(3)])
def test_over_every_seed_the_mixture_meets_the_hardest_distribution(adversary):
    best = best_strategy(adversary, 1, worst_case=True)
    orders, seeds, below = list(permutations(range(adversary.n))), [], 0
    for chance, _ in best._solved.mixture:
        seeds += [(chance / len(orders), ChosenSeed(below + chance / 2, each)) for each in orders]
        below += chance
    simulator = Simulator(adversary, best.strategy, 1)

    def error(case):
        return sum(chance for chance, seed in seeds if not simulator.run_trial(case, seed).right)

    assert max(error(case) for _, case in adversary.cases()) == best.error
    assert {error(case) for _, case in best.hardest.cases()} == {best.error}
    assert best_strategy(best.hardest, 1).error == best.error


def simulate(file, budget, jobs=1):
    table = {"adversary": f"{file}:hardest", "strategies": [f"{file}:best"], "budgets": [budget]}
    results = lcasim.run({"trials": 1000, "experiment": [table]}, jobs=jobs, progress=False)
    assert not results.warnings
    return results[0]["error_rate"]


@pytest.mark.slow
def test_run_takes_both_until_the_source_changes(cli, write):
    write("mine.py", MINE)
    Path("out").mkdir()
    cli("optimum", "mine.py:Mine", "n=3", "--budget", 1, "--worst-case", "--save", "out/w.py")
    assert simulate("out/w.py", 1, jobs=2) == pytest.approx(1 / 4, abs=0.055)  # 4 σ
    write("mine.py", MINE.replace("[1, 2]", "[2, 1]"))
    with pytest.raises(lcasim.InputError, match="no longer lists the cases"):
        simulate("out/w.py", 1)


def test_a_file_saved_by_an_earlier_release_still_runs(write):
    write("w.py", Path(__file__).with_name("saved_pair.py.txt").read_text("utf-8"))
    assert simulate("w.py", 0) == pytest.approx(1 / 3, abs=0.06)  # 4 σ


def test_an_object_has_its_strategy_saved_but_not_its_distribution(write):
    write("w.py", "")
    best = lcasim.optimum(RandomPair(3), 0, worst_case=True)
    best.save("w.py")
    assert sum(chance for chance, _ in best.hardest.cases()) == Fraction(1)
    with pytest.raises(lcasim.InputError, match="solve it by a name"):
        simulate("w.py", 0)
