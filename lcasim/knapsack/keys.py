"""A total order on items: by efficiency, with ties broken by the shared seed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.records import Batch
from lcasim.model.oracle import Oracle

TIE_BITS = 32


def efficiency(items: Batch) -> NDArray[np.float64]:
    """Profit ÷ weight. Weight 0 is infinite efficiency."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio: NDArray[np.float64] = items.profit / items.weight
    ratio[items.weight == 0] = np.inf
    return ratio


def efficiency_keys(efficiency: Any) -> NDArray[np.uint64]:
    """The least key of each efficiency: its float's leading bits, good to one part in 2^21."""
    bits = np.asarray(efficiency, dtype=np.float64).view(np.uint64)
    return bits >> np.uint64(TIE_BITS - 1) << np.uint64(TIE_BITS)


def item_keys(oracle: Oracle, items: Batch) -> NDArray[np.uint64]:
    """64-bit keys that rise with profit ÷ weight. Weight 0 is infinite efficiency."""
    keys = efficiency_keys(efficiency(items))
    keys |= (oracle.hash(items.index, "ties") * 2.0**TIE_BITS).astype(np.uint32)
    return keys


def keys_reach(oracle: Oracle, items: Batch, key: int) -> NDArray[np.bool_]:
    """`item_keys(oracle, items) >= key`, with a hash only for the items that tie with it."""
    leading, bar = efficiency(items).view(np.int64) >> (TIE_BITS - 1), key >> TIE_BITS
    reach, tied = leading > bar, np.flatnonzero(leading == bar)
    if len(tied):
        reach[tied] = oracle.hash(items.index[tied], "ties") * 2.0**TIE_BITS >= key % 2**TIE_BITS
    return reach
