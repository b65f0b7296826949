"""A digest changes with code and values, and not with caches."""

import ast
import copy
import gc
import sys
from functools import cache, cached_property, lru_cache, partial
from importlib.metadata import version
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import lcasim
from lcasim.plugins import fingerprints, sources
from lcasim.plugins.assigned import constants_that_differ
from lcasim.plugins.reach import reach_of
from lcasim.plugins.values import attributes_of, digest_of_values


class Squares:
    def __init__(self, n):
        self.n = n
        self.power = lru_cache(self._power)
        self.double = cache(partial(int.__mul__, 2))

    def _power(self, k):
        return self.n**k

    @cached_property
    def table(self):
        return [k * k for k in range(self.n)]


class Stateless:
    @cached_property
    def unpicklable(self):
        return (k for k in range(3))


class LabelledGraph(lcasim.Graph):
    @cached_property
    def highest_degree(self):
        return self.degrees().max()


def in_a_cycle():
    squares = Squares(3)
    squares.owner = {"child": squares}
    return squares


def digests(thing):
    return digest_of_values(thing, ()), reach_of(thing, Path()).digest


@pytest.mark.parametrize(
    ("make", "use"),
    [
        (lambda: Squares(3), lambda squares: (squares.table, squares.power(2), squares.double(2))),
        (lambda: [{"deep": (Squares(3),)}], lambda nest: nest[0]["deep"][0].table),
        (in_a_cycle, lambda squares: squares.table),
        (Stateless, lambda thing: thing.unpicklable),
        (lambda: nx.path_graph(3), lambda graph: (graph.edges, graph.degree, graph.adj)),
        (lambda: LabelledGraph(nx.path_graph(3)), lambda graph: graph.highest_degree),
        (lambda: lcasim.Knapsack([5, 4], [1, 1], 1), lambda knapsack: knapsack.optimum_bounds),
    ],
)
def test_filling_a_cache_changes_no_digest(make, use):
    thing = make()
    before = digests(thing)
    use(thing)
    assert None not in before
    assert digests(thing) == before


def test_a_value_beside_a_cache_changes_both_digests():
    assert set(digests(Squares(3))).isdisjoint(digests(Squares(4)))


@pytest.mark.parametrize(
    "array",
    [
        np.frombuffer(bytes(range(16)), np.int64),  # it is read-only, and its copy is not
        np.arange(6)[::2],
        np.arange(6).reshape(2, 3).T,
        np.array(3.5),
        np.arange(3).astype("datetime64[D]"),
        np.array([10**30, 1], dtype=object),
    ],
)
def test_an_array_counts_by_its_values_and_not_by_how_they_are_held(array):
    digest = digest_of_values(array, ())
    assert digest == digest_of_values(copy.deepcopy(array), ())
    for other in (np.array(array + 1), array[None], array.astype(str)):
        assert digest != digest_of_values(other, ())


def test_a_used_instance_has_the_attributes_of_its_copy():
    def outline(instance):
        attributes = attributes_of(instance)
        return {name: digest_of_values(value, ()) for name, value in attributes.items()}

    knapsack = lcasim.Knapsack([5, 4], [1, 1], 1)
    graph = LabelledGraph(nx.path_graph(3))
    unused = copy.deepcopy([knapsack, graph])
    assert (knapsack.optimum_bounds, graph.highest_degree) == ((5, 5), 2)
    assert [outline(knapsack), outline(graph)] == [outline(instance) for instance in unused]
    assert outline(knapsack) != outline(lcasim.Knapsack([5, 3], [1, 1], 1))
    assert outline(graph) != outline(LabelledGraph(nx.star_graph(2)))


def test_an_edit_to_a_cached_special_method_changes_the_digest():
    def digest(answer):
        names = {"__name__": "__main__", "cache": cache}
        exec(f"class S:\n @cache\n def __call__(self, oracle, query): return {answer}", names)
        return reach_of(names["S"](), Path()).digest

    assert digest(True) == digest(True) != digest(False)


def test_the_environment_has_the_installed_versions():
    for library in ("numpy", "scipy", "networkx"):
        assert fingerprints.environment()[library] == version(library)


def test_a_constant_that_is_nan_equals_itself():
    callers, fresh = type(sys)("settings"), type(sys)("settings")
    vars(callers).update(UNSET=float("nan"), LIMIT=5, SAME=1)
    vars(fresh).update(UNSET=float("nan"), LIMIT=4, SAME=1.0)
    assert constants_that_differ(callers, fresh) == ["settings.LIMIT"]


def test_every_form_of_import_is_followed(write):
    # With so many constants before them, the imports' instructions need a second argument byte.
    constants = "\n".join(f"x{k} = {k}.5" for k in range(300))
    write("main.py", f"{constants}\nimport top.a as a\nclass C:\n def f(self):\n  import lazy")
    write("top/__init__.py", "from . import b")
    write("top/a.py", "from .deep.c import *")
    write("top/deep/c.py", "from ..d import name")
    for name in ("lazy", "unused", "top/b", "top/d", "top/unused"):
        write(f"{name}.py", "")
    _, *imported = sources.read_file(Path("main.py"))
    expected = ["lazy", "top", "top.a", "top.b", "top.d", "top.deep.c"]
    assert sorted(source.module for source in imported) == expected


def test_a_file_is_read_while_another_parse_cuts_in(write):
    """Python 3.11 may switch threads at any garbage collection. A callback forces the same."""
    path = write("main.py", "\n".join(f"x{k} = [({k}, -{k})]" for k in range(50)))

    def cut_in(phase, details, depth=20):
        # The crash needs the two parses to start at different depths of the stack.
        if depth:
            cut_in(phase, details, depth - 1)
        else:
            ast.parse("1")

    thresholds = gc.get_threshold()
    gc.callbacks.append(cut_in)
    gc.set_threshold(10, 10**6, 10**6)
    try:
        module = sources.load(sources.read_file(path))
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.remove(cut_in)
    assert module.x49 == [(49, -49)]
