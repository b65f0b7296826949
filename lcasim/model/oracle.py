"""The budgeted oracle of one run, and the hidden instance behind it.

A problem subclasses both: its `Instance` holds the data, and its `Oracle` adds the charged calls.
The oracle guards against mistakes. It is not a sandbox: Python lets a strategy reach the
underscored attributes, and a result obtained that way means nothing.
"""

import reprlib
from collections.abc import Iterable
from operator import index as as_int
from typing import Any, ClassVar, NoReturn, overload

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.model.errors import AccessDenied, BudgetExceeded
from lcasim.model.labels import label_text
from lcasim.model.randomness import TrialSeed
from lcasim.model.totals import Metrics, record_metric

ACCESS_KINDS = ("probe", "sample", "totals")
#: The access of an oracle whose run is over. Test for it with `is`.
CLOSED = frozenset({"closed"})


class Oracle:
    """What every run can use, whatever the problem: the budget and the shared seed.

    A new problem subclasses it, with calls that `charge` and then read `self._instance`.

    Parameters
    ----------
    instance, query, budget, access, seed, run
        The hidden input, and the facts of one run. The simulator passes them.

    Examples
    --------
    >>> class BitOracle(lcasim.Oracle):
    ...     def bit(self, i):
    ...         self.charge("probe", 1)
    ...         return self._instance.bits[i]
    """

    __slots__ = ("_access", "_budget", "_instance", "_left", "_metrics", "_query", "_run", "_seed")

    #: The attributes that a run reads free of charge. The exact solver starts from them.
    free_facts: ClassVar[tuple[str, ...]] = ("n",)
    _metrics: Metrics  # set by the simulator

    def __init__(
        self,
        instance: Any,
        query: Any,
        budget: int,
        access: frozenset[str],
        seed: TrialSeed,
        run: int,
    ) -> None:
        self._instance = instance
        self._query = query  # None for a planner
        self._budget = self._left = budget
        self._access = access
        self._seed = seed
        self._run = run

    @classmethod
    def _without_far_probes(cls) -> "type[Oracle] | None":
        """The oracle that takes this one's place under `far_probes = false`, if there is one."""
        return None

    @property
    def n(self) -> int:
        """The size of the instance."""
        return self._instance.n  # type: ignore[no-any-return]

    @property
    def budget(self) -> int:
        """What this run may spend in all."""
        return self._budget

    @property
    def remaining(self) -> int:
        """What this run may still spend."""
        return self._left

    def shared(self, label: object = "") -> Generator:
        """A generator that is the same in every run of the trial. Each call starts it afresh."""
        return self._seed.shared(label)

    @overload
    def hash(self, indices: int, label: object = "") -> float: ...
    @overload
    def hash(self, indices: Iterable[int], label: object = "") -> NDArray[np.float64]: ...
    def hash(self, indices: Any, label: object = "") -> Any:
        """A uniform number in [0, 1) for each index, the same in every run of the trial."""
        if type(label) is not str:
            label = label_text(label)
        if type(indices) is not int:
            if not isinstance(indices, (int, np.integer)):
                return self._seed.hash_many(_integers_of_any_size(indices), label)
            indices = int(indices)
        # The runs of a trial hash much the same indices, and a look-up is five times as fast.
        known = self._seed.known_hashes.get(label)
        return (known and known.get(indices)) or self._seed.hash_one(indices, label)

    def metric(self, name: str, value: float) -> None:
        """Record a number, free of charge. The row gets the mean and the greatest of each name."""
        if self._access is CLOSED:
            raise AccessDenied("this oracle's run is over. A planner's rule can record no metric.")
        record_metric(self._metrics, name, value)

    def charge(self, kind: str, cost: int) -> None:
        """Pay for a call. A problem's oracle does this before it looks at the instance."""
        if kind not in self._access or not 0 <= cost <= self._left:
            self._refuse(kind, cost)
        self._left -= cost

    def _refuse(self, kind: str, cost: int) -> NoReturn:
        if self._access is CLOSED:
            raise AccessDenied(
                "this oracle's run is over, so it reveals nothing more. "
                "A planner's rule may use only its batch, hash and shared."
            )
        if kind not in self._access:
            wanted = ", ".join(f'"{name}"' for name in sorted({*self._access, kind}))
            raise AccessDenied(
                f"the strategy did not declare {kind!r} access. "
                f"To ask for it, use @lcasim.strategy(access={{{wanted}}})."
            )
        if cost < 0:
            raise ValueError(f"a count cannot be negative, got {cost}")
        self._seed.budget_ran_out = True
        raise BudgetExceeded(
            f"this call costs {cost:,}, and {self._left:,} of a budget of {self._budget:,} is left"
        )


