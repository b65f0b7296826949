"""`lcasim inspect`: exact figures, and telling a knapsack from a graph."""

import json
import re
from decimal import Decimal

import pytest
import typer
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from lcasim import InputError
from lcasim.cli.inspect import inspect
from lcasim.files.lines import Lines
from lcasim.knapsack import solver
from lcasim.problems import file_kind

CELLS = ["0", "1", "2", "3", "1.5", "-1", "", "nan", "name", "#", "graph"]
app = typer.Typer()
app.command()(inspect)


@pytest.fixture
def run(tmp_path):
    def run(text, *options):
        (tmp_path / "file").write_text(text)
        return CliRunner().invoke(app, [str(tmp_path / "file"), *options], catch_exceptions=False)

    return run


@pytest.fixture
def facts(run):
    def facts(text, *options):
        rows = run(text, "--json", *options).stdout.splitlines()
        return [json.loads(row, parse_float=Decimal) for row in rows]

    return facts


def test_the_figures_of_a_knapsack(facts, run):
    text = "4 0.3\n1 0.1\n2 0.2\n3.5 0.4\n3 0.3\n"
    (found,) = facts(text)
    assert found == {
        "kind": "knapsack",
        "format": "pairs",
        "instance": 1,
        "name": None,
        "n": 4,
        "capacity": Decimal("0.3"),
        "total_profit": Decimal("9.5"),
        "total_weight": 1,
        "tied_share": Decimal("0.75"),
        "optimum": 3,
        "lower_bound": 3,
        "upper_bound": 3,
        "stated_optimum": None,
    }
    assert "3 (proven)" in run(text).stdout


def test_whole_numbers_keep_every_digit(facts):
    huge = 9 * 10**18 + 1
    (found,) = facts(f"value,weight\n{huge},{huge}\n{huge},{huge}\n", "--capacity", str(2 * huge))
    assert found["optimum"] == found["capacity"] == 2 * huge
    assert isinstance(found["optimum"], int)


def test_ties_are_exact(facts):
    huge = 9 * 10**18
    (found,) = facts(f"5 1\n{huge} {huge + 1}\n{huge} {huge + 2}\n3 0\n4 0\n0 0\n")
    assert found["tied_share"] == Decimal("0.4")


def test_each_instance_has_a_line_and_a_wrong_stated_optimum_a_warning(facts, run):
    text = "a\nn 1\nc 5\nz 7\n1,7,5\n-----\nb\nn 2\nc 9\nz 3\n1,1,2\n2,3,4\n-----\n"
    found = [(row["name"], row["optimum"], row["stated_optimum"]) for row in facts(text)]
    assert found == [("a", 7, 7), ("b", 4, 3)]
    (warning,) = run(text).stderr.splitlines()
    assert re.search(r"instance 2: .* 3\b.* 4\b", warning)


def test_an_unproven_optimum_is_null(facts, monkeypatch):
    for limit in ("_QUICK_STATES", "_MAX_STATES", "_MAX_TABLE_WIDTH"):
        monkeypatch.setattr(solver, limit, 0)
    (found,) = facts("3 50\n60 10\n100 20\n121 31\n")
    assert found["optimum"] is None
    assert found["lower_bound"] <= 181 < found["upper_bound"]


def test_a_graph_and_its_notices(facts, run):
    text = "0 1\n1 0\n1 7\n"
    (found,) = facts(text)
    assert (found["kind"], found["n"], found["edges"], found["max_degree"]) == ("graph", 3, 2, 2)
    assert "1 edge" in run(text).stderr


