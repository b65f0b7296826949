"""Approximate maximum matching, and an LCA that augments along paths of length 3.

A matching with no augmenting path of fewer than 5 edges has at least 2/3 of the largest size. A
maximal matching has none of 1 edge, and to augment it along a maximal set of disjoint paths of 3
edges leaves none of 3 (Hopcroft and Karp). Random greedy finds both locally (Nguyen and Onak).
"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from lcasim.graphs.graph import Graph
from lcasim.graphs.optima import matching_bounds
from lcasim.graphs.oracle import GraphInstance, GraphOracle
from lcasim.graphs.problem import GraphProblem
from lcasim.model.adversary import Verdict
from lcasim.model.errors import BudgetExceeded
from lcasim.model.strategy import strategy

#: The vertices along a path, from the end that has the lower number.
Path = tuple[int, ...]

_LARGEST_DENOMINATOR = 10**6  # of a fraction that a float may stand for
_bounds_of_last_graph = lru_cache(maxsize=1)(matching_bounds)


class MaximumMatching(GraphProblem):
    """A matching of at least `alpha`·OPT. The query is a vertex; answer with its partner, or None.

    Its value is the share of vertices matched. A spot check does not judge the size.
    """

    def __init__(self, alpha: Fraction = Fraction(2, 3)) -> None:
        self.alpha = Fraction(alpha)
        if not 0 <= self.alpha <= 1:
            raise ValueError(f"alpha is {alpha}, but must be from 0 to 1")
        simplest = self.alpha.limit_denominator(_LARGEST_DENOMINATOR)
        if float(simplest) == float(self.alpha):  # as 2/3 is for 0.6666666666666666
            self.alpha = simplest

    def choices(self, graph: GraphInstance, v: int) -> list[int | None]:
        return [None, *graph.list_neighbors(v)]

    def check(self, graph: GraphInstance, v: int, partner: Any) -> bool | Verdict:
        w = partner[v]
        if w is None or partner[w] == v:
            return True
        naming = f"vertex {graph.name_of(v)} names {graph.name_of(w)} as its partner"
        return Verdict(False, f"{naming}, and is not named back", queries=[v, w])

    def value(self, graph: GraphInstance, v: int, partner: Any) -> bool:
        return partner[v] is not None

    def optimum(self, graph: Graph) -> tuple[int, int]:
        low, high = _bounds_of_last_graph(graph)
        return 2 * low, 2 * high

    def check_whole(self, graph: Graph, partner: Any) -> bool | Verdict:
        is_matching = super().check_whole(graph, partner)
        if not is_matching:
            return is_matching
        size = sum(w is not None for w in partner.values()) // 2
        low, high = _bounds_of_last_graph(graph)
        largest = f"{low:,}" if low == high else f"from {low:,} to {high:,}"
        return Verdict(
            size >= self.alpha * low,
            f"the matching has size {size:,}, and needs {self.alpha} of OPT, which is {largest}",
            undecided=self.alpha * low <= size < self.alpha * high,
        )

    def describe_answer(self, answer: Any) -> str:
        return "no partner" if answer is None else f"partner {answer}"


@strategy(problems={"max-matching"})
def augmenting_matching(oracle: GraphOracle, query: int) -> int | None:
    """Augment `greedy-matching` along a maximal set of paths of length 3, to reach 2/3 of OPT.

    A run reads no vertex's neighbours twice. No answer is safe without all that it depends on, so a
    run whose budget is too small guesses that there is no partner.
    """
    neighbors = cache(oracle.neighbors)

    def edges_at(v: int) -> list[Path]:
        return [_path(v, w) for w in neighbors(v)]

    matched_edge_at = _random_greedy(oracle, edges_at, "greedy-matching")

    def first_partner(v: int) -> int | None:
        return _partner_along(matched_edge_at(v), v)

    def free_neighbors(v: int) -> list[int]:
        return [w for w in neighbors(v) if first_partner(w) is None]

    def augmenting_paths_at(v: int) -> Iterator[Path]:
        """The paths a — b — c — d through v, where b is matched to c, and a and d are free."""
        if first_partner(v) is None:
            starts = [(v, b) for b in neighbors(v)]
        else:
            starts = [(a, v) for a in free_neighbors(v)]
        for a, b in starts:
            c = first_partner(b)
            assert c is not None  # the matching is maximal, and a is free
            yield from (_path(a, b, c, d) for d in free_neighbors(c) if d != a)

    chosen_path_at = _random_greedy(oracle, augmenting_paths_at, "augmenting-matching")
    try:
        path = chosen_path_at(query)
        return _partner_along(path, query) if path else first_partner(query)
    except BudgetExceeded:
        return None


def _random_greedy(
    oracle: GraphOracle, paths_at: Callable[[int], Iterable[Path]], label: str
) -> Callable[[int], Path]:
    """Take the paths in the order of random ranks, each unless it meets one that is taken.

    The function returned gives the path taken at a vertex, or the empty path.
    """

    def rank(path: Path) -> float:
        number = 0
        for v in path:
            number = number * oracle.n + v
        return oracle.hash(number, label)

    @cache
    def lowest_first(v: int) -> list[tuple[float, Path]]:
        return sorted((rank(path), path) for path in paths_at(v))

    @cache
    def is_taken(path: Path) -> bool:
        for _, other in heapq.merge(*map(lowest_first, path)):
            if other == path:  # every path that meets it at a lower rank has been tried
                break
            if is_taken(other):
                return False
        return True

    @cache
    def taken_at(v: int) -> Path:
        return next((path for _, path in lowest_first(v) if is_taken(path)), ())

    return taken_at


def _path(*vertices: int) -> Path:
    return min(vertices, vertices[::-1])


def _partner_along(path: Path, v: int) -> int | None:
    """The first vertex of a path is matched to the second, and the third to the fourth."""
    if not path:
        return None
    place = path.index(v)
    return path[place + 1] if place % 2 == 0 else path[place - 1]
