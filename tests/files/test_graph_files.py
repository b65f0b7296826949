"""Graph files, against what NetworkX and SciPy write, as people save them, and damaged."""

import bz2
import gzip
import lzma
import re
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
    "pace": "c small\np tw 6 4\n1 2\n1 3\nc a remark\n3 2\n5 6\n",
    "konect": "% sym unweighted\n% 4 6 6\n1 2\n1 3\n3 2\n5 6\n",
    "pajek": "*Vertices 6\n*Arcs\n1 2 1\n*Edges\n5 6\n*Edgeslist\n3 1 2\n",
    "adjacency-list": "1 2 3\n2 3\n3\n4\n5 6\n6\n",
    "adjacency-matrix": ",1,2,3,4,5,6\n1,0,1,1,0,0,0\n2,1,0,1,0,0,0\n3,1,1,0,0,0,0\n"
    "4,0,0,0,0,0,0\n5,0,0,0,0,0,1\n6,0,0,0,0,1,0\n",
    "graphml": "<graphml><graph>\n"
    + "".join(f'<node id="{v}"/>\n' for v in range(1, 7))
    + "".join(f'<edge source="{u}" target="{v}"/>\n' for u, v in sorted(EDGES))
    + "</graph></graphml>\n",
}
SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", " \r\n").encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "blank-ends": lambda text: f"\n\n{text}\n\n".encode(),
    "title-in-a-code-page": lambda text: f"Straßen\n{text}".encode("cp1252"),
    "gz": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode("utf-16")),
    "xz": lambda text: lzma.compress(text.encode()),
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


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("layout", sorted(LAYOUTS.keys() - {"gml", "graphml"}))
def test_every_layout_with_another_separator_and_letter_case(read, layout, separator):
    text = re.sub("[ ,\t]", separator, LAYOUTS[layout]).upper()
    assert read(text) == read(LAYOUTS[layout])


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
        "Edge,,Value\nid_1,,id_2\n1,,2\n1,,3\n3,,2\n5,,6\n",
        ",1,2\n,1,3\n,3,2\n,5,6\n",
        '"from" "to"\n"1" 1 2\n"2" 1 3\n"3" 3 2\n"4" 5 6\n',
        "year\tPaper One\tPaper Two\n2020\t1\t2\n2020\t1\t3\n\t3\t2\n2021\t5\t6\n",
        "Table 1\n1 2\n1 3\n3 2\n5 6\n",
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
        ("p sp 2 1\na 1 2 7\n", "weights.*directions"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 -3.5\n", "the values"),
        ("2 1 11 2\n7 7 2 9\n7 7 1 9\n", "vertex weights.*edge weights"),
        (
            "graph [ directed 1 node [ id 1 ] node [ id 2 ]"
            + " edge [ source 1 target 2 ]" * 2
            + "]",
            "1 edge.*; the directions",
        ),
    ],
)
def test_what_is_dropped_is_told(read, text, dropped):
    with pytest.warns(UserWarning, match=dropped):
        assert read(text) == (2, {(1, 2)})


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        ("snap", "5\t6\n", "", "line 1: .* 4 .* 3 "),
        ("snap", "3\t2", "3", "line 4: .* missing"),
        ("snap", "3\t2", "3\t-2", "line 4: .* is negative"),
        ("snap", "3\t2", "3\t2.5", "line 4: .* not a whole number"),
        ("snap", "3\t2", "3\t2.000", "line 4: .* ambiguous"),
        ("snap", "3\t2", "#N/A\t2", "line 4: .* not a number"),
        ("dimacs", "e 5 6\n", "", "line 2: .* 4 .* 3 "),
        ("dimacs", "e 5 6", "e 5 7", "line 6: .* not from 1 to 6"),
        ("dimacs", "e 5 6", "x 5 6", "line 6: the descriptor 'x'"),
        ("dimacs", "6 4", "6000000000000 4", "line 2: .* the limit is 20,000,000"),
        ("matrix-market", "6 5\n", "", "line 2: .* 4 .* 3"),
        ("matrix-market", "6 6 4", "6 7 4", "line 2: .* square"),
        ("matrix-market", "2 1", "2 0", "line 3: .* not from 1 to 6"),
        ("snap", "3\t2", "kg\tkg", "line 4: .* 'kg'"),
        ("snap", "3\t2", "03\t2\n3\t2", "line 4: .* leading zeros"),
        ("pace", "3 2\n5 6\n", "", "line 2: .* 4 .* 2 "),
        ("pace", "p tw", "p hs", "line 2: expected 'p edge"),
        ("konect", "3 2\n5 6\n", "", "line 2: .* 4 .* 2 "),
        ("konect", "5 6", "5 7", "line 6: .* not from 1 to 6"),
        ("pajek", "5 6", "5 7", "line 5: .* not from 1 to 6"),
        ("pajek", "*Edgeslist", "*Partition", "line 6: .* not a section of edges"),
        ("adjacency-matrix", "3,1,1", "3,NaN,1", "line 4: the entry 'NaN'"),
        ("adjacency-matrix", "6,0,0,0,0,1,0\n", "", "the matrix is 5 by 7"),
        ("adjacency-matrix", ",1,2,3", ",2,1,3", "line 1: .* names"),
        ("graphml", 'target="6"', 'target="7"', "line 11: .* '7'"),
        ("graphml", "</graphml>", "", "line 12: bad XML"),
        ("graphml", "</graph>", "</graph><graph/>", "line 12: .*second graph"),
        ("graphml", "<graphml>", '<!DOCTYPE g [<!ENTITY e "x">]><graphml>', "line 1: .* entity"),
        ("metis", "\n\n", "\n", "line 7: vertex 4 .* 6"),
        ("metis", "\n\n", "\n\n\n", "line 10: .* 6 vertices"),
        ("metis", "6 4", "6 5", "line 2: .* 5 .* 4 "),
        ("metis", "1 3\n", "1 NaN\n", "line 4: the neighbour 'NaN'"),
        ("gml", "target 6", "target 7", "line 13: .* undefined target 7"),
        ("gml", "id 2", "id ?", "line 5: bad GML"),
        ("gml", "6 ]\n]", "6 ]", "line 13: bad GML"),
    ],
)
def test_a_fault_is_refused_with_its_line(read, layout, old, new, message):
    with pytest.raises(InputError, match=message):
        read(LAYOUTS[layout].replace(old, new))


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("4 2\n1 2\n3 4\n", {"snap": (4, 3), "counted": (4, 2)}),
        ("6 2\n0 1\n1 0\n1 2\n2 1\n", {"snap": (4, 3), "counted": (6, 2)}),
        ("1 2 3\n2 1 3\n3 1 2\n", {"snap": (3, 2), "adjacency-list": (3, 3)}),
        ("0 3 0\n0 0 2\n5 0 0\n", {"snap": (3, 2), "adjacency-matrix": (3, 3)}),
        ("0,5,6\n1,6,7\n2,7,5\n", {"snap": (6, 3), "indexed": (3, 3)}),
        ("0,1\n5,6\n6,7\n", {"snap": (5, 3), "headed": (3, 2)}),
        ("who,whom\noak,ash\nash,elm\n", {"named": (5, 3), "headed": (3, 2)}),
        ("left right\nright wrong\n", {"named": (3, 2), "headed": (2, 1)}),
        ("hub 1\n1 2\n2 3\n", {"named": (4, 3), "headed": (3, 2)}),
        ("oak ash\n#tag ash\nash elm\n", {"named": (4, 3)}),
        ("oak,ash\nash,No # 1\n", {"named": (3, 2)}),
        ("oak,ash\nash,NaN\n", {"named": (3, 2)}),
    ],
)
def test_a_question_names_the_format_of_each_reading(read, text, sizes):
    with pytest.raises(InputError) as question:
        read(text)
    offered = re.findall(r"--format ([\w-]+)", str(question.value))
    found = {format: read(text, format=format) for format in offered}
    assert {format: (n, len(edges)) for format, (n, edges) in found.items()} == sizes


