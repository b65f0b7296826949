"""Sizes past which lcasim refuses at once, before it takes memory. See docs/config.md."""

from lcasim.model.errors import CannotRun

MAX_N = 10**18  # indices and counts must fit in 64 bits
MAX_BUDGET = 10**18
MAX_DENSE_N = 50_000_000
MAX_ITEMS_PER_CALL = 50_000_000


def require_batch_size(size: int) -> None:
    if size > MAX_ITEMS_PER_CALL:
        raise CannotRun(
            f"one oracle call would return {size:,} items, and the limit is "
            f"{MAX_ITEMS_PER_CALL:,}. Use scan or sample_counts where they return fewer, "
            "or a smaller budget."
        )
