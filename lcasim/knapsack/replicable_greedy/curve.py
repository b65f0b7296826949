"""The greedy order, and an upper confidence bound on the weight of each of its prefixes.

Efficiencies are grouped into narrow bands, best first, and a shared hash orders each band. A
prefix is some whole bands and a share θ of the next. An unseen item of that band is in the prefix
with probability θ, so the estimate uses θ in place of the hashes that it cannot know. Where many
items have nearly the same efficiency, this leaves almost no sampling error.
"""

from dataclasses import dataclass
from math import exp
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.records import Batch
from lcasim.knapsack.replicable_greedy.survey import FLOAT_ERROR, Floats, Mask, Survey

_BAND_WIDTH = 0.6  # in log efficiency, times samples^(−1/4)
_HIDDEN_SAMPLES = 4.0  # profit worth this many samples goes wholly unseen with probability e^−4
_BISECTIONS = 40


class Cut(NamedTuple):
    """A prefix of the order: the bands before `band`, and its items with a hash below `share`."""

    band: float
    share: float


NOTHING = Cut(-np.inf, 0.0)


class Prefix(NamedTuple):
    """A cut as one run sees it: `slot` is the band's position among the bands of its curve."""

    slot: int
    share: float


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

    def bands(self, load: Floats) -> Floats:
        """The band of each weight ÷ profit."""
        with np.errstate(divide="ignore"):
            band: Floats = np.log(load)
        band /= self.width
        band += self.shift
        return np.floor(band, out=band)

    def hashes(self, indices: NDArray[Any]) -> Floats:
        return self.oracle.hash(indices, "ties")

    def least_efficiency(self, bands: Floats) -> Floats:
        return np.exp((self.shift - bands - 1) * self.width)

    def within(self, items: Batch, cut: Cut) -> Mask:
        with np.errstate(divide="ignore", invalid="ignore"):
            load = items.weight / items.profit
        # Only the items in the cut's band, or within rounding of it, need a closer look.
        start = exp((cut.band - self.shift) * self.width)
        inside: Mask = load < start * (1 - FLOAT_ERROR)
        is_near = inside ^ (load <= start * exp(self.width) * (1 + FLOAT_ERROR))
        near = slice(None) if is_near.all() else np.flatnonzero(is_near)
        load, taken = load[near], self.hashes(items.index[near]) < cut.share
        if len(load) and (self.bands(np.array([load.min(), load.max()])) != cut.band).any():
            bands = self.bands(load)
            taken = np.where(bands == cut.band, taken, bands < cut.band)
        inside[near] = taken
        return inside


