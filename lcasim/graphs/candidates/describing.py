"""A graph in words, as on a whiteboard, and in files that other programs read."""

import io
import textwrap
from collections.abc import Iterable
from typing import Any

import networkx as nx

from lcasim.graphs.candidates.sketch import Edges

_WIDTH = 92
#: Above this many vertices, the layout of Kamada and Kawai takes seconds.
_LARGEST_NEATLY_DRAWN = 200


def in_words(n: int, edges: Edges) -> str:
    """The order of the vertices is part of the description, since strategies go by label."""
    if not edges:
        return "A single vertex, 0." if n == 1 else f"The vertices 0 to {n - 1}, with no edge."
    graph = nx.Graph(edges)
    sentences = [_named_shape(graph) or f"The edges {_listed(f'{u}–{v}' for u, v in edges)}."]
    if isolated := [v for v in range(n) if v not in graph]:
        sentences.append(f"There is no edge at {_listed(isolated)}.")
    return _wrapped(sentences)


def _named_shape(graph: Any) -> str | None:
    if not nx.is_connected(graph):
        return None
    n = len(graph)
    hub = max(graph, key=graph.degree)
    is_tree = graph.number_of_edges() == n - 1
    if graph.degree(hub) <= 2 and is_tree:
        start = min(v for v in graph if graph.degree(v) == 1)
        return f"A path: {_listed(nx.dfs_preorder_nodes(graph, start), ' — ')}."
    if graph.number_of_edges() == n * (n - 1) // 2:
        name = "A triangle, the clique" if n == 3 else "A clique"
        return f"{name} on the vertices {_listed(sorted(graph))}."
    if graph.degree(hub) == 2:
        ring = list(nx.dfs_preorder_nodes(graph, min(graph)))
        return f"A cycle: {_listed([*ring, ring[0]], ' — ')}."
    if graph.degree(hub) == n - 1 and is_tree:
        return f"A star with the centre {hub} and the leaves {_listed(sorted(graph[hub]))}."
    return None


def oriented_cycles_in_words(edges: Edges) -> str:
    successor = dict(edges)
    sentences = []
    while successor:
        ring = [min(successor)]
        while ring[-1] in successor:
            ring.append(successor.pop(ring[-1]))
        sentences.append(f"An oriented cycle: {_listed(ring, ' → ')}.")
    sentences.append("Neighbour 0 of a vertex is its predecessor, and neighbour 1 its successor.")
    return _wrapped(sentences)


def _listed(items: Iterable[Any], separator: str = ", ") -> str:
    return separator.join(map(str, items))


def _wrapped(sentences: list[str]) -> str:
    return "\n".join(textwrap.fill(sentence, _WIDTH) for sentence in sentences)


def as_files(n: int, edges: Edges, is_oriented: bool) -> dict[str, str | bytes]:
    """By file extension."""
    graph: Any = nx.empty_graph(n, nx.DiGraph if is_oriented else nx.Graph)
    graph.add_edges_from(edges)
    return {"gml": "\n".join([*nx.generate_gml(graph), ""]), "png": _picture(graph)}


def _picture(graph: Any) -> bytes:
    from matplotlib.figure import Figure

    undirected: Any = nx.Graph(graph)
    if len(graph) <= _LARGEST_NEATLY_DRAWN and nx.is_connected(undirected):
        places = nx.kamada_kawai_layout(undirected)
    else:
        places = nx.spring_layout(undirected, seed=0)
    figure = Figure(figsize=(7, 7), layout="tight")
    axes = figure.add_subplot(frame_on=False)
    nx.draw_networkx(graph, places, ax=axes, node_color="lightblue", font_size=9)
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()
