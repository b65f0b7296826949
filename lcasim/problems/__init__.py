"""The problems that have instance files. Each brings its own readers and its own summary."""

from collections.abc import Iterator
from pathlib import Path

from lcasim.files.lines import Lines
from lcasim.files.summary import Summary
from lcasim.graphs import readers as graph_readers
from lcasim.graphs import summary as graph_summary
from lcasim.knapsack import readers as knapsack_readers
from lcasim.knapsack import summary as knapsack_summary
from lcasim.model.errors import InputError, did_you_mean
from lcasim.problems.file_kind import detect

#: For each problem: the layouts of its files, and what summarises a file in one of them.
PROBLEMS = {
    "knapsack": (list(knapsack_readers.LAYOUTS), knapsack_summary.summarize),
    "graph": (list(graph_readers.LAYOUTS), graph_summary.summarize),
}
KIND_OF = {layout: kind for kind, (layouts, _) in PROBLEMS.items() for layout in layouts}


def summarize(path: Path, layout: str | None, capacity: float | None) -> Iterator[Summary]:
    """A summary of every instance in a file of any problem."""
    if layout is not None and layout not in KIND_OF:
        raise InputError(f"{layout!r} is not a format. {did_you_mean(layout, KIND_OF)}")
    lines = Lines.read(path)
    layout = layout or detect(lines)
    kind = KIND_OF[layout]
    summaries = PROBLEMS[kind][1](lines, layout, capacity)
    del lines  # so that a summary can free them
    for facts, rows in summaries:
        yield Summary(
            {"kind": kind, "format": layout, **facts}, {"layout": f"{layout} ({kind})", **rows}
        )
