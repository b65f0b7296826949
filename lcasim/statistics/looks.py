"""Stopping rules under which an interval stays valid."""

from dataclasses import dataclass

from lcasim.statistics.intervals import RISK, interval


@dataclass(frozen=True)
class Look:
    """A number of trials, fixed in advance, at which a row may stop.

    The looks of a row share the risk between them. By the union bound their intervals then all
    hold together, so the one at which the row stops holds, whatever the reason for stopping.
    """

    trials: int
    #: Its share of the row's risk.
    share: float = 1.0

    def interval(self, errors: int, risk: float = RISK) -> tuple[float, float]:
        return interval(errors, self.trials, risk * self.share)

    @property
    def method(self) -> str:
        return "clopper-pearson" if self.share == 1 else "clopper-pearson-bonferroni"


def sizes_below(limit: int, first: int, growth: int) -> list[int]:
    """The geometric sequence first, first·growth, ..., as far as it stays below `limit`."""
    sizes = []
    size = first
    while size < limit:
        sizes.append(size)
        size *= growth
    return sizes
