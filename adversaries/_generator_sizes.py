"""Estimate how large a graph each NetworkX generator would make, without calling it.

An estimate only has to be right within a small factor. It decides whether a call is refused as too
large or too slow, and whether the call can wait until a trial needs the graph.
"""

import inspect
from collections.abc import Callable, Sequence
from math import comb, exp, inf, lgamma, log, prod
from typing import Any, NamedTuple

import numpy as np

import lcasim

#: Vertices and edges together. NetworkX takes several hundred bytes for each.
MAX_SIZE = lcasim.MAX_DENSE_N // 5

# Below this probability log(1 − p) can round to 0, and the fast generators divide by it.
_SMALLEST_SAFE_P = 1e-15


class Size(NamedTuple):
    """About how large a generator's graph is."""

    vertices: float
    edges: float
    #: About how many steps of Python the call takes, where that is far more than the size.
    steps: float = 0
    #: With positive whole counts, the call cannot fail, and gives a simple graph on `vertices`.
    is_certain: bool = False
    #: The graph is bipartite, whatever the seed.
    is_bipartite: bool = False


def _pairs(n: float) -> float:
    """About how many pairs there are among n vertices."""
    return n * n / 2


def _tree(n: float) -> Size:
    return Size(n, edges=n, is_certain=True, is_bipartite=True)


def _balanced_tree(branching: int, height: int) -> Size:
    if branching == 1:
        return _tree(height + 1)
    return _tree((branching ** (height + 1.0) - 1) / (branching - 1))


def _lobster(n: int, p1: float, p2: float) -> Size:
    """Each vertex of a path has a geometric number of children, and so has each child."""
    descendants = p1 / (1 - p1) / (1 - p2)
    vertices = n * (1 + descendants)
    return Size(vertices, edges=vertices)


def _kneser(n: int, k: int) -> Size:
    """The vertices are the k-subsets of n points. Each takes the memory of about k/10 edges."""
    largest_k = 64  # a binomial coefficient is far too large by then, and slow to work out
    vertices = comb(n, min(k, n - k, largest_k))
    degree = comb(n - k, min(k, largest_k))
    return Size(vertices, edges=vertices * (k / 10 + degree / 2))


def _duplication_divergence(n: int, p: float) -> Size:
    """A copy that keeps no edge is thrown away, so with p = 0 the generator never ends."""
    return Size(n, edges=n ** max(1, 2 * p) / 4, steps=10 * n / max(p, 1e-99))


def _blocks(n: float, blocks: float, squared_sizes: float, p_in: float, p_out: float) -> Size:
    """Blocks whose squared sizes have this sum, with edge probabilities inside and across them."""
    pairs_inside = squared_sizes / 2
    pairs_across = _pairs(n) - pairs_inside
    # Pairs across blocks are skipped in C, 20 times as fast. Each pair of blocks has an overhead.
    steps = pairs_inside + _pairs(n) / 20 + 20 * blocks**2
    return Size(n, edges=p_in * pairs_inside + p_out * pairs_across, steps=steps)


def _equal_blocks(n: float, blocks: float, p_in: float, p_out: float) -> Size:
    return _blocks(n, blocks, n * n / blocks, p_in, p_out)


def _listed_blocks(sizes: Sequence[int], p_in: float, p_out: float) -> Size:
    return _blocks(sum(sizes), len(sizes), sum(size * size for size in sizes), p_in, p_out)


def _stochastic_blocks(sizes: Sequence[int], probabilities: Any) -> Size:
    edges = float(np.array(sizes, float) @ probabilities @ sizes / 2)
    return _listed_blocks(sizes, p_in=0, p_out=0)._replace(edges=edges)


