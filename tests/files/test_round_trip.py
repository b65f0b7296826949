"""Graphs from the writers of NetworkX, SciPy and pandas come back the same, or are asked about."""

import re
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import mmwrite

from lcasim import InputError, read_graph

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

WORDS = [
    "oak",
    "Zoë",
    "東京",
    "дуб",
    "a",
    "b",
    "u",
    "v",
    "e",
    "p",
    "c",
    "x1",
    "x2",
    "1a",
    "10.0.0.1",
]
ODD = [*WORDS, "O'Neil", "a&b", "<i>", "#tag", "50%", "007", "7", "-1", "1e3", "NaN", "a,b", "a;b"]
SPACED = [*ODD, "silver birch", "[x]"]


def frame(graph, **options):
    return nx.to_pandas_edgelist(graph, **options)


def matrix(graph):
    return nx.to_scipy_sparse_array(graph)


def write_matrix(entries, path, **options):
    with path.open("wb") as stream:
        mmwrite(stream, entries, **options)


# For each: the writer, the names that it can write, and whether it keeps names and lone vertices.
WRITERS = {
    "edgelist": (nx.write_edgelist, ODD, True, False),
    "bare": (lambda g, p: nx.write_edgelist(g, p, data=False), ODD, True, False),
    "commas": (lambda g, p: nx.write_edgelist(g, p, delimiter=","), WORDS, True, False),
    "weighted": (nx.write_weighted_edgelist, ODD, True, False),
    "adjlist": (nx.write_adjlist, ODD, True, True),
    "lists": (lambda g, p: p.write_text("\n".join(nx.generate_adjlist(g))), [], True, True),
    "multiline": (nx.write_multiline_adjlist, ODD, True, True),
    "gml": (nx.write_gml, SPACED, True, True),
    "graphml": (nx.write_graphml, SPACED, True, True),
    "gexf": (nx.write_gexf, SPACED, True, True),
    "pajek": (nx.write_pajek, SPACED, True, True),
    "sparse": (lambda g, p: write_matrix(matrix(g), p), [], False, True),
    "dense": (lambda g, p: write_matrix(matrix(g).toarray(), p), [], False, True),
    "savetxt": (lambda g, p: np.savetxt(p, nx.to_numpy_array(g)), [], False, True),
    "frame": (lambda g, p: frame(g).to_csv(p), SPACED, True, False),
    "no index": (lambda g, p: frame(g).to_csv(p, index=False, sep="\t"), SPACED, True, False),
    "no header": (lambda g, p: frame(g).to_csv(p, header=False), WORDS, True, False),
    "own header": (lambda g, p: frame(g, source="x", target="y").to_csv(p), WORDS, True, False),
    "no names": (lambda g, p: pd.DataFrame(list(g.edges)).to_csv(p), WORDS, True, False),
    "adjacency": (lambda g, p: nx.to_pandas_adjacency(g).to_csv(p), SPACED, True, True),
}


def outline(names, edges):
    return set(map(str, names)), {frozenset(map(str, edge)) for edge in edges}


def reading(path, keeps_names, format=None):
    graph = read_graph(path, format=format)
    labels = graph.labels if keeps_names else range(graph.n)
    return outline(
        labels, ((labels[u], labels[v]) for u, v in zip(*graph.edge_ends(), strict=True))
    )


def readings(path, keeps_names):
    """The graph, or else every graph that the message offers."""
    try:
        return [reading(path, keeps_names)]
    except InputError as question:
        found = []
        for format in re.findall(r"--format ([\w-]+)", str(question)):
            with suppress(InputError):
                found.append(reading(path, keeps_names, format))
        return found


def expected(graph, keeps_lone_vertices):
    return outline((v for v in graph if keeps_lone_vertices or graph.degree(v)), graph.edges)


@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(st.randoms(use_true_random=True))
def test_a_random_graph_comes_back_or_is_asked_about(tmp_path_factory, writer, random):
    write, names, keeps_names, keeps_lone_vertices = WRITERS[writer]
    n = random.randint(3, 12)
    graph = nx.gnm_random_graph(n, random.randint(2, 2 * n), seed=random)
    if random.random() < 0.5:
        nx.set_edge_attributes(
            graph, {e: random.choice([1, 2, 0.5]) for e in graph.edges}, "weight"
        )
    if names and random.random() < 0.7:
        graph = nx.relabel_nodes(graph, dict(enumerate(random.sample(names, n))))
    path = tmp_path_factory.getbasetemp() / "graph"
    write(graph, path)
    assert expected(graph, keeps_lone_vertices) in readings(path, keeps_names)


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("writer", WRITERS)
def test_an_ordinary_graph_is_not_asked_about(tmp_path, writer, named):
    write, names, keeps_names, keeps_lone_vertices = WRITERS[writer]
    graph = nx.florentine_families_graph() if named and names else nx.karate_club_graph()
    graph = nx.Graph(graph.edges) if writer in ("gml", "sparse", "dense", "savetxt") else graph
    graph.add_node("Pucci" if named and names else 34)
    write(graph, tmp_path / "graph")
    format = "indexed" if writer == "no header" else None
    nodes = graph if keeps_names else nx.convert_node_labels_to_integers(graph)
    assert reading(tmp_path / "graph", keeps_names, format) == expected(nodes, keeps_lone_vertices)