class Instance:
    """A hidden input of size `n`. Strategies see it only through `oracle_type`.

    Examples
    --------
    >>> class Bits(lcasim.Instance):
    ...     n, bits = 3, (0, 1, 1)
    >>> Bits().describe()
    'Bits with n = 3'
    """

    __slots__ = ()

    n: int
    oracle_type: ClassVar[type[Oracle]] = Oracle

    def batch(self, queries: NDArray[np.int64]) -> Any:
        """What a planner's rule is shown of these queries: what a run on each would get free."""
        return queries

    def probes(self) -> Iterable[tuple[str, tuple[Any, ...]]]:
        """Every call of cost 1, as (oracle method, arguments). Only the exact solver needs it."""
        raise NotImplementedError(f"{type(self).__name__} does not list its probes")

    def name_of(self, query: Any) -> str:
        """A query as a person would know it, such as a vertex by its name in a file."""
        return str(query)

    def describe(self) -> str:
        """A few lines that show this instance to someone who replays a trial."""
        return f"{type(self).__name__} with n = {self.n:,}"

    def _in_one_line(self) -> str:
        return "; ".join(self.describe().splitlines())

    def _contents(self) -> Any:
        """All that its probes show, as plain values, if that is much shorter than their list."""
        return None


def checked_index(index: Any, n: int) -> int:
    """`index` as an int in range(n). A negative one does not wrap round."""
    if isinstance(index, (bool, np.bool_)):  # older NumPy takes its own as 0 or 1
        raise TypeError(f"an index must be an integer, got {index!r}")
    try:
        position = as_int(index)
    except TypeError:
        raise TypeError(f"an index must be an integer, got {reprlib.repr(index)}") from None
    if not 0 <= position < n:
        raise IndexError(f"index {position} is out of range: it must be from 0 to {n - 1}")
    return position


def whole_numbers(values: Any) -> NDArray[Any]:
    """`values` as an integer array. Floats and masks are refused, since a cast would hide a bug."""
    if isinstance(values, range) and len(values) > 1:
        # Given a step, np.arange finds the length in floating point, and can lose the last index.
        return np.arange(len(values)) * values.step + values.start
    array = np.asarray(values if hasattr(values, "__getitem__") else list(values))
    if array.dtype.kind in "iu":
        return array
    if array.size:
        raise TypeError(f"indices must be 64-bit integers, got an array of {array.dtype}")
    return array.astype(np.int64)


def _integers_of_any_size(values: Any) -> NDArray[Any]:
    """As `whole_numbers`, but with Python's own ints in the array if 64 bits cannot hold them."""
    if isinstance(values, range):
        ends = (values.start, values.stop, values.stop - values.start, values.step)
        if max(map(abs, ends)) < 2**63:
            return whole_numbers(values)
    if isinstance(values, range) or not hasattr(values, "__getitem__"):
        values = list(values)
    array = np.asarray(values)
    if array.dtype.kind in "iu":
        return array
    # NumPy turns a list such as [-1, 2**63] into floats, so look at the values themselves.
    given = np.array(values, dtype=object)
    for value in given.flat:
        if isinstance(value, bool) or not isinstance(value, (int, np.integer)):
            raise TypeError(f"indices must be integers, got {value!r}")
    return given
