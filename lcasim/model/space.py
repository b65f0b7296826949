"""The interface between a problem and `refute`, which searches for its worst instance."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from numpy.random import Generator

from lcasim.model.adversary import Adversary
from lcasim.model.limits import MAX_N

T = TypeVar("T")


class SearchSpace:
    """The instances of a problem, for `refute` to search. Write `draw` and `adversary`.

    A candidate describes one instance in numbers, text, lists and dicts, as JSON would hold it.
    Every candidate must keep the problem's promise. Parameters go to the constructor.

    Examples
    --------
    >>> class Paths(lcasim.SearchSpace):
    ...     def draw(self, rng, n):
    ...         return n
    ...
    ...     def adversary(self, n):
    ...         return lcasim.WholeGraph(lcasim.Graph.from_edges(n, range(n - 1), range(1, n)))
    >>> lcasim.refute("always-yes", Paths, budget=0, progress=False).n
    2
    """

    #: The largest size that the search may ask for.
    max_n: int = MAX_N
    #: What every candidate keeps to, such as "of maximum degree 3". The printed claim states it.
    promise: str = ""

    def draw(self, rng: Generator, n: int) -> Any:
        """A candidate of size `n`, or near it. One whose adversary has a larger n is not used."""
        raise NotImplementedError(f"{type(self).__name__} has no draw(self, rng, n) method")

    def adversary(self, candidate: Any) -> Adversary:
        """The adversary that poses this candidate."""
        raise NotImplementedError(f"{type(self).__name__} has no adversary(self, candidate) method")

    def mutate(self, candidate: Any, rng: Generator, n: int) -> Any:
        """A candidate like this one, of size at most `n`. It may change the one that it gets."""
        return self.draw(rng, n)

    def simpler(self, candidate: Any) -> Iterable[Any]:
        """Smaller or rounder candidates, the boldest first."""
        return ()

    def closeness(self, instance: Any, answers: Any) -> Sequence[float]:
        """For each way to fail, how near these answers came. The search climbs each number."""
        return ()

    def require_valid(self, candidate: Any) -> None:
        """Raise `ValueError` if this is no candidate, is too large, or breaks the promise.

        It is called on an instance that was read from worst.json, which may hold any JSON value.
        """

    def describe(self, candidate: Any) -> str:
        """The candidate as one would put it on a whiteboard."""
        return str(candidate)

    def files(self, candidate: Any) -> Mapping[str, str | bytes]:
        """The instance in forms that other programs read, by file extension."""
        return {}

    def _adversary_to_search(self, candidate: Any) -> Adversary:
        """The search needs only right or wrong, so this one may leave out values and OPT."""
        return self.adversary(candidate)


class Problem:
    """A problem that is written once, as a `GraphProblem` is, and that makes its own search space.

    The rest of lcasim needs to know no more than this about it.
    """

    #: The keys of `refute` that restrict the instances, and are passed to `_search_space`.
    _promise_keys: tuple[str, ...] = ()

    def _search_space(self, **promise: Any) -> SearchSpace:
        """The instances of this problem that keep the promise."""
        raise NotImplementedError


def pick(rng: Generator, options: Sequence[T]) -> T:
    """One of the options, which unlike those of `rng.choice` may be anything."""
    return options[int(rng.random() * len(options))]


def cuts(length: int) -> Iterator[slice]:
    """Parts of a list to try leaving out: its halves, then its quarters, down to single entries."""
    size = max(1, length // 2)
    while size > 0:
        for start in range(0, length, size):
            yield slice(start, start + size)
        size //= 2
