"""Charts of any shape, on Matplotlib's axes."""

import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from lcasim.record.views import Axis, Chart, Curve, Mark
from lcasim.report.drawing import draw_panel
from lcasim.report.panels import PanelContent
from lcasim.report.styles import choose_styles

MEASURES = {"solid": "mean", "dashed": "99th percentile", "dotted": "worst query"}


def drawn(curves, x_scale="linear", y_scale="linear"):
    chart = Chart("cost", "title", "caption", Axis("d", x_scale), Axis("cost", y_scale), curves)
    ax = Figure().add_subplot()
    draw_panel(PanelContent.of(chart), ax, choose_styles([chart], [chart]))
    return ax


def three_curves(strategy, remark=""):
    return [
        Curve(strategy, f"{strategy}, {measure}{remark}", [Mark(2, height), Mark(3, height)], line)
        for height, (line, measure) in enumerate(MEASURES.items(), start=1)
    ]


def visible_ticks(axis):
    low, high = axis.get_view_interval()
    return [tick for tick in axis.get_majorticklocs() if low <= tick <= high]


def test_a_strategy_has_one_colour_and_a_measure_one_kind_of_dash():
    ax = drawn(three_curves("a (k=1, m=2)") + three_curves("b"))
    lines = [line for line in ax.get_lines() if len(line.get_xdata())]
    colors = [line.get_color() for line in lines]
    dashes = [line._unscaled_dash_pattern for line in lines]
    assert colors == [colors[0]] * 3 + [colors[3]] * 3
    assert colors[0] != colors[3]
    assert dashes[:3] == dashes[3:]
    assert len(set(map(str, dashes))) == 3
    assert ax.get_legend_handles_labels()[1] == ["a (k=1, m=2)", "b", *MEASURES.values()]


def test_the_legend_is_not_shortened_if_that_would_lose_a_remark():
    curves = three_curves("a") + three_curves("b", " [lower bound]")
    assert drawn(curves).get_legend_handles_labels()[1] == [curve.legend for curve in curves]


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("values", [(2, 3), (2, 3, 4, 5, 6), (0, 1), (1, 9), (3, 4000), (101, 103)])
def test_a_whole_parameter_has_whole_ticks(scale, values):
    ticks = visible_ticks(drawn([Curve("a", "a", [Mark(x, 1) for x in values])], scale).xaxis)
    assert 2 <= len(ticks) <= 9
    assert all(tick == int(tick) for tick in ticks)


def test_a_fraction_is_not_rounded_away_on_its_tick():
    ax = drawn([Curve("a", "a", [Mark(0.001, 1)])])
    assert [label.get_text() for label in ax.get_xticklabels()] == ["0.001"]


def test_small_values_stay_apart_on_a_logarithmic_axis_that_has_zero():
    ax = drawn([Curve("a", "a", [Mark(x, 1) for x in (0, 1e-4, 1e-3, 1e-2)])], "log")
    zero, first, second, third = ax.xaxis.get_transform().transform([0, 1e-4, 1e-3, 1e-2])
    assert third - second == pytest.approx(second - first)
    assert first - zero > (second - first) / 2


def test_no_interval_is_drawn_where_a_mark_has_none():
    marks = [Mark(1, 2, 1, 3), Mark(2, 2, 1, 3), Mark(3, 2), Mark(4, None, 1, 3), Mark(5, None)]
    band, bar = drawn([Curve("a", "a", marks)], y_scale="log").collections
    assert isinstance(band, PolyCollection)
    assert set(band.get_paths()[0].vertices[:, 0]) == {1, 2}
    assert isinstance(bar, LineCollection)
    assert bar.get_segments()[0].tolist() == [[4, 1], [4, 3]]
