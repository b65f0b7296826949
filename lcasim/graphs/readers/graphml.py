"""GraphML and GEXF, which both list <node id> and <edge source target>.

NetworkX's readers are not used, because they expand entities and read only a file's first graph.
"""

import re
from xml.parsers import expat

import numpy as np

from lcasim.files.lines import Lines
from lcasim.files.messages import quoted, warn
from lcasim.graphs.readers.listing import EdgeListing
from lcasim.graphs.readers.names import labels_of
from lcasim.model.errors import InputError

OPENING = re.compile(r"\s*+<(\?xml|!--|!DOCTYPE|graphml|gexf)")
#: The root element begins within this many characters of the start of its line.
_ROOT_WITHIN = 500
#: How deep <graph> lies under the root, and GEXF's <nodes> and <edges> under that.
_GRAPH_DEPTH = 2
_LIST_DEPTH = 3
#: The parser keeps every open element in memory. Graphs within graphs come nowhere near this.
_MAX_DEPTH = 10_000
#: The parser takes its input in pieces, and scans an unfinished tag again for each. So the time
#: for one tag grows with the square of its length.
_PIECE_BYTES = 2**20
_MAX_TAG_BYTES = 20_000_000
#: With these attributes, GEXF says when an edge exists.
_TIME_ATTRIBUTES = frozenset(["start", "end", "startopen", "endopen", "timestamp", "timestamps"])
_TIMES = "the times at which nodes and edges exist"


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
        self._parser = expat.ParserCreate(encoding="utf-8")  # whatever the file declares
        self._depth = 0
        self._position_of: dict[str, int] = {}
        #: The source and the target of each edge in turn. An edge may come before its nodes.
        self._ends: list[str] = []
        self._row_of_edge: list[int] = []
        self._extras: list[str] = []
        #: One entry for each <graph> that is open, since a node may hold a graph of its own.
        self._is_directed_by_default = [False]
        self._has_repeated_node = False
        #: The numbers of "nodes" and "edges" that the file states. It is empty until <graph>.
        self._stated_counts: dict[str, str | None] = {}

    def parse(self) -> None:
        self._parser.StartElementHandler = self._open_element
        self._parser.EndElementHandler = self._close_element
        self._parser.EntityDeclHandler = self._refuse_entity
        data = "\n".join(self._lines.texts).lstrip().encode()
        try:
            for start in range(0, len(data), _PIECE_BYTES):
                if start - self._parser.CurrentByteIndex > _MAX_TAG_BYTES:
                    raise self._error(
                        f"a tag or a comment is longer than the limit of {_MAX_TAG_BYTES:,} bytes"
                    )
                self._parser.Parse(data[start : start + _PIECE_BYTES], False)
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise self._error(f"bad XML: {expat.ErrorString(error.code)}") from None

    def _open_element(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise self._error(f"the elements are nested more than {_MAX_DEPTH:,} deep")
        if tag == "node":
            self._add_node(attributes)
        elif tag == "edge":
            self._add_edge(attributes)
        elif tag in ("spell", "slice"):
            self._note_extra(_TIMES)
        elif tag in ("data", "attvalue"):
            self._note_extra("the attributes")
        elif tag in ("nodes", "edges") and self._depth == _LIST_DEPTH:
            self._stated_counts[tag] = attributes.get("count")
        elif tag == "graph":
            self._open_graph(attributes)
        elif tag == "hyperedge":
            raise self._error("a hyperedge begins here, and lcasim reads only edges")

    def _open_graph(self, attributes: dict[str, str]) -> None:
        if self._depth == _GRAPH_DEPTH:
            if self._stated_counts:
                raise self._error("a second graph begins here, and lcasim reads only one")
            self._stated_counts["nodes"] = attributes.get("parse.nodes")
            self._stated_counts["edges"] = attributes.get("parse.edges")
        # The first attribute is GraphML's, and the second is GEXF's.
        default = attributes.get("edgedefault") or attributes.get("defaultedgetype")
        if default is None:
            self._is_directed_by_default.append(self._is_directed_by_default[-1])
        else:
            self._is_directed_by_default.append(default.strip().lower() == "directed")

    def _add_node(self, attributes: dict[str, str]) -> None:
        node = self._required(attributes, "id", "node")
        if node not in self._position_of:
            self._position_of[node] = len(self._position_of)
        elif not self._has_repeated_node:
            self._has_repeated_node = True
            warn(
                f"{self._lines.place(self._current_row())}: the node {quoted(node)} is declared "
                "again. Nodes with the same id are read as one vertex."
            )

    def _add_edge(self, attributes: dict[str, str]) -> None:
        self._ends.append(self._required(attributes, "source", "edge"))
        self._ends.append(self._required(attributes, "target", "edge"))
        self._row_of_edge.append(self._current_row())
        if self._is_directed(attributes):
            self._note_extra("the directions of the edges")
        # Gephi gives the edges of an unweighted graph the weight 1.
        if attributes.get("weight", "1") not in ("1", "1.0"):
            self._note_extra("the edge weights")
        if not _TIME_ATTRIBUTES.isdisjoint(attributes):
            self._note_extra(_TIMES)

    def _is_directed(self, edge: dict[str, str]) -> bool:
        if "directed" in edge:  # GraphML
            return edge["directed"].strip().lower() in ("true", "1")
        # GEXF's "mutual" edge goes both ways, as an undirected one does.
        edge_type = edge.get("type", "").strip().lower()
        if edge_type in ("directed", "undirected", "mutual"):
            return edge_type == "directed"
        return self._is_directed_by_default[-1]

    def _close_element(self, tag: str) -> None:
        self._depth -= 1
        if tag == "graph":
            self._is_directed_by_default.pop()

    def _refuse_entity(self, *declaration: object) -> None:
        raise self._error("the file declares an XML entity, and lcasim does not expand those")

    def _required(self, attributes: dict[str, str], key: str, tag: str) -> str:
        if key not in attributes:
            raise self._error(f"this <{tag}> has no {key!r}")
        return attributes[key]

    def _note_extra(self, extra: str) -> None:
        if extra not in self._extras:
            self._extras.append(extra)

    def _current_row(self) -> int:
        return min(self._parser.CurrentLineNumber, len(self._lines.texts)) - 1

    def _error(self, cause: str) -> InputError:
        return self._lines.error(self._current_row(), cause)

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
