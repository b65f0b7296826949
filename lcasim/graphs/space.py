"""The graphs that `refute` searches for a `GraphProblem`. Every one of them keeps its promise.

A bound on the degree is kept by dropping edges. Nothing is known of a problem's own `admits`, so
graphs are made in many ways, and those that it refuses are thrown away.
"""

import reprlib
from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from lcasim.graphs import rulings
from lcasim.graphs.candidates import describing, mutations, repairs, shrinking
from lcasim.graphs.candidates.bounded_shapes import BOUNDED_FAMILIES, bounded_shape
from lcasim.graphs.candidates.candidate import (
    Candidate,
    edges_of,
    graph_of,
    is_oriented,
    require_well_formed,
)
from lcasim.graphs.candidates.shapes import FAMILIES, any_order, any_shape
from lcasim.graphs.candidates.sketch import Edges, Sketch
from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.whole_graph import WholeGraph
from lcasim.model.errors import InputError
from lcasim.model.space import SearchSpace, pick

#: Under a bound on the degree, this share of the graphs is made for that bound. The rest are shapes
#: of any degree with edges dropped, which are more varied.
_SHARE_MADE_FOR_THE_BOUND = 2 / 3
#: The degrees of the regular graphs and trees that are offered to `admits`, low ones most often.
_USUAL_DEGREES = [1, 2, 2, 3, 3, 3, 4, 4, 5, 6, 7, 8]
#: These limit the time lost where `admits` refuses most graphs, which the search does not count.
_TRIES_FOR_A_DRAW = 15
_TRIES_FOR_A_MUTATION = 10
_MOST_REFUSED_STEPS = 200  # of one way to shrink
_RECIPES_REMEMBERED = 64
#: Where a draw fails, the least graph admitted is looked for at these sizes.
_SIZES_OF_AN_EXAMPLE = [*range(1, 17), 18, 20, 24, 25, 30, 32, 40, 50, 64, 100, 128, 256, 1000]
_TRIES_FOR_AN_EXAMPLE = 100  # at each size


class _Recipe(NamedTuple):
    """One way to make graphs of any size."""

    shape: Callable[[Generator, int], Edges]
    repair: repairs.Repair | None = None


