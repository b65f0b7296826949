"""The best deterministic strategy for cases with several queries, as a MILP.

Each move of each state has a 0/1 variable. A state's moves sum to the flow into it, which is 1 at
a root. So the indicator y(c, k, a), that run k of case c answers a, is a sum of variables. Case c
has a variable z(c, t) for each right tuple t of answers, and e(c) for being wrong:

    e(c) + Σ_t z(c, t) = 1,        Σ_{t : t_k = a} z(c, t) ≤ y(c, k, a).

The objective is Σ_c P(c)·e(c). By Yao's principle, no randomised strategy does better.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from math import ceil, gcd, inf, isfinite

import numpy as np

from lcasim.exact.game import Game
from lcasim.exact.highs import call_highs
from lcasim.exact.states import Policy, States, members

# The objective counts in units of at least 10^-8, which is well above HiGHS's tolerances.
_MOST_UNITS = 10**8
_SLACK_UNITS = Fraction(1, 20)


class _Program:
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


def _add_cases(program: _Program, game: Game, says: _Says) -> Counter[int]:
    """Add each case, and return the weight on each e(c). Cases that play alike share theirs."""
    weights: Counter[int] = Counter()
    seen: dict[object, int] = {}
    for number, (runs, allowed) in enumerate(zip(game.runs, game.allowed, strict=True)):
        if not game.weights[number]:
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
        weights[seen[signature]] += game.weights[number]
    return weights


def solve(game: Game, forest: list[States], seconds: float) -> tuple[list[Policy] | None, Fraction]:
    """The best policies found in time, if any were, and a lower bound on the error."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csc_array

    program = _Program()
    says: _Says = defaultdict(list)
    moves = [_add_flows(program, states, says) for states in forest]
    weights = _add_cases(program, game, says)
    all_units = sum(game.weights) // gcd(*weights.values())
    units = min(all_units, _MOST_UNITS)
    costs = np.zeros(program.size)
    for variable, weight in weights.items():
        costs[variable] = Fraction(weight * units, sum(game.weights))
    # Older versions of SciPy take only 32-bit indices.
    places = np.array(program.rows, np.int32), np.array(program.columns, np.int32)
    matrix = csc_array(
        (np.array(program.signs, float), places), shape=(len(program.low), len(costs))
    )
    result = call_highs(
        milp,
        costs,
        constraints=LinearConstraint(matrix, program.low, program.high),
        integrality=np.ones(program.size, int),
        bounds=Bounds(0, 1),
        # By default HiGHS stops at a gap of 10^-4, and calls that optimal.
        options={"time_limit": seconds, "mip_rel_gap": 0.0},
    )
    if result.status not in (0, 1):
        raise RuntimeError(f"HiGHS failed: {result.message}")
    bound = Fraction(0)
    if result.mip_dual_bound is not None and isfinite(result.mip_dual_bound):
        bound = max(bound, Fraction(result.mip_dual_bound) - _SLACK_UNITS)
    if units == all_units:  # every strategy loses a whole number of units
        bound = Fraction(ceil(bound))
    if (x := result.x) is None:
        return None, bound / units
    return [[int(x[v.start : v.stop].argmax()) for v in root] for root in moves], bound / units
