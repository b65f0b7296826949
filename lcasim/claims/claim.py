"""What a claim is, and how its evidence becomes a verdict."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from lcasim.record.schema import ClaimRecord, ExperimentRecord, Point
from lcasim.statistics import intervals

Conclusion = Literal["supported", "refuted", "inconclusive"]
#: The record of each experiment, by its name.
ExperimentRecords = Mapping[str, ExperimentRecord]

#: The size at which a claim about large n is sampled. The evidence writes it as 10^9.
LARGE_N = 10**9


@dataclass(frozen=True)
class Evidence:
    """What one test says about a claim. The text is a clause, which the verdict's line joins up."""

    conclusion: Conclusion
    text: str
    is_exact: bool = False


@dataclass(frozen=True, kw_only=True)
class PaperClaim(ABC):
    """A statement that the paper makes, or that sharpens or answers one, with its tests."""

    name: str
    statement: str
    #: The verdict that the mathematics predicts. Any other makes `lcasim verify` fail.
    expected: Conclusion = "supported"

    @abstractmethod
    def experiments(self) -> list[dict[str, Any]]:
        """The [[experiment]] tables that this claim is judged on."""

    @abstractmethod
    def evidence(self, records: ExperimentRecords, risk: float) -> Iterator[Evidence]:
        """The outcome of each test. Each interval may miss with probability `risk`."""

    def judge(self, records: ExperimentRecords, risk: float) -> ClaimRecord:
        evidence = list(self.evidence(records, risk))
        bases = {"an exact computation" if piece.is_exact else "sampling" for piece in evidence}
        return ClaimRecord(
            name=self.name,
            statement=self.statement,
            evidence=[piece.text for piece in evidence],
            basis=" and ".join(sorted(bases)),
            verdict=_verdict(evidence),
            expected=self.expected,
        )


def _verdict(evidence: list[Evidence]) -> Conclusion:
    """One piece of evidence can refute a claim, but it takes all of them to support it."""
    conclusions = {piece.conclusion for piece in evidence}
    if "refuted" in conclusions:
        return "refuted"
    if conclusions == {"supported"}:
        return "supported"
    return "inconclusive"


def error_interval(point: Point, risk: float) -> tuple[float, float]:
    """An interval for a row's error rate, which misses with probability at most `risk`."""
    return intervals.interval(point.tally.errors, point.tally.trials, risk)
