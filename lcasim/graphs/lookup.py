"""Turn what an adversary was given as its `problem` into a `GraphProblem`, and find its name."""

from typing import Any

from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.rulings import require_settings
from lcasim.model.errors import InputError, did_you_mean
from lcasim.model.registry import is_ours, registered


def as_problem(given: Any) -> GraphProblem:
    """From a registered name, a class or an object."""
    problem = given
    if isinstance(given, str):
        problem = registered_class(given)
        if problem is None:
            raise InputError(f"unknown graph problem {given!r}. {_advice_on(given)}")
    if isinstance(problem, type) and issubclass(problem, GraphProblem):
        problem = problem()
    if not isinstance(problem, GraphProblem):
        raise InputError(f"a graph problem is a name or a lcasim.GraphProblem, but got {given!r}")
    require_settings(problem)
    return problem


def registered_class(name: str | None) -> type[GraphProblem] | None:
    point = registered("problem").get(name or "")
    found = point.load() if point else None
    return found if isinstance(found, type) and issubclass(found, GraphProblem) else None


def registered_name(problem: GraphProblem) -> str | None:
    """A package may register a class under any of the paths by which it can be imported."""
    kind = type(problem)
    package = kind.__module__.partition(".")[0]
    for name, point in registered("problem").items():
        may_be_it = point.attr == kind.__qualname__ and point.module.partition(".")[0] == package
        if may_be_it and point.load() is kind:
            return name
    return None


def _advice_on(unknown_name: str) -> str:
    if ":" in unknown_name:
        return "In Python, import the class and pass it."
    # Other packages' problems are not loaded for this, since one of them may be broken.
    points = registered("problem").items()
    names = [name for name, point in points if not is_ours(point) or registered_class(name)]
    return did_you_mean(unknown_name, names)
