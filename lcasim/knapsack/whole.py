"""The adversary that asks for a whole solution to one fixed instance."""

from collections.abc import Set as AbstractSet

from numpy.random import Generator

from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.judges import approximate
from lcasim.knapsack.oracle import NOTHING_TO_SAMPLE
from lcasim.model.adversary import Adversary, Case
from lcasim.model.errors import InputError


class WholeKnapsack(Adversary):
    """Judges whole solutions to `instance`, which must be worth at least alpha·OPT − beta.

    Parameters
    ----------
    instance : Knapsack
        The instance of every trial.
    alpha, beta : float
        The target, as for `approximate`.

    Examples
    --------
    >>> adversary = lcasim.WholeKnapsack(lcasim.Knapsack([3, 4], [1, 2], capacity=2), alpha=1)
    >>> experiment = {"adversary": adversary, "strategies": ["read-all"], "budgets": [1]}
    >>> lcasim.run({"trials": 2, "experiment": [experiment]}, progress=False)[0]["errors"]
    0
    """

    problem = "knapsack"
    whole = True

    def __init__(self, instance: Knapsack, alpha: float = 0.5, beta: float = 0) -> None:
        if not isinstance(instance, Knapsack):
            raise InputError(f"instance must be a lcasim.Knapsack, got {type(instance).__name__}")
        self.instance = instance
        self.n = instance.n
        self._judge = approximate(alpha, beta)

    def draw(self, rng: Generator) -> Case:
        return Case(self.instance, range(self.n), self._judge)

    def refuses(self, access: AbstractSet[str]) -> str | None:
        if "sample" in access and not self.instance.profit.any():
            return NOTHING_TO_SAMPLE
        return None