def _geometric_edges(n: int, radius: float, dim: int, norm: float) -> float:
    """For n points of the unit cube that are joined if within `radius`, in the ℓ_norm distance."""
    # The chance that two points are close is at most the volume of a ball of that radius.
    ball_volume = 0.0
    if radius:
        log_volume = dim * (log(2 * radius) + lgamma(1 + 1 / norm)) - lgamma(1 + dim / norm)
        ball_volume = exp(min(log_volume, 0))
    # It is also at most the chance that they are close in every coordinate.
    close_in_one_coordinate = 1 - max(0, 1 - radius) ** 2
    chance = min(ball_volume, close_in_one_coordinate**dim)
    coordinates = n * dim / 10  # ten of them take about the memory of an edge
    return chance * _pairs(n) + coordinates


def _geographical_threshold(n: int, theta: float, dim: int) -> Size:
    """Two points of mean weight 1 are joined if 2/distance² is at least theta."""
    radius = (2 / max(theta, 1e-9)) ** 0.5
    return Size(n, edges=_geometric_edges(n, radius, dim, norm=2), steps=_pairs(n))


def _navigable_small_world(side: int, reach: int, long_links: int, _: float, dim: int) -> Size:
    vertices = float(side) ** dim
    short_links = min(vertices, (reach + 1.0) ** dim)
    return Size(vertices, edges=vertices * (long_links + short_links), steps=vertices**2)


def _intersection(
    n: int, attributes: int, attributes_each: float, shared_by_a_pair: float, steps: float = 0
) -> Size:
    """NetworkX first makes a bipartite graph of the vertices and their attributes."""
    edges = n * attributes_each + min(1, shared_by_a_pair) * _pairs(n)
    return Size(n + attributes, edges=edges, steps=steps)


