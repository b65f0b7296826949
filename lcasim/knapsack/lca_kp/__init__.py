"""LCA-KP: the weighted-sampling LCA of Canonne, Li and Umboh (arXiv 2504.01543, section 4).

    algorithm.py    LCA-KP itself (Algorithm 2). Start here.
    partition.py    the large, small and garbage items: L(I), S(I) and G(I)
    order.py        the order by efficiency, as printed and with ties broken
    sequence.py     the equally partitioning sequence (lines 4 to 18 of Algorithm 2)
    reduced.py      the reduced instance Ĩ
    greedy.py       CONVERT-GREEDY and MAPPING-GREEDY (Algorithms 3 and 4)
    estimate.py     the estimate of the optimal value (Lemma 4.4)
    sample_size.py  the number of samples that the paper asks for (Theorem 4.5)

Algorithm 1, rQuantile, is in lcasim/replicable/log_star.py. docs/lca-kp.md says where the code
departs from the paper, and why.
"""

from lcasim.knapsack.lca_kp.algorithm import lca_kp
from lcasim.knapsack.lca_kp.estimate import estimate_optimal_value
from lcasim.knapsack.lca_kp.sample_size import paper_sample_size

__all__ = ["estimate_optimal_value", "lca_kp", "paper_sample_size"]
