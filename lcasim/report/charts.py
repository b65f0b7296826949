"""The charts of an experiment. Each draws itself on any Matplotlib axes."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from lcasim.experiment.record import ExperimentRecord, Panel, Record, Series, label
from lcasim.experiment.statistics import Look
from lcasim.report.escaping import one_line
from lcasim.report.rows import measures
from lcasim.report.tables import count, exponent_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Colours for colour-blind readers: six of Okabe and Ito's, then three of Paul Tol's. Markers and
# dashes tell the curves apart in grey; the three lengths have no common factor.
_COLOURS = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #882255 #999933 #332288".split()  # noqa: SIM905
_MARKERS = "os^Dv<>PXph*d"
_DASHES = ("-", (0, (5, 2)), (0, (1.5, 1.5)), (0, (6, 2, 1.5, 2)))
_FLOOR: dict[str, Any] = {"color": "black", "linewidth": 1.8, "zorder": 1.8}
_RULED_OUT: dict[str, Any] = {"color": "0.5", "alpha": 0.13, "linewidth": 0, "zorder": 0.6}
Styles = dict[str, dict[str, Any]]


@dataclass
class Chart:
    title: str
    draw: Callable[["Axes"], None]


def figure_text(text: str, width: int = 60) -> str:
    """Matplotlib would read $...$ as mathematics, and hide a label that starts with _."""
    lines = textwrap.wrap(one_line(text), width, break_on_hyphens=False, max_lines=3)
    return ("\u200b" * text.startswith("_")) + "\n".join(lines).replace("$", r"\$")


def _labels(*experiments: ExperimentRecord) -> list[str]:
    series = (s for experiment in experiments for p in experiment.panels for s in p.series)
    return list(dict.fromkeys(one.label for one in series if one.points))


def _styles(record: Record, experiment: ExperimentRecord) -> Styles:
    """A strategy looks the same in all of a run's figures, if there are colours enough."""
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


def charts_of(record: Record, experiment: ExperimentRecord) -> dict[str, list[Chart]]:
    """By kind. The first kind is the experiment's main figure."""
    styles = _styles(record, experiment)
    if experiment.target_error is not None:
        found = _threshold_charts(experiment, styles)
        return {"threshold": found} if found else {}
    charts: dict[str, list[Chart]] = {}
    for panel in experiment.panels:
        for kind, draw in _panel_charts(panel, experiment.budget_axis, styles).items():
            charts.setdefault(kind, []).append(Chart(panel.label, draw))
    return charts


def _panel_charts(panel: Panel, axis: str, styles: Styles) -> dict[str, Callable[["Axes"], None]]:
    rows = [measures(series, point) for series in panel.series for point in series.points]
    curves = partial(_draw_curves, panel=panel, axis=axis, styles=styles)
    charts: dict[str, Callable[[Axes], None]] = {}
    if rows:
        charts["error"] = partial(_draw_errors, panel=panel, curves=curves)
    if any(row["ratio_mean"] is not None for row in rows):
        charts["value"] = partial(curves, column="ratio_mean", title="mean value ÷ OPT")
    elif any(row["value_mean"] is not None for row in rows):
        charts["value"] = partial(curves, column="value_mean", title="mean value")
    if any(row["inconsistent"] is not None for row in rows):
        title = "share of trials whose passes differ"
        charts["consistency"] = partial(curves, column="inconsistent", title=title)
    if any(row["disagreement"] for row in rows):
        title = "mean share of items that differ"
        charts["disagreement"] = partial(curves, column="disagreement", title=title)
    if any(len(max(s.points, key=_budget).tally.costs) > 3 for s in panel.series if s.points):
        charts["costs"] = partial(_draw_costs, panel=panel, styles=styles)
    return charts


def _budget(point: Any) -> int:
    return int(point.budget)


def _legend_entry(series: Series, more: str = "") -> str:
    access = "" if series.access == ["probe"] else f" [{'+'.join(series.access) or 'no access'}]"
    return figure_text(series.label + access + more)


def _draw_curves(
    ax: "Axes", panel: Panel, axis: str, styles: Styles, column: str, title: str
) -> None:
    budgets = [point.budget for series in panel.series for point in series.points]
    _set_scale(ax, "x", axis, budgets)
    for series in panel.series:
        rows = [measures(series, point) for point in sorted(series.points, key=_budget)]
        if not (rows := [row for row in rows if row[column] is not None]):
            continue
        style, x = styles[series.label], [float(row["budget"]) for row in rows]
        ax.plot(x, [row[column] for row in rows], label=_legend_entry(series), **style)
        if column in ("error_rate", "inconsistent"):
            low, high = zip(*(_band(row, column) for row in rows), strict=True)
            if len(rows) > 1:
                ax.fill_between(x, low, high, color=style["color"], alpha=0.18, linewidth=0)
            else:
                ax.vlines(x, low, high, color=style["color"], alpha=0.3, linewidth=6)
    ax.set(xlabel="budget per run", ylabel=title)
    _finish(ax)