# A key names generators, without their "_graph". Its formula takes their first few parameters, in
# the order of NetworkX's signature.
_FAMILIES: dict[str, Callable[..., Size]] = {
    # Trees and forests
    "path empty random_labeled_tree random_labeled_rooted_tree": _tree,
    "star": lambda n: _tree(n + 1),
    "full_rary_tree": lambda r, n: _tree(n),
    "binomial_tree": lambda order: _tree(2.0**order),
    "balanced_tree": _balanced_tree,
    "random_lobster": _lobster,
    "random_powerlaw_tree random_labeled_rooted_forest": lambda n: Size(n, edges=n),
    "random_unlabeled_tree random_unlabeled_rooted_tree random_unlabeled_rooted_forest": (
        lambda n: Size(n, edges=n, steps=n**3 / 100)
    ),
    # Cycles and lattices
    "cycle": lambda n: Size(n, edges=n, is_certain=n > 2, is_bipartite=n % 2 == 0),
    "wheel": lambda n: Size(n, edges=2 * n, is_certain=True),
    "ladder": lambda n: Size(2 * n, edges=3 * n, is_certain=True, is_bipartite=True),
    "circular_ladder generalized_petersen": lambda n: Size(2 * n, edges=3 * n),
    "tadpole": lambda m, n: Size(m + n, edges=m + n),
    "circulant": lambda n, offsets: Size(n, edges=n * len(offsets)),
    "LCF": lambda n, shifts, repeats: Size(n, edges=2 * n, steps=10 * len(shifts) * repeats),
    "grid_2d": lambda m, n, periodic: Size(
        m * n, edges=2 * m * n, is_certain=not periodic, is_bipartite=not periodic
    ),
    "grid": lambda sides: Size(prod(sides), edges=prod(sides) * len(sides)),
    "triangular_lattice": lambda m, n: Size((m + 1) * (n + 2) / 2, edges=1.5 * m * n),
    "hexagonal_lattice": lambda m, n: Size(2 * (m + 1) * (n + 1), edges=3 * m * n),
    "hypercube": lambda dim: Size(
        2.0**dim, edges=dim * 2.0**dim / 2, is_certain=True, is_bipartite=True
    ),
    # Cliques and other dense graphs
    "complete": lambda n: Size(n, edges=_pairs(n), is_certain=True),
    "turan paley": lambda n: Size(n, edges=_pairs(n)),
    "lollipop": lambda clique, path: Size(clique + path, edges=_pairs(clique) + path),
    "barbell": lambda clique, path: Size(2 * clique + path, edges=2 * _pairs(clique) + path),
    "complete_bipartite bipartite.complete_bipartite": lambda n1, n2: Size(
        n1 + n2, edges=n1 * n2, is_certain=True, is_bipartite=True
    ),
    "caveman connected_caveman relaxed_caveman ring_of_cliques windmill": lambda cliques, k: Size(
        cliques * k, edges=cliques * k * (k - 1) / 2
    ),
    "kneser": _kneser,
    "sudoku": lambda n: Size(n**4, edges=1.5 * n**6),
    # Recursive constructions
    "dorogovtsev_goltsev_mendes": lambda n: Size(3.0**n / 2, edges=3.0**n),
    "mycielski": lambda n: Size(0.75 * 2.0**n, edges=0.4 * 3.0**n),
    "random_cograph": lambda n: Size(2.0**n, edges=4.0**n / 4),
    # Expanders and regular graphs
    "margulis_gabber_galil": lambda n: Size(n * n, edges=4 * n * n),
    "chordal_cycle": lambda prime: Size(prime, edges=3 * prime),
    "hnm_harary": lambda n, m: Size(n, edges=m),
    "hkn_harary": lambda k, n: Size(n, edges=k * n / 2),
    "random_regular": lambda d, n: Size(n, edges=d * n / 2, is_certain=d < n and d * n % 2 == 0),
    "maybe_regular_expander random_regular_expander": lambda n, d: Size(n, edges=d * n / 2),
    # Independent edges
    "gnp_random erdos_renyi binomial": lambda n, p: Size(
        n, edges=p * _pairs(n), steps=_pairs(n), is_certain=True
    ),
    "fast_gnp_random": lambda n, p: Size(
        n, edges=p * _pairs(n), is_certain=p == 0 or p >= _SMALLEST_SAFE_P
    ),
    "gnm_random": lambda n, m: Size(n, edges=min(m, _pairs(n)), is_certain=True),
    "dense_gnm_random": lambda n, m: Size(n, edges=min(m, _pairs(n)), steps=_pairs(n)),
    "bipartite.random": lambda n, m, p: Size(
        n + m, edges=p * n * m, is_certain=_SMALLEST_SAFE_P < p < 1, is_bipartite=True
    ),
    "bipartite.gnmk_random": lambda n, m, k: Size(n + m, edges=min(k, n * m)),
    # Small worlds
    "watts_strogatz": lambda n, k: Size(n, edges=n * k / 2, is_certain=2 <= k <= n),
    "newman_watts_strogatz": lambda n, k, p: Size(n, edges=(1 + p) * n * k / 2, is_certain=k <= n),
    "connected_watts_strogatz": lambda n, k: Size(n, edges=n * k / 2),
    "navigable_small_world": _navigable_small_world,
    # Growth by attachment or by copying
    "barabasi_albert powerlaw_cluster": lambda n, m: Size(n, edges=(n - m) * m, is_certain=m < n),
    "dual_barabasi_albert": lambda n, m1, m2, p: Size(n, edges=n * (p * m1 + (1 - p) * m2)),
    "extended_barabasi_albert": lambda n, m, p, q: Size(
        n, edges=n * m * (1 - q) / (1 - p - q), steps=n * n * (p + q)
    ),
    "gn random_internet_as": lambda n: Size(n, edges=n, steps=_pairs(n)),
    "gnr scale_free": lambda n: Size(n, edges=n),
    "gnc": lambda n: Size(n, edges=n * log(n)),
    "random_k_out": lambda n, k: Size(n, edges=n * k, steps=n * n * k / 10),
    "duplication_divergence": _duplication_divergence,
    "partial_duplication": lambda n, clique, p: Size(
        n, edges=_pairs(clique) * (n / clique) ** (2 * p) + n
    ),
    "bipartite.preferential_attachment": lambda degrees: Size(
        sum(degrees), edges=sum(degrees), steps=_pairs(sum(degrees))
    ),
    # Communities
    "planted_partition": lambda blocks, k, p_in, p_out: _equal_blocks(
        blocks * k, blocks, p_in, p_out
    ),
    "gaussian_random_partition": lambda n, mean_size, shape, p_in, p_out: _equal_blocks(
        n, n / mean_size, p_in, p_out
    ),
    "random_partition": _listed_blocks,
    "stochastic_block_model": _stochastic_blocks,
    "LFR_benchmark": lambda n, tau1, tau2, mu, mean_degree, min_degree: Size(
        n, edges=n * (mean_degree or min_degree) / 2
    ),
    # Points in space
    "random_geometric": lambda n, radius, dim, pos, norm: Size(
        n, edges=_geometric_edges(n, radius, dim, norm), is_certain=norm >= 1
    ),
    "soft_random_geometric": lambda n, radius, dim, pos, norm: Size(
        n, edges=_geometric_edges(n, radius, dim, norm)
    ),
    "thresholded_random_geometric": lambda n, radius, theta, dim, pos, weight, norm: Size(
        n, edges=_geometric_edges(n, radius, dim, norm)
    ),
    "geographical_threshold": _geographical_threshold,
    "waxman": lambda n, beta, alpha: Size(
        n, edges=beta * min(1, 9 * alpha**2) * _pairs(n), steps=n * n
    ),
    "geometric_soft_configuration": lambda beta, n, gamma, mean_degree: Size(
        n, edges=n * mean_degree / 2, steps=_pairs(n)
    ),
    # Vertices that are joined if they share one of m attributes
    "uniform_random_intersection": lambda n, m, p: _intersection(
        n, m, attributes_each=m * p, shared_by_a_pair=m * p * p
    ),
    "k_random_intersection": lambda n, m, k: _intersection(
        n, m, attributes_each=k, shared_by_a_pair=k * k / m
    ),
    "general_random_intersection": lambda n, m, chances: _intersection(
        n,
        m,
        attributes_each=sum(chances),
        shared_by_a_pair=sum(p * p for p in chances),
        steps=n * m,
    ),
    # Given degrees
    "configuration_model havel_hakimi random_degree_sequence": lambda degrees: Size(
        len(degrees), edges=sum(degrees) / 2
    ),
    "directed_configuration_model directed_havel_hakimi bipartite.configuration_model "
    "bipartite.havel_hakimi bipartite.reverse_havel_hakimi bipartite.alternating_havel_hakimi": (
        lambda degrees, other_degrees: Size(len(degrees) + len(other_degrees), edges=sum(degrees))
    ),
    "random_clustered random_shell": lambda rows: Size(len(rows), edges=sum(map(sum, rows))),
}
#: The formula of each generator, by its name without "_graph".
FORMULAS = {name: formula for names, formula in _FAMILIES.items() for name in names.split()}


def size_of(name: str, values: list[Any]) -> Size:
    """The size of the graph that a generator makes of `values`, all its parameters in its order.

    Where no formula applies, the largest whole number among the values stands for the size.
    """
    largest = max((value for value in values if type(value) is int), default=0)
    rough_size = Size(largest, edges=0)
    formula = FORMULAS.get(name.removesuffix("_graph"))
    if formula is None or largest > MAX_SIZE:
        return rough_size
    parameter_count = len(inspect.signature(formula).parameters)
    try:
        size = formula(*values[:parameter_count])
        return size._replace(vertices=float(size.vertices), edges=float(size.edges))
    except OverflowError:
        return Size(inf, edges=0)
    except (TypeError, ValueError, ZeroDivisionError):
        # The values are not plain counts. The generator will take them, or say what is wrong.
        return rough_size
