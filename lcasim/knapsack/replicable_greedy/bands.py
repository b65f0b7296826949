"""The greedy order of the items. It depends on the budget and the shared seed alone.

Efficiencies are grouped into narrow bands of equal width on a logarithmic scale. A band has a
whole number, which is lower for more efficient items. Within a band, a shared hash of the index
gives the order.
"""

from dataclasses import dataclass
from math import exp
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.oracle import KnapsackOracle
from lcasim.knapsack.records import Batch
from lcasim.knapsack.replicable_greedy.survey import FLOAT_ERROR, Floats, Mask

_BAND_WIDTH = 0.6  # in the logarithm of efficiency, times samples^(−1/4)
# The width is stretched at random, so that no pattern of efficiencies keeps step with the stops.
_LEAST_STRETCH = 0.8
_STRETCH_RANGE = 0.4


class Cut(NamedTuple):
    """A place in the order. Before it lie the lower bands, and this band's hashes below `share`."""

    band: float
    share: float


BEFORE_EVERY_ITEM = Cut(band=-np.inf, share=0.0)


@dataclass(frozen=True)
class BandOrder:
    """An item is in the band ⌊ln(weight ÷ profit) / width + shift⌋."""

    oracle: KnapsackOracle
    width: float
    shift: float

    @classmethod
    def shared(cls, oracle: KnapsackOracle) -> "BandOrder":
        uniform, shift = oracle.shared("bands").random(2)
        stretch = _LEAST_STRETCH + _STRETCH_RANGE * uniform
        return cls(oracle, width=_BAND_WIDTH * stretch / oracle.budget**0.25, shift=shift)

    def bands(self, weight_per_profit: Floats) -> Floats:
        # In place, since the array may have an entry for each of 10^7 items.
        with np.errstate(divide="ignore"):
            band: Floats = np.log(weight_per_profit)
        band /= self.width
        band += self.shift
        return np.floor(band, out=band)

    def hashes(self, indices: NDArray[Any]) -> Floats:
        return self.oracle.hash(indices, "ties")

    def least_efficiency(self, bands: Floats) -> Floats:
        """The efficiency at the far end of each band."""
        return np.exp((self.shift - bands - 1) * self.width)

    def is_before(self, items: Batch, cut: Cut) -> Mask:
        """Whether each item comes before the cut.

        Logarithms and hashes would be most of a whole trial's time. So they are taken only of the
        items that lie in the cut's band, or within a rounding error of it.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            weight_per_profit = items.weight / items.profit
        band_start = exp((cut.band - self.shift) * self.width)
        band_end = band_start * exp(self.width)
        is_before: Mask = weight_per_profit < band_start * (1 - FLOAT_ERROR)
        is_near = is_before ^ (weight_per_profit <= band_end * (1 + FLOAT_ERROR))
        near = slice(None) if is_near.all() else np.flatnonzero(is_near)  # a slice copies nothing
        is_before[near] = self._near_is_before(items.index[near], weight_per_profit[near], cut)
        return is_before

    def _near_is_before(self, indices: NDArray[Any], weight_per_profit: Floats, cut: Cut) -> Mask:
        has_low_hash = self.hashes(indices) < cut.share
        if len(indices) == 0:
            return has_low_hash
        extremes = np.array([weight_per_profit.min(), weight_per_profit.max()])
        if (self.bands(extremes) == cut.band).all():  # as is usual, all are in the cut's band
            return has_low_hash
        bands = self.bands(weight_per_profit)
        return np.where(bands == cut.band, has_low_hash, bands < cut.band)
