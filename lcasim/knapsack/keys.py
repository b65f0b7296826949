"""A total order on items: by efficiency, with ties broken by the shared seed.

An item's key has 64 bits. The upper 32 are the leading bits of its efficiency as a float, without
the sign. They rise with the efficiency, and hold it to one part in 2^21. The lower 32 are a shared
hash of the item's index.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.records import Batch
from lcasim.model.oracle import Oracle

TIE_BITS = 32
#: The trailing bits of a float that a key leaves out. The sign, always 0, makes room for one more.
DROPPED_BITS = TIE_BITS - 1


def efficiency(items: Batch) -> NDArray[np.float64]:
    """Profit ÷ weight. Weight 0 is infinite efficiency."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio: NDArray[np.float64] = items.profit / items.weight
    ratio[items.weight == 0] = np.inf
    return ratio


def efficiency_keys(efficiency: Any) -> NDArray[np.uint64]:
    """The least key that an item of each efficiency can have."""
    bits = np.asarray(efficiency, dtype=np.float64).view(np.uint64)
    return (bits >> np.uint64(DROPPED_BITS)) << np.uint64(TIE_BITS)


def tie_breakers(oracle: Oracle, indices: NDArray[Any]) -> NDArray[np.uint32]:
    """The lower bits of these items' keys."""
    return (oracle.hash(indices, "ties") * 2.0**TIE_BITS).astype(np.uint32)


def item_keys(oracle: Oracle, items: Batch) -> NDArray[np.uint64]:
    keys = efficiency_keys(efficiency(items))
    keys |= tie_breakers(oracle, items.index)
    return keys


def keys_reach(oracle: Oracle, items: Batch, key: int) -> NDArray[np.bool_]:
    """`item_keys(oracle, items) >= key`. Only the items that tie with the key are hashed."""
    upper_bits = efficiency(items).view(np.int64) >> DROPPED_BITS
    upper_bits_of_key, lower_bits_of_key = divmod(key, 2**TIE_BITS)
    reach: NDArray[np.bool_] = upper_bits > upper_bits_of_key
    tied = np.flatnonzero(upper_bits == upper_bits_of_key)
    if len(tied):
        reach[tied] = tie_breakers(oracle, items.index[tied]) >= lower_bits_of_key
    return reach
