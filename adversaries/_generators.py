"""Call one of NetworkX's graph generators by name, with parameters that came from a config.

NetworkX is forgiving where a config must not be: it reads n = "100" as three labels, and p = 3 as
p = 1. It also tries any size. So parameters and size are checked here, before the call.
"""

import inspect
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from math import comb, prod
from typing import Any

import lcasim

#: Vertices and edges together. NetworkX takes several hundred bytes for each.
MAX_SIZE = lcasim.MAX_DENSE_N // 5
_MAX_PAIRS = 10**9
_TRIES_EVERY_PAIR = ("gnp_random_graph", "erdos_renyi_graph", "binomial_graph")
_P_IS_NO_PROBABILITY = ("paley", "chordal", "navigable", "geometric")
_NOT_FROM_A_CONFIG = ("seed", "create_using", "backend")

# About how many vertices and edges come out, where that may be far more than the largest parameter.
# Each formula takes the generator's first few parameters, in the generator's order.
_FAMILIES: dict[tuple[str, ...], Callable[..., float]] = {
    (*_TRIES_EVERY_PAIR, "fast_gnp_random_graph"): lambda n, p: n + p * n * n / 2,
    ("random_regular_graph",): lambda d, n: n + d * n / 2,
    ("gnm_random_graph", "dense_gnm_random_graph"): lambda n, m: n + m,
    ("barabasi_albert_graph", "powerlaw_cluster_graph"): lambda n, m: n + n * m,
    (
        "watts_strogatz_graph",
        "newman_watts_strogatz_graph",
        "connected_watts_strogatz_graph",
    ): lambda n, k: n + n * k / 2,
    ("random_geometric_graph",): lambda n, radius: n + min(1, 3.2 * radius**2) * n * n / 2,
    ("bipartite.random_graph",): lambda n, m, p: n + m + p * n * m,
    ("complete_graph", "turan_graph", "paley_graph", "lollipop_graph"): lambda n: n * n / 2,
    ("barbell_graph",): lambda m: m * m,
    ("complete_bipartite_graph", "bipartite.complete_bipartite_graph"): lambda a, b: a * b,
    (
        "caveman_graph",
        "connected_caveman_graph",
        "relaxed_caveman_graph",
        "ring_of_cliques",
        "windmill_graph",
    ): lambda cliques, k: cliques * k * k / 2,
    ("planted_partition_graph",): lambda groups, k, p_in, p_out: (
        groups * k * (1 + k * p_in / 2 + groups * k * p_out / 2)
    ),
    ("grid_2d_graph", "triangular_lattice_graph"): lambda m, n: 3 * m * n,
    ("hexagonal_lattice_graph",): lambda m, n: 5 * m * n,
    ("grid_graph",): lambda dim: prod(dim) * (1 + len(dim)),
    ("margulis_gabber_galil_graph", "navigable_small_world_graph"): lambda n: 5 * n * n,
    ("hypercube_graph",): lambda n: 2.0**n * (1 + n / 2),
    ("binomial_tree", "random_cograph"): lambda n: 2 * 2.0**n,
    ("balanced_tree",): lambda r, h: 2 * float(r) ** h,
    ("dorogovtsev_goltsev_mendes_graph", "mycielski_graph"): lambda n: 3.0**n,
    ("kneser_graph",): lambda n, k: comb(n, min(k, 64)) * (1 + comb(n - k, min(k, 64)) / 2),
    ("sudoku_graph",): lambda n: 1.5 * n**6,
}
_SIZES = {name: formula for names, formula in _FAMILIES.items() for name in names}


def _generators() -> dict[str, Callable[..., Any]]:
    import networkx as nx

    return {
        prefix + name: function
        for prefix, module in (("", nx), ("bipartite.", nx.bipartite))
        for name, function in vars(module).items()
        if callable(function)
        and "generators" in getattr(function, "__module__", "").split(".")
        and not name.startswith(("_", "is_", "number_of_"))
    }


