"""The best probing strategy against an adversary that lists its cases. See docs/optimum.md."""

from lcasim.exact.optimum import Optimum, best_strategy

__all__ = ["Optimum", "best_strategy"]
