"""Replicable statistics: two independent samples and one seed give the very same answer.

The notion is that of Impagliazzo, Lei, Pitassi and Sorrell, "Reproducibility in Learning"
(arXiv 2201.08430). See docs/lca-kp.md.
"""

from lcasim.replicable.estimators import mean, median, quantile

__all__ = ["mean", "median", "quantile"]
