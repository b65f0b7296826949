"""How each curve looks and what the legend calls it, in the images and on the page alike."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from lcasim.record.views import Chart, Curve, Mark

#: Lengths of ink and of gap in turn, in line widths. A solid line has none.
Dashes = tuple[float, ...]

# Colour-blind readers can tell these apart. Six are Okabe and Ito's, and three are Paul Tol's.
_COLORS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#882255",
    "#999933",
    "#332288",
)
# Markers (by Matplotlib's names) and dashes tell strategies apart when printed in grey. The
# numbers of colours, markers and dashes have no common factor, so combinations seldom repeat.
_MARKERS = "os^Dv<>PXph*d"
_DASHES_OF_STRATEGIES: tuple[Dashes, ...] = ((), (5, 2), (1.5, 1.5), (6, 2, 1.5, 2))
_DASHES_OF_LINES: dict[str, Dashes] = {"solid": (), "dashed": (5, 2), "dotted": (1, 1.5)}
# A legend entry such as "greedy-mis, 99th percentile".
_STRATEGY_AND_MEASURE = re.compile(r"(?P<strategy>.+)[,:] (?P<measure>.+)", re.DOTALL)


@dataclass(frozen=True)
class Style:
    color: str
    marker: str
    dashes: Dashes


#: By the label of a strategy.
Styles = dict[str, Style]


@dataclass(frozen=True)
class StyledCurve:
    curve: Curve
    style: Style
    #: The legend entry of its colour and marker.
    name: str
    #: The legend entry of its dashes, if the legend explains them apart from the colours.
    measure: str | None = None


def choose_styles(own_charts: Iterable[Chart], all_charts: Iterable[Chart]) -> Styles:
    """The styles of one experiment's strategies.

    A strategy looks the same in all the charts of a run, if there are enough colours for that.
    """
    own_strategies = _strategies(own_charts)
    strategies = _strategies(all_charts)
    if len(strategies) > len(_COLORS):
        strategies = own_strategies
    return {name: _nth_style(strategies.index(name)) for name in own_strategies}


def _strategies(charts: Iterable[Chart]) -> list[str]:
    return list(dict.fromkeys(curve.strategy for chart in charts for curve in chart.curves))


def _nth_style(position: int) -> Style:
    return Style(
        color=_COLORS[position % len(_COLORS)],
        marker=_MARKERS[position % len(_MARKERS)],
        dashes=_DASHES_OF_STRATEGIES[position % len(_DASHES_OF_STRATEGIES)],
    )


def style_curves(chart: Chart, styles: Styles) -> list[StyledCurve]:
    """Dashes tell strategies apart, unless they must tell apart the curves of one strategy."""
    if all(curve.line == "solid" for curve in chart.curves):
        return [StyledCurve(curve, styles[curve.strategy], curve.legend) for curve in chart.curves]

    styled = []
    for curve in chart.curves:
        style = replace(styles[curve.strategy], dashes=_DASHES_OF_LINES[curve.line])
        styled.append(StyledCurve(curve, style, curve.legend))
    return _with_short_legend(styled) or styled


def _with_short_legend(curves: list[StyledCurve]) -> list[StyledCurve] | None:
    """Name each strategy once and each measure once, and not every pair of the two.

    It is None if that would lose something that an entry says.
    """
    name_of_strategy: dict[str, str] = {}
    measure_of_line: dict[str, str] = {}
    shortened = []
    for styled in curves:
        parts = _STRATEGY_AND_MEASURE.fullmatch(styled.curve.legend)
        if parts is None:
            return None
        name = name_of_strategy.setdefault(styled.curve.strategy, parts["strategy"])
        measure = measure_of_line.setdefault(styled.curve.line, parts["measure"])
        if (name, measure) != (parts["strategy"], parts["measure"]):
            return None
        shortened.append(replace(styled, name=name, measure=measure))
    return shortened


def stretches_with_intervals(curve: Curve) -> list[list[Mark]]:
    """Each stretch of neighbouring marks that have intervals. A band must not bridge a gap."""
    stretches: list[list[Mark]] = [[]]
    for mark in curve.marks:
        if mark.low is None or mark.high is None:
            stretches.append([])
        else:
            stretches[-1].append(mark)
    return [stretch for stretch in stretches if stretch]
