"""Vertices with names: their order, spaces inside them, and names that only look the same."""

import random

import networkx as nx
import pytest

from lcasim.files import cells
from lcasim.graphs.readers import first_appearance

LOOKALIKES = {
    "composed": ("Café", "Cafe\u0301"),
    "no-break space": ("East Quay", "East\xa0Quay"),
    "two odd spaces": ("East\u202fQuay", "East\u2009Quay"),
    "zero width": ("Mill", "Mi\u200bll"),
    "byte-order mark": ("Mill", "\ufeffMill"),
    "soft hyphen": ("Mill", "Mi\xadll"),
    "variation selector": ("東", "東\ufe00"),
    "ligature": ("field", "\ufb01eld"),
}
# In each, the two names are joined to Weir.
LAYOUTS = {
    "csv": "source,target\n{0},Weir\n{1},Weir\n",
    "list": "Weir\t{0}\t{1}\n{0}\n{1}\n",
    "matrix": ",{0},{1},Weir\n{0},0,0,1\n{1},0,0,1\nWeir,1,1,0\n",
    "pajek": '*Vertices 3\n1 "{0}"\n2 "{1}"\n3 Weir\n*Edges\n1 3\n2 3\n',
    "gml": 'graph [ node [ id 1 label "{0}" ] node [ id 2 label "{1}" ] node [ id 3 label "Weir" ]'
    " edge [ source 1 target 3 ] edge [ source 2 target 3 ] ]",
    "graphml": '<graphml><graph><node id="{0}"/><node id="{1}"/><node id="Weir"/>'
    '<edge source="{0}" target="Weir"/><edge source="{1}" target="Weir"/></graph></graphml>',
}


@pytest.mark.parametrize("kind", LOOKALIKES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_names_that_look_the_same_are_named_in_a_warning(graph_in, layout, kind):
    first, second = LOOKALIKES[kind]
    graph = graph_in(LAYOUTS[layout].format(first, second))
    assert sorted(graph.labels) == sorted([first, second, "Weir"])
    (warning,) = graph.warnings
    assert ascii(first) in warning
    assert ascii(second) in warning


@pytest.mark.parametrize(
    "names", [("Cafe", "Cafe\u0301"), ("x²", "x2"), ("mill", "Mill"), ("East\xa0Quay", "EastQuay")]
)
def test_names_that_look_different_get_no_warning(graph_in, names):
    assert graph_in(LAYOUTS["csv"].format(*names)).warnings == []


def unordered(edges):
    return set(map(frozenset, edges))


@pytest.mark.parametrize("n", [6, 300])
@pytest.mark.parametrize("separator", ["\t", ",", ", ", ";", ":"])
def test_a_list_may_have_spaces_in_its_names(graph_in, n, separator):
    graph = nx.gnm_random_graph(n, 2 * n, seed=1)
    graph = nx.relabel_nodes(graph, lambda v: f"Gate {v}" if v % 3 else f"Mill{v}")
    lists = [line.split("\t") for line in nx.generate_adjlist(graph, "\t")]
    if separator == ":":
        text = "\n".join(f"{owner}: {', '.join(others)}" for owner, *others in lists)
    else:
        text = "\n".join(map(separator.join, lists))
    found = graph_in(text)
    assert unordered(found.edges) == unordered(graph.edges)
    assert (len(found.labels), found.warnings) == (n, [])


@pytest.mark.parametrize(
    "text",
    [
        "oak\tash elm\nash\telm\nelm\n",
        "oak ash\telm\nash elm\nelm\n",
        "oak: ash elm\nash: elm\nelm:\n",
    ],
)
def test_spaces_between_names_still_separate_them(graph_in, text):
    graph = graph_in(text, format="adjacency-list")
    assert graph.edges == {("oak", "ash"), ("oak", "elm"), ("ash", "elm")}


def test_a_no_break_space_that_splits_a_name_gets_a_warning(graph_in):
    (warning,) = graph_in("Mill Weir\nWeir Old\xa0Fort\n", format="adjacency-list").warnings
    assert "line 2" in warning


def test_trailing_spaces_do_not_hide_a_multiline_list(graph_in):
    text = "#\n# GMT Mon Jan\n#\noak 1 \nash {} \nash 0 \n"
    assert graph_in(text).edges == {("oak", "ash")}


@pytest.mark.parametrize("cells_per_group", [1, 50, 10_000])
def test_names_are_numbered_as_by_one_dictionary(graph_in, monkeypatch, cells_per_group):
    monkeypatch.setattr(first_appearance, "_CELLS_PER_GROUP", cells_per_group)
    monkeypatch.setattr(first_appearance, "_CELLS_PER_BATCH", 33)
    monkeypatch.setattr(cells, "_CHARACTERS_PER_PART", 20)
    names = [f"{stem}{number}" for stem in ("v", "узел") for number in range(100)]
    rng = random.Random(0)
    edges = [rng.sample(names, 2) for _ in range(300)]
    graph = graph_in("source,target\n" + "\n".join(map(",".join, edges)))
    assert graph.labels == list(dict.fromkeys(name for edge in edges for name in edge))
    assert unordered(graph.edges) == unordered(edges)
