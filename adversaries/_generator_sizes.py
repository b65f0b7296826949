"""What NetworkX's generators would make of their parameters, worked out without calling them."""

from collections.abc import Callable
from math import comb, exp, lgamma, log, prod
from typing import Any, NamedTuple

import numpy as np

import lcasim

#: Vertices and edges together. NetworkX takes several hundred bytes for each.
MAX_SIZE = lcasim.MAX_DENSE_N // 5


class Size(NamedTuple):
    """About how large the graph is, and how many steps it takes where that is far more."""

    vertices: float
    edges: float
    steps: float = 0
    #: With positive whole counts, the call is sure to give a simple graph of just that order.
    sure: bool = False
    bipartite: bool = False  # whatever the seed


def _tree(n: float) -> Size:
    return Size(n, n, sure=True, bipartite=True)


def _blocks(n: float, count: float, p_in: float, p_out: float, own: float = 0) -> Size:
    """`own` is the sum of the blocks' squared sizes. Pairs across blocks are skipped at C speed."""
    own = own or n * n / count
    edges = (p_in * own + p_out * (n * n - own)) / 2
    return Size(n, edges, own / 2 + n * n / 40 + 20 * count**2)


def _geometric(n: int, radius: float, dim: int, p: float) -> Size:
    """Two points are close with at most the chance that a ball, or a cube cut to size, gives."""
    ball = dim * (log(2 * radius) + lgamma(1 + 1 / p)) - lgamma(1 + dim / p) if radius else -999
    close = min(exp(min(ball, 0)), (1 - max(0, 1 - radius) ** 2) ** dim)
    return Size(n, close * n * n / 2 + n * dim / 10, sure=p >= 1)


def _kneser(n: int, k: int) -> Size:
    vertices = comb(n, min(k, n - k, 64))
    return Size(vertices, vertices * (k / 10 + comb(n - k, min(k, 64)) / 2))


def _duplication(n: int, p: float) -> Size:
    """A copy that keeps no edge is thrown away, so p = 0 never ends."""
    return Size(n, n ** max(1, 2 * p) / 4, 10 * n / max(p, 1e-99))


