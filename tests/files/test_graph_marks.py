"""What a layout's own marks mean: directions, events, two sides, counts and declarations."""

import random
import re

import networkx as nx
import pytest

from lcasim import InputError


def xml(root, graph_attributes="", edge_attributes="", nodes="ab"):
    declared = "".join(f'<node id="{node}"/>\n' for node in nodes)
    edge = f'<edge source="a" target="b" {edge_attributes}/>'
    return f"<{root}><graph {graph_attributes}>\n{declared}{edge}</graph></{root}>"


@pytest.mark.parametrize(
    ("text", "dropped"),
    [
        (xml("graphml", 'edgedefault="directed"'), "directions"),
        (xml("graphml", 'edgedefault="undirected"', 'directed="true"'), "directions"),
        (xml("graphml", "", 'directed="1"'), "directions"),
        (xml("graphml", 'edgedefault="directed"', 'directed="false"'), None),
        (xml("graphml", 'id="directed" edgedefault="undirected"'), None),
        (
            '<graphml><graph edgedefault="undirected"><node id="a"><graph edgedefault="directed">'
            '<node id="b"/><edge source="a" target="b"/></graph></node></graph></graphml>',
            "directions",
        ),
        (xml("gexf", 'defaultedgetype="directed"'), "directions"),
        (xml("gexf", 'defaultedgetype="undirected"', 'type="directed"'), "directions"),
        (xml("gexf", 'defaultedgetype="directed"', 'type="undirected"'), None),
        (xml("gexf", "", 'weight="2.5"'), "weights"),
        (xml("gexf", "", 'weight="1.0"'), None),
        (xml("gexf", "", 'start="1" end="2"'), "times"),
        ("% asym unweighted\n1 2\n", "directions"),
        ("% sym unweighted\n1 2\n", None),
        ("% sym signed\n1 2 -1\n", "weights"),
        ("*Vertices 2\n*Arcs\n1 2\n", "directions"),
        ("*Vertices 2\n*Arcslist\n1 2\n", "directions"),
        ("*Vertices 2\n*Arcs\n*Edges\n1 2\n", None),
        ("*Vertices 2\n*Matrix\n0 1\n0 0\n", "directions"),
        ("*Vertices 2\n*Matrix\n0 1\n1 0\n", None),
    ],
)
def test_a_warning_is_given_exactly_when_something_is_dropped(graph_in, text, dropped):
    graph = graph_in(text)
    assert (len(graph.labels), len(graph.edges)) == (2, 1)
    if dropped:
        (warning,) = graph.warnings
        assert dropped in warning
    else:
        assert graph.warnings == []


def test_a_weight_on_a_later_pajek_edge_is_noticed(graph_in):
    (warning,) = graph_in("*Vertices 3\n*Edges\n1 2\n2 3 5\n").warnings
    assert "weights" in warning


@pytest.mark.parametrize("has_times", [False, True])
@pytest.mark.parametrize("kind", ["sym", "asym", "bip"])
def test_a_dynamic_network_is_what_its_events_leave(graph_in, kind, has_times):
    rng = random.Random(1)
    events = [
        (*rng.sample(range(1, 8), 2), rng.choice(["+1", "1", "-1", "-1"]), rng.randrange(30))
        for _ in range(100)
    ]
    truth = nx.DiGraph() if kind == "asym" else nx.Graph()
    for u, v, change, _ in sorted(events, key=lambda event: event[3]) if has_times else events:
        edge = (f"left {u}", f"right {v}") if kind == "bip" else (u, v)
        truth.add_edge(*edge)
        if change == "-1":
            truth.remove_edge(*edge)
    rows = [" ".join(map(str, event if has_times else event[:3])) for event in events]
    graph = graph_in("\n".join([f"% {kind} dynamic", "% 100 7 7", *rows]))
    assert set(map(frozenset, graph.edges)) == set(map(frozenset, truth.edges))
    assert set(graph.labels) == set(truth)


def test_an_event_must_add_or_remove(graph_in):
    with pytest.raises(InputError, match=r"line 3: .* '2'"):
        graph_in("% sym dynamic\n1 2 +1 5\n2 3 2 6\n")


TWO_MODE = '*Vertices 5 2\n1 "a"\n2 "b"\n3 "x"\n4 "y"\n5 "z"\n'


@pytest.mark.parametrize(
    "section",
    [
        "*Matrix\n1 0 1\n0 1 1\n",
        "*Matrix\n0 0 1 0 1\n0 0 0 1 1\n1 0 0 0 0\n0 1 0 0 0\n1 1 0 0 0\n",
        "*Edges\n1 3\n1 5\n4 2\n2 5\n",
        "*Edgeslist\n1 3 5\n2 4 5\n",
    ],
)
def test_a_two_mode_network(graph_in, section):
    graph = graph_in(TWO_MODE + section)
    assert graph.edges == {("a", "x"), ("a", "z"), ("b", "y"), ("b", "z")}
    assert graph.warnings == []


def test_a_square_two_mode_matrix_joins_the_two_sides(graph_in):
    assert graph_in("*Vertices 4 2\n*Matrix\n1 0\n1 1\n").edges == {(1, 3), (2, 3), (2, 4)}


@pytest.mark.parametrize(("rows", "line"), [("1 0 1\n", 7), ("1 0 1\n0 1\n", 9)])
def test_a_two_mode_matrix_of_the_wrong_shape_is_refused(graph_in, rows, line):
    with pytest.raises(InputError, match=f"line {line}: .* 2 by 3"):
        graph_in(f"{TWO_MODE}*Matrix\n{rows}")


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        (TWO_MODE + "*Edges\n1 3\n1 2\n", r"line 9: .* 1 to 2"),
        ('*Vertices 3\n1 "a"\n2 "b"\n2 "c"\n*Edges\n1 2\n', r"line 4: .*'c'.*'b'.* line 3"),
        (xml("graphml", nodes="aba"), r"line 4: .*'a'"),
    ],
    ids=["within a side", "pajek vertex", "xml node"],
)
def test_a_doubtful_line_is_named(graph_in, text, facts):
    (warning,) = graph_in(text).warnings
    assert re.search(facts, warning)


@pytest.mark.parametrize(
    ("text", "labels", "edges"),
    [
        ("5\n3\n0 1\n1 2\n2 3\n", [0, 1, 2, 3, 4], {(0, 1), (1, 2), (2, 3)}),
        ("4\n3\n0 1\n1 2\n2 3\n", [0, 1, 2, 3], {(0, 1), (1, 2), (2, 3)}),
        ("# small\n4\n2\n1,2\n2,4\n", [1, 2, 3, 4], {(1, 2), (2, 4)}),
    ],
)
def test_counts_on_two_lines(graph_in, text, labels, edges):
    for graph in (graph_in(text), graph_in(text, format="counted")):
        assert (graph.labels, graph.edges, graph.warnings) == (labels, edges, [])


def test_counts_on_two_lines_show_up_a_lost_edge(graph_in):
    with pytest.raises(InputError, match=r"line 2: .* 4 .* 3 "):
        graph_in("5\n4\n0 1\n1 2\n2 3\n", format="counted")


def test_a_matrix_that_lost_a_column_does_not_take_its_row_names_for_one(graph_in):
    with pytest.raises(InputError, match="5 by 4"):
        graph_in(",1,2,3,4\n1,0,1,1,0\n2,1,0,1,0\n3,1,1,0,0\n4,0,0,0,0\n5,0,0,0,1\n")