def test_a_graph_shows_its_names_and_what_was_skipped(run):
    result = run("Trees\n# 2024\nSource,Target\noak,ash\nash,東京\n")
    assert "'oak', 'ash', '東京'" in result.stdout
    assert re.search("'Source,Target' .* 1 comment", result.stdout)
    assert re.search("line 1: .* 'Trees'", result.stderr)


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("3 9\n1 2\n2 3\n3 1\n", "pairs"),
        ("3 9\n1 2\n2 3\n3 1\n1 1 0\n", "pairs"),
        ("2 9\n1,234.5 2,345.5\n1,234.5 3,456.5\n", "pairs"),
        ("5 9\n" + "7 1\n" * 5 + "1 1 1 1 1\n", "pairs"),
        ("p oak 1 2\nelm p 3 4\n", "snap"),
        ("1e0 9\n1 2\n", "pairs"),
        ("1 2\n2 3\n3 1\n3 4\n", "snap"),
        ("Friendships\n0.0,3.0\n1.0,2e1\n", "snap"),
        ("# a directed graph\n7 9\n1 2\n2 3\n", "snap"),
        ("source,target\n2,9\n1,2\n2,3\n", "snap"),
        ("2 9 0.5\n1 2 0.5\n2 3 1\n", "snap"),
        ("4 3\n2\n1 3\n2 4\n3\n", "metis"),
        ("3 3 0\n2 3\n1 3\n1 2\n", "metis"),
        ("p tw 5 4\n3 1\n3 2\n3 4\n4 5\n", "pace"),
        ("id_1,id_2\n2,1\n1,2\n2,3\n", "snap"),
        ("Values,\nu,v\n2,1\n1,2\n2,3\n", "snap"),
        ("10.0.0.1 10.0.0.2\n10.0.0.2 10.0.0.3\n", "snap"),
        (f"{10**21} {10**22}\n{10**22} {10**23}\n", "snap"),
        ("0 1 2 3\n1 2 4\n2 5\n3 4\n4 5\n", "adjacency-list"),
        ("3\n0 1 1\n1 0 0\n1 0 0\n", "adjacency-matrix"),
        ("3\n0 1 1\n1 0 0\n2 1 0\n1\n", "jooken"),
        ("5\n3\n0 1\n1 2\n2 3\n", "counted"),
        ("5\n3\n0 1 0.5\n1 2 0.25\n2 3 1.5\n", "counted"),
        ("# a graph\n5\n3\n1 2\n2 3\n3 4\n", "counted"),
        ("Mill,Gate 1,Gate 2,Gate 3\nGate 1,Gate 2,Gate 3\nGate 2\nGate 3\n", "adjacency-list"),
        ("East Quay\tMill\tOld Fort\nMill\tOld Fort\tWeir\nOld Fort\nWeir\n", "adjacency-list"),
    ],
)
def test_the_kind_is_told_from_the_content(facts, text, layout):
    assert facts(text)[0]["format"] == layout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3\n2 3\n1 3\n1 2\n", "--format pairs or --format metis"),
        ("4 9\n1 2\n2 3\n3 1\n", "line 1: .* 4 items, but there are 3.* --format snap"),
        ("2 9\n1 2\n2 9\n3 1\n", "line 1: .* 2 items, but there are 3"),
        ("3 9\n1 2\n2\n3 1\n", "line 3: .* missing"),
        ("3 9\n1 2\n2 3 4\n3 1\n", "line 3: .* too many"),
        ("id,gain,size\n1,2,3\n2,4,5\n", "line 1: .* header"),
        ("3 3\n1 2\n2 3\n3 1\n", "--format pairs or --format counted"),
        ("1 2\n2 3\nkg kg\n3 4\n", "line 3: "),
        ("1\n4 2 30\n10 20 15 5\n3 4 2 1\n2 5 3 4\n7 8\n", "multidimensional knapsack"),
    ],
)
def test_a_damaged_or_ambiguous_knapsack_is_no_graph(run, text, message):
    with pytest.raises(InputError, match=message):
        run(text)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("10 3\n5 4\n6 5\n3 2\n", {"pairs": (3, 11), "counted": (10, 3), "snap": (6, 4)}),
        ("10 3\n50 4\n60 5\n30 2\n", {"pairs": (3, 110), "snap": (8, 4)}),
        ("10\n3\n5 4\n6 5\n3 2\n", {"kplib": (3, 11), "counted": (10, 3)}),
        ("10\n3\n50 4\n60 5\n30 2\n", {"kplib": (3, 110)}),
        ("3\n3\n0 1\n1 2\n2 0\n", {"kplib": (3, 3), "counted": (3, 3)}),
    ],
)
def test_each_reading_of_two_counts_is_offered(facts, run, text, readings):
    """A reading is n, and then the optimum or the number of edges."""
    with pytest.raises(InputError) as question:
        run(text)
    found = {}
    for format in re.findall(r"--format ([\w-]+)", str(question.value)):
        (row,) = facts(text, "--format", format)
        found[format] = (row["n"], row.get("optimum", row.get("edges")))
    assert found == readings


def test_a_knapsack_gets_a_warning_only_if_it_is_also_a_simple_graph(run):
    assert "--format counted" in run("3\n3\n1 2\n2 3\n3 1\n").stderr
    assert run("3\n3\n1 1\n2 3\n3 1\n").stderr == ""


def test_format_settles_the_kind(facts):
    text = "3 3\n2 3\n1 3\n1 2\n"
    assert facts(text, "--format", "pairs")[0]["optimum"] == 2
    assert facts(text, "--format", "metis")[0]["edges"] == 3


@pytest.mark.parametrize("capacity", ["1,234", "-1", "nan", "inf", "1e999999999", ""])
def test_a_bad_capacity_is_refused(run, capacity):
    with pytest.raises(InputError, match="--capacity is"):
        run("profit,weight\n1,1\n", "--capacity", capacity)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=6), st.sampled_from(" ,;\t"))
def test_any_small_file_gets_a_layout_or_a_message(tmp_path_factory, rows, separator):
    path = tmp_path_factory.getbasetemp() / "small"
    path.write_text("\n".join(map(separator.join, rows)))
    try:
        assert file_kind.detect_layout(Lines.read(path)) in file_kind.LAYOUTS
    except InputError as error:
        assert str(error).startswith(str(path))
