"""The names that installed packages have registered, lcasim's own among them."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Literal

from lcasim.model.errors import is_our_module

PluginKind = Literal["strategy", "adversary", "problem"]
_GROUPS = {
    "strategy": "lcasim.strategies",
    "adversary": "lcasim.adversaries",
    "problem": "lcasim.problems",
}


@cache
def registered(kind: PluginKind) -> dict[str, EntryPoint]:
    """lcasim's own come first, and no other package can replace one."""
    points = entry_points(group=_GROUPS[kind])
    found: dict[str, EntryPoint] = {}
    for point in sorted(points, key=lambda point: (not is_ours(point), point.name)):
        found.setdefault(point.name, point)
    return found


def is_ours(point: EntryPoint) -> bool:
    return is_our_module(point.module) and _package(point) == "lcasim"


def _package(point: EntryPoint) -> str:
    return _name_of_distribution(point.dist) if point.dist else ""


@cache
def _name_of_distribution(distribution: object) -> str:
    """Each look-up parses the package's metadata, which holds its whole README."""
    return str(getattr(distribution, "name", ""))
