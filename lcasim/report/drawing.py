"""Draw one chart on any Matplotlib axes."""

from collections.abc import Iterable
from math import isfinite, nan
from typing import Any

from matplotlib.axes import Axes

from lcasim.record.views import Chart, Curve, Mark
from lcasim.report import scales
from lcasim.report.escaping import figure_text
from lcasim.report.panels import PanelContent
from lcasim.report.styles import (
    Dashes,
    StyledCurve,
    Styles,
    stretches_with_intervals,
    style_curves,
)

# These are keyword arguments for Matplotlib. Its curves have a `zorder` of 2, and bands one of 1.
_FLOOR: dict[str, Any] = {"color": "black", "linewidth": 1.8, "zorder": 1.8}
_FLOOR_OF_ONE_POINT: dict[str, Any] = {"marker": "_", "markersize": 30, "markeredgewidth": 2}
_RULED_OUT: dict[str, Any] = {"color": "0.5", "alpha": 0.13, "linewidth": 0, "zorder": 0.6}
_LEVEL: dict[str, Any] = {"color": "0.25", "linewidth": 0.8, "linestyle": ":"}
_UNTRUSTED: dict[str, Any] = {"color": "#C00000", "marker": "x", "markersize": 9, "linestyle": ""}
_LINE_WIDTH = 1.3
_MARKERS_ON_STEPS = 8  # A curve of steps may have hundreds of marks.
_MARGIN_BELOW_ZERO = 0.03  # This share of the axis keeps markers at 0 whole.


def draw_panel(panel: PanelContent, ax: Axes, styles: Styles) -> None:
    """Draw all but the title and the legend, for which the lines carry labels."""
    chart = panel.chart
    marks = [mark for curve in chart.curves for mark in curve.marks]
    if chart.floor:
        marks += chart.floor.marks
    x_values = _known(mark.x for mark in marks)
    y_values = _known(y for mark in marks for y in (mark.y, mark.low, mark.high))
    scales.set_scale(ax.set_xscale, chart.x.scale, x_values)
    scales.set_scale(ax.set_yscale, chart.y.scale, y_values)

    if chart.floor:
        _draw_floor(ax, chart.floor, shade_below=chart.style == "bands")
    for legend, level in chart.levels.items():
        ax.axhline(level, label=figure_text(legend), **_LEVEL)
    _draw_curves(ax, chart, styles)
    if panel.untrusted:
        x, y = _coordinates(panel.untrusted)
        ax.plot(x, y, label="cannot be trusted", **_UNTRUSTED)

    ax.set_xlabel(figure_text(chart.x.label))
    ax.set_ylabel(figure_text(chart.y.label))
    ax.grid(color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.autoscale_view()
    scales.set_x_ticks(ax.xaxis, x_values)
    scales.set_logarithmic_ticks(ax.yaxis)
    if chart.levels and ax.get_yscale() == "linear":  # It is an error rate, so show it from 0.
        _, top = ax.get_ylim()
        ax.set_ylim(-_MARGIN_BELOW_ZERO * top, top)


def _draw_floor(ax: Axes, floor: Curve, *, shade_below: bool) -> None:
    x, y = _coordinates(floor.marks)
    look = _FLOOR | _FLOOR_OF_ONE_POINT if len(x) == 1 else _FLOOR
    ax.plot(x, y, label=figure_text(floor.legend), **look)
    if shade_below:
        ax.fill_between(x, y, **_RULED_OUT)


def _draw_curves(ax: Axes, chart: Chart, styles: Styles) -> None:
    named = set()
    dashes_of_measure: dict[str, Dashes] = {}
    for styled in style_curves(chart, styles):
        if styled.measure is not None and styled.name in named:
            label = f"_{styled.curve.legend}"  # Matplotlib leaves such a label out of the legend.
        else:
            label = figure_text(styled.name)
        named.add(styled.name)
        if styled.measure is not None:
            dashes_of_measure[styled.measure] = styled.style.dashes
        _draw_line(ax, styled, label, as_steps=chart.style == "steps")
        _draw_intervals(ax, styled, as_bands=chart.style == "bands")

    for measure, dashes in dashes_of_measure.items():  # These lines are only for the legend.
        linestyle = _linestyle(dashes)
        label = figure_text(measure)
        ax.plot([], [], label=label, color="0.3", linestyle=linestyle, linewidth=_LINE_WIDTH)


def _draw_line(ax: Axes, styled: StyledCurve, label: str, *, as_steps: bool) -> None:
    x, y = _coordinates(styled.curve.marks)
    ax.plot(
        x,
        y,
        label=label,
        color=styled.style.color,
        linestyle=_linestyle(styled.style.dashes),
        linewidth=_LINE_WIDTH,
        drawstyle="steps-pre" if as_steps else "default",
        marker=styled.style.marker,
        markersize=4.5 if styled.curve.line == "solid" else 3,
        markerfacecolor="none",  # With hollow markers, curves that coincide all show.
        markevery=max(1, len(x) // _MARKERS_ON_STEPS) if as_steps else None,
    )


def _draw_intervals(ax: Axes, styled: StyledCurve, *, as_bands: bool) -> None:
    color = styled.style.color
    for marks in stretches_with_intervals(styled.curve):
        x = _floats(mark.x for mark in marks)
        low = _floats(mark.low for mark in marks)
        high = _floats(mark.high for mark in marks)
        if as_bands and len(marks) > 1:
            ax.fill_between(x, low, high, color=color, alpha=0.18, linewidth=0)
        else:
            ax.vlines(x, low, high, color=color, alpha=0.35, linewidth=5)

    for mark in styled.curve.marks:
        top = mark.y if mark.high is None else mark.high
        if mark.is_open and top is not None:
            ax.plot(float(mark.x), float(top), marker=r"$\uparrow$", color=color, markersize=10)


def _linestyle(dashes: Dashes) -> Any:
    return (0, dashes) if dashes else "-"


def _coordinates(marks: list[Mark]) -> tuple[list[float], list[float]]:
    return _floats(mark.x for mark in marks), _floats(mark.y for mark in marks)


def _floats(values: Iterable[float | None]) -> list[float]:
    """Matplotlib leaves a gap at NaN."""
    return [nan if value is None else float(value) for value in values]


def _known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None and isfinite(value)]
