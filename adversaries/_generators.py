"""Call one of NetworkX's graph generators by name, with parameters that came from a config.

NetworkX is forgiving where a config must not be: it reads n = "100" as three labels, and p = 3 as
p = 1. It also tries any size. So parameters and size are checked here, before the call.
"""

import inspect
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from operator import attrgetter
from typing import Any

from adversaries._generator_sizes import MAX_SIZE, size_of

_MAX_STEPS = 10**9
_QUICKER = {
    **dict.fromkeys(
        ("gnp_random_graph", "erdos_renyi_graph", "binomial_graph"), "fast_gnp_random_graph"
    ),
    "dense_gnm_random_graph": "gnm_random_graph",
}
_COUNTS = ("n", "m", "d", "k", "r", "h", "n1", "n2", "dim")
_P_IS_NO_PROBABILITY = ("paley", "chordal", "navigable", "geometric")
_NOT_FROM_A_CONFIG = ("seed", "create_using", "backend")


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


class GeneratorCall:
    """A generator with checked parameters. `vertices` is None unless the call cannot fail."""

    def __init__(self, name: str, params: Mapping[str, Any]) -> None:
        generators = _generators()
        if name not in generators:
            close = get_close_matches(name, generators, n=1)
            advice = f"Did you mean {close[0]!r}?" if close else "One is 'random_regular_graph'."
            raise ValueError(f"{name!r} is not a NetworkX graph generator. {advice}")
        signature = inspect.signature(generators[name]).parameters
        self.name, self._arguments = name, _checked(name, signature, params)
        self.is_random = "seed" in signature
        size = size_of(name, [self._arguments.get(k, p.default) for k, p in signature.items()])
        if size.vertices + size.edges > MAX_SIZE:
            raise ValueError(
                f"{name} would make too large a graph: the limit is {MAX_SIZE:,} vertices and "
                "edges together. For more, use random-regular, graph-file or Graph.from_edges."
            )
        if size.steps > _MAX_STEPS:
            quicker = f" Use {_QUICKER[name]}, which has the same law." if name in _QUICKER else ""
            raise ValueError(
                f"{name} would take about {size.steps:.1e} steps, and the limit is 10^9.{quicker}"
            )
        is_sure = size.sure and all(_is_plain(*pair) for pair in self._arguments.items())
        self.vertices = round(size.vertices) if is_sure else None
        self.is_bipartite = size.bipartite

    def __repr__(self) -> str:
        shown = ", ".join(f"{key}={value!r}" for key, value in self._arguments.items())
        return f"{self.name}({shown})"

    def __call__(self, seed: int) -> Any:
        """The NetworkX graph."""
        import networkx as nx

        name, seeded = self.name, {"seed": seed} if self.is_random else {}
        try:
            graph = attrgetter(name)(nx)(**self._arguments, **seeded)
        except Exception as error:  # generators refuse their parameters with errors of every type
            raise ValueError(f"NetworkX cannot make {self}: {error}") from error
        if not isinstance(graph, nx.Graph):
            raise ValueError(f"{name} gives a {type(graph).__name__}, and not one graph")
        return graph


def _is_plain(key: str, value: Any) -> bool:
    if key in ("directed", "periodic"):
        return value is False
    if key in ("p", "radius"):
        return type(value) in (int, float)
    return key in _COUNTS and type(value) is int and value > 0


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