@pytest.mark.parametrize(
    ("text", "labels", "edges"),
    [
        ("% bip\n% 2 1 3\n1 1\n1 2\n", ["left 1", "right 1", "right 2", "right 3"], 2),
        ("p ocr 1 2 2 1\n1\n3\n2\n1 2\n1 3\n", [1, 2, 3], 2),
        ("%MatrixMarket matrix coordinate pattern\n% 3 3 1\n2 1 7\n", [1, 2, 3], 1),
        (
            '*Vertices 3\n1 "big oak" 0.5\n2 ash\n*Matrix\n0 1 0\n1 0 0\n0 0 0',
            ["big oak", "ash", "3"],
            1,
        ),
        (f"{10**30} 5\n5 {10**30 + 1}\n", [10**30, 5, 10**30 + 1], 2),
        ("9 5\n5 7\n7 9\n", [5, 7, 9], 3),
        ("2 1 1\n3 1 1\n4 1 1\n", [1, 2, 3, 4], 3),
        ("(0, 0) (0, 1) {}\n", ["(0, 0)", "(0, 1)"], 1),
        ("New York\tLA\nLA\tSan José\n", ["New York", "LA", "San José"], 2),
        ("node1 node2\nnode2 node3\n", ["node1", "node2", "node3"], 2),
        ("0: [1, 2]\n1: [0]\n2: [0]\n3: []\n", [0, 1, 2, 3], 2),
        ('Creator "x" graph # c\n[ node [ id 1 label "a" ] ]', ["a"], 0),
        ("# c\n" * 250 + 'graph [ note "a\n"\nnode [ id 1 ] ]', [1], 0),
    ],
)
def test_the_vertices_have_the_files_names_in_a_fixed_order(tmp_path, text, labels, edges):
    (tmp_path / "g").write_bytes(text.encode())
    graph = read_graph(tmp_path / "g")
    assert (list(graph.labels), graph.edges) == (labels, edges)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\n-,-\n1,2\n2,3\n", "line 2: .* '-'"),
        ("from,to,weight\nname,name,kg\noak,ash,1\n", "line 2: .* a row of units"),
        ("from,to\noak,ash\nfrom,to\nash,elm\n", "line 3: .* repeated"),
        ("from,to\n", "no line holds an edge"),
        ("a -- b\nb -- c\n", "line 1: "),
        ("digraph {\na b\n}", "Graphviz"),
        ("0 1 0 0\n1 0 1 0\n0 1 0 1\n", "the matrix is 3 by 4"),
        ("#\n# GMT Mon Jan\n#\n0 1 2\n1 2\n", "cut short"),
        # The bytes become test IDs, on which all workers must agree, so they hold no time.
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "damaged"),
        (gzip.compress(b"\0" * 257 + b"ustar\0", mtime=0), "tar archive"),
    ],
)
def test_what_is_no_edge_list_does_not_pass_for_one(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.slow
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
