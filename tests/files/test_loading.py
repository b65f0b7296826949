"""Compressed files are read whole or refused, and so are files that pass a limit."""

import bz2
import gzip
import lzma
import random
from functools import partial

import pytest

from lcasim import InputError, read_graph, read_knapsack
from lcasim.files import cells, compression, lines, loading
from lcasim.graphs.readers import gml, graphml

COMPRESSORS = {"gzip": partial(gzip.compress, mtime=0), "bzip2": bz2.compress, "xz": lzma.compress}


@pytest.fixture(params=COMPRESSORS)
def compress(request):
    return COMPRESSORS[request.param]


def path_edges(start, stop):
    return "".join(f"{v} {v + 1}\n" for v in range(start, stop)).encode()


@pytest.mark.parametrize("padding", [0, 4, 40_000])
def test_every_stream_is_read(graph_in, compress, padding):
    text = path_edges(0, 100)
    # The streams divide a line, and one of them is empty.
    parts = [text[:251], b"", text[251:]]
    graph = graph_in(b"".join(compress(part) + bytes(padding) for part in parts))
    assert graph.edges == {(v, v + 1) for v in range(100)}
    assert graph.warnings == []


@pytest.mark.parametrize(("block", "piece"), [(1, 1), (7, 1000), (1000, 7), (64, 500)])
def test_the_sizes_of_blocks_and_pieces_change_nothing(compress, monkeypatch, block, piece):
    monkeypatch.setattr(compression, "_BLOCK_BYTES", block)
    monkeypatch.setattr(compression, "_PIECE_BYTES", piece)
    parts = [random.Random(0).randbytes(500), bytes(1000), b"end"]
    pieces = list(compression.unpacked_pieces("file", b"".join(map(compress, parts))))
    assert b"".join(pieces) == b"".join(parts)
    assert max(map(len, pieces)) <= piece


def test_a_later_stream_that_is_cut_or_damaged_never_gives_part_of_the_file(compress):
    first = compress(path_edges(0, 20))
    second = compress(path_edges(20, 40))
    for position in range(len(second)):
        with pytest.raises(InputError, match="damaged"):
            list(compression.unpacked_pieces("file", first + second[: max(1, position)]))
        flipped = bytearray(second)
        flipped[position] ^= 16
        try:
            text = b"".join(compression.unpacked_pieces("file", first + flipped))
        except InputError:
            continue
        assert text == path_edges(0, 40)  # The bit was one that says nothing, as in gzip's time.


@pytest.mark.parametrize("rubbish", [b"\n", b"41 42\n", b"\0\0\0\0x"])
def test_what_follows_the_last_stream_is_refused(graph_in, compress, rubbish):
    with pytest.raises(InputError, match="damaged"):
        graph_in(compress(path_edges(0, 20)) + rubbish)


@pytest.mark.parametrize(
    ("limit", "unit"), [("MAX_FILE_BYTES", b"1 2\n"), ("MAX_LINE_BYTES", b"1 2 ")]
)
def test_unpacking_stops_at_a_limit(cli, write, compress, monkeypatch, limit, unit):
    monkeypatch.setattr(loading, limit, 1000)
    path = write("large", "")
    path.write_bytes(compress(unit * 250))
    assert len(loading.load_text(path)) == 1000
    # The damage at the end is never reached.
    path.write_bytes(compress(unit * 10**4) + compress(b"3 4\n")[:-5])
    result = cli("inspect", path)
    assert result.status == 2
    assert "1,000 bytes" in result.err


@pytest.mark.parametrize("ending", ["\n", "\r"])
def test_the_limit_is_on_each_line(graph_in, monkeypatch, ending):
    monkeypatch.setattr(loading, "MAX_LINE_BYTES", 50)
    monkeypatch.setattr(compression, "_PIECE_BYTES", 10)
    assert len(graph_in(path_edges(0, 100).decode().replace("\n", ending)).edges) == 100


@pytest.mark.parametrize(
    "text",
    [
        "graph [\n" + " " * 2000 + "node [ id 1 ]\n]\n",
        "graph [\n" + "\t" * 99 + "\n" + (" " * 99 + "\n") * 20 + "node [ id 1 ]\n]\n",
        " " * 2000 + "graph [ node [ id 1 ] ]\n",
    ],
    ids=["indented", "blank lines", "at the start"],
)
def test_indentation_counts_towards_the_limit_for_gml(graph_in, monkeypatch, text):
    assert graph_in(text).labels == [1]
    monkeypatch.setattr(gml, "MAX_CHARACTERS", 1000)
    with pytest.raises(InputError, match="GML is 1,000"):
        graph_in(text)
    assert len(graph_in(path_edges(0, 500)).edges) == 500


def test_a_very_long_row_is_refused_with_its_line(graph_in, monkeypatch):
    monkeypatch.setattr(cells, "_MAX_ROW_CHARACTERS", 100)
    with pytest.raises(InputError, match=r"line 301: .* 400 characters"):
        graph_in(path_edges(0, 300) + b"1 2 " * 100)


@pytest.mark.parametrize("layout", ["metis", "adjacency-list"])
def test_a_line_too_long_for_detection_is_still_read_whole(graph_in, monkeypatch, layout):
    monkeypatch.setattr(lines, "_HEAD_LINE_CHARACTERS", 100)
    leaves = range(2, 151)
    hub = " ".join(map(str, leaves))
    if layout == "metis":
        text = f"150 149\n{hub}\n" + "1\n" * 149
    else:
        text = f"1 {hub}\n" + "".join(f"{leaf}\n" for leaf in leaves)
    assert graph_in(text).edges == {(1, leaf) for leaf in leaves}


def test_the_limits_for_xml(graph_in, monkeypatch):
    with pytest.raises(InputError, match="10,000 deep"):
        graph_in("<graphml>" + "<a>" * 10_000)
    monkeypatch.setattr(graphml, "_PIECE_BYTES", 7)
    monkeypatch.setattr(graphml, "_MAX_TAG_BYTES", 200)
    template = '<graphml><graph><desc>{}</desc><node id="é{}"/></graph></graphml>'
    assert graph_in(template.format("text " * 200, "")).labels == ["é"]
    with pytest.raises(InputError, match="200 bytes"):
        graph_in(template.format("", "e" * 1000))


@pytest.mark.parametrize("read", [read_graph, read_knapsack])
def test_running_out_of_memory_is_a_refusal(write, monkeypatch, read):
    def run_out(*arguments):
        raise MemoryError

    monkeypatch.setattr(loading, "decode", run_out)
    with pytest.raises(InputError, match=r"^large: .* memory"):
        read(write("large", "1 2\n"))