def _band(row: dict[str, Any], column: str) -> tuple[float, float]:
    if column == "error_rate":
        return row["ci_low"], row["ci_high"]
    return Look(row["trials"]).interval(round(row[column] * row["trials"]))


def _draw_errors(ax: "Axes", panel: Panel, curves: Callable[..., None]) -> None:
    if panel.floor_curve:
        budgets, floors = (
            [float(value) for value in axis] for axis in zip(*panel.floor_curve, strict=True)
        )
        binds_all = all(series.bound_by_floor for series in panel.series)
        mark: dict[str, Any] = (
            {"marker": "_", "markersize": 30, "markeredgewidth": 2} if len(floors) == 1 else {}
        )
        ax.plot(
            budgets, floors, label="floor" if binds_all else "floor for probes", **_FLOOR, **mark
        )
        ax.fill_between(budgets, floors, **_RULED_OUT)
    level = Fraction(panel.target).limit_denominator(9)
    name = str(level) if float(level) == panel.target else f"{panel.target:.4g}"
    ax.axhline(panel.target, color="0.25", linewidth=0.8, linestyle=":", label=f"error {name}")
    curves(ax, column="error_rate", title="error rate")
    top = ax.get_ylim()[1]
    ax.set_ylim(-0.03 * top, top)


def _draw_costs(ax: "Axes", panel: Panel, styles: Styles) -> None:
    seen: list[int] = []
    for series in panel.series:
        if series.points:
            point = max(series.points, key=_budget)
            costs = sorted(point.tally.costs, reverse=True)
            tail = [r / point.tally.runs for r in accumulate(point.tally.costs[c] for c in costs)]
            entry = _legend_entry(series, f" at budget {count(point.budget)}")
            style: dict[str, Any] = styles[series.label] | {"markevery": max(1, len(costs) // 8)}
            ax.step([float(c) for c in costs[::-1]], tail[::-1], where="pre", label=entry, **style)
            seen += costs
    _set_scale(ax, "x", "log" if max(seen) > 50 else "linear", seen)
    ax.set(xlabel="cost of one run", ylabel="share of runs that cost this or more", yscale="log")
    _finish(ax)


def _threshold_charts(experiment: ExperimentRecord, styles: Styles) -> list[Chart]:
    groups: dict[str, list[list[tuple[Panel, Series]]]] = {}
    for curve in experiment.curves():
        if searched := sorted((e for e in curve if e[1].threshold), key=lambda e: e[0].n):
            panel = searched[0][0]
            groups.setdefault(label(panel.adversary, panel.params_but_n), []).append(searched)
    return [
        Chart(title, partial(_draw_thresholds, curves=curves, styles=styles))
        for title, curves in groups.items()
    ]


def _draw_thresholds(ax: "Axes", curves: list[list[tuple[Panel, Series]]], styles: Styles) -> None:
    floors = sorted({(p.n, p.floor_budget) for curve in curves for p, _ in curve if p.floor_budget})
    if floors:
        sizes, least = ([float(value) for value in axis] for axis in zip(*floors, strict=True))
        ax.plot(sizes, least, label="least that the floor allows", **_FLOOR)
    seen = []
    for curve in curves:
        series, style = curve[0][1], styles[curve[0][1].label]
        found = [(float(panel.n), s.threshold) for panel, s in curve if s.threshold]
        exponent = exponent_text(found[0][1])
        entry = _legend_entry(series, f", exponent {exponent}" if exponent else "")
        budgets = [float("nan") if t.budget is None else float(t.budget) for _, t in found]
        ax.plot([n for n, _ in found], budgets, label=entry, **style)
        for n, threshold in found:
            seen.append(threshold.low)
            top = float(threshold.searched_to if threshold.high is None else threshold.high)
            ax.vlines(n, float(threshold.low), top, color=style["color"], alpha=0.35, linewidth=5)
            if threshold.high is None:  # the threshold may lie anywhere above
                ax.plot(n, top, marker=r"$\uparrow$", color=style["color"], markersize=10)
    _set_scale(ax, "y", "log", seen)
    target = curves[0][0][0].target
    ax.set(xscale="log", xlabel="n", ylabel=f"least budget for error {target:.3g}")
    _finish(ax)


def _set_scale(ax: "Axes", which: str, scale: str, values: list[int]) -> None:
    """A logarithmic axis keeps a place for 0, if there is one to show."""
    set_scale = getattr(ax, f"set_{which}scale")
    if scale == "log" and min(values) > 0:
        set_scale("log")
    elif scale == "log":
        set_scale("symlog", linthresh=1, linscale=0.6)


def _finish(ax: "Axes") -> None:
    ax.grid(color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.autoscale_view()
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and low >= 1 and high < min(100 * low, 1e6):
            _number_the_ticks(axis)


def _number_the_ticks(axis: Any) -> None:
    """Over a short range there are too few powers of ten, and Matplotlib's other labels collide."""
    from matplotlib import ticker

    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
    axis.set_minor_formatter(ticker.NullFormatter())
