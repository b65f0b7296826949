"""The adaptive adversary for OR: it answers 0 to every probe, and decides afterwards.

If the strategy says yes and has left an item unread, the 1 goes there. If it says no, there is
no 1. So every strategy errs until it reads all n − 1 other items. `or-scan` meets that lower bound.
"""

from collections.abc import Mapping
from collections.abc import Set as AbstractSet
from fractions import Fraction
from typing import Any

from numpy.random import Generator

import lcasim
from adversaries._common import require_n


class _UndecidedInstance(lcasim.SparseKnapsack):
    """The instance of Theorem 3.2 with no 1 in it. It notes which items have been read."""

    def __init__(self, n: int) -> None:
        super().__init__(n, capacity=1, default=(0, 1), exceptions={n - 1: (0.5, 1)})
        #: The indices read, as ranges [start, stop). They may overlap, be empty, or pass n.
        self._ranges_read: list[tuple[int, int]] = []

    def record(self, index: int) -> lcasim.Item:
        self._ranges_read.append((index, index + 1))
        return super().record(index)

    def batch(self, queries: Any) -> lcasim.Batch:
        self._ranges_read += [(index, index + 1) for index in queries.tolist()]
        return super().batch(queries)

    def scan(self, start: int, count: int, where: Any, step: int) -> lcasim.Batch:
        if step == 1:
            self._ranges_read.append((start, start + count))
            self._ranges_read.append((0, start + count - self.n))  # the part that wraps round
        else:
            # A scan that matches every item reads them through `batch`, which notes each one.
            super().scan(start, count, lambda profit, weight: True, step)
        return super().scan(start, count, where, step)

    def first_unread(self) -> int | None:
        """The lowest index that has not been read, other than the query's."""
        first = 0
        for start, stop in sorted(self._ranges_read):
            if start <= first:
                first = max(first, stop)
        return first if first < self.n - 1 else None

    def describe(self) -> str:
        return f"Knapsack of {self.n:,} items whose profits are fixed only after the answer"


def _decide_and_judge(instance: _UndecidedInstance, answers: Mapping[int, bool]) -> lcasim.Verdict:
    if not answers[instance.n - 1]:
        return lcasim.Verdict(
            False, "the last item is left out, so the adversary gives every other item profit 0"
        )
    unread = instance.first_unread()
    if unread is None:
        return lcasim.Verdict(True, "every other item was read, and none has profit 1")
    return lcasim.Verdict(
        False, f"the last item is taken, so the adversary gives the unread item {unread} profit 1"
    )


class OrAdaptive(lcasim.Adversary):
    """The classical bound for deterministic algorithms: the 1 is placed after the answer."""

    problem = "knapsack"
    error_level = Fraction(1, 3)
    note = (
        "This is the classical bound for deterministic algorithms. The instance depends on the "
        "strategy's random bits, which the LCA model does not allow."
    )

    def __init__(self, n: int) -> None:
        require_n(n, 2, "for the last item and one other")
        self.n = n

    def draw(self, rng: Generator) -> lcasim.Case:
        return lcasim.Case(_UndecidedInstance(self.n), [self.n - 1], _decide_and_judge)

    def floor(self, budget: int) -> int:
        return 1 if budget < self.n - 1 else 0

    def refuses(self, access: AbstractSet[str]) -> str | None:
        if access <= {"probe"}:
            return None
        return "it serves probes only: its instance has no samples or totals until it is decided"
