"""Lay charts out as figures, and save them. No window opens, and pyplot's state is untouched."""

import io
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import ceil
from typing import TYPE_CHECKING, Any

from lcasim.record.views import Chart
from lcasim.report.drawing import Styles, draw, figure_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")
MAX_PANELS = 24
_STYLE: Any = {"font.size": 9, "pdf.fonttype": 42, "svg.hashsalt": "lcasim"}
_NO_DATE = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
_PANEL_INCHES = (4.6, 3.1)
_INCHES_PER_LETTER = 0.068
_INCHES_PER_LINE = 0.18


def _import_matplotlib() -> None:
    """Its import fails if MPLBACKEND names a backend that is not installed. A notebook's kernel
    sets that for every command that it starts, and no backend is needed here."""
    if "matplotlib" in sys.modules or "MPLBACKEND" not in os.environ:
        return
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


@contextmanager
def _own_style(settings: Any) -> Iterator[None]:
    _import_matplotlib()
    import matplotlib.style

    with matplotlib.style.context(["default", _STYLE, settings]), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box, which needs no warning of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def render(
    charts: list[Chart],
    title: str,
    styles: Styles,
    formats: tuple[str, ...] = FORMATS,
    settings: dict[str, Any] | None = None,
) -> dict[str, bytes]:
    """One figure with a panel for each chart and one legend, in each format.

    `settings` are Matplotlib's rcParams.
    """
    if len(charts) > MAX_PANELS:
        title = f"{title} (the first {MAX_PANELS} of {len(charts)} settings)"
    with _own_style(settings or {}):
        figure = _lay_out(charts[:MAX_PANELS], title, styles)
        files = {}
        for kind in formats:
            stream = io.BytesIO()
            figure.savefig(stream, format=kind, dpi=170, metadata=_NO_DATE[kind])
            figure.set_layout_engine("none")  # the layout is the slow part, and is now known
            files[kind] = stream.getvalue()
    return files


def _lay_out(charts: list[Chart], title: str, styles: Styles) -> "Figure":
    from matplotlib.figure import Figure

    columns = 2 if len(charts) == 4 else min(3, len(charts))
    rows = ceil(len(charts) / columns)
    width = _PANEL_INCHES[0] * columns + 1.4 * bool(title and columns == 1)
    figure = Figure(layout="constrained")
    entries: dict[str, Any] = {}
    for place, chart in enumerate(charts, 1):
        ax = figure.add_subplot(rows, columns, place)
        draw(chart, ax, styles)
        ax.set_title(figure_text(chart.title, 52), fontsize=9)
        handles, labels = ax.get_legend_handles_labels()
        entries |= zip(labels, handles, strict=True)
    labels = list(entries)[:60]
    longest = max(len(line) for label in labels for line in label.split("\n"))
    across = max(1, min(len(labels), int(width / (0.65 + longest * _INCHES_PER_LETTER))))
    lines = ceil(sum(label.count("\n") + 1 for label in labels) / across)
    sentences = (part for chart in charts for part in re.split(r"(?<=\.) ", chart.caveat))
    caveat = figure_text(" ".join(dict.fromkeys(sentences)), int(width * 17), most_lines=6)
    lines += caveat.count("\n") + bool(caveat)
    figure.legend(
        [entries[label] for label in labels],
        labels,
        loc="outside lower center",
        ncols=across,
        frameon=False,
        fontsize=8.5,
        handlelength=3,
        title=caveat,
        title_fontsize=7.5,
    )
    if title:
        figure.suptitle(figure_text(title, int(width * 11)), fontweight="bold", fontsize=10)
    height = _PANEL_INCHES[1] * rows + _INCHES_PER_LINE * lines + 0.4 * bool(title)
    figure.set_size_inches(width, height)
    return figure
