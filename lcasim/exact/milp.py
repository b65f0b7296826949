"""The best deterministic strategy for cases with several queries, as a MILP.

Each move of each state has a 0/1 variable. A state's moves sum to the flow into it, which is 1 at
a root. So the indicator y(c, k, a), that run k of case c answers a, is a sum of variables. Case c
has a variable z(c, t) for each right tuple t of answers, and e(c) for being wrong:

    e(c) + Σ_t z(c, t) = 1,        Σ_{t : t_k = a} z(c, t) ≤ y(c, k, a).

The objective is Σ_c P(c)·e(c). By Yao's principle, no randomised strategy does better.

Each branch of the search first gets its LP relaxation, whose dual gives a bound in exact integers.
Only a branch that this does not settle goes to HiGHS's own search, which is in floating point.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from math import ceil, gcd, inf, isfinite
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from lcasim.exact.game import Game
from lcasim.exact.highs import call_highs
from lcasim.exact.responses import local_optimum
from lcasim.exact.states import Policy, States, members
from lcasim.exact.symmetry import Branch

# The objective counts in units of at least 10^-8, which is well above HiGHS's tolerances.
_MOST_UNITS = 10**8
_SLACK_UNITS = Fraction(1, 20)  # by which HiGHS's own bound is lowered, for its rounding
_FIXED_POINT = 2**38  # times MAX_TERMS, this stays well within 64 bits


class Bound(NamedTuple):
    """Lower bounds on the error: the best one, and the best that exact arithmetic confirms."""

    value: Fraction = Fraction(0)
    certified: Fraction = Fraction(0)


class _Program:
    """A linear program, built one constraint at a time."""

    def __init__(self) -> None:
        self.size = 0
        self.rows: list[int] = []
        self.columns: list[int] = []
        self.signs: list[int] = []
        self.low: list[float] = []
        self.high: list[float] = []

    def variables(self, count: int) -> range:
        self.size += count
        return range(self.size - count, self.size)

    def require(self, low: float, plus: Iterable[int], minus: Iterable[int], high: float) -> None:
        """low ≤ Σ plus − Σ minus ≤ high."""
        for sign, columns in ((1, list(plus)), (-1, list(minus))):
            self.columns += columns
            self.rows += [len(self.low)] * len(columns)
            self.signs += [sign] * len(columns)
        self.low.append(low)
        self.high.append(high)


_Says = defaultdict[tuple[int, int, int], list[int]]  # y(c, k, a), as the variables that it sums


def _add_flows(program: _Program, states: States, says: _Says) -> list[range]:
    """Add one root's moves, and return the variables of each state's."""
    moves = [program.variables(len(s.probes) + len(s.answers)) for s in states.states]
    inflow: list[list[int]] = [[] for _ in moves]
    for state, variables in zip(states.states, moves, strict=True):
        for (_, onward), variable in zip(state.probes, variables, strict=False):
            for number in onward:
                inflow[number].append(variable)
        for pick, variable in zip(state.answers, variables, strict=False):
            for bit in members(state.cases):
                says[(*states.root.cases[bit], pick)].append(variable)
    for number, variables in enumerate(moves):
        source = int(number == 0)
        program.require(source, variables, inflow[number], source)
    return moves


def _add_cases(program: _Program, game: Game, chances: list[int], says: _Says) -> Counter[int]:
    """Add each case, and return the weight on each e(c). Cases that go alike share theirs."""
    weights: Counter[int] = Counter()
    seen: dict[object, int] = {}
    for number, (runs, allowed) in enumerate(zip(game.runs, game.right_answers, strict=True)):
        if not chances[number]:
            continue
        signature = frozenset(
            frozenset(tuple(says[number, k, pick]) for k, pick in enumerate(right))
            for right in allowed
        )
        if signature not in seen:
            (seen[signature],) = program.variables(1)
            z = dict(zip(sorted(allowed), program.variables(len(allowed)), strict=True))
            program.require(1, [seen[signature], *z.values()], [], 1)
            for k in range(len(runs)):
                for pick in sorted({right[k] for right in z}):
                    agreeing = [variable for right, variable in z.items() if right[k] == pick]
                    program.require(-inf, agreeing, says[number, k, pick], 0)
        weights[seen[signature]] += chances[number]
    return weights


class _Model:
    """The program as matrices. Losses are in the units of `weights`."""

    def __init__(self, game: Game, forest: list[States], weights: list[int]) -> None:
        from scipy.sparse import csr_array

        program = _Program()
        says: _Says = defaultdict(list)
        self.moves = [_add_flows(program, states, says) for states in forest]
        self.weights = _add_cases(program, game, weights, says)
        # Every strategy loses a multiple of `step`.
        self.step = gcd(*self.weights.values())
        self.total = sum(weights)
        self.units = min(self.total // self.step, _MOST_UNITS)
        self.costs = np.zeros(program.size)
        for variable, weight in self.weights.items():
            self.costs[variable] = Fraction(weight * self.units, self.total)
        # Older versions of SciPy take only 32-bit indices.
        places = np.array(program.rows, np.int32), np.array(program.columns, np.int32)
        shape = len(program.low), program.size
        self.matrix = csr_array((np.array(program.signs, np.int64), places), shape=shape)
        self.low = np.array(program.low)
        self.high = np.array(program.high, np.int64)

    def _upper_bounds(self, branch: Branch) -> Any:
        """1 for each variable, but 0 for the answers that the branch rules out."""
        upper = np.ones(len(self.costs), np.int64)
        upper[[self.moves[root][state][answer] for root, state, answer in branch]] = 0
        return upper

    def _rounded_up(self, error: Fraction) -> int:
        return max(0, ceil(error * self.total / self.step) * self.step)

    def _policies(self, x: Any) -> list[Policy]:
        return [[int(x[v.start : v.stop].argmax()) for v in root] for root in self.moves]

    def relax(self, branch: Branch, seconds: float) -> tuple[int, list[Policy] | None]:
        """An exact bound on the loss in this branch, and the LP's solution, rounded."""
        from scipy.optimize import linprog

        equal = self.low == self.high
        upper = self._upper_bounds(branch)
        result = call_highs(
            linprog,
            self.costs,
            A_ub=self.matrix[~equal],
            b_ub=self.high[~equal],
            A_eq=self.matrix[equal],
            b_eq=self.high[equal],
            bounds=np.c_[np.zeros(len(upper)), upper],
            options={"time_limit": seconds},
        )
        if not result.success:
            return 0, None
        # Weak duality: c·x ≥ y·b + (c − yA)·x for any y that is at most 0 on the inequalities. So
        # a fault in HiGHS's y can only weaken the bound.
        duals = np.zeros(len(equal))
        duals[equal] = result.eqlin.marginals
        duals[~equal] = result.ineqlin.marginals.clip(max=0)
        y = np.rint((duals / self.units).clip(-2, 2) * _FIXED_POINT).astype(np.int64)
        reduced = -(self.matrix.T @ y)
        for variable, weight in self.weights.items():
            reduced[variable] += weight * _FIXED_POINT // self.total
        least = sum((y * self.high).tolist()) + sum((reduced.clip(max=0) * upper).tolist())
        return self._rounded_up(Fraction(least, _FIXED_POINT)), self._policies(result.x)

    def search(self, branch: Branch, seconds: float) -> tuple[int, list[Policy] | None]:
        """HiGHS's bound on the loss in this branch, and the best policies that it found."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        result = call_highs(
            milp,
            self.costs,
            constraints=LinearConstraint(self.matrix, self.low, self.high),
            integrality=np.ones(len(self.costs), int),
            bounds=Bounds(0, self._upper_bounds(branch)),
            # By default HiGHS stops at a gap of 10^-4, and calls that optimal.
            options={"time_limit": seconds, "mip_rel_gap": 0.0},
        )
        if result.status not in (0, 1):
            raise RuntimeError(f"HiGHS failed: {result.message}")
        bound = 0
        if result.mip_dual_bound is not None and isfinite(result.mip_dual_bound):
            bound = self._rounded_up((Fraction(result.mip_dual_bound) - _SLACK_UNITS) / self.units)
        return bound, None if result.x is None else self._policies(result.x)


def solve(
    game: Game,
    forest: list[States],
    weights: list[int],
    branches: list[Branch],
    deadline: float,
    start: list[Policy] | None = None,
) -> tuple[list[Policy], Bound]:
    """The best policies found in time against these weights, and a lower bound on the error."""
    # Local search often settles the game, and leaves a strategy to report if HiGHS finds none.
    lost, best = local_optimum(game, forest, weights, start)
    if not lost or game.has_single_queries:
        error = Fraction(lost, sum(weights))
        return best, Bound(value=error, certified=error)
    model = _Model(game, forest, weights)
    bounds = [0] * len(branches)
    for number, branch in enumerate(branches):
        if lost and (seconds := deadline - monotonic()) > 0:
            bounds[number], found = model.relax(branch, seconds)
            if found and bounds[number] < lost:
                lost, best = min((lost, best), local_optimum(game, forest, weights, found))
    certified = min(bounds)
    for number in sorted(range(len(branches)), key=bounds.__getitem__):
        if bounds[number] < lost and (seconds := deadline - monotonic()) > 0:
            bound, found = model.search(branches[number], seconds)
            bounds[number] = max(bounds[number], bound)
            if found:
                lost, best = min((lost, best), local_optimum(game, forest, weights, found))
    return best, Bound(Fraction(min(bounds), model.total), Fraction(certified, model.total))