class GraphSpace(SearchSpace):
    max_n = 5000

    def __init__(self, problem: GraphProblem, max_degree: int | None = None) -> None:
        rulings.require_settings(problem)
        self.problem = problem
        self.max_degree = _checked_degree(max_degree)
        if self.max_degree == 0 and problem.queries == "edges":
            raise InputError("max_degree is 0, which leaves no edge to ask about")
        self._has_repair = problem._has_shortcut("_repaired", "admits")
        #: Whether `admits` may refuse some of the graphs that are made.
        self._is_selective = problem._has_own("admits") and not self._has_repair
        self._recipes_that_worked: deque[_Recipe] = deque(maxlen=_RECIPES_REMEMBERED)
        clauses = []
        if self.max_degree is not None:
            clauses.append(f"of maximum degree {self.max_degree}")
        if problem._has_own("admits"):
            clauses.append(f"that {type(problem).__name__} admits")
        self.promise = " ".join(clauses)

    # The promise

    def _candidate(self, sketch: Sketch) -> Candidate | None:
        """The graph within the bound on the degree, unless the problem cannot be posed on it."""
        n = len(sketch.order)
        edges = sketch.labelled_edges()
        if self._has_repair:
            edges = self.problem._repaired(n, edges)
        if self.max_degree is not None:
            edges = repairs.within_degree(n, edges, self.max_degree)
        if self.problem.queries == "edges" and not edges:
            return None
        candidate = {"n": n, "edges": repairs.ascending(edges)}
        if not self._is_selective or self._is_admitted(candidate):
            return candidate
        # The promise may be about the order of the neighbours, as that of an oriented cycle is.
        successors = repairs.oriented_cycles(n, edges)
        oriented = {"n": n, "edges": successors, "oriented": True}
        return oriented if successors and self._is_admitted(oriented) else None

    def _is_admitted(self, candidate: Candidate) -> bool:
        return rulings.obstacle_to(self.problem, graph_of(candidate)) is None

    def require_valid(self, candidate: Any) -> None:
        require_well_formed(candidate, self.max_n)
        graph = graph_of(candidate)
        degree = graph.degrees().max()
        if self.max_degree is not None and degree > self.max_degree:
            raise ValueError(f"a vertex has degree {degree}, and max_degree is {self.max_degree}")
        if obstacle := rulings.obstacle_to(self.problem, graph):
            raise ValueError(obstacle)

    # Drawing

    def draw(self, rng: Generator, n: int) -> Candidate:
        if candidate := self._made_by(_Recipe(self._usual_shape), rng, n):
            return candidate
        for _ in range(_TRIES_FOR_A_DRAW):
            size = max(1, pick(rng, [n, n - 1]))  # a cubic graph, for one, needs an even size
            if candidate := self._made_by_new_recipe(rng, size):
                return candidate
            if self._recipes_that_worked:
                recipe = pick(rng, self._recipes_that_worked)
                if candidate := self._made_by(recipe, rng, size):
                    return candidate
        return self._example

    def _usual_shape(self, rng: Generator, n: int) -> Edges:
        if self.max_degree is not None and rng.random() < _SHARE_MADE_FOR_THE_BOUND:
            return bounded_shape(rng, n, self.max_degree)
        return any_shape(rng, n)

    def _made_by(self, recipe: _Recipe, rng: Generator, n: int) -> Candidate | None:
        edges = recipe.shape(rng, n)
        if recipe.repair:
            edges = recipe.repair(n, Sketch(list(range(n)), edges).labelled_edges())
        return self._candidate(Sketch(any_order(rng, n, edges), edges))

    def _made_by_new_recipe(self, rng: Generator, n: int) -> Candidate | None:
        degree = pick(rng, _USUAL_DEGREES)
        if self.max_degree is not None:
            degree = pick(rng, [self.max_degree, min(degree, self.max_degree)])
        of_any_degree = partial(any_shape, family=pick(rng, FAMILIES))
        of_that_degree = partial(bounded_shape, degree=degree, family=pick(rng, BOUNDED_FAMILIES))
        recipe = _Recipe(
            shape=pick(rng, [of_any_degree, of_that_degree]),
            repair=pick(rng, [None, pick(rng, repairs.REPAIRS)]),
        )
        candidate = self._made_by(recipe, rng, n)
        if candidate:
            self._recipes_that_worked.append(recipe)
        return candidate

    @cached_property
    def _example(self) -> Candidate:
        """A small graph that keeps the promise. The search does not use one that is too large."""
        rng = np.random.default_rng(0)
        for n in _SIZES_OF_AN_EXAMPLE:
            for _ in range(_TRIES_FOR_AN_EXAMPLE):
                if candidate := self._made_by_new_recipe(rng, n):
                    return candidate
        bound = "" if self.max_degree is None else f" of maximum degree {self.max_degree}"
        raise InputError(
            f"{rulings.member(self.problem, 'admits')} refused every graph{bound} that the search "
            f"made, at sizes from 1 to {_SIZES_OF_AN_EXAMPLE[-1]:,}. If the promise is meant to be "
            "so narrow, write a lcasim.SearchSpace that draws its graphs."
        )

    # Changing

    def mutate(self, candidate: Candidate, rng: Generator, n: int) -> Candidate:
        has_promise = self._is_selective or self.max_degree is not None
        moves = mutations.MOVES_UNDER_A_PROMISE if has_promise else mutations.MOVES
        for _ in range(_TRIES_FOR_A_MUTATION):
            sketch = mutations.mutated(rng, candidate["n"], edges_of(candidate), n, moves)
            if mutant := self._candidate(sketch):
                return mutant
        return candidate

    def simpler(self, candidate: Candidate) -> Iterator[Candidate]:
        is_selective = self._is_selective
        for shrink in shrinking.SHRINKERS_UNDER_A_PROMISE if is_selective else shrinking.SHRINKERS:
            refused = 0
            for sketch in shrink(candidate["n"], edges_of(candidate)):
                if smaller := self._candidate(sketch):
                    yield smaller
                    continue
                refused += 1
                if refused == _MOST_REFUSED_STEPS:
                    break

    # Using

    def adversary(self, candidate: Candidate) -> WholeGraph:
        return WholeGraph(graph_of(candidate), self.problem)

    def _adversary_to_search(self, candidate: Candidate) -> WholeGraph:
        """It says only right or wrong, so that a slow `optimum` does not slow the search."""
        adversary = self.adversary(candidate)
        adversary._rates_solutions = False
        return adversary

    def describe(self, candidate: Candidate) -> str:
        if is_oriented(candidate):
            return describing.oriented_cycles_in_words(edges_of(candidate))
        return describing.in_words(candidate["n"], edges_of(candidate))

    def files(self, candidate: Candidate) -> dict[str, str | bytes]:
        return describing.as_files(candidate["n"], edges_of(candidate), is_oriented(candidate))


def _checked_degree(given: Any) -> int | None:
    if given is None:
        return None
    is_whole = isinstance(given, (int, np.integer)) and not isinstance(given, bool)
    if (is_whole or (isinstance(given, float) and given.is_integer())) and given >= 0:
        return int(given)
    raise InputError(f"max_degree is {reprlib.repr(given)}, but must be a whole number, 0 or more")
