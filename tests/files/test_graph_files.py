"""Graph files, against what NetworkX and SciPy write, as people save them, and damaged."""

import warnings

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import mmwrite

from lcasim import InputError, read_graph

# A triangle, an edge and, where the layout can say so, the isolated vertex 4.
EDGES = {(1, 2), (1, 3), (2, 3), (5, 6)}
LAYOUTS = {
    "snap": "# Nodes: 5 Edges: 4\n1\t2\n1\t3\n3\t2\n5\t6\n",
    "dimacs": "c small\np edge 6 4\ne 1 2\ne 1 3\ne 3 2\ne 5 6\n",
    "matrix-market": "%%MatrixMarket matrix coordinate pattern symmetric\n"
    "6 6 4\n2 1\n3 1\n3 2\n6 5\n",
    "metis": "% small\n6 4\n2 3\n1 3\n% a remark\n1 2\n\n6\n5\n",
    "gml": 'Creator "me"\ngraph\n[\n'
    + "".join(f"node [ id {v} ]\n" for v in range(1, 7))
    + "".join(f"edge [ source {u} target {v} ]\n" for u, v in sorted(EDGES))
    + "]\n",
}
SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", " \r\n").encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "blank-ends": lambda text: f"\n\n{text}\n\n".encode(),
    "title-in-a-code-page": lambda text: f"Straßen\n{text}".encode("cp1252"),
}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def labelled_edges(graph):
    ends = zip(*graph.edge_ends(), strict=True)
    return {tuple(sorted((graph.labels[u], graph.labels[v]))) for u, v in ends}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "g.dat").write_bytes(content.encode() if isinstance(content, str) else content)
        graph = read_graph(tmp_path / "g.dat", **options)
        return graph.n, labelled_edges(graph)

    return read


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_however_it_is_saved(read, layout, saved):
    content, expected = SAVED[saved](LAYOUTS[layout]), (5 if layout == "snap" else 6, EDGES)
    assert read(content) == read(content, format=layout) == expected


def write_metis(graph, path):
    rows = [" ".join(str(u + 1) for u in graph[v]) for v in range(len(graph))]
    path.write_text("\n".join([f"{len(graph)} {graph.number_of_edges()}", *rows, ""]))


def write_matrix(graph, path):
    with path.open("wb") as stream:
        mmwrite(stream, nx.to_scipy_sparse_array(graph))


@pytest.mark.parametrize(
    "graph", [nx.gnm_random_graph(600, 700, seed=1), nx.cycle_graph(9), nx.path_graph(9)], ids=str
)
@pytest.mark.parametrize(
    ("write", "first_id"),
    [(nx.write_edgelist, 0), (nx.write_gml, 0), (write_matrix, 1), (write_metis, 1)],
)
def test_agrees_with_other_writers(tmp_path, graph, write, first_id):
    write(graph, tmp_path / "g")
    found = read_graph(tmp_path / "g")
    assert labelled_edges(found) == {(min(e) + first_id, max(e) + first_id) for e in graph.edges}
    assert found.n == len(graph) - (write is nx.write_edgelist) * nx.number_of_isolates(graph)


@pytest.mark.parametrize(
    "text",
    [
        "1,2\n1,3\n3,2\n5,6\n",
        '"1";"2";"0,5"\n"1";"3";"1"\n"3";"2";"-2"\n"5";"6";"1"\n',
        "1 2 friend\n1 3 friend\n3 2 rival\n5 6 friend\n",
        "1 2 {}\n1 3 {'weight': 2, 'kind': 'x'}\n3 2 {}\n5 6 {}\n",
        ",Weight,Target,Source\n0,9,1,2\n1,9,1,3\n2,9,3,2\n3,9,5,6\n",
    ],
)
def test_edge_lists_from_other_tools(read, text):
    assert read(text) == (5, EDGES)


def test_ids_keep_their_gaps_and_their_digits(read):
    big = 2**63 - 1
    assert read(f"0 {big}\n{big - 1} 0\n") == (3, {(0, big), (0, big - 1)})


