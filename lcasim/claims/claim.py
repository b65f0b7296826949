"""What a claim is, and how evidence becomes a verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from lcasim.experiment.record import ClaimRecord, ExperimentRecord, Point
from lcasim.experiment.statistics import Look

Finding = Literal["supported", "refuted", "inconclusive"]


@dataclass(frozen=True)
class Evidence:
    finding: Finding
    text: str
    exact: bool = False


@dataclass(frozen=True, kw_only=True)
class Claim:
    name: str
    statement: str
    expected: Finding

    def experiments(self) -> list[dict[str, Any]]:
        """The [[experiment]] tables that this claim is judged on."""
        raise NotImplementedError

    def evidence(self, results: Mapping[str, ExperimentRecord], alpha: float) -> Iterator[Evidence]:
        """`alpha` is the risk allowed to each comparison."""
        raise NotImplementedError

    def judge(self, results: Mapping[str, ExperimentRecord], alpha: float) -> ClaimRecord:
        """One piece of evidence can refute a claim, and it takes them all to support it."""
        evidence = list(self.evidence(results, alpha))
        findings = {piece.finding for piece in evidence}
        unrefuted = "supported" if findings == {"supported"} else "inconclusive"
        kinds = {"an exact computation" if piece.exact else "sampling" for piece in evidence}
        return ClaimRecord(
            name=self.name,
            statement=self.statement,
            evidence=[piece.text for piece in evidence],
            basis=" and ".join(sorted(kinds)),
            verdict="refuted" if "refuted" in findings else unrefuted,
            expected=self.expected,
        )


def interval(point: Point, alpha: float) -> tuple[float, float]:
    return Look(point.tally.trials).interval(point.tally.errors, alpha)
