"""All that a figure is drawn from, as plain data that can be compared and sent to a worker."""

from dataclasses import dataclass, replace

from lcasim.evaluate import charts_by_kind
from lcasim.record.schema import SweepRecord
from lcasim.record.views import Chart, Curve, Mark
from lcasim.report.styles import Styles, choose_styles

#: A figure with more panels than this would be too large to read, and slow to draw.
MAX_PANELS = 24


@dataclass(frozen=True)
class ExperimentCharts:
    #: The first kind is the experiment's main figure. An experiment may have no chart at all.
    by_kind: dict[str, list[Chart]]
    styles: Styles


def charts_of_experiments(
    record: SweepRecord, *, with_single_dots: bool = False
) -> list[ExperimentCharts]:
    kinds_of_each = [
        charts_by_kind(experiment, with_single_dots=with_single_dots)
        for experiment in record.experiments
    ]
    all_charts = [chart for kinds in kinds_of_each for chart in _flattened(kinds)]
    return [
        ExperimentCharts(by_kind=kinds, styles=choose_styles(_flattened(kinds), all_charts))
        for kinds in kinds_of_each
    ]


def _flattened(kinds: dict[str, list[Chart]]) -> list[Chart]:
    return [chart for charts in kinds.values() for chart in charts]


@dataclass(frozen=True)
class PanelContent:
    """A chart without the rows behind its marks."""

    chart: Chart
    #: The marks whose rows cannot be trusted.
    untrusted: list[Mark]

    @classmethod
    def of(cls, chart: Chart) -> "PanelContent":
        untrusted = []
        for curve in chart.curves:
            for mark in curve.marks:
                if mark.point is not None and mark.point.faults:
                    untrusted.append(replace(mark, point=None))
        curves = [_without_rows(curve) for curve in chart.curves]
        return cls(replace(chart, curves=curves), untrusted)


def _without_rows(curve: Curve) -> Curve:
    return replace(curve, marks=[replace(mark, point=None) for mark in curve.marks])


@dataclass(frozen=True)
class FigureContent:
    """One figure, which has a panel for each of an experiment's charts of one kind."""

    title: str
    panels: list[PanelContent]
    styles: Styles

    @classmethod
    def of(cls, title: str, charts: list[Chart], styles: Styles) -> "FigureContent":
        if len(charts) > MAX_PANELS:
            title = f"{title} (the first {MAX_PANELS} of {len(charts)} settings)"
        return cls(title, [PanelContent.of(chart) for chart in charts[:MAX_PANELS]], styles)
