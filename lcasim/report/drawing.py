"""Draw a chart on any Matplotlib axes."""

import textwrap
from typing import TYPE_CHECKING, Any

from lcasim.model.wording import count
from lcasim.record.schema import ExperimentRecord, SweepRecord
from lcasim.record.views import Chart, Curve
from lcasim.report.escaping import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Colours for colour-blind readers: six of Okabe and Ito's, then three of Paul Tol's. Markers and
# dashes tell the curves apart in grey; the three lengths have no common factor.
_COLOURS = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #882255 #999933 #332288".split()  # noqa: SIM905
_MARKERS = "os^Dv<>PXph*d"
_DASHES = ("-", (0, (5, 2)), (0, (1.5, 1.5)), (0, (6, 2, 1.5, 2)))
_FLOOR: dict[str, Any] = {"color": "black", "linewidth": 1.8, "zorder": 1.8}
_RULED_OUT: dict[str, Any] = {"color": "0.5", "alpha": 0.13, "linewidth": 0, "zorder": 0.6}
_FAULTY: dict[str, Any] = {"color": "#C00000", "marker": "x", "markersize": 9, "linestyle": ""}
Styles = dict[str, dict[str, Any]]


def figure_text(text: str, width: int = 60, most_lines: int = 3) -> str:
    """Matplotlib would read $...$ as mathematics, and hide a label that starts with _."""
    lines = textwrap.wrap(one_line(text), width, break_on_hyphens=False, max_lines=most_lines)
    return ("\u200b" * text.startswith("_")) + "\n".join(lines).replace("$", r"\$")


def _labels(*experiments: ExperimentRecord) -> list[str]:
    return list(dict.fromkeys(s.label for one in experiments for _, s, _ in one.rows()))


def styles_of(record: SweepRecord, experiment: ExperimentRecord) -> Styles:
    """A strategy looks the same in all of a sweep's figures, if there are colours enough."""
    labels = _labels(*record.experiments)
    if len(labels) > len(_COLOURS):
        labels = _labels(experiment)
    return {
        name: {
            "color": _COLOURS[place % len(_COLOURS)],
            "marker": _MARKERS[place % len(_MARKERS)],
            "linestyle": _DASHES[place % len(_DASHES)],
            "markersize": 4.5,
            "markerfacecolor": "none",  # so that curves which coincide all show
            "linewidth": 1.3,
        }
        for place, name in enumerate(labels)
    }


def draw(chart: Chart, ax: "Axes", styles: Styles) -> None:
    marks = [mark for curve in chart.curves for mark in curve.marks]
    heights = [y for mark in marks for y in (mark.y, mark.low) if y is not None]
    _set_scale(ax.set_xscale, chart.x.scale, min(mark.x for mark in marks))
    _set_scale(ax.set_yscale, chart.y.scale, min(heights))
    if chart.floor:
        x, y = _column(chart.floor, "x"), _column(chart.floor, "y")
        lone: dict[str, Any] = {"marker": "_", "markersize": 30, "markeredgewidth": 2}
        ax.plot(x, y, label=chart.floor.legend, **_FLOOR, **(lone if len(x) == 1 else {}))
        if chart.style == "bands":
            ax.fill_between(x, y, **_RULED_OUT)
    for legend, level in chart.levels.items():
        ax.axhline(level, color="0.25", linewidth=0.8, linestyle=":", label=legend)
    for curve in chart.curves:
        _draw_curve(ax, curve, chart.style, styles[curve.strategy])
    if faulty := [mark for mark in marks if mark.point and mark.point.faults]:
        crosses = Curve("", "cannot be trusted", faulty)
        ax.plot(_column(crosses, "x"), _column(crosses, "y"), label=crosses.legend, **_FAULTY)
    ax.set(xlabel=chart.x.label, ylabel=figure_text(chart.y.label))
    _finish(ax)
    places = {mark.x for mark in marks + (chart.floor.marks if chart.floor else [])}
    if len(places) == 1:  # or a budget would be shown in fractions
        ax.set_xticks([*map(float, places)], [*map(count, places)])
        ax.minorticks_off()
    if chart.levels:  # an error rate, whose axis starts at 0
        top = ax.get_ylim()[1]
        ax.set_ylim(-0.03 * top, top)


def _column(curve: Curve, name: str) -> list[float]:
    values = (getattr(mark, name) for mark in curve.marks)
    return [float("nan" if value is None else value) for value in values]


def _draw_curve(ax: "Axes", curve: Curve, kind: str, style: dict[str, Any]) -> None:
    x, y, low, high = (_column(curve, name) for name in ("x", "y", "low", "high"))
    if kind == "steps":
        style = style | {"drawstyle": "steps-pre", "markevery": max(1, len(x) // 8)}
    ax.plot(x, y, label=figure_text(curve.legend), **style)
    if all(mark.low is None for mark in curve.marks):
        return
    if kind == "bands" and len(x) > 1:
        ax.fill_between(x, low, high, color=style["color"], alpha=0.18, linewidth=0)
    else:
        ax.vlines(x, low, high, color=style["color"], alpha=0.35, linewidth=5)
    for mark, at, top in zip(curve.marks, x, high, strict=True):
        if mark.is_open:
            ax.plot(at, top, marker=r"$\uparrow$", color=style["color"], markersize=10)


def _set_scale(set_scale: Any, scale: str, least: float) -> None:
    """A logarithmic axis keeps a place for 0, if there is one to show."""
    if scale == "log" and least > 0:
        set_scale("log")
    elif scale == "log":
        set_scale("symlog", linthresh=1, linscale=0.6)


def _finish(ax: "Axes") -> None:
    from matplotlib import ticker

    ax.grid(color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.autoscale_view()
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        # Over a short range there are too few powers of ten, and Matplotlib's other labels collide.
        if axis.get_scale() == "log" and low >= 1 and high < min(100 * low, 1e6):
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
            axis.set_minor_formatter(ticker.NullFormatter())
        elif axis.get_scale() == "symlog" and high > 1e8:  # it would label every power, and -1
            powers = range(0, len(f"{high:.0f}"), 2 if high < 1e13 else 3)
            axis.set_ticks([0, *(10.0**power for power in powers[1:])])
