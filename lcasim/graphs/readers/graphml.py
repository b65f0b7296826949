"""GraphML and GEXF, which both list <node id> and <edge source target>.

NetworkX's readers are not used: they expand entities, and read only a file's first graph.
"""

import re
from xml.parsers import expat

import numpy as np

from lcasim.files.lines import Lines, quoted
from lcasim.graphs.readers.listing import Listing
from lcasim.graphs.readers.names import labels_of
from lcasim.model.errors import InputError

OPENING = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|graphml|gexf)")


def read_xml(lines: Lines) -> Listing:
    lines = lines.below(lines.first(OPENING) or 0)
    parser = expat.ParserCreate()
    position: dict[str, int] = {}
    ends: list[str] = []
    edge_rows: list[int] = []
    extras: dict[str, None] = {}
    path: list[str] = []
    stated: dict[str, str | None] = {}

    def refusal(cause: str) -> InputError:
        return lines.error(min(parser.CurrentLineNumber, len(lines)) - 1, cause)

    def open_element(tag: str, attributes: dict[str, str]) -> None:
        path.append(tag)
        try:
            if tag == "node":
                position.setdefault(attributes["id"], len(position))
            elif tag == "edge":
                ends.extend((attributes["source"], attributes["target"]))
                edge_rows.append(parser.CurrentLineNumber - 1)
            elif tag in ("data", "attvalue"):
                extras["the attributes"] = None
            elif tag in ("nodes", "edges") and len(path) == 3:
                stated[tag] = attributes.get("count")
            elif tag == "hyperedge" or (tag == "graph" and len(path) == 2 and stated):
                raise refusal("a hyperedge or a second graph begins here, and lcasim reads neither")
            elif tag == "graph" and len(path) == 2:
                stated.update({key: attributes.get(f"parse.{key}") for key in ("nodes", "edges")})
                if "directed" in attributes.values():
                    extras["the directions of the edges"] = None
        except KeyError as missing:
            raise refusal(f"this <{tag}> has no {missing}") from None

    def declare_entity(*_: object) -> None:
        raise refusal("the file declares an XML entity, and lcasim does not expand those")

    parser.StartElementHandler, parser.EndElementHandler = open_element, lambda _: path.pop()
    parser.EntityDeclHandler = declare_entity
    try:
        parser.Parse("\n".join(lines.texts).lstrip(), True)
    except expat.ExpatError as error:
        raise refusal(f"bad XML: {expat.ErrorString(error.code)}") from None
    if not position or not stated:
        raise InputError(f"{lines.path}: this XML holds no <graph> with a <node>")
    for key, found in (("nodes", len(position)), ("edges", len(edge_rows))):
        if stated.get(key) not in (None, str(found)):
            raise InputError(f"{lines.path}: it gives {stated[key]!r} {key}, but lists {found:,}")
    places = np.fromiter((position.get(end, -1) for end in ends), np.int64)
    for k in np.flatnonzero(places < 0)[:1]:
        raise lines.error(edge_rows[k // 2], f"no <node> has the id {quoted(ends[k])}")
    return Listing(labels_of(position), places[::2], places[1::2], list(extras))
