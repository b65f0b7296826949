"""The problems that have instance files. Each brings its own readers and its own summary."""

from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from lcasim.files.lines import Lines
from lcasim.files.loading import refusing_if_memory_runs_out
from lcasim.files.summary import InstanceSummary
from lcasim.graphs import readers as graph_readers
from lcasim.graphs import summary as graph_summary
from lcasim.knapsack import readers as knapsack_readers
from lcasim.knapsack import summary as knapsack_summary
from lcasim.model.errors import InputError, did_you_mean
from lcasim.problems.file_kind import detect_layout


class ProblemFiles(NamedTuple):
    layouts: Collection[str]
    #: Takes the lines of a file, their layout, and the capacity that the user gave, if any.
    summarize: Callable[[Lines, str, float | None], Iterator[InstanceSummary]]


PROBLEMS = {
    "knapsack": ProblemFiles(knapsack_readers.READERS, knapsack_summary.summarize),
    "graph": ProblemFiles(graph_readers.READERS, graph_summary.summarize),
}
_KIND_OF_LAYOUT = {layout: kind for kind, files in PROBLEMS.items() for layout in files.layouts}


def summarize(path: Path, layout: str | None, capacity: float | None) -> Iterator[InstanceSummary]:
    """A summary of each instance in a file of any problem."""
    if layout is not None and layout not in _KIND_OF_LAYOUT:
        raise InputError(f"{layout!r} is not a format. {did_you_mean(layout, _KIND_OF_LAYOUT)}")
    with refusing_if_memory_runs_out(path):
        lines = graph_readers.read_lines(path, layout)
        layout = layout or detect_layout(lines)
        kind = _KIND_OF_LAYOUT[layout]
        summaries = PROBLEMS[kind].summarize(lines, layout, capacity)
        del lines  # This lets the summary free their memory once it has read them.
        for summary in summaries:
            yield InstanceSummary(
                facts={"kind": kind, "format": layout, **summary.facts},
                rows={"layout": f"{layout} ({kind})", **summary.rows},
            )
