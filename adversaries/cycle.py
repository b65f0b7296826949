"""One oriented cycle with shuffled labels, the setting of Cole and Vishkin's 3-colouring."""

from random import Random

from numpy.random import Generator

import lcasim
from adversaries._common import require_n
from adversaries._lazy import LazyLabels, scalar_stream
from adversaries.ordinary_graphs import Problem

_PREDECESSOR = 0
_SUCCESSOR = 1


class OrientedCycle(lcasim.GraphInstance):
    """The places 0 to n − 1 in a ring, under uniform labels that are drawn as they are read."""

    __slots__ = ("_labels", "n")

    def __init__(self, n: int, random: Random) -> None:
        self.n = n
        self._labels = LazyLabels(n, random)

    def degree(self, v: int) -> int:
        return 2

    def neighbor(self, v: int, i: int) -> int | None:
        if i == _PREDECESSOR:
            step = -1
        elif i == _SUCCESSOR:
            step = 1
        else:
            return None
        place = self._labels.place(v)
        return self._labels.label((place + step) % self.n)

    def describe(self) -> str:
        # This must draw nothing, or a replay would meet another graph than the trial did.
        return (
            f"A cycle of {self.n:,} vertices, whose labels are drawn as they are probed.\n"
            "Neighbour 0 of a vertex is its predecessor, and neighbour 1 is its successor."
        )


class Cycle(lcasim.WholeGraph):
    """One cycle through all n vertices, with labels that are shuffled afresh in each trial.

    Neighbour 0 of a vertex is its predecessor, and neighbour 1 is its successor. The labels are
    exactly uniform, and are drawn as they are probed, so n may be up to 10^18. A trial is a spot
    check, or a whole solution if `spot_check` is false.
    """

    note = (
        "Each trial shuffles the labels afresh, so the error is over all labellings of the cycle."
    )

    def __init__(self, n: int, problem: Problem = "mis", spot_check: bool = True) -> None:
        require_n(n, 3, "to make a cycle")
        self.n = n
        super().__init__(None, problem, spot_check)
        # A large lazy graph is not tested for the problem's promise, but this one is known.
        if self.problem == "two-coloring" and n % 2:
            raise ValueError(f"n is {n}, but must be even: an odd cycle has no two-coloring")

    def draw_graph(self, rng: Generator) -> OrientedCycle:
        return OrientedCycle(self.n, scalar_stream(rng))
