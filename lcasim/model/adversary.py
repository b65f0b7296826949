"""What an adversary is: a distribution over cases, each with a judge that gives verdicts."""

import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.random import Generator

from lcasim.model.errors import UnlawfulAnswer
from lcasim.model.oracle import Instance
from lcasim.model.registry import is_ours, registered


@dataclass(frozen=True)
class Verdict:
    """A judge's ruling, and its reason.

    Parameters
    ----------
    right : bool
        Whether some valid solution agrees with the answers. It is the verdict's truth value.
    reason : str
        Why, for someone who replays the trial.
    feasible : bool
        Whether the solution judged keeps the problem's constraints.
    value, opt_low, opt_high : number, optional
        What that solution is worth, and bounds on OPT.
    undecided : bool
        The ruling depends on where OPT lies between its bounds. Set `right` too: it is no error.
    warning : str
        Something that readers of the result must know. It is shown once for the row.
    metrics : mapping, optional
        Numbers to record, as by `oracle.metric`.
    queries : sequence
        The queries whose answers are at fault. `lcasim replay` shows their runs.

    Examples
    --------
    >>> bool(lcasim.Verdict(False, "the knapsack is overfull", feasible=False))
    False
    """

    right: bool
    reason: str = ""
    feasible: bool = True
    value: Fraction | float | None = None
    opt_low: Fraction | float | None = None
    opt_high: Fraction | float | None = None
    undecided: bool = False
    warning: str = ""
    metrics: Mapping[str, float] | None = field(default=None, hash=False)
    queries: Sequence[Any] = field(default=(), hash=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.right, (bool, np.bool_)):  # any text would count as right
            raise TypeError(f"a Verdict takes True or False first, got {reprlib.repr(self.right)}")

    def __bool__(self) -> bool:
        return bool(self.right)

    def _changed(self, **fields: Any) -> "Verdict":
        """As `dataclasses.replace`, which would add a tenth to the time of a spot check."""
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), **fields)
        return changed


#: The verdict on a trial in which some run gave no answer. Test for it with `is`.
OVER_BUDGET = Verdict(False, "a run went over its budget")

#: `judge(instance, answers)` says whether some valid solution agrees with all the answers.
Judge = Callable[[Any, Any], Verdict | bool]


@dataclass(slots=True)
class Case:
    """One trial: a hidden instance, the queries to ask, and the judge.

    Parameters
    ----------
    instance : Instance
        What the strategy reads through its oracle.
    queries : sequence
        Each is answered by a separate run.
    judge : callable
        `judge(instance, answers)` gives a bool or a `Verdict`. It gets a dict from query to answer,
        or an array of the answers where the adversary is `whole` and `queries` is `range(k)`.

    Examples
    --------
    >>> case = lcasim.Case(lcasim.Knapsack([1, 2], [1, 1], capacity=1), [0], lcasim.optimal)
    >>> case.judge(case.instance, {0: False}).right
    True
    """

    instance: Instance
    queries: Sequence[Any]
    judge: Judge


class SpotCheckQueries(list[Any]):
    """Queries of which the first is uniform, and the others are asked only to judge that one.

    The others are its neighbours, which tend to have high degrees. So only the first run counts
    towards means and distributions.
    """

    __slots__ = ()


class Adversary:
    """A distribution over cases. Subclass it, set `n`, and write `draw`; the rest is optional.

    A config's parameters go to the constructor, which raises `ValueError` to refuse them. Keep the
    constructor cheap: it runs when the config is read. Build a large instance in a
    `functools.cached_property`, and each worker makes it once.

    Examples
    --------
    >>> class Rivals(lcasim.Adversary):
    ...     n = 2
    ...
    ...     def draw(self, rng):
    ...         instance = lcasim.Knapsack(rng.permutation([1, 2]), [1, 1], capacity=1)
    ...         return lcasim.Case(instance, [0, 1], lcasim.optimal)
    >>> bool(lcasim.check("read-all", Rivals, budget=1, trials=20))
    True
    """

    n: int

    #: The name of the problem posed, so that strategies for other problems are skipped.
    problem: str | None = None
    #: Whether a trial asks every query there is, and is judged as a whole solution.
    whole: bool = False
    #: Whether a lower value is better. Ratios are then OPT/value, so that 1 is still the best.
    minimize: bool = False
    #: The kinds of access that `floor` is proven for.
    floor_binds: AbstractSet[str] = frozenset({"probe"})
    #: The error that counts as success here. Figures mark it, and reports say who reached it.
    error_level: Fraction | float | None = None
    #: A caveat to show beside every result.
    note: str = ""
    #: Whether its parameter `problem` may be a `GraphProblem`.
    _takes_problem = False

    def draw(self, rng: Generator) -> Case:
        """Draw one case, taking all randomness from `rng`."""
        raise NotImplementedError(f"{type(self).__name__} has no draw(self, rng) method")

    def floor(self, budget: int) -> Fraction | float | None:
        """The proven least error of any probing strategy at this budget, if it is known."""
        return None

    def cases(self) -> Iterable[tuple[Fraction | float, Case]]:
        """Every case that `draw` can give, each after its probability, for exact results."""
        raise NotImplementedError(f"{type(self).__name__} does not list its cases")

    def refuses(self, access: AbstractSet[str]) -> str | None:
        """The reason why a strategy with this access cannot run here, if there is one."""
        return None

    def answer(self, value: Any) -> Any:
        """`value` as the judge expects it. Raise `UnlawfulAnswer` if it is no answer at all."""
        if value is True or value is False:
            return value
        if isinstance(value, (np.bool_, int, np.integer)) and int(value) in (0, 1):
            return bool(value)
        raise UnlawfulAnswer(f"expected True or False as the answer, got {reprlib.repr(value)}")

    def choices(self, query: Any) -> Sequence[Any]:
        """Every possible answer to a query, for the exact solver."""
        return (True, False)

    def fingerprint(self) -> str:
        """A digest of any outside data that the cases depend on. Stored tallies are tied to it.

        Parameters annotated as `pathlib.Path` are covered already.
        """
        return ""

    # What lcasim itself calls. Graph problems replace these, since their answers may depend on
    # the instance, as the colours 0 to deg(v) do.

    def _answer_to(self, instance: Any, query: Any, value: Any) -> Any:
        return self.answer(value)

    def _choices_for(self, instance: Any, query: Any) -> Sequence[Any]:
        return self.choices(query)

    def _takes_bools(self) -> bool:
        """Whether True and False are always answers, so that an array of them needs no check."""
        return self.answer(True) is True and self.answer(False) is False

    def _describe_answer(self, answer: Any) -> str:
        """One answer in the words of the problem that it poses, such as "colour 1"."""
        point = registered("problem").get(self.problem or "")
        problem = point.load() if point and is_ours(point) else None
        if hasattr(problem, "describe_answer"):
            return str(problem().describe_answer(answer))  # type: ignore[misc]
        return answer_in_words(answer)


def borrow_members(wrapper: Adversary, wrapped: Adversary) -> None:
    """Give the wrapper every member of `Adversary` that its own class does not define."""
    for name in ("n", *vars(Adversary)):
        if not name.startswith("__") and name not in vars(type(wrapper)):
            setattr(wrapper, name, getattr(wrapped, name))


def answer_in_words(answer: Any) -> str:
    if isinstance(answer, (bool, np.bool_)):
        return "yes" if answer else "no"
    return reprlib.repr(answer.item() if isinstance(answer, np.generic) else answer)
