"""Ordinary graphs, generated or read from a file. Each is judged as a whole solution."""

from pathlib import Path
from typing import Any, Literal

import lcasim
from adversaries._generators import generate

Problem = Literal["mis", "matching", "two-coloring"]


class RandomGraph(lcasim.WholeGraph):
    """One graph from a NetworkX generator, such as random_regular_graph with d = 3 and n = 1000.

    `generator` is the function's name, with "bipartite." before those of that module. Other
    parameters go to it. `instance_seed` fixes the graph, so trials differ in the shared seed alone;
    give a list of seeds to see several graphs.
    """

    def __init__(
        self, generator: str, problem: Problem = "mis", instance_seed: int = 0, **params: Any
    ) -> None:
        if instance_seed < 0:  # Python's generator would treat −s as s
            raise ValueError(f"instance_seed is {instance_seed}, but must be 0 or more")
        # The graph is made here, since only the generator knows its n and which parameters work.
        super().__init__(generate(generator, params, instance_seed), problem)


class GraphFile(lcasim.WholeGraph):
    """The graph in a file: an edge list (SNAP), DIMACS, Matrix Market, METIS or GML.

    `format` is as for `lcasim.read_graph`, and is detected if it is not given.
    """

    def __init__(self, path: Path, problem: Problem = "mis", format: str | None = None) -> None:
        super().__init__(lcasim.read_graph(path, format=format), problem)
