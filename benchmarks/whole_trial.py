"""A whole trial of replicable-greedy, beside what one would write in plain NumPy."""

import numpy as np
from speed import readable, side_by_side

from adversaries.pisinger import Pisinger
from lcasim.knapsack.replicable_greedy import replicable_greedy
from lcasim.model.trial import Simulator

TARGET = 0.4


def plain_pass(profit, weight, shares, capacity, samples, rng):
    """Draw the samples, sort them, threshold all items, and sum. It makes no effort to agree."""
    drawn = rng.choice(len(profit), size=samples, p=shares)
    efficiency = np.sort(profit[drawn] / weight[drawn])[::-1]
    load = np.cumsum(1 / efficiency) * (profit.sum() / samples)
    taken = profit / weight > efficiency[np.searchsorted(load, 0.97 * capacity)]
    return profit[taken].sum(), weight[taken].sum()


def whole_trial(n=10**6, samples=10**5, count=3):
    adversary = Pisinger(n)
    simulator = Simulator(adversary, replicable_greedy, samples)
    instance = adversary.instance
    profit = instance.profit
    weight = instance.weight
    rng = np.random.default_rng(1)
    shares = profit / profit.sum()

    def theirs():
        for _ in range(count * simulator.passes):
            _, load = plain_pass(profit, weight, shares, instance.capacity, samples, rng)
            assert 0.9 < load / instance.capacity < 1.05

    return count, side_by_side(lambda: simulator.simulate(0, count), theirs, rounds=9)


if __name__ == "__main__":
    count, (ours, theirs) = whole_trial()
    print(
        f"a whole replicable-greedy trial {readable(ours / count)}, a plain NumPy script "
        f"{readable(theirs / count)}, ratio {ours / theirs:.2f}, target {TARGET}: "
        f"{'met' if ours / theirs <= TARGET else 'MISSED'}"
    )
