import warnings
from types import SimpleNamespace

import pytest

from lcasim import read_graph


@pytest.fixture
def graph_in(tmp_path):
    """Read text or bytes as a graph file, and give its `labels`, `edges` and `warnings`."""

    def graph_in(content, **options):
        path = tmp_path / "graph"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True, action="always") as caught:
            graph = read_graph(path, **options)
        labels = list(graph.labels)
        return SimpleNamespace(
            labels=labels,
            edges={(labels[u], labels[v]) for u, v in zip(*graph.edge_ends(), strict=True)},
            warnings=[str(warning.message).removeprefix(str(path)) for warning in caught],
        )

    return graph_in
