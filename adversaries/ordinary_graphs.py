"""Ordinary graphs, generated or read from a file, judged whole or by spot checks."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from numpy.random import Generator

import lcasim
from adversaries._generators import GeneratorCall

Problem = str | lcasim.GraphProblem
FRESH_GRAPHS = "Each trial draws a fresh graph, so the error is over the family."
_ONE_GRAPH = "All trials meet the same graph, so the error is over that one instance."


@contextmanager
def _collector_paused() -> Iterator[None]:
    """NetworkX makes a dict for each vertex and edge. Searching them for garbage again and again
    takes about a third of the time of a large graph."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class RandomGraph(lcasim.WholeGraph):
    """A graph from a NetworkX generator, such as random_regular_graph with d = 3 and n = 1000.

    `generator` is the function's name, with "bipartite." before those of that module. Other
    parameters go to it. A number as `instance_seed` fixes the graph, and "trial" draws a fresh one
    for each trial. With `spot_check`, a trial asks only one query and those near it.
    """

    def __init__(
        self,
        generator: str,
        problem: Problem = "mis",
        instance_seed: int | str = 0,
        spot_check: bool = False,
        **params: Any,
    ) -> None:
        seed = 0 if instance_seed == "trial" else instance_seed
        if isinstance(seed, str) or seed < 0:  # Python's generator would treat −s as s
            raise ValueError(f'instance_seed is {seed!r}, but must be 0 or more, or "trial"')
        call = GeneratorCall(generator, params)
        self._generate = call
        self._seed = seed
        self._is_fresh = instance_seed == "trial" and call.is_random
        self.note = FRESH_GRAPHS if self._is_fresh else _ONE_GRAPH
        # Where its n is known, the graph is not made until a trial needs it, so that a sweep whose
        # rows are stored makes none. An odd cycle under two-coloring is refused with the config.
        may_be_refused = problem == "two-coloring" and not call.is_bipartite
        if call.vertices and not may_be_refused:
            self.n = call.vertices
            super().__init__(None, problem, spot_check)
        else:
            super().__init__(call(seed), problem, spot_check)

    @cached_property
    def graph(self) -> lcasim.Graph:
        return self._generated(self._seed)

    def draw_graph(self, rng: Generator) -> lcasim.Graph:
        return self._generated(int(rng.integers(2**32))) if self._is_fresh else self.graph

    def fingerprint(self) -> str:
        return f"{self._generate.name} {self._seed}"  # a sweep adds the version of NetworkX

    @_collector_paused()
    def _generated(self, seed: int) -> lcasim.Graph:
        import networkx as nx

        try:
            made = self._generate(seed)
        except ValueError as error:
            raise lcasim.CannotRun(str(error)) from None
        if len(made) != self.n:
            raise lcasim.CannotRun(
                f"the generator gave graphs of {self.n:,} and of {len(made):,} vertices, and a "
                "row has one n. Give instance_seed a list of numbers."
            )
        # Make it simple here, or every trial would repeat the constructor's warning about that.
        if type(made) is not nx.Graph:
            made = nx.Graph(made)
        made.remove_edges_from(list(nx.selfloop_edges(made)))
        return lcasim.Graph(made)


class GraphFile(lcasim.WholeGraph):
    """The graph in a file, in any of the formats of docs/files.md.

    `format` is as for `lcasim.read_graph`, and is detected if it is not given. With `spot_check`,
    a trial asks only one query and those near it.
    """

    def __init__(
        self,
        path: Path,
        problem: Problem = "mis",
        format: str | None = None,
        spot_check: bool = False,
    ) -> None:
        super().__init__(lcasim.read_graph(path, format=format), problem, spot_check)
