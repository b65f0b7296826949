"""What a claim is, and how evidence becomes a verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from lcasim.record.schema import ClaimRecord, ExperimentRecord, Point
from lcasim.statistics import intervals

Conclusion = Literal["supported", "refuted", "inconclusive"]


@dataclass(frozen=True)
class Evidence:
    conclusion: Conclusion
    text: str
    exact: bool = False


@dataclass(frozen=True, kw_only=True)
class Claim:
    name: str
    statement: str
    expected: Conclusion

    def experiments(self) -> list[dict[str, Any]]:
        """The [[experiment]] tables that this claim is judged on."""
        raise NotImplementedError

    def evidence(self, results: Mapping[str, ExperimentRecord], risk: float) -> Iterator[Evidence]:
        """`risk` is the chance of a miss allowed to each comparison."""
        raise NotImplementedError

    def judge(self, results: Mapping[str, ExperimentRecord], risk: float) -> ClaimRecord:
        """One piece of evidence can refute a claim, and it takes them all to support it."""
        evidence = list(self.evidence(results, risk))
        conclusions = {piece.conclusion for piece in evidence}
        unrefuted = "supported" if conclusions == {"supported"} else "inconclusive"
        kinds = {"an exact computation" if piece.exact else "sampling" for piece in evidence}
        return ClaimRecord(
            name=self.name,
            statement=self.statement,
            evidence=[piece.text for piece in evidence],
            basis=" and ".join(sorted(kinds)),
            verdict="refuted" if "refuted" in conclusions else unrefuted,
            expected=self.expected,
        )


def interval(point: Point, risk: float) -> tuple[float, float]:
    return intervals.interval(point.tally.errors, point.tally.trials, risk)
