"""The one way to watch a trial. The checks, `replay` and `refute` each have an observer."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from lcasim.model.adversary import Case
from lcasim.model.oracle import Oracle


class Observer:
    """A simulator goes through these methods when it has an observer. Here they change nothing."""

    def run_started(self, query: Any, number: int) -> None:
        """`query` is None when a planner makes one rule for many queries."""

    def call_strategy(
        self, strategy: Callable[..., Any], oracle: Oracle, arguments: tuple[Any, ...]
    ) -> Any:
        """Make one run. `arguments` holds the query, or nothing for a planner.

        To see the run's calls, pass on a stand-in for the oracle.
        """
        return strategy(oracle, *arguments)

    def run_ended(self, query: Any, answer: Any, cost: int) -> None:
        """The run did not raise. `answer` is an answer, a planner's rule, or `OVERRAN`."""

    def pass_started(self, number: int) -> None:
        """A pass over a whole solution starts. The first is number 0."""

    def pass_ended(self, number: int, answers: NDArray[Any] | None) -> None:
        """`answers` is None if some run went over its budget."""

    def call_judge(self, case: Case, answers: Any) -> Any:
        return case.judge(case.instance, answers)
