"""Search for an instance on which one strategy errs too often. See docs/refute.md.

Nothing here knows a problem. A `SearchSpace` does, and calls its instances *candidates*.

Start at `phases.py`, which calls `searching.py`, `shrinking.py` and `confirming.py`. The first two
only choose what to confirm, so the stated confidence rests on `confirming.py` alone.
"""

from lcasim.refutation.worst import Worst

__all__ = ["Worst"]  # every worst.toml names it, so it must stay here