@pytest.mark.parametrize(
    ("text", "dropped"),
    [
        ("1 2 .5\n2 1 .5\n2 2 1\n1 2 3\n", r"1 self-loop.*; 2 edge.*; 1 more column"),
        ("p edge 2 3\nn 1 7\ne 1 2\ne 2 1\ne 1 1\n", r"1 self-loop.*; 1 edge.*; the vertex values"),
        ("p sp 2 1\na 1 2 7\n", "the edge weights; the directions"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 -3.5\n", "the values"),
        ("2 1 11 2\n7 7 2 9\n7 7 1 9\n", "the vertex weights; the edge weights"),
        (
            "graph [ directed 1 node [ id 1 ] node [ id 2 ]"
            + " edge [ source 1 target 2 ]" * 2
            + "]",
            "1 edge.*; the directions",
        ),
    ],
)
def test_what_is_dropped_is_told(read, text, dropped):
    with pytest.warns(UserWarning, match=f"Dropped: {dropped}"):
        assert read(text) == (2, {(1, 2)})


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        ("snap", "5\t6\n", "", "line 1: the header gives 4 edges, but 3 are listed"),
        ("snap", "3\t2", "3", "line 4: a value is missing"),
        ("snap", "3\t2", "3\t-2", "line 4: .* is negative"),
        ("snap", "3\t2", "3\t2.5", "line 4: .* not a whole number"),
        ("snap", "3\t2", "3\t2.000", "line 4: .* ambiguous"),
        ("snap", "3\t2", "#N/A\t2", "line 4: .* not a number"),
        ("dimacs", "e 5 6\n", "", "line 2: the header gives 4 edges, but 3"),
        ("dimacs", "e 5 6", "e 5 7", "line 6: .* not from 1 to 6"),
        ("dimacs", "e 5 6", "x 5 6", "line 6: the descriptor 'x'"),
        ("dimacs", "6 4", "6000000000000 4", "line 2: .* the limit is 20,000,000"),
        ("matrix-market", "6 5\n", "", "line 2: the header gives 4 entries, but there are 3"),
        ("matrix-market", "6 6 4", "6 7 4", "line 2: .* square"),
        ("matrix-market", "2 1", "2 0", "line 3: .* not from 1 to 6"),
        ("matrix-market", "coordinate", "array", "line 1: only a sparse"),
        ("metis", "\n\n", "\n", "line 7: vertex 4 lists 6, which does not list it"),
        ("metis", "\n\n", "\n\n\n", "line 10: the header gives 6 vertices"),
        ("metis", "6 4", "6 5", "line 2: the header gives 5 edges, but 4"),
        ("metis", "1 3\n", "1 NaN\n", "line 4: the neighbour 'NaN'"),
        ("gml", "target 6", "target 7", "line 13: .* undefined target 7"),
        ("gml", "id 2", "id ?", "line 5: bad GML"),
        ("gml", "6 ]\n]", "6 ]", "line 13: bad GML"),
    ],
)
def test_a_fault_is_refused_with_its_line(read, layout, old, new, message):
    with pytest.raises(InputError, match=message):
        read(LAYOUTS[layout].replace(old, new))


def test_a_first_line_that_may_be_counts_is_not_taken_for_an_edge(read):
    text = "4 2\n1 2\n3 4\n"
    with pytest.raises(InputError, match="line 1: '4 2' may be an edge, or count"):
        read(text)
    assert read(text, format="snap") == (4, {(2, 4), (1, 2), (3, 4)})


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(list(LAYOUTS.values())), st.data())
def test_damage_never_crashes_a_reader(tmp_path_factory, text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        patch = data.draw(st.text('019.,;"#[]\n\t -e²', max_size=3))
        text = text[:start] + patch + text[start + data.draw(st.integers(0, 9)) :]
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(text.encode())
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            assert read_graph(path).edges <= text.count("\n") + 1
        except InputError as error:
            assert str(error).startswith(str(path))
