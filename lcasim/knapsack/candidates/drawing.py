"""Random candidates, and random changes to one.

The aim is variety, with many of the cases in which strategies go wrong: ties, zeros, one item that
outweighs all the others, and a capacity at or just beside the weight of some of the items. An
option that is listed twice in a `pick` is twice as likely. A seed's search depends on the order of
the random draws here, so that order must stay.
"""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.knapsack.candidates.groups import (
    COUNT,
    MOST_GROUPS,
    PROFIT,
    WEIGHT,
    Candidate,
    Groups,
    total_weight,
)
from lcasim.model.space import pick

_GROUP_COUNTS = [1, 2, 2, 3, 3, 4, 5, 8, MOST_GROUPS, MOST_GROUPS]
_GREATEST_NUMBERS = [2, 4, 10, 10, 30, 100, 1000]  # small ranges make ties and exact fits likely
_SHARES_OF_ZEROS = [0, 0, 0, 0.1, 0.5]
_SHARES_OF_BIG_GROUPS = [0.3, 1]  # the other groups have one item each
_CHANCE_OF_A_GIANT = 0.25
_MUTATION_SIZES = [0.1, 0.5, 2]  # the standard deviation of log₂ of a factor


def draw_groups(rng: Generator, n: int, largest: int) -> tuple[Groups, float]:
    """Groups of n items in all, and a capacity for them."""
    group_count = min(n, pick(rng, _GROUP_COUNTS))
    count = _draw_counts(rng, n, group_count)
    weight = _draw_numbers(rng, group_count, largest)
    unrelated = _draw_numbers(rng, group_count, largest)
    if rng.random() < _CHANCE_OF_A_GIANT:  # one item weighs about as much as all the others
        giant_weight = min((count @ weight) * rng.uniform(0.2, 2), largest)
        weight[rng.integers(group_count)] = giant_weight
    with_few_efficiencies = weight.astype(float) * unrelated
    profit = pick(rng, [unrelated, unrelated, weight, weight + unrelated, with_few_efficiencies])

    groups = np.column_stack([count, profit, weight]).clip(0, max(n, largest))
    groups = _reordered(groups, rng)
    return groups, _draw_capacity(groups, rng)


def _draw_counts(rng: Generator, n: int, group_count: int) -> NDArray[np.int64]:
    """Sizes for the groups, each at least 1, that sum to n."""
    shares = rng.dirichlet(np.ones(group_count))
    is_big = rng.random(group_count) < pick(rng, _SHARES_OF_BIG_GROUPS)
    shares = shares * is_big + 1e-12  # so that their sum is never 0
    return 1 + rng.multinomial(n - group_count, shares / shares.sum())


def _draw_numbers(rng: Generator, size: int, largest: int) -> Any:
    """Profits or weights, in one of several patterns."""
    greatest = min(largest, pick(rng, [*_GREATEST_NUMBERS, largest]))
    uniform = rng.integers(1, greatest + 1, size)
    base = rng.integers(1, greatest + 1)
    log_uniform = np.rint(greatest ** rng.random(size))
    equal = np.full(size, base)
    consecutive = base + np.arange(size)
    nearly_equal = base + rng.integers(3, size=size)
    three_values = rng.choice(np.array([1, base, greatest]), size)
    patterns = [uniform, uniform, log_uniform, equal, consecutive, nearly_equal, three_values]
    numbers = pick(rng, patterns)
    is_kept = rng.random(size) >= pick(rng, _SHARES_OF_ZEROS)
    return np.where(is_kept, numbers, 0)


def _reordered(groups: Groups, rng: Generator) -> Groups:
    """The groups shuffled, or sorted up or down by size, profit, weight or efficiency."""
    count, profit, weight = groups.T
    efficiency = profit / (weight + 1e-9)  # a weight may be 0
    key = pick(rng, [rng.random(len(groups)), count, profit, weight, efficiency])
    direction = pick(rng, [1, -1])
    return groups[np.argsort(direction * key, kind="stable")]


def _draw_capacity(groups: Groups, rng: Generator) -> float:
    """The weight of some of the items, or one more or less. The heaviest item always fits."""
    count, _, weight = pick(rng, [groups, _reordered(groups, rng)]).T
    # Each option says how many items of each group count towards the capacity.
    prefix_length = rng.integers(count.sum() + 1)
    items_before_group = np.cumsum(count) - count
    a_prefix = (prefix_length - items_before_group).clip(0, count)
    a_share_of_each = count * rng.random()
    counted = pick(rng, [a_prefix, a_prefix, count, a_share_of_each, np.zeros_like(count)])
    offset = pick(rng, [0, 0, -1, -1, 1])
    return float(max(weight.max(), counted @ weight + offset))


def mutate_groups(
    candidate: Candidate, rng: Generator, n: int, largest: int
) -> tuple[Groups, float]:
    """The candidate with one random change, and with at most n items."""
    groups = np.array(candidate["groups"], float)
    weight_before = total_weight(groups)
    groups, capacity = _change_one_thing(groups, candidate["capacity"], rng)
    groups = np.rint(groups.clip(0, max(n, largest)))

    size = groups[:, COUNT].sum()
    if size > n:  # shrink every group in proportion
        group_ends = np.rint(groups[:, COUNT].cumsum() * n / size)
        groups[:, COUNT] = np.diff(group_ends, prepend=0)
    same_share_of_weight = capacity * total_weight(groups) / max(1, weight_before)
    return groups, pick(rng, [capacity, same_share_of_weight, _draw_capacity(groups, rng)])


def _change_one_thing(groups: Groups, capacity: float, rng: Generator) -> tuple[Groups, float]:
    row, other_row = rng.integers(len(groups), size=2)
    column = rng.integers(3)
    factor = 2 ** rng.normal(0, pick(rng, _MUTATION_SIZES))
    match rng.integers(8):
        case 0 | 1:
            groups[row, column] *= factor
        case 2:  # move one number onto a boundary, or just beside it
            boundaries = [0, 1, groups[row, column], groups[other_row, column], capacity]
            groups[row, column] = pick(rng, boundaries) + rng.integers(-1, 2)
        case 3:  # make two efficiencies tie
            multiple = pick(rng, [1, 2, 3])
            groups[row, [PROFIT, WEIGHT]] = groups[other_row, [PROFIT, WEIGHT]] * multiple
        case 4 if len(groups) < MOST_GROUPS:
            groups = _split_group(groups, row, factor, rng)
        case 5:
            groups = _reordered(groups, rng)
        case 6:
            groups[:, column] *= factor
        case _:
            capacity *= factor
    return groups, capacity


def _split_group(groups: Groups, row: int, factor: float, rng: Generator) -> Groups:
    """One item of a group, or half of them, become a new group with another profit or weight."""
    new_group = groups[row].copy()
    new_group[COUNT] = pick(rng, [1, groups[row, COUNT] // 2])
    if groups[row, COUNT] > 1:  # a single item is copied, and stays
        groups[row, COUNT] -= new_group[COUNT]
    new_group[rng.integers(PROFIT, WEIGHT + 1)] *= factor
    return np.insert(groups, rng.integers(len(groups) + 1), new_group, axis=0)