# Each formula takes the generator's first few parameters, in its order. Names lack their "_graph".
_FAMILIES: dict[str, Callable[..., Size]] = {
    "path empty random_labeled_tree random_labeled_rooted_tree": _tree,
    "star": lambda n: _tree(n + 1),
    "full_rary_tree": lambda r, n: _tree(n),
    "binomial_tree": lambda n: _tree(2.0**n),
    "balanced_tree": lambda r, h: _tree(h + 1 if r == 1 else (r ** (h + 1.0) - 1) / (r - 1)),
    "cycle": lambda n: Size(n, n, sure=n > 2, bipartite=n % 2 == 0),
    "wheel": lambda n: Size(n, 2 * n, sure=True),
    "ladder": lambda n: Size(2 * n, 3 * n, sure=True, bipartite=True),
    "circular_ladder generalized_petersen": lambda n: Size(2 * n, 3 * n),
    "tadpole": lambda m, n: Size(m + n, m + n),
    "circulant": lambda n, offsets: Size(n, n * len(offsets)),
    "LCF": lambda n, shifts, repeats: Size(n, 2 * n, 10 * len(shifts) * repeats),
    "grid_2d": lambda m, n, periodic: Size(m * n, 2 * m * n, 0, not periodic, not periodic),
    "grid": lambda dim: Size(prod(dim), prod(dim) * len(dim)),
    "triangular_lattice": lambda m, n: Size((m + 1) * (n + 2) / 2, 1.5 * m * n),
    "hexagonal_lattice": lambda m, n: Size(2 * (m + 1) * (n + 1), 3 * m * n),
    "hypercube": lambda n: Size(2.0**n, n * 2.0**n / 2, sure=True, bipartite=True),
    "margulis_gabber_galil": lambda n: Size(n * n, 4 * n * n),
    "chordal_cycle": lambda p: Size(p, 3 * p),
    "complete": lambda n: Size(n, n * n / 2, sure=True),
    "turan paley": lambda n: Size(n, n * n / 2),
    "lollipop": lambda m, n: Size(m + n, m * m / 2 + n),
    "barbell": lambda m1, m2: Size(2 * m1 + m2, m1 * m1 + m2),
    "complete_bipartite bipartite.complete_bipartite": lambda a, b: Size(
        a + b, a * b, 0, True, True
    ),
    "caveman connected_caveman relaxed_caveman ring_of_cliques windmill": lambda cliques, k: Size(
        cliques * k, cliques * k * (k - 1) / 2
    ),
    "hnm_harary": lambda n, m: Size(n, m),
    "hkn_harary": lambda k, n: Size(n, k * n / 2),
    "dorogovtsev_goltsev_mendes": lambda n: Size(3.0**n / 2, 3.0**n),
    "mycielski": lambda n: Size(0.75 * 2.0**n, 0.4 * 3.0**n),
    "kneser": _kneser,
    "sudoku": lambda n: Size(n**4, 1.5 * n**6),
    "random_cograph": lambda n: Size(2.0**n, 4.0**n / 4),
    "gnp_random erdos_renyi binomial": lambda n, p: Size(n, p * n * n / 2, n * n / 2, True),
    "fast_gnp_random": lambda n, p: Size(n, p * n * n / 2, sure=not 0 < p < 1e-15),
    "gnm_random": lambda n, m: Size(n, min(m, n * n / 2), sure=True),
    "dense_gnm_random": lambda n, m: Size(n, min(m, n * n / 2), n * n / 2),
    "random_regular": lambda d, n: Size(n, d * n / 2, sure=d < n and d * n % 2 == 0),
    "maybe_regular_expander random_regular_expander": lambda n, d: Size(n, d * n / 2),
    "watts_strogatz": lambda n, k: Size(n, n * k / 2, sure=2 <= k <= n),
    "newman_watts_strogatz": lambda n, k, p: Size(n, (1 + p) * n * k / 2, sure=k <= n),
    "connected_watts_strogatz": lambda n, k: Size(n, n * k / 2),
    "barabasi_albert powerlaw_cluster": lambda n, m: Size(n, (n - m) * m, sure=m < n),
    "dual_barabasi_albert": lambda n, m1, m2, p: Size(n, n * (p * m1 + (1 - p) * m2)),
    "extended_barabasi_albert": lambda n, m, p, q: Size(
        n, n * m * (1 - q) / (1 - p - q), n * n * (p + q)
    ),
    "gn random_internet_as": lambda n: Size(n, n, n * n / 2),
    "gnr scale_free random_powerlaw_tree random_labeled_rooted_forest": lambda n: Size(n, n),
    "gnc": lambda n: Size(n, n * log(n)),
    "random_k_out": lambda n, k: Size(n, n * k, n * n * k / 10),
    "duplication_divergence": _duplication,
    "partial_duplication": lambda n, core, p: Size(n, core**2 / 2 * (n / core) ** (2 * p) + n),
    "random_lobster": lambda n, p1, p2: Size(size := n * (1 + p1 / (1 - p1) / (1 - p2)), size),
    "random_unlabeled_tree random_unlabeled_rooted_tree random_unlabeled_rooted_forest": lambda n: (
        Size(n, n, n**3 / 100)
    ),
    "planted_partition": lambda count, k, p_in, p_out: _blocks(count * k, count, p_in, p_out),
    "gaussian_random_partition": lambda n, s, v, p_in, p_out: _blocks(n, n / s, p_in, p_out),
    "random_partition": lambda sizes, p_in, p_out: _blocks(
        sum(sizes), len(sizes), p_in, p_out, sum(k * k for k in sizes)
    ),
    "stochastic_block_model": lambda sizes, p: _blocks(
        sum(sizes), len(sizes), 0, 0, sum(k * k for k in sizes)
    )._replace(edges=float(np.array(sizes, float) @ p @ sizes / 2)),
    "LFR_benchmark": lambda n, tau1, tau2, mu, mean, least: Size(n, n * (mean or least) / 2),
    "random_geometric": lambda n, radius, dim, pos, p: _geometric(n, radius, dim, p),
    "soft_random_geometric": lambda n, radius, dim, pos, p: Size(
        *_geometric(n, radius, dim, p)[:2]
    ),
    "thresholded_random_geometric": lambda n, radius, theta, dim, pos, weight, p: Size(
        *_geometric(n, radius, dim, p)[:2]
    ),
    "geographical_threshold": lambda n, theta, dim: Size(
        n, _geometric(n, (2 / max(theta, 1e-9)) ** 0.5, dim, 2).edges, n * n / 2
    ),
    "waxman": lambda n, beta, alpha: Size(n, beta * min(1, 9 * alpha**2) * n * n / 2, n * n),
    "geometric_soft_configuration": lambda beta, n, gamma, mean: Size(n, n * mean / 2, n * n / 2),
    "navigable_small_world": lambda n, p, q, r, dim: Size(
        order := float(n) ** dim, order * (q + min(order, (p + 1.0) ** dim)), order**2
    ),
    "bipartite.random": lambda n, m, p: Size(n + m, p * n * m, 0, 1e-15 < p < 1, True),
    "bipartite.gnmk_random": lambda n, m, k: Size(n + m, min(k, n * m)),
    "uniform_random_intersection": lambda n, m, p: Size(
        n + m, n * m * p + min(1, m * p * p) * n * n / 2
    ),
    "k_random_intersection": lambda n, m, k: Size(n + m, n * k + min(1, k * k / m) * n * n / 2),
    "general_random_intersection": lambda n, m, p: Size(
        n + m, n * sum(p) + min(1, sum(x * x for x in p)) * n * n / 2, n * m
    ),
    "configuration_model havel_hakimi random_degree_sequence": lambda degrees: Size(
        len(degrees), sum(degrees) / 2
    ),
    "directed_configuration_model directed_havel_hakimi bipartite.configuration_model "
    "bipartite.havel_hakimi bipartite.reverse_havel_hakimi bipartite.alternating_havel_hakimi": (
        lambda degrees, others: Size(len(degrees) + len(others), sum(degrees))
    ),
    "bipartite.preferential_attachment": lambda degrees: Size(m := sum(degrees), m, m * m / 2),
    "random_clustered random_shell": lambda rows: Size(len(rows), sum(map(sum, rows))),
}
FORMULAS = {name: formula for names, formula in _FAMILIES.items() for name in names.split()}


def size_of(name: str, values: list[Any]) -> Size:
    """`values` are all the generator's parameters, in its order."""
    largest = max((value for value in values if type(value) is int), default=0)
    formula = FORMULAS.get(name.removesuffix("_graph"))
    try:
        if formula and largest <= MAX_SIZE:
            size = formula(*values[: formula.__code__.co_argcount])
            return size._replace(vertices=float(size.vertices), edges=float(size.edges))
    except OverflowError:
        return Size(float("inf"), 0)
    except (TypeError, ValueError, ZeroDivisionError):
        pass  # not plain counts: the generator takes them, or says what is wrong
    return Size(largest, 0)
