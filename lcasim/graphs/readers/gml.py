"""GML, which NetworkX parses."""

import re
from itertools import islice
from os import PathLike
from typing import Any

import numpy as np

from lcasim.files.lines import Lines, clipped, is_comment
from lcasim.graphs.readers.listing import EdgeListing
from lcasim.graphs.readers.names import labels_of
from lcasim.model.errors import InputError

#: NetworkX's parser is slow, and holds a dictionary for every edge.
MAX_CHARACTERS = 50_000_000
#: "graph [" is looked for in this many lines, apart from comments.
_LINES_SEARCHED = 2000
_LONGEST_MESSAGE = 200

_SPACES_AND_COMMENTS = r"(?:\s++|#.*)*+"
#: "graph [" before a key, "]" or the end. Strings and comments are matched only to be passed over.
_OPENING_OR_TEXT = re.compile(
    r'"[^"\n]*"|#.*|'
    rf"(?P<opening>\bgraph{_SPACES_AND_COMMENTS}\[)"
    rf'(?={_SPACES_AND_COMMENTS}(?:\]|\Z|\w++[\s\["#-]))'
)
#: These keys may stand above "graph [", and are no title.
_PREAMBLE = re.compile(r"\s*(Creator|Version)\b")


def _find_opening(text: str) -> re.Match[str] | None:
    for match in _OPENING_OR_TEXT.finditer(text):
        if match["opening"]:
            return match
    return None


def matches(lines: Lines) -> bool:
    texts = (text for text in map(clipped, lines.texts) if not is_comment(text))
    top = "\n".join(islice(texts, _LINES_SEARCHED))
    # The first test is far quicker, and rules out most files.
    return "graph" in top and bool(_find_opening(top))


def require_within_limit(path: str | PathLike[str], character_count: int) -> None:
    if character_count > MAX_CHARACTERS:
        raise InputError(
            f"{path}: it has {character_count:,} characters, and the limit for GML is "
            f"{MAX_CHARACTERS:,}. Save the graph as an edge list"
        )


def read_gml(lines: Lines) -> EdgeListing:
    graph = _parse(lines)
    if len(graph) == 0:
        raise InputError(f"{lines.path}: the graph has no nodes")
    position_of = {node: position for position, node in enumerate(graph)}
    ends = np.fromiter((position_of[end] for edge in graph.edges() for end in edge), np.int64)
    extras = []
    if graph.is_directed():
        extras.append("the directions of the edges")
    if any(attributes for _, _, attributes in graph.edges(data=True)):
        extras.append("the edge attributes")
    return EdgeListing(
        labels=_labels(graph),
        u=ends[::2],
        v=ends[1::2],
        extras=extras,
        comment_count=sum(map(is_comment, lines.texts)),
    )


def _labels(graph: Any) -> list[Any]:
    """The nodes' labels if each node has one of its own, and otherwise their ids."""
    names = [str(data["label"]) for _, data in graph.nodes(data=True) if "label" in data]
    if len(set(names)) == len(graph):
        return labels_of(names)
    return list(graph)


def _parse(lines: Lines) -> Any:
    """The NetworkX graph in the file."""
    import networkx as nx  # which takes long to import, and no other reader needs

    text = _text_for_networkx(lines)
    try:
        return nx.parse_gml(text, label="id")
    except nx.NetworkXError as error:
        raise _error_with_line(lines, text, str(error)) from None
    except (AttributeError, IndexError, RecursionError, TypeError, ValueError):
        raise InputError(
            f"{lines.path}: bad GML. Expected 'node [ id 1 ]' and 'edge [ source 1 target 2 ]' "
            "inside 'graph [ ]', and every quotation mark closed"
        ) from None


def _text_for_networkx(lines: Lines) -> str:
    """The text from "graph [" on. Every line keeps its number, for NetworkX's messages."""
    require_within_limit(lines.path, sum(map(len, lines.texts)))
    every_line = [""] * int(lines.numbers[-1])
    for number, line in zip(lines.numbers.tolist(), lines.texts, strict=True):
        every_line[number - 1] = line.lstrip()
    text = "\n".join(every_line)

    opening = _find_opening(text)
    if opening is None:
        raise InputError(f"{lines.path}: no line holds 'graph ['")
    lines_above = text.count("\n", 0, opening.start())
    above = lines.before(lines_above + 1)
    above.where(not _PREAMBLE.match(line) for line in above.texts).warn_as_title()
    # NetworkX refuses a repeated edge unless the graph is marked as a multigraph.
    return "\n" * lines_above + opening[0] + " multigraph 1 " + text[opening.end() :]


def _error_with_line(lines: Lines, text: str, message: str) -> InputError:
    """NetworkX's message ends in "at (line, column)", or begins with "node #3" or "edge #3"."""
    message = message.partition("\n")[0][:_LONGEST_MESSAGE]
    place = str(lines.path)
    if position := re.search(r" at \((?P<line>\d+), \d+\)", message):
        message = message[: position.start()]
        number = min(int(position["line"]), int(lines.numbers[-1]))
        place += f", line {number}"
    elif element := re.match(r"(?P<key>node|edge) #(?P<index>\d+)", message):
        starts = [match.start() for match in re.finditer(rf"\b{element['key']}\s*\[", text)]
        index = int(element["index"])
        if index < len(starts):
            number = text.count("\n", 0, starts[index]) + 1
            place += f", line {number}"
    return InputError(f"{place}: bad GML: {message}")