def generate(name: str, params: Mapping[str, Any], seed: int) -> Any:
    """The NetworkX graph that the generator `name` makes of these parameters."""
    import networkx as nx

    generators = _generators()
    if name not in generators:
        close = get_close_matches(name, generators, n=1)
        advice = f"Did you mean {close[0]!r}?" if close else "One is 'random_regular_graph'."
        raise ValueError(f"{name!r} is not a NetworkX graph generator. {advice}")
    signature = inspect.signature(generators[name]).parameters
    arguments = _checked(name, signature, params)
    _require_size(name, arguments)
    if "seed" in signature:
        arguments["seed"] = seed
    try:
        graph = generators[name](**arguments)
    except Exception as error:  # generators refuse their parameters with errors of every type
        shown = ", ".join(f"{key}={value!r}" for key, value in params.items())
        raise ValueError(f"NetworkX cannot make {name}({shown}): {error}") from error
    if not isinstance(graph, nx.Graph):
        raise ValueError(f"{name} gives a {type(graph).__name__}, and not one graph")
    return graph


def _checked(
    name: str, signature: Mapping[str, inspect.Parameter], params: Mapping[str, Any]
) -> dict[str, Any]:
    """The parameters in the generator's order, with whole floats such as 1e5 made ints."""
    defaults = {
        key: parameter.default
        for key, parameter in signature.items()
        if key not in _NOT_FROM_A_CONFIG
        and parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
    }
    takes = f"It takes: {', '.join(defaults) or 'nothing'}."
    for key in params:
        if key not in defaults:
            advice = "Use instance_seed." if key == "seed" else takes
            raise ValueError(f"{name} cannot be given the parameter {key!r}. {advice}")
    arguments = {}
    for key, default in defaults.items():
        if key not in params:
            if default is inspect.Parameter.empty:
                raise ValueError(f"{name} needs the parameter {key!r}. {takes}")
            continue
        value = params[key]
        if isinstance(default, bool) and not isinstance(value, bool):
            raise ValueError(f"{name}: {key} is {value!r}, but must be true or false")
        if isinstance(value, (str, bool)) and type(value) is not type(default):
            raise ValueError(f"{name}: {key} is {value!r}, but must be a number or a list")
        if isinstance(value, (int, float)):
            if not value >= 0:
                raise ValueError(f"{name}: {key} is {value}, but must be 0 or more")
            if value > 1 and _is_probability(name, key):
                raise ValueError(f"{name}: {key} is {value}, but a probability is at most 1")
        arguments[key] = int(value) if isinstance(value, float) and value.is_integer() else value
    return arguments


def _is_probability(name: str, key: str) -> bool:
    named_so = key in ("p", "p1", "p2", "p_in", "p_out")
    return named_so and not any(word in name for word in _P_IS_NO_PROBABILITY)


def _require_size(name: str, arguments: Mapping[str, Any]) -> None:
    values = list(arguments.values())
    size: float = max((value for value in values if isinstance(value, int)), default=0)
    if name in _SIZES and size <= MAX_SIZE:
        formula = _SIZES[name]
        try:
            size = float(formula(*values[: formula.__code__.co_argcount]))
        except OverflowError:
            size = float("inf")
        except (TypeError, ValueError):
            pass  # not plain counts: the generator takes them, or says what is wrong
    if size > MAX_SIZE:
        raise ValueError(
            f"{name} would make too large a graph: the limit is {MAX_SIZE:,} vertices and edges "
            "together. For more, use graph-file or lcasim.Graph.from_edges."
        )
    n = arguments.get("n")
    if name in _TRIES_EVERY_PAIR and isinstance(n, int) and comb(n, 2) > _MAX_PAIRS:
        raise ValueError(
            f"{name} would try {comb(n, 2):,} pairs, one by one. "
            "Use fast_gnp_random_graph, which has the same distribution."
        )
