"""A distribution on 64-bit keys, which is all that the quantile algorithms see of a sample."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

KEY_BITS = 64
LAST_KEY = 2**KEY_BITS - 1


class Law(NamedTuple):
    """Keys in rising order, and the share of the mass up to each. The last share is exactly 1.

    A key may repeat. It then holds the mass of all its entries.
    """

    keys: NDArray[np.uint64]
    cdf: NDArray[np.float64]

    @classmethod
    def of(cls, keys: NDArray[np.uint64], counts: NDArray[Any]) -> "Law":
        """The empirical law of a sample that holds each key `counts` times."""
        order = np.argsort(keys)
        running = np.cumsum(counts[order], dtype=np.float64)
        return cls(keys[order], running / running[-1])

    def share_below(self, key: int) -> float:
        if key > LAST_KEY:
            return 1.0
        entries = self.keys.searchsorted(np.uint64(key))
        return float(self.cdf[entries - 1]) if entries else 0.0

    def first_reaching(self, share: float) -> int:
        """The least key whose CDF is at least `share`, for 0 < share ≤ 1."""
        return int(self.keys[self.cdf.searchsorted(share)])
