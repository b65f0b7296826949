"""Knapsack files in every layout, as people save them, and damaged."""

import gzip
import pickle
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adversaries.knapsack_file import KnapsackFile
from lcasim import InputError, read_knapsack
from lcasim.files import loading
from lcasim.knapsack.read_all import read_all
from lcasim.model.randomness import root_key
from lcasim.model.trial import Simulator

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

EXPECTED = [60, 100, 120.5], [10, 20, 30], 50
LAYOUTS = {
    "kplib": "\n3\n50\n\n60 10\n100 20\n120.5 30\n",
    "pairs": "3 50\n60 10\n100 20\n120.5 30\n",
    "pairs-solved": "3 50\n60 10\n100 20\n120.5 30\n0 1 1\n",
    "pisinger": "one\nn 3\nc 50\nz 220.5\ntime 0.00\n1,60,10,0\n2,100,20,1\n3,120.5,30,1\n-----\n",
    "jooken": "3\n0 60 10\n1 100 20\n2 120.5 30\n50\n",
    "table": "Weight,name,VALUE\n10,tent,60\n20,stove,100\n30,rope,120.5\n",
}
MANY = "frst\nn 1\nc 5\nz 7\n1,7,5,1\n-----\n\nsecond\nn 2\nc 9\n1,1,2,1\n2,3,4,1\n-----\n"


def separated(text, separator, cell="{}"):
    rows = (row.replace(",", " ").split() for row in text.split("\n"))
    return "\n".join(separator.join(map(cell.format, row)) for row in rows)


SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "blank-lines": lambda text: text.replace("\n", "\n \n\n").encode(),
    "tabs": lambda text: separated(text, "\t").encode(),
    "commas": lambda text: separated(text, ", ").encode(),
    "decimal-commas": lambda text: separated(text, ";").replace(".", ",").encode(),
    "spaced-decimal-commas": lambda text: separated(text, " ").replace(".", ",").encode(),
    "quoted": lambda text: separated(text, ",", '"{}"').encode(),
    "padded": lambda text: separated(text, ";").replace("\n", ";;\n").encode(),
    "gz": lambda text: gzip.compress(text.encode()),
    "comments": lambda text: f"# profit, weight\n{text}# end\n".encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(content, name="instance.dat", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        knapsack = read_knapsack(tmp_path / name, **options)
        return knapsack.profit.tolist(), knapsack.weight.tolist(), knapsack.capacity

    return read


def needs(layout):
    return {"capacity": 50} if layout == "table" else {}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_however_it_is_saved(read, layout, saved):
    assert read(SAVED[saved](LAYOUTS[layout]), **needs(layout)) == EXPECTED


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_title_and_a_legacy_code_page_are_read_and_told(read, layout):
    with pytest.warns(UserWarning) as told:
        assert (
            read(f"2024 Zürich\n\n{LAYOUTS[layout]}".encode("cp1252"), **needs(layout)) == EXPECTED
        )
    assert "Windows-1252" in str(told[0].message)
    assert "line 1: skipped '2024 Zürich'" in str(told[1].message)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("-100", "is negative"),
        ("NaN", "is NaN"),
        ("inf", "is infinite"),
        ("1_00", "is not a number"),
        ("#VALUE!", "is not a number"),
        ("1e60", "must be 0 or from"),
        ("1e-400", "out of range"),
        ("9223372036854775809", "cannot be held exactly"),
        ("", "missing"),
    ],
)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_bad_value_is_refused_with_its_line(read, layout, cell, cause):
    line = LAYOUTS[layout].split("100")[0].count("\n") + 1
    with pytest.raises(InputError, match=f"line {line}: .*{cause}"):
        read(LAYOUTS[layout].replace("100", cell), **needs(layout))


@pytest.mark.parametrize("copies", [0, 2])
@pytest.mark.parametrize("layout", [layout for layout in LAYOUTS if layout != "table"])
def test_a_lost_or_repeated_item_is_refused(read, layout, copies):
    rows = LAYOUTS[layout].splitlines(keepends=True)
    with pytest.raises(InputError, match=rf"line \d: .* 3 items.* {2 + copies}"):
        read("".join(row * copies if "100" in row else row for row in rows))


