"""The worst instance for one strategy. Nothing here knows a problem: a `SearchSpace` does."""

from lcasim.refutation.saved import Worst

__all__ = ["Worst"]  # every worst.toml names it, so it must stay here
