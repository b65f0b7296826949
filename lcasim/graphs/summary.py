"""What `lcasim inspect` says of a graph file."""

from collections.abc import Iterator

from lcasim.files.lines import Lines
from lcasim.files.messages import quoted
from lcasim.files.summary import InstanceSummary
from lcasim.graphs.graph import Graph
from lcasim.graphs.readers import read_listing
from lcasim.graphs.readers.listing import EdgeListing
from lcasim.model.errors import InputError

_NAMES_SHOWN = 8


def summarize(lines: Lines, layout: str, capacity: float | None) -> Iterator[InstanceSummary]:
    if capacity is not None:
        raise InputError(
            f"{lines.path}: --capacity is for a knapsack, and this reads as a graph ({layout}). "
            "A table of items needs a header with a profit (or value) and a weight column."
        )
    listing = read_listing(lines, layout)
    graph = listing.graph
    degrees = graph.degrees()
    facts = {
        "n": graph.n,
        "edges": graph.edges,
        "isolated": int((degrees == 0).sum()),
        "max_degree": int(degrees.max()),
        "mean_degree": 2 * graph.edges / graph.n,
    }
    rows = {
        "vertices": f"{graph.n}, of which {facts['isolated']} are isolated",
        "names": _first_names(graph),
        "edges": str(graph.edges),
        "degree": f"mean {facts['mean_degree']:.2f}, greatest {facts['max_degree']}",
    }
    if skipped := _what_was_skipped(listing):
        rows["skipped"] = skipped
    yield InstanceSummary(facts, rows)


def _first_names(graph: Graph) -> str:
    """Names are quoted and numbers are not, so that the user sees how the ids were read."""
    labels = graph.labels[:_NAMES_SHOWN]
    names = [repr(label) if isinstance(label, str) else str(label) for label in labels]
    if graph.n > _NAMES_SHOWN:
        names.append("...")
    return ", ".join(names)


def _what_was_skipped(listing: EdgeListing) -> str:
    parts = []
    if listing.header:
        parts.append(f"the header {quoted(listing.header)}")
    if listing.comment_count:
        parts.append(f"{listing.comment_count:,} comment line(s)")
    return " and ".join(parts)
