"""Arrange a figure's panels in a grid, with one title above them and one legend below."""

from math import ceil

from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from lcasim.report.drawing import draw_panel
from lcasim.report.escaping import figure_text, split_into_sentences
from lcasim.report.panels import FigureContent, PanelContent

_MOST_COLUMNS = 3
_MOST_LEGEND_ENTRIES = 60
_MOST_CAVEAT_LINES = 6
# Sizes in inches.
_PANEL_WIDTH = 4.6
_LONE_PANEL_WIDTH = 6.0  # A lone panel is wider, to leave room for the title.
_PANEL_HEIGHT = 3.1
_TITLE_HEIGHT = 0.4
_LEGEND_LINE_HEIGHT = 0.18
_LEGEND_KEY_WIDTH = 0.65
_LEGEND_LETTER_WIDTH = 0.068
# Text is wrapped by counting letters.
_LETTERS_IN_PANEL_TITLE = 52
_TITLE_LETTERS_PER_INCH = 11
_CAVEAT_LETTERS_PER_INCH = 17


def lay_out(content: FigureContent, dots_per_inch: int) -> Figure:
    panels = content.panels
    columns = 2 if len(panels) == 4 else min(_MOST_COLUMNS, len(panels))
    rows = ceil(len(panels) / columns)
    width = _LONE_PANEL_WIDTH if columns == 1 else _PANEL_WIDTH * columns

    figure = Figure(dpi=dots_per_inch)
    FigureCanvasAgg(figure)  # With a canvas, text is measured once for the layout and the PNG.
    grid = figure.add_gridspec(rows, columns)
    legend_entries: dict[str, Artist] = {}
    for position, panel in enumerate(panels):
        ax = figure.add_subplot(grid[position])
        draw_panel(panel, ax, content.styles)
        # Given a height, Matplotlib does not measure the whole panel again to find one.
        ax.set_title(figure_text(panel.chart.title, _LETTERS_IN_PANEL_TITLE), fontsize=9, y=1)
        handles, labels = ax.get_legend_handles_labels()
        legend_entries.update(zip(labels, handles, strict=True))

    legend_height = _add_legend(figure, legend_entries, _caveat(panels, width), width)
    title = figure_text(content.title, int(width * _TITLE_LETTERS_PER_INCH))
    figure.suptitle(title, fontsize=11)
    _keep_to_one_font(figure)
    figure.set_size_inches(width, _TITLE_HEIGHT + _PANEL_HEIGHT * rows + legend_height)
    # A figure that keeps a layout engine is drawn an extra time whenever it is saved.
    ConstrainedLayoutEngine().execute(figure)
    return figure


def _keep_to_one_font(figure: Figure) -> None:
    """Each font that a PDF embeds costs about as much as drawing the whole figure once.

    So no text is bold. Matplotlib 3.11 and later would also embed the font a second time for a
    ligature, such as the "fl" of "floor".
    """
    for text in figure.findobj(Text):
        if hasattr(text, "set_fontfeatures"):
            text.set_fontfeatures(["-liga"])


def _caveat(panels: list[PanelContent], width: float) -> str:
    """What a reader must know about the panels, with no sentence twice."""
    all_sentences = [
        sentence for panel in panels for sentence in split_into_sentences(panel.chart.caveat)
    ]
    text = " ".join(dict.fromkeys(all_sentences))
    return figure_text(text, int(width * _CAVEAT_LETTERS_PER_INCH), _MOST_CAVEAT_LINES)


def _add_legend(figure: Figure, entries: dict[str, Artist], caveat: str, width: float) -> float:
    """Add the legend under the caveat, in as many columns as fit, and return their height."""
    labels = list(entries)[:_MOST_LEGEND_ENTRIES]
    if not labels:
        return 0
    lines = "\n".join(labels).split("\n")
    column_width = _LEGEND_KEY_WIDTH + _LEGEND_LETTER_WIDTH * max(len(line) for line in lines)
    columns = max(1, min(len(labels), int(width / column_width)))
    figure.legend(
        [entries[label] for label in labels],
        labels,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=8.5,
        handlelength=3,
        title=caveat,
        title_fontsize=7.5,
    )
    return _LEGEND_LINE_HEIGHT * (ceil(len(lines) / columns) + len(caveat.splitlines()))
