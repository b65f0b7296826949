"""What `lcasim inspect` says of a graph file."""

from collections.abc import Iterator

from lcasim.files.lines import Lines, quoted
from lcasim.files.summary import Summary
from lcasim.graphs.readers import listing_of
from lcasim.model.errors import InputError

_NAMES_SHOWN = 8


def summarize(lines: Lines, layout: str, capacity: float | None) -> Iterator[Summary]:
    if capacity is not None:
        raise InputError(
            f"{lines.path}: --capacity is for a knapsack, and this reads as a graph ({layout}). "
            "A table of items needs a header with a profit (or value) and a weight column."
        )
    listing = listing_of(lines, layout)
    graph, degrees = listing.graph, listing.graph.degrees()
    facts = {
        "n": graph.n,
        "edges": graph.edges,
        "isolated": int((degrees == 0).sum()),
        "max_degree": int(degrees.max()),
        "mean_degree": 2 * graph.edges / graph.n,
    }
    names = [repr(x) if isinstance(x, str) else str(x) for x in graph.labels[:_NAMES_SHOWN]]
    rows = {
        "vertices": f"{graph.n}, of which {facts['isolated']} are isolated",
        "names": ", ".join(names) + ", ..." * (graph.n > _NAMES_SHOWN),
        "edges": str(graph.edges),
        "degree": f"mean {facts['mean_degree']:.2f}, greatest {facts['max_degree']}",
    }
    skipped = [f"the header {quoted(listing.header)}"] if listing.header else []
    if comments := listing.comments:
        skipped.append(f"{comments:,} comment line(s)")
    yield Summary(facts, rows | ({"skipped": " and ".join(skipped)} if skipped else {}))