@pytest.mark.parametrize(
    ("cells", "profit"),
    [
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1.234", "2.5"], [1.234, 2.5]),
        (["1\xa0234,5", "1.234,5"], [1234.5, 1234.5]),
        (["1e3", "12.0"], [1000, 12]),
        (["9000000000000000001", "9.000000000000000003e18"], [9 * 10**18 + 1, 9 * 10**18 + 3]),
    ],
)
def test_one_clear_cell_settles_the_marks(read, cells, profit):
    assert read("profit;weight\n{};1\n{};1\n".format(*cells), capacity=1)[0] == profit


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("profit;weight\n7;1\n1,234;2\n", "line 3: .* '1,234' .*ambiguous"),
        ("profit;weight\n7;1\n1.234;2\n", "line 3: .* '1.234' .*ambiguous"),
        ('profit,weight\n7,"1,234"\n', "line 2: .* '1,234' .*ambiguous"),
        ("2 5\n7 1\n1,234 2\n", "line 3: .* '1,234' .*ambiguous"),
        ("profit;weight\n7.5;1\n1,5;2\n", "line 3: .* line 2 .*decimal mark"),
        ("profit;weight\n7.5;1\n1 5;2\n", "line 3: .* '1 5'"),
        ("profit,weight\n7,5,1\n", "line 2: .*too many"),
        ("profit,value,weight\n1,2,3\n", "line 1: 'profit' and 'value'"),
        ("id,profit\n1,9\n2,8\n3,7\n", "no line names both"),
        ("profit,weight\n", "line 1: there are no items"),
        ('name,profit,weight\na,1,1\n"b,2,2\nc,3,3\n', "line 3: a quotation mark"),
        ("name,profit,weight\na,1,1\nb,2,2\nTotal,4,4\n", "line 4: .* total"),
        ("2\t5\n35\t1\n1.500\t2\n", "line 3: .* '1.500' .*ambiguous"),
        ("profit,weight\n1,2\n#N/A,#N/A\n", "line 3: .* '#N/A'"),
        ("id,gain,size\n1,2,3\n", "line 1: .* header"),
        ("3 5\n1 1\n2 2\n3 3\n0 1 1 0\n", "line 5: .* 4 .* 3 items"),
        ("1000000000000 5\n1 1\n", "line 1: .* the limit is 20,000,000"),
        ("a\nn 1\nn 1\nc 5\n1,1,1\n", "line 2: .* 1 items"),
        ("0 5\n", "line 1: .* is 0"),
        ("2.5 5\n1 1\n1 1\n", "line 1: .* not a whole number"),
        ("Dear reader,\nhello.\n", "line 1: no known layout"),
        (" \n\n", "empty"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
)
def test_nothing_is_guessed(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, capacity=5)


@pytest.mark.parametrize(
    "text",
    [
        "# weight profit\n2.0e+00 1.0e+00\n4.0e+00 3.0e+00\n",
        "#,Profit ($),Weight [kg]\n1,1,2\n# a remark\n2,3,4\n",
        ',profit,weight,note\n0,1,2,"two\nlines"\n1,3,4,6" nail\n',
        "pro\u200bfit,weight\n1,2\n3,4\n",
        'name profit weight\n"big box" 1 2\nbag 3 4\n',
        "\tprofit\tweight\tnote\n\t1\t2\t\nbig box\t3\t4\tsee above\n",
    ],
)
def test_tables_from_other_tools(read, text):
    assert read(text, capacity=5) == ([1, 3], [2, 4], 5)


@pytest.mark.parametrize(
    ("text", "told", "profit"),
    [
        ("n,profit,weight\na,1,2\nb,3,4\nTotal,4,6\n", "line 4: skipped", [1, 3]),
        ("profit,weight\n1,2\n3,4\n4,6\n", "line 4: read as an item", [1, 3, 4]),
        ("2 5\n7 2\n3 4\n1 0\n", "line 4: '1 0' .* solution", [7, 3]),
        ("n,profit,weight\n# a,1,2\nb,3,4\n", "line 2: .* are read as items", [1, 3]),
        ("2 5\n1.125 2\n3 4\n", "line 2: .* with a decimal point", [1.125, 3]),
        ("1 9\n7 2\n", "capacity 5 .* 9", [7]),
        ("1 5\n0.10000000000000000001 2\n", "line 2: .* nearest 64-bit float", [0.1]),
    ],
)
def test_doubtful_readings_are_told(read, text, told, profit):
    with pytest.warns(UserWarning, match=told):
        assert read(text, capacity=5)[0] == profit


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("10 3\n5 4\n6 5\n3 2\n", "pairs"),
        ("10,3\n5,4\n6,5\n3,2\n1,1,0\n", "pairs"),
        ("10\n3\n5 4\n6 5\n3 2\n", "kplib"),
    ],
)
def test_a_capacity_before_the_count_is_read_only_with_a_format(read, text, layout):
    with pytest.raises(InputError, match=f"line 1: .*--format {layout}"):
        read(text)
    with pytest.warns(UserWarning, match="line 1: '10' .* '3'"):
        assert read(text, format=layout) == ([5, 6, 3], [4, 5, 2], 10)


