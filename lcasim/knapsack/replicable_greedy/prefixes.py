"""An upper confidence bound on the weight of each prefix of the greedy order.

A prefix is some whole bands and a share θ of the next. The items seen in it have a known weight.
An unseen item of its last band is in the prefix with probability θ, so the estimate uses θ in place
of the hashes that it cannot know. Where many items have nearly the same efficiency, this leaves
almost no sampling error.

A run numbers the bands in which it saw an item from 0. It calls such a number the band's *rank*.
Methods that take a `rank` and a `share` work on one prefix, or on arrays of them.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.replicable_greedy.bands import BandOrder
from lcasim.knapsack.replicable_greedy.survey import FLOAT_ERROR, Floats, Mask, Survey

_HIDDEN_SAMPLES = 4.0  # profit worth this many samples goes wholly unseen with probability e^−4
_BISECTIONS = 40


class Prefix(NamedTuple):
    """The bands of lower rank, and this share of the band with this rank."""

    rank: int
    share: float


class _BandSums:
    """One quantity summed over the items of each band."""

    def __init__(self, ranks: NDArray[np.intp], values: Floats) -> None:
        self.in_band = np.bincount(ranks, values).astype(float)
        self.before_band = np.concatenate([[0.0], np.cumsum(self.in_band)])[:-1]

    def in_prefix(self, rank: Any, share: Any) -> Any:
        return self.before_band[rank] + share * self.in_band[rank]


class PrefixEstimates:
    """Estimates for the prefixes of a survey's `members`, and of the items that they stand for.

    `margin` is the number of standard errors that the bound adds to the estimate of a weight.
    """

    def __init__(self, survey: Survey, members: Mask, order: BandOrder, margin: float) -> None:
        self.survey = survey
        self._members = members
        self._order = order
        self._margin = margin
        self._unseen_profit, self._unseen_weight = survey.unseen_totals()

        picked = slice(None) if members.all() else members  # a slice copies nothing
        profit = survey.profit[picked]
        weight = survey.weight[picked]
        copies = survey.unseen_copies[picked]
        #: The bands in which a member was seen, by rank.
        self.bands, ranks = _distinct(order.bands(weight / profit))
        self._ranks = ranks
        self.least_efficiency = order.least_efficiency(self.bands)

        # Horvitz and Thompson's estimate, scaled so that it gets the known unseen profit right.
        copies_per_profit = copies / ((survey.unseen_copies * survey.profit).sum() or 1)
        self._seen_weight = _BandSums(ranks, weight)
        self._weight_per_unseen_profit = _BandSums(ranks, copies_per_profit * weight)
        self._value = _BandSums(ranks, (1 + copies_per_profit * self._unseen_profit) * profit)
        del copies_per_profit  # with a huge budget each array has n entries, and memory peaks here

        # A seen item adds (1 − π)/π² times its squared size to the estimate of a variance. Names
        # that end in ww, wp and pp are such sums of weight², weight·profit and profit².
        variance_factor = survey.unseen_copies * (1 + survey.unseen_copies)
        self._total_pp = float((variance_factor * survey.profit**2).sum())
        variance_factor = variance_factor[picked]
        self._ww = _BandSums(ranks, variance_factor * weight**2)
        self._wp = _BandSums(ranks, variance_factor * weight * profit)
        # For each band, the weight² of its unseen items, and of those that another run would miss.
        self._unseen_ww = np.bincount(ranks, copies * weight**2)
        self._missable_ww = np.bincount(ranks, copies / (1 + copies) * weight**2)
        #: The estimated profit of each band, and its standard error.
        self.band_profit = self._value.in_band
        self.band_error = np.sqrt(np.bincount(ranks, variance_factor * profit**2))

        # Value against weight is a broken line, with corners at the start and end of each band.
        corner_ranks = np.repeat(np.arange(len(self.bands)), 2)
        corner_shares = np.tile([0.0, 1.0], len(self.bands))
        seen = self._seen_weight.in_prefix(corner_ranks, corner_shares)
        bounds = seen + self._unseen_weight_bound(corner_ranks, corner_shares)
        self._corner_weight = np.maximum.accumulate(bounds) * (1 + FLOAT_ERROR)
        self._corner_value = self._value.in_prefix(corner_ranks, corner_shares)

    def value(self, room: Any) -> Any:
        """The estimated profit that fits in `room`, if items were divisible."""
        if len(self.bands) == 0:
            return np.zeros_like(room)
        return np.interp(room, self._corner_weight, self._corner_value)

    def longest_prefix(self, room: float) -> Prefix | None:
        """The longest prefix whose bound on the weight is within `room`, if there is one."""
        corners_that_fit = int(np.searchsorted(self._corner_weight, room, side="right"))
        if corners_that_fit == 0:
            return None
        rank, is_end_of_band = divmod(corners_that_fit - 1, 2)
        if is_end_of_band:
            return Prefix(rank, share=1.0)
        return Prefix(rank, self._greatest_share(rank, room))

    def _greatest_share(self, rank: int, room: float) -> float:
        """How much of this band fits, by bisection. Its seen items count by their own hashes."""
        band = self.survey.items[np.flatnonzero(self._members)[self._ranks == rank]]
        hashes = self._order.hashes(band.index)
        by_hash = np.argsort(hashes)
        hashes = hashes[by_hash]
        weight_before_band = self._seen_weight.before_band[rank]
        running_weight = np.cumsum(np.concatenate([[weight_before_band], band.weight[by_hash]]))
        low, high = 0.0, 1.0
        for _ in range(_BISECTIONS):
            share = (low + high) / 2
            seen = running_weight[hashes.searchsorted(share)]
            bound = seen + self._unseen_weight_bound(rank, share)
            if bound * (1 + FLOAT_ERROR) <= room:
                low = share
            else:
                high = share
        return low

    def _unseen_weight_bound(self, rank: Any, share: Any) -> Any:
        """An upper confidence bound on the weight of a prefix's unseen items."""
        survey = self.survey
        efficiency = self.least_efficiency[rank]
        estimate = self._unseen_profit * self._weight_per_unseen_profit.in_prefix(rank, share)
        sampling_margin = self._margin * self.standard_error(rank, share)
        # This grows as efficiency falls, so it shuts out items that could weigh much, unseen.
        hidden = _HIDDEN_SAMPLES * survey.sample_profit / efficiency
        likely_bound = estimate + sampling_margin + hidden
        # At the very worst, all unseen profit or all unseen weight lies in the prefix.
        certain_bound = np.minimum(
            (self._unseen_profit + FLOAT_ERROR * survey.total_profit) / efficiency,
            self._unseen_weight + FLOAT_ERROR * survey.total_weight,
        )
        return np.minimum(likely_bound, certain_bound)

    def standard_error(self, rank: Any, share: Any) -> Any:
        """How far the estimated weight of a prefix strays from its true weight."""
        variance_from_hashes = share * (1 - share) * self._unseen_ww[rank]
        return np.sqrt(self._sampling_variance(rank, share) + variance_from_hashes)

    def spread_between_runs(self, rank: Any, share: Any) -> Any:
        """How far that estimate strays from run to run. This is less, since runs share hashes."""
        variance_from_hashes = share * (1 - share) * self._missable_ww[rank]
        return np.sqrt(self._sampling_variance(rank, share) + variance_from_hashes)

    def _sampling_variance(self, rank: Any, share: Any) -> Any:
        # The estimate is scaled to the unseen profit, so only the residuals w − slope·p count.
        slope = self._weight_per_unseen_profit.in_prefix(rank, share)
        variance = (
            self._ww.in_prefix(rank, share**2)
            - 2 * slope * self._wp.in_prefix(rank, share)
            + slope**2 * self._total_pp
        )
        return np.maximum(variance, 0)


def _distinct(bands: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """`np.unique(bands, return_inverse=True)`. Where the bands are few, counting beats sorting."""
    if len(bands) == 0 or np.ptp(bands) > len(bands):
        return np.unique(bands, return_inverse=True)
    first = bands.min()
    offsets = (bands - first).astype(np.intp)
    is_used = np.bincount(offsets) > 0
    rank_of_offset = np.cumsum(is_used) - 1
    return first + np.flatnonzero(is_used), rank_of_offset.take(offsets)
