"""Knapsack instances for `refute`: a capacity, and groups of equal items in index order.

Every candidate keeps the promise of Canonne, Li and Umboh: no item is heavier than the capacity.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Annotated, Any

import numpy as np
from annotated_types import Interval
from numpy.random import Generator

from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.judges import approximate, maximal
from lcasim.knapsack.numbers import as_whole, exact
from lcasim.knapsack.solver import solve
from lcasim.knapsack.whole import WholeKnapsack
from lcasim.model.adversary import Adversary, Case
from lcasim.model.space import SearchSpace, cuts, pick

Candidate = dict[str, Any]  # "capacity", and "groups" of [count, profit, weight]
Largest = Annotated[int, Interval(ge=1, le=10**12)]
Decimals = Annotated[int, Interval(ge=0, le=12)]
COUNT, PROFIT, WEIGHT = range(3)
_MOST_GROUPS = 64


class _QuicklyBounded(Knapsack):
    """A hard instance must not hold up the search. What its bounds leave open counts as right."""

    @cached_property
    def optimum_bounds(self) -> tuple[Fraction, Fraction]:
        (profit, profit_scale), (weight, weight_scale) = map(as_whole, (self.profit, self.weight))
        best = solve(profit, weight, int(exact(self.capacity) * weight_scale), effort=200_000)
        return Fraction(best.low, profit_scale), Fraction(best.high, profit_scale)


class _Knapsacks(SearchSpace):
    max_n = 10**6
    alpha, beta = 0.0, 0.0

    def __init__(self, largest: int, decimals: int) -> None:
        self.largest, self.decimals = largest, decimals

    def _lawful(self, groups: Any, capacity: float) -> Candidate:
        capacity = min(max(1, round(capacity)), 10**15)
        heaviest = min(capacity, self.largest)
        rows = [
            (count, min(max(0, profit), self.largest), min(max(0, weight), heaviest))
            for count, profit, weight in np.rint(groups).astype(np.int64).tolist()
            if count > 0
        ]
        runs = groupby(rows or [(1, 1, 1)], key=lambda row: row[PROFIT:])
        merged = [[sum(row[COUNT] for row in run), *item] for item, run in runs]
        if self.alpha and not any(group[PROFIT] for group in merged):
            merged[0][PROFIT] = 1  # values are shares of the total profit, so there must be some
        return {"capacity": capacity, "groups": merged}

    def _numbers(self, rng: Generator, k: int) -> Any:
        top = min(self.largest, pick(rng, [2, 4, 10, 10, 30, 100, 1000, self.largest]))
        uniform, base = rng.integers(1, top + 1, k), rng.integers(1, top + 1)
        spread = np.rint(top ** rng.random(k))
        kinds = [uniform, uniform, spread, np.full(k, base), base + np.arange(k)]
        kinds += [base + rng.integers(3, size=k), rng.choice(np.array([1, base, top]), k)]
        return pick(rng, kinds) * (rng.random(k) >= pick(rng, [0, 0, 0, 0.1, 0.5]))

    def draw(self, rng: Generator, n: int) -> Candidate:
        k = min(n, pick(rng, [1, 2, 2, 3, 3, 4, 5, 8, _MOST_GROUPS, _MOST_GROUPS]))
        shares = rng.dirichlet(np.ones(k)) * (rng.random(k) < pick(rng, [0.3, 1])) + 1e-12
        count = 1 + rng.multinomial(n - k, shares / shares.sum())
        weight, other = self._numbers(rng, k), self._numbers(rng, k)
        if rng.random() < 0.25:  # one group is a match for all the others
            weight[rng.integers(k)] = min(count @ weight * rng.uniform(0.2, 2), self.largest)
        profit = pick(rng, [other, other, weight, weight + other, weight * 1.0 * other])
        groups = np.column_stack([count, profit, weight]).clip(0, max(n, self.largest))
        groups = _reordered(groups, rng)
        return self._lawful(groups, _capacity(groups, rng))

    def mutate(self, candidate: Candidate, rng: Generator, n: int) -> Candidate:
        groups, capacity = np.array(candidate["groups"], float), candidate["capacity"]
        one, other = (groups[i] for i in rng.integers(len(groups), size=2))
        column, factor = rng.integers(3), 2 ** rng.normal(0, pick(rng, [0.1, 0.5, 2]))
        before = _total_weight(groups)
        match rng.integers(8):
            case 0 | 1:
                one[column] *= factor
            case 2:
                one[column] = pick(rng, [0, 1, one[column], other[column], capacity])
                one[column] += rng.integers(-1, 2)
            case 3:  # two efficiencies tie
                one[PROFIT:] = other[PROFIT:] * pick(rng, [1, 2, 3])
            case 4 if len(groups) < _MOST_GROUPS:
                part = one.copy()
                part[COUNT] = pick(rng, [1, one[COUNT] // 2])
                one[COUNT] -= part[COUNT] * (one[COUNT] > 1)
                part[rng.integers(PROFIT, WEIGHT + 1)] *= factor
                groups = np.insert(groups, rng.integers(len(groups) + 1), part, axis=0)
            case 5:
                groups = _reordered(groups, rng)
            case 6:
                groups[:, column] *= factor
            case _:
                capacity *= factor
        groups = np.rint(groups.clip(0, max(n, self.largest)))
        if (size := groups[:, COUNT].sum()) > n:
            groups[:, COUNT] = np.diff(np.rint(groups[:, COUNT].cumsum() * n / size), prepend=0)
        in_step = capacity * _total_weight(groups) / max(1, before)
        return self._lawful(groups, pick(rng, [capacity, in_step, _capacity(groups, rng)]))

    def simpler(self, candidate: Candidate) -> Iterator[Candidate]:
        groups, capacity = np.array(candidate["groups"]), candidate["capacity"]
        before, complexity = _total_weight(groups), _complexity(candidate)
        for changed in _simpler_groups(groups):
            # The capacity stays, keeps its share of the weight, or keeps its distance from it.
            after = _total_weight(changed)
            rooms = [capacity, capacity * after / max(1, before), capacity + after - before]
            for room in dict.fromkeys(
                map(round, _rounder(capacity) if changed is groups else rooms)
            ):
                if _complexity(offer := self._lawful(changed, room)) < complexity:
                    yield offer

    def _scaled(self, number: Any) -> Any:
        return number / 10**self.decimals if self.decimals else number

    def _instance(self, candidate: Candidate) -> Knapsack:
        count, *columns = np.array(candidate["groups"]).T
        profit, weight = (self._scaled(np.repeat(column, count)) for column in columns)
        return _QuicklyBounded(profit, weight, self._scaled(candidate["capacity"]))

    def adversary(self, candidate: Candidate) -> Adversary:
        return WholeKnapsack(self._instance(candidate), self.alpha, self.beta)

    def describe(self, candidate: Candidate) -> str:
        lines, start = [f"capacity {self._scaled(candidate['capacity']):,}"], 0
        for count, profit, weight in candidate["groups"]:
            who = f"item {start}" if count == 1 else f"items {start}–{start + count - 1}"
            record = f"(profit {self._scaled(profit):,}, weight {self._scaled(weight):,})"
            lines.append(f"{who}: {f'{count:,} × ' * (count > 1)}{record}")
            start += count
        return "\n".join(lines)

    def files(self, candidate: Candidate) -> dict[str, str]:
        instance = self._instance(candidate)
        items = (f"{p} {w}\n" for p, w in zip(instance.profit, instance.weight, strict=True))
        return {"kp": f"{instance.n} {instance.capacity}\n{''.join(items)}"}


class ApproximateKnapsacks(_Knapsacks):
    """A solution that fits and is worth alpha·OPT − beta, with the total profit taken as 1."""

    def __init__(
        self, alpha: float = 0.5, beta: float = 0, largest: Largest = 10**6, decimals: Decimals = 0
    ) -> None:
        super().__init__(largest, decimals)
        approximate(alpha, beta)  # it refuses bad values
        self.alpha, self.beta = alpha, beta

    def closeness(self, instance: Knapsack, answers: Any) -> Sequence[float]:
        target = self.alpha * instance.optimum_bounds[0] - self.beta * instance.total_profit
        fill = instance.weight_of(answers) / instance.capacity
        return target / (instance.profit_of(answers) or 1), 0 if answers.all() else float(fill)


class OptimalKnapsacks(_Knapsacks):
    """A solution that fits and is worth OPT."""

    alpha = 1.0

    def __init__(self, largest: Largest = 1000, decimals: Decimals = 0) -> None:
        super().__init__(largest, decimals)


class MaximalKnapsacks(_Knapsacks):
    """A solution that fits, and leaves out no item that would still fit."""

    def __init__(self, largest: Largest = 10**10, decimals: Decimals = 0) -> None:
        super().__init__(largest, decimals)

    def adversary(self, candidate: Candidate) -> Adversary:
        return _WholeMaximal(self._instance(candidate))


class _WholeMaximal(WholeKnapsack):
    def draw(self, rng: Generator) -> Case:
        return Case(self.instance, range(self.n), maximal)


def _total_weight(groups: Any) -> float:
    return float(groups[:, COUNT] @ groups[:, WEIGHT].astype(float))


def _reordered(groups: Any, rng: Generator) -> Any:
    count, profit, weight = groups.T
    keys = [rng.random(len(groups)), count, profit, weight, profit / (weight + 1e-9)]
    return groups[np.argsort(pick(rng, keys) * pick(rng, [1, -1]), kind="stable")]


def _capacity(groups: Any, rng: Generator) -> float:
    """A share of the weight, or else the weight of some of the items or just beside it."""
    count, _, weight = pick(rng, [groups, _reordered(groups, rng)]).T
    prefix = (rng.integers(count.sum() + 1) - np.cumsum(count) + count).clip(0, count)
    taken = pick(rng, [prefix, prefix, count, count * rng.random(), count * 0])
    return float(max(weight.max(), taken @ weight + pick(rng, [0, 0, -1, -1, 1])))


def _rounder(number: int) -> list[float]:
    unit = 10 ** (len(str(number)) - 1)
    near = [number // unit * unit, (number // unit + 1) * unit, round(number, -1), number - unit]
    return [1, unit // 10, unit, number // 2, *near, number - max(1, unit // 10), number - 1]


def _complexity(candidate: Candidate) -> tuple[int, ...]:
    groups = candidate["groups"]
    numbers = [candidate["capacity"], *(number for group in groups for number in group[PROFIT:])]
    digits = sum(len(str(number).rstrip("0")) for number in numbers)
    zeros = numbers.count(0)  # so a 0 that stays is one that matters
    return sum(group[COUNT] for group in groups), len(groups), zeros, digits, sum(numbers)


def _simpler_groups(groups: Any) -> Iterator[Any]:
    def replaced(rows: Any, columns: Any, value: Any) -> Any:
        changed = groups.copy()
        changed[rows, columns] = value
        return changed

    everyone, counts = slice(None), groups[:, COUNT]
    for divisor in (16, 2, 1.1):
        yield replaced(everyone, COUNT, np.ceil(counts / divisor))
    yield from (replaced(cut, COUNT, 0) for cut in cuts(len(groups)))
    for row, count in enumerate(counts.tolist()):
        for shift in range(1, count.bit_length()):
            yield replaced(row, COUNT, count - (count >> shift))
    for column in (PROFIT, WEIGHT):
        yield replaced(everyone, column, 1)
        yield replaced(everyone, column, 1 + np.unique(groups[:, column], return_inverse=True)[1])
        for divisor in (1000, 10, 3, 2):
            yield replaced(everyone, column, np.ceil(groups[:, column] / divisor))
    yield groups
    for row, group in enumerate(groups):
        for beside in (row - 1, (row + 1) % len(groups)):
            yield replaced(row, [PROFIT, WEIGHT], groups[beside, PROFIT:])
        for column in (PROFIT, WEIGHT):
            for value in dict.fromkeys(_rounder(int(group[column]))):
                yield replaced(row, column, value)