def _distinct(bands: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """`np.unique` with the inverse, by counting where the bands are few."""
    if not len(bands) or np.ptp(bands) > len(bands):
        return np.unique(bands, return_inverse=True)
    first = bands.min()
    offsets = (bands - first).astype(np.intp)
    is_used = np.bincount(offsets) > 0
    return first + np.flatnonzero(is_used), (np.cumsum(is_used) - 1).take(offsets)


class _Sums:
    """One quantity summed over each band, and over all the bands before each."""

    def __init__(self, slots: NDArray[np.intp], values: Floats) -> None:
        self.own = np.bincount(slots, values).astype(float)
        self.before = np.concatenate([[0.0], np.cumsum(self.own)])[:-1]

    def upto(self, slot: Any, share: Any) -> Any:
        return self.before[slot] + share * self.own[slot]


class Curve:
    """Estimates for the prefixes of a survey's `members`, and of the items they stand for."""

    def __init__(self, survey: Survey, members: Mask, order: Order, margin: float) -> None:
        self.survey, self._order, self._margin = survey, order, margin
        self._members = members
        picked = slice(None) if members.all() else members
        profit, weight, odds = (x[picked] for x in (survey.profit, survey.weight, survey.odds))
        #: The bands in which a member was seen.
        self.bands, self._slots = _distinct(order.bands(weight / profit))
        self.efficiency = order.least_efficiency(self.bands)
        self._unseen_profit, self._unseen_weight = survey.outside()
        # Horvitz and Thompson's estimate, scaled so that it gets the unseen profit right.
        rate = odds / ((survey.odds * survey.profit).sum() or 1)
        self._seen = _Sums(self._slots, weight)
        self._weight_per_unseen_profit = _Sums(self._slots, rate * weight)
        self._value = _Sums(self._slots, (1 + rate * self._unseen_profit) * profit)
        del rate  # with a huge budget every array here has n entries, and this is the peak
        # A seen item adds (1 − π)/π² times its squared size to the estimate of a variance.
        spread = survey.odds * (1 + survey.odds)
        self._all_pp = float((spread * survey.profit**2).sum())
        self._ww = _Sums(self._slots, spread[picked] * weight**2)
        self._wp = _Sums(self._slots, spread[picked] * weight * profit)
        self._unseen_ww = np.bincount(self._slots, odds * weight**2)
        self._chancy_ww = np.bincount(self._slots, odds / (1 + odds) * weight**2)
        #: The estimated profit of each band, and its standard error.
        self.band_profit = self._value.own
        self.band_error = np.sqrt(np.bincount(self._slots, spread[picked] * profit**2))
        # The curve's corners: the start and the end of each band.
        slots = np.repeat(np.arange(len(self.bands)), 2)
        ends = np.tile([0.0, 1.0], len(self.bands))
        bounds = self._seen.upto(slots, ends) + self._unseen_bound(slots, ends)
        self._corner_weight = np.maximum.accumulate(bounds) * (1 + FLOAT_ERROR)
        self._corner_value = self._value.upto(slots, ends)

    def _sampling_variance(self, slot: Any, share: Any) -> Any:
        # The estimate is scaled to the unseen profit, so only the residuals w − slope·p count.
        slope = self._weight_per_unseen_profit.upto(slot, share)
        variance = (
            self._ww.upto(slot, share**2)
            - 2 * slope * self._wp.upto(slot, share)
            + slope**2 * self._all_pp
        )
        return np.maximum(variance, 0)

    def standard_error(self, slot: Any, share: Any) -> Any:
        """How far the estimated weight of a prefix strays from its true weight."""
        from_hashes = share * (1 - share) * self._unseen_ww[slot]
        return np.sqrt(self._sampling_variance(slot, share) + from_hashes)

    def scatter(self, slot: Any, share: Any) -> Any:
        """How far it strays from run to run. This is less, since runs share the hashes."""
        from_hashes = share * (1 - share) * self._chancy_ww[slot]
        return np.sqrt(self._sampling_variance(slot, share) + from_hashes)

    def _unseen_bound(self, slot: Any, share: Any) -> Any:
        """An upper confidence bound on the weight of a prefix's unseen items."""
        survey, efficiency = self.survey, self.efficiency[slot]
        # The last term grows as efficiency falls, and so shuts out the items that could weigh a
        # lot without being drawn.
        likely = (
            self._unseen_profit * self._weight_per_unseen_profit.upto(slot, share)
            + self._margin * self.standard_error(slot, share)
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

    def longest_prefix(self, room: float) -> Prefix | None:
        """The prefix at which the bound on the weight reaches `room`, if any fits."""
        corners = int(np.searchsorted(self._corner_weight, room, side="right"))
        if not corners:
            return None
        slot, whole = divmod(corners - 1, 2)
        if whole:
            return Prefix(slot, 1.0)
        band = self.survey.items[np.flatnonzero(self._members)[self._slots == slot]]
        hashes = self._order.hashes(band.index)
        rising = np.argsort(hashes)
        hashes = hashes[rising]
        seen = np.cumsum(np.concatenate([[self._seen.before[slot]], band.weight[rising]]))
        low, high = 0.0, 1.0
        for _ in range(_BISECTIONS):
            share = (low + high) / 2
            bound = seen[hashes.searchsorted(share)] + self._unseen_bound(slot, share)
            low, high = (share, high) if bound * (1 + FLOAT_ERROR) <= room else (low, share)
        return Prefix(slot, low)
