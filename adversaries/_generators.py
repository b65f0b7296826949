"""Call one of NetworkX's graph generators by name, with parameters that came from a config.

NetworkX is forgiving where a config must not be: it reads n = "100" as three labels, and p = 3 as
p = 1. It also tries any size. So parameters and size are checked here, before the call.

NetworkX is slow to import, so it is imported only inside the functions that need it.
"""

import inspect
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from operator import attrgetter
from typing import Any

from adversaries._generator_sizes import MAX_SIZE, Size, size_of

_MAX_STEPS = 10**9
# For a generator that tries every pair of vertices, one with the same law that does not.
_FASTER_GENERATOR = {
    "gnp_random_graph": "fast_gnp_random_graph",
    "erdos_renyi_graph": "fast_gnp_random_graph",
    "binomial_graph": "fast_gnp_random_graph",
    "dense_gnm_random_graph": "gnm_random_graph",
}
_HELPER_PREFIXES = ("_", "is_", "number_of_")  # of functions among the generators that make nothing
_PARAMETERS_NOT_FROM_A_CONFIG = ("seed", "create_using", "backend")
_COUNT_PARAMETERS = ("n", "m", "d", "k", "r", "h", "n1", "n2", "dim")
_PROBABILITY_PARAMETERS = ("p", "p1", "p2", "p_in", "p_out")
# In a generator with one of these words in its name, p is a prime, a distance or a norm.
_P_IS_NO_PROBABILITY = ("paley", "chordal", "navigable", "geometric")


class GeneratorCall:
    """A NetworkX generator with checked parameters. Call it with a seed to get the graph."""

    def __init__(self, name: str, params: Mapping[str, Any]) -> None:
        parameters = inspect.signature(_find_generator(name)).parameters
        self.name = name
        self.is_random = "seed" in parameters
        self._arguments = _checked_arguments(name, parameters, params)

        values = [self._arguments.get(key, parameters[key].default) for key in parameters]
        size = size_of(name, values)
        _require_affordable(name, size)
        #: Whether the graph is known to be bipartite, whatever the seed.
        self.is_bipartite = size.is_bipartite
        #: The number of vertices, if it is known and the call cannot fail. Otherwise None.
        self.vertices: int | None = None
        if size.is_certain and all(_is_ordinary(*argument) for argument in self._arguments.items()):
            self.vertices = round(size.vertices)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self._arguments.items())
        return f"{self.name}({arguments})"

    def __call__(self, seed: int) -> Any:
        """The NetworkX graph."""
        import networkx as nx

        arguments = dict(self._arguments)
        if self.is_random:
            arguments["seed"] = seed
        try:
            generator = attrgetter(self.name)(nx)
            graph = generator(**arguments)
        except Exception as error:  # generators refuse their parameters with errors of every type
            raise ValueError(f"NetworkX cannot make {self}: {error}") from error
        if not isinstance(graph, nx.Graph):
            raise ValueError(f"{self.name} gives a {type(graph).__name__}, and not one graph")
        return graph


def _generators() -> dict[str, Callable[..., Any]]:
    """NetworkX's generators by name. Those of its bipartite module begin with "bipartite."."""
    import networkx as nx

    generators = {}
    for prefix, module in (("", nx), ("bipartite.", nx.bipartite)):
        for name, member in vars(module).items():
            if not callable(member) or name.startswith(_HELPER_PREFIXES):
                continue
            defined_in = getattr(member, "__module__", "")
            if "generators" in defined_in.split("."):
                generators[prefix + name] = member
    return generators


def _find_generator(name: str) -> Callable[..., Any]:
    generators = _generators()
    if name in generators:
        return generators[name]
    similar = get_close_matches(name, generators, n=1)
    advice = f"Did you mean {similar[0]!r}?" if similar else "One is 'random_regular_graph'."
    raise ValueError(f"{name!r} is not a NetworkX graph generator. {advice}")


def _require_affordable(name: str, size: Size) -> None:
    if size.vertices + size.edges > MAX_SIZE:
        raise ValueError(
            f"{name} would make too large a graph: the limit is {MAX_SIZE:,} vertices and "
            "edges together. For more, use random-regular, graph-file or Graph.from_edges."
        )
    if size.steps > _MAX_STEPS:
        message = f"{name} would take about {size.steps:.1e} steps, and the limit is 10^9."
        if name in _FASTER_GENERATOR:
            message += f" Use {_FASTER_GENERATOR[name]}, which has the same law."
        raise ValueError(message)


def _is_ordinary(key: str, value: Any) -> bool:
    """Whether this argument is of a kind for which `Size.is_certain` holds."""
    if key in ("directed", "periodic"):
        return value is False
    if key in ("p", "radius"):
        return type(value) in (int, float)
    return key in _COUNT_PARAMETERS and type(value) is int and value > 0


def _checked_arguments(
    name: str, parameters: Mapping[str, inspect.Parameter], given: Mapping[str, Any]
) -> dict[str, Any]:
    """The given arguments, checked, and in the order of the generator's parameters."""
    defaults = {
        key: parameter.default
        for key, parameter in parameters.items()
        if key not in _PARAMETERS_NOT_FROM_A_CONFIG
        and parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
    }
    what_it_takes = f"It takes: {', '.join(defaults) or 'nothing'}."
    for key in given:
        if key not in defaults:
            advice = "Use instance_seed." if key == "seed" else what_it_takes
            raise ValueError(f"{name} cannot be given the parameter {key!r}. {advice}")

    arguments = {}
    for key, default in defaults.items():
        if key in given:
            arguments[key] = _checked_value(name, key, given[key], default)
        elif default is inspect.Parameter.empty:
            raise ValueError(f"{name} needs the parameter {key!r}. {what_it_takes}")
    return arguments


def _checked_value(name: str, key: str, value: Any, default: Any) -> Any:
    """The value, with a whole float such as 1e5 made an int. The default shows the type wanted."""
    if isinstance(default, bool) and not isinstance(value, bool):
        raise ValueError(f"{name}: {key} is {value!r}, but must be true or false")
    if isinstance(value, (str, bool)) and type(value) is not type(default):
        raise ValueError(f"{name}: {key} is {value!r}, but must be a number or a list")
    if isinstance(value, (int, float)):
        if not value >= 0:  # written this way to refuse NaN too
            raise ValueError(f"{name}: {key} is {value}, but must be 0 or more")
        if value > 1 and _is_probability(name, key):
            raise ValueError(f"{name}: {key} is {value}, but a probability is at most 1")
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _is_probability(name: str, key: str) -> bool:
    if any(word in name for word in _P_IS_NO_PROBABILITY):
        return False
    return key in _PROBABILITY_PARAMETERS
