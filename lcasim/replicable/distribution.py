"""A distribution on 64-bit keys, which is all that the quantile algorithms see of a sample."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

KEY_BITS = 64
LAST_KEY = 2**KEY_BITS - 1


class KeyDistribution(NamedTuple):
    """Keys in rising order, and the share of the mass up to each. The last share is exactly 1.

    A key may repeat. It then holds the mass of all its entries.
    """

    keys: NDArray[np.uint64]
    cdf: NDArray[np.float64]

    @classmethod
    def of(cls, keys: NDArray[np.uint64], counts: NDArray[Any]) -> "KeyDistribution":
        """The empirical distribution of a sample that holds each key `counts` times."""
        order = np.argsort(keys)
        running_count = np.cumsum(counts[order], dtype=np.float64)
        return cls(keys[order], running_count / running_count[-1])

    def share_below(self, key: int) -> float:
        """The mass of the keys that are strictly less."""
        if key > LAST_KEY:
            return 1.0
        entries_below = self.keys.searchsorted(np.uint64(key))
        if entries_below == 0:
            return 0.0
        return float(self.cdf[entries_below - 1])

    def first_reaching(self, share: float) -> int:
        """The least key whose CDF is at least `share`, for 0 < share ≤ 1."""
        return int(self.keys[self.cdf.searchsorted(share)])

    def between(self, low: float, high: float) -> "KeyDistribution":
        """Only the entries from the first whose CDF reaches `low` to the first that reaches `high`.

        The CDF is not rescaled, so this stands for the whole only between those two shares.
        """
        first, last = self.cdf.searchsorted([low, high])
        return KeyDistribution(self.keys[first : last + 1], self.cdf[first : last + 1])
