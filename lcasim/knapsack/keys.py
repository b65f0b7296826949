"""A total order on items: by efficiency, with ties broken by the shared seed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.knapsack.records import Batch
from lcasim.model.oracle import Oracle

TIE_BITS = 32


def efficiency_keys(efficiency: Any) -> NDArray[np.uint64]:
    """The least key of each efficiency: its float's leading bits, good to one part in 2^21."""
    bits = np.asarray(efficiency, dtype=np.float64).view(np.uint64)
    return bits >> np.uint64(TIE_BITS - 1) << np.uint64(TIE_BITS)


def item_keys(oracle: Oracle, items: Batch) -> NDArray[np.uint64]:
    """64-bit keys that rise with profit ÷ weight. Weight 0 is infinite efficiency."""
    efficiency = np.full(len(items), np.inf)
    np.divide(items.profit, items.weight, out=efficiency, where=items.weight > 0)
    ties = oracle.hash(items.index, "ties") * 2.0**TIE_BITS
    return efficiency_keys(efficiency) | ties.astype(np.uint64)
