"""GraphML and GEXF, which both list <node id> and <edge source target>.

NetworkX's readers are not used, because they expand entities and read only a file's first graph.
"""

import re
from xml.parsers import expat

import numpy as np

from lcasim.files.lines import Lines
from lcasim.files.messages import quoted
from lcasim.graphs.readers.listing import EdgeListing
from lcasim.graphs.readers.names import labels_of
from lcasim.model.errors import InputError

OPENING = re.compile(r"\s*+<(\?xml|!--|!DOCTYPE|graphml|gexf)")
#: The root element begins within this many characters of the start of its line.
_ROOT_WITHIN = 500
#: How deep <graph> lies under the root, and GEXF's <nodes> and <edges> under that.
_GRAPH_DEPTH = 2
_LIST_DEPTH = 3


def marked_layout(lines: Lines) -> str:
    """The layout of an XML file. One reader takes both, so this only names it for the user."""
    is_gexf = any("<gexf" in text[:_ROOT_WITHIN] for text in lines.head.texts)
    return "gexf" if is_gexf else "graphml"


def read_xml(lines: Lines) -> EdgeListing:
    reader = _XmlGraphReader(lines.skip_title(lines.find(OPENING) or 0))
    reader.parse()
    return reader.listing()


class _XmlGraphReader:
    """Collects the nodes and the edges as the XML parser meets them."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self._parser = expat.ParserCreate()
        self._depth = 0
        self._position_of: dict[str, int] = {}
        #: The source and the target of each edge in turn. An edge may come before its nodes.
        self._ends: list[str] = []
        self._row_of_edge: list[int] = []
        self._extras: list[str] = []
        #: The numbers of "nodes" and "edges" that the file states. It is empty until <graph>.
        self._stated_counts: dict[str, str | None] = {}

    def parse(self) -> None:
        self._parser.StartElementHandler = self._open_element
        self._parser.EndElementHandler = self._close_element
        self._parser.EntityDeclHandler = self._refuse_entity
        try:
            self._parser.Parse("\n".join(self._lines.texts).lstrip(), True)
        except expat.ExpatError as error:
            raise self._error(f"bad XML: {expat.ErrorString(error.code)}") from None

    def _open_element(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if tag == "node":
            node = self._required(attributes, "id", tag)
            self._position_of.setdefault(node, len(self._position_of))
        elif tag == "edge":
            self._ends.append(self._required(attributes, "source", tag))
            self._ends.append(self._required(attributes, "target", tag))
            self._row_of_edge.append(self._parser.CurrentLineNumber - 1)
        elif tag in ("data", "attvalue"):
            self._note_extra("the attributes")
        elif tag in ("nodes", "edges") and self._depth == _LIST_DEPTH:
            self._stated_counts[tag] = attributes.get("count")
        elif tag == "graph" and self._depth == _GRAPH_DEPTH:
            self._open_graph(attributes)
        elif tag == "hyperedge":
            raise self._error("a hyperedge or a second graph begins here, and lcasim reads neither")

    def _open_graph(self, attributes: dict[str, str]) -> None:
        if self._stated_counts:
            raise self._error("a hyperedge or a second graph begins here, and lcasim reads neither")
        self._stated_counts["nodes"] = attributes.get("parse.nodes")
        self._stated_counts["edges"] = attributes.get("parse.edges")
        if "directed" in attributes.values():
            self._note_extra("the directions of the edges")

    def _close_element(self, tag: str) -> None:
        self._depth -= 1

    def _refuse_entity(self, *declaration: object) -> None:
        raise self._error("the file declares an XML entity, and lcasim does not expand those")

    def _required(self, attributes: dict[str, str], key: str, tag: str) -> str:
        if key not in attributes:
            raise self._error(f"this <{tag}> has no {key!r}")
        return attributes[key]

    def _note_extra(self, extra: str) -> None:
        if extra not in self._extras:
            self._extras.append(extra)

    def _error(self, cause: str) -> InputError:
        row = min(self._parser.CurrentLineNumber, len(self._lines)) - 1
        return self._lines.error(row, cause)

    def listing(self) -> EdgeListing:
        path = self._lines.path
        if not self._position_of or not self._stated_counts:
            raise InputError(f"{path}: this XML holds no <graph> with a <node>")
        found_counts = {"nodes": len(self._position_of), "edges": len(self._row_of_edge)}
        for key, found in found_counts.items():
            stated = self._stated_counts.get(key)
            if stated is not None and stated != str(found):
                raise InputError(f"{path}: it gives {stated!r} {key}, but lists {found:,}")

        ends = np.fromiter((self._position_of.get(end, -1) for end in self._ends), np.int64)
        is_undeclared = ends < 0
        if is_undeclared.any():
            index = int(is_undeclared.argmax())
            cause = f"no <node> has the id {quoted(self._ends[index])}"
            raise self._lines.error(self._row_of_edge[index // 2], cause)
        return EdgeListing(labels_of(self._position_of), ends[::2], ends[1::2], self._extras)