def test_a_capacity_that_equals_the_count_raises_no_doubt(read):
    assert read("2 2\n5 1\n6 2\n") == ([5, 6], [1, 2], 2)


def test_a_table_needs_a_capacity(read):
    with pytest.raises(InputError, match="holds no capacity"):
        read(LAYOUTS["table"])


def test_format_overrules_detection(read):
    assert read(LAYOUTS["jooken"], format="jooken") == EXPECTED
    with pytest.raises(InputError, match=r"line 2: .*too many"):
        read(LAYOUTS["jooken"], format="kplib")
    with pytest.raises(InputError, match="Did you mean 'jooken'"):
        read(LAYOUTS["jooken"], format="joken")


def test_one_of_many_instances_must_be_chosen(read):
    assert read(MANY, instance=1) == read(MANY, instance="frst") == ([7], [5], 5)
    assert read(MANY, instance="2") == read(MANY, instance="second") == ([1, 3], [2, 4], 9)
    for instance in (None, 0, 3, -1, True, "first"):
        with pytest.raises(InputError, match=r"1 to 2.* 'frst', 'second'"):
            read(MANY, instance=instance)


@pytest.fixture
def burkardt(tmp_path):
    parts = {"c": " 50", "p": "60\r\n100\r\n120,5", "w": " 10\n 20\n 30\n", "s": "0 1 1\n"}
    for part, text in parts.items():
        (tmp_path / f"set_{part}.txt").write_bytes(text.encode())
    return parts


@pytest.mark.parametrize("part", "cpws")
def test_any_of_burkardts_files_gives_the_instance(read, burkardt, part):
    assert read(burkardt[part], f"set_{part}.txt") == EXPECTED


def test_burkardts_files_may_be_compressed(read, burkardt, tmp_path):
    for part, text in burkardt.items():
        (tmp_path / f"set_{part}.txt.gz").write_bytes(gzip.compress(text.encode()))
    assert read(gzip.compress(b"50"), "set_c.txt.gz") == EXPECTED


def test_burkardts_files_must_fit_together(read, burkardt):
    with pytest.raises(InputError, match=r"set_w.txt, line 2: .* 2 values, but .* 3 profits"):
        read("10\n20\n", "set_w.txt")
    with pytest.raises(InputError, match=r"other_w\.txt, which does not exist"):
        read(burkardt["p"].replace(",", "."), "other_p.txt")
    assert read(LAYOUTS["kplib"], "alone_c.txt") == EXPECTED


def test_files_past_the_limits_are_refused(read, tmp_path, monkeypatch):
    with (tmp_path / "sparse").open("wb") as stream:
        stream.truncate(loading.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="400,000,000"):
        read_knapsack(tmp_path / "sparse")
    monkeypatch.setattr(loading, "MAX_LINES", 3)
    with pytest.raises(InputError, match=r"4 lines.* 3"):
        read(LAYOUTS["pairs"])


def test_a_fault_deep_in_a_long_file_has_the_right_line(read):
    rows = ["2000 5", "", *["1 1"] * 2000]
    for fault in ("1", "1 x"):
        with pytest.raises(InputError, match="line 1778: "):
            read("\n".join([*rows[:1777], fault, *rows[1778:]]))


@pytest.mark.slow
@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(list(LAYOUTS.values())), st.data())
def test_damage_never_crashes_a_reader(tmp_path_factory, text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        patch = data.draw(st.text('019.,;"#\n\t -en²', max_size=3))
        text = text[:start] + patch + text[start + data.draw(st.integers(0, 9)) :]
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(text.encode())
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            assert read_knapsack(path, capacity=5).n <= text.count("\n")
        except InputError as error:
            assert str(error).startswith(str(path))


def test_the_adversary_travels_without_its_files(burkardt, tmp_path):
    shipped = pickle.dumps(KnapsackFile(tmp_path / "set_c.txt", alpha=1))
    for file in tmp_path.iterdir():
        file.unlink()
    tally = Simulator(pickle.loads(shipped), read_all, 3, root_key(0), 2).simulate(0, 3)
    assert (tally.trials, tally.errors) == (3, 0)


@pytest.mark.parametrize(("part", "text"), [("c", "51"), ("p", "60 100 1"), ("w", "10 20 29")])
def test_the_fingerprint_covers_sibling_files(burkardt, tmp_path, part, text):
    before = KnapsackFile(tmp_path / "set_s.txt").fingerprint()
    assert before == KnapsackFile(tmp_path / "set_p.txt").fingerprint()
    (tmp_path / f"set_{part}.txt").write_text(text)
    assert before != KnapsackFile(tmp_path / "set_s.txt").fingerprint()
