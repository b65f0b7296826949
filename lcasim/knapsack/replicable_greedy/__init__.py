"""A sampling LCA for budgets that one can afford, and its control. See docs/replicable-greedy.md.

LCA-KP agrees on 1/ε quantiles and then uses one. This algorithm agrees on just that one.
`planners` runs these steps:

1. `survey`: draw the samples, and find the items that every run is all but sure to see.
2. `large`: choose among the most profitable of those, by dynamic programming.
3. `bands`: put the other items in a shared greedy order.
4. `prefixes`: estimate how far down that order the solution can go in the room that is left.
5. `stops`: round that place back to a shared random grid, so that runs agree on it.

`probing` holds a rival, which uses plain probes in place of samples.
"""

from lcasim.knapsack.replicable_greedy.planners import replicable_greedy, sample_greedy
from lcasim.knapsack.replicable_greedy.probing import probe_greedy

__all__ = ["probe_greedy", "replicable_greedy", "sample_greedy"]
