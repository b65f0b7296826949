"""GML, through NetworkX."""

import re
from itertools import islice

import numpy as np

from lcasim.files.lines import HEAD, Lines, is_comment
from lcasim.graphs.readers.listing import Listing
from lcasim.graphs.readers.names import labels_of
from lcasim.model.errors import InputError

MAX_GML_CHARACTERS = 50_000_000  # NetworkX's parser is slow, and holds a dict for every edge
# Strings and comments are matched only to be passed over.
_TOKEN = re.compile(
    r'"[^"\n]*"|#.*|(?P<opening>\bgraph(?:\s|#.*)*+\[)(?=(?:\s|#.*)*+(?:\]|\w+[\s\["#-]))'
)
_PREAMBLE = re.compile(r"\s*(Creator|Version)\b")


def _opening(text: str) -> re.Match[str] | None:
    return next((token for token in _TOKEN.finditer(text) if token["opening"]), None)


def matches(lines: Lines) -> bool:
    top = islice((text for text in lines.texts if not is_comment(text)), 10 * HEAD)
    return bool(_opening("\n".join(top)))


def read_gml(lines: Lines) -> Listing:
    import networkx as nx

    text = _graph_text(lines)
    try:
        graph = nx.parse_gml(text, label="id")
    except nx.NetworkXError as error:
        raise _placed(lines, text, str(error)) from None
    except (AttributeError, IndexError, RecursionError, TypeError, ValueError):
        raise InputError(
            f"{lines.path}: bad GML. Expected 'node [ id 1 ]' and 'edge [ source 1 target 2 ]' "
            "inside 'graph [ ]', and every quotation mark closed"
        ) from None
    if not len(graph):
        raise InputError(f"{lines.path}: the graph has no nodes")
    place = {node: position for position, node in enumerate(graph)}
    ends = np.fromiter((place[end] for edge in graph.edges() for end in edge), np.int64)
    extras = ["the directions of the edges"] * graph.is_directed()
    extras += ["the edge attributes"] * any(data for *_, data in graph.edges(data=True))
    names = {str(data["label"]): None for _, data in graph.nodes(data=True) if "label" in data}
    labels = labels_of(names) if len(names) == len(graph) else list(graph)
    return Listing(labels, ends[::2], ends[1::2], extras, sum(map(is_comment, lines.texts)))


def _graph_text(lines: Lines) -> str:
    """The text from "graph [" on, with every line at its own number."""
    if (size := sum(map(len, lines.texts))) > MAX_GML_CHARACTERS:
        raise InputError(
            f"{lines.path}: it has {size:,} characters, and the limit for GML is "
            f"{MAX_GML_CHARACTERS:,}. Save the graph as an edge list"
        )
    texts = np.full(lines.numbers[-1], "", dtype=object)
    texts[lines.numbers - 1] = np.array(lines.texts, dtype=object)
    text = "\n".join(texts)
    if not (opening := _opening(text)):
        raise InputError(f"{lines.path}: no line holds 'graph ['")
    above = text.count("\n", 0, opening.start())
    title = lines[: int(np.searchsorted(lines.numbers, above, side="right"))]
    title = title.where(not _PREAMBLE.match(line) for line in title.texts)
    title.below(len(title))
    # NetworkX refuses a repeated edge unless the graph is marked so.
    return "\n" * above + opening[0] + " multigraph 1 " + text[opening.end() :]


def _placed(lines: Lines, text: str, message: str) -> InputError:
    """NetworkX's message, with the line that it points to."""
    message, line = message.partition("\n")[0][:200], None
    if spot := re.search(r" at \((\d+), \d+\)", message):
        message, line = message[: spot.start()], min(int(spot[1]), int(lines.numbers[-1]))
    elif nth := re.match(r"(node|edge) #(\d+)", message):
        starts = [match.start() for match in re.finditer(rf"\b{nth[1]}\s*\[", text)]
        if int(nth[2]) < len(starts):
            line = text.count("\n", 0, starts[int(nth[2])]) + 1
    return InputError(f"{lines.path}{f', line {line}' if line else ''}: bad GML: {message}")
