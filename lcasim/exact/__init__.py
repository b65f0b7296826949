"""The best probing strategy against an adversary that lists its cases. See docs/optimum.md."""

from lcasim.exact.optimum import Optimum, best_strategy
from lcasim.exact.saving import Origin

__all__ = ["Optimum", "Origin", "best_strategy"]
