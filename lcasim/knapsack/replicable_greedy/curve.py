"""The greedy order, and an upper confidence bound on the weight of each of its prefixes.

Efficiencies are grouped into narrow bands, best first, and a shared hash orders each band. A
prefix is some whole bands and a share θ of the next. An unseen item of that band is in the prefix
with probability θ, so the estimate uses θ in place of the hashes that it cannot know. Where many
items have nearly the same efficiency, this leaves almost no sampling error.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.records import Batch
from lcasim.knapsack.replicable_greedy.survey import FLOAT_ERROR, Floats, Mask, Survey

_BAND_WIDTH = 1.0  # in log efficiency, times samples^(−1/4)
_HIDDEN_SAMPLES = 4.0  # profit worth this many samples goes wholly unseen with probability e^−4
_BISECTIONS = 40


class Cut(NamedTuple):
    """A prefix of the order: the bands before `band`, and its items with a hash below `share`."""

    band: float
    share: float


NOTHING = Cut(-np.inf, 0.0)


@dataclass(frozen=True)
class Order:
    """The order of the items. It depends on the budget and the shared seed alone."""

    oracle: KnapsackOracle
    width: float
    shift: float

    @classmethod
    def shared(cls, oracle: KnapsackOracle) -> "Order":
        stretch, shift = oracle.shared("bands").random(2)
        # A random width, so that no pattern of efficiencies keeps step with the grid of stops.
        return cls(oracle, _BAND_WIDTH * (0.8 + 0.4 * stretch) / oracle.budget**0.25, shift)

    def bands(self, items: Batch) -> Floats:
        """Each item's band. With no profit it is +∞, with no weight −∞, and with neither NaN."""
        with np.errstate(divide="ignore", invalid="ignore"):
            band: Floats = items.weight / items.profit
            np.log(band, out=band)
        band /= self.width
        band += self.shift
        return np.floor(band, out=band)

    def hashes(self, indices: NDArray[Any]) -> Floats:
        return self.oracle.hash(indices, "ties")

    def least_efficiency(self, bands: Floats) -> Floats:
        return np.exp((self.shift - bands - 1) * self.width)

    def within(self, items: Batch, cut: Cut) -> Mask:
        bands = self.bands(items)
        inside = bands < cut.band
        edge = np.flatnonzero(bands == cut.band)
        inside[edge] = self.hashes(items.index[edge]) < cut.share
        return inside


class _Sums:
    """One quantity summed over each band, and over all the bands before each."""

    def __init__(self, slots: NDArray[np.intp], values: Floats) -> None:
        self.own = np.bincount(slots, values).astype(float)
        self.before = np.concatenate([[0.0], np.cumsum(self.own)])[:-1]

    def upto(self, slot: Any, share: Any) -> Any:
        return self.before[slot] + share * self.own[slot]


class Curve:
    """Estimates for the prefixes of the `members` of a survey, and of the items they stand for.

    A slot is a position in `bands`, the bands in which a member was seen.
    """

    def __init__(self, survey: Survey, members: Mask, order: Order, margin: float) -> None:
        self._survey, self._order, self._margin = survey, order, margin
        self._items = items = survey.items[members]
        self.bands, self._slots = np.unique(order.bands(items), return_inverse=True)
        self.efficiency = order.least_efficiency(self.bands)
        # With u = (1 − π)/π, an item adds u(1 + u) times its squared size to the variance.
        spread = survey.stands_for * (1 + survey.stands_for)
        self._all_pp = float((spread * survey.profit**2).sum())
        self._unseen_profit, self._unseen_weight = survey.outside()
        profit, weight = survey.profit[members], survey.weight[members]
        unseen, spread = survey.stands_for[members], spread[members]
        self._seen = _Sums(self._slots, weight)
        self._unseen = _Sums(self._slots, unseen * weight)
        self._ww = _Sums(self._slots, spread * weight**2)
        self._wp = _Sums(self._slots, spread * weight * profit)
        self._hash_variance = np.bincount(self._slots, unseen * weight**2)
        self._value = _Sums(self._slots, (1 + unseen) * profit)
        #: The estimated profit of each band.
        self.band_profit = self._value.own
        # The curve's corners: the start and the end of each band.
        slots = np.repeat(np.arange(len(self.bands)), 2)
        ends = np.tile([0.0, 1.0], len(self.bands))
        bounds = self._seen.upto(slots, ends) + self._unseen_bound(slots, ends)
        self._corner_weight = np.maximum.accumulate(bounds) * (1 + FLOAT_ERROR)
        self._corner_value = self._value.upto(slots, ends)

    def deviation(self, slot: Any, share: Any) -> Any:
        """The standard error of the estimated weight of a prefix."""
        # The estimate is scaled to the unseen profit, so only the residuals w − slope·p count.
        slope = self._unseen.upto(slot, share) / (self._unseen_profit or 1)
        sampling = (
            self._ww.upto(slot, share**2)
            - 2 * slope * self._wp.upto(slot, share)
            + slope**2 * self._all_pp
        )
        return np.sqrt(np.maximum(sampling, 0) + share * (1 - share) * self._hash_variance[slot])

    def _unseen_bound(self, slot: Any, share: Any) -> Any:
        """An upper confidence bound on the weight of a prefix's unseen items."""
        survey, efficiency = self._survey, self.efficiency[slot]
        # The last term grows as efficiency falls, and so shuts out the items that could weigh a
        # lot without being drawn.
        likely = (
            self._unseen.upto(slot, share)
            + self._margin * self.deviation(slot, share)
            + _HIDDEN_SAMPLES * survey.sample_profit / efficiency
        )
        certain = np.minimum(
            (self._unseen_profit + FLOAT_ERROR * survey.total_profit) / efficiency,
            self._unseen_weight + FLOAT_ERROR * survey.total_weight,
        )
        return np.minimum(likely, certain)

    def value(self, room: Any) -> Any:
        """The estimated profit that fits in `room`, were items divisible."""
        if not len(self.bands):
            return np.zeros_like(room)
        return np.interp(room, self._corner_weight, self._corner_value)

    def longest_prefix(self, room: float) -> tuple[int, float] | None:
        """The slot and the share at which the bound reaches `room`, if any prefix fits."""
        corners = int(np.searchsorted(self._corner_weight, room, side="right"))
        if not corners:
            return None
        slot, whole = divmod(corners - 1, 2)
        if whole:
            return slot, 1.0
        band = self._items[self._slots == slot]
        hashes = self._order.hashes(band.index)
        rising = np.argsort(hashes)
        hashes = hashes[rising]
        seen = np.cumsum(np.concatenate([[self._seen.before[slot]], band.weight[rising]]))
        low, high = 0.0, 1.0
        for _ in range(_BISECTIONS):
            share = (low + high) / 2
            bound = seen[hashes.searchsorted(share)] + self._unseen_bound(slot, share)
            low, high = (share, high) if bound * (1 + FLOAT_ERROR) <= room else (low, share)
        return slot, low
