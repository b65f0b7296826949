"""What the page's script draws and says, as JSON values."""

import os
import shlex
from collections import defaultdict
from math import isfinite
from pathlib import Path
from typing import Any

from lcasim.evaluate import evaluator_of
from lcasim.model.wording import count, rate
from lcasim.plugins.parameters import label
from lcasim.record.rows import measures
from lcasim.record.schema import ExperimentRecord, Point, SettingRecord, SweepRecord
from lcasim.record.tables import span
from lcasim.record.views import Axis, Chart, Curve, Mark
from lcasim.report.escaping import file_stem, one_line, printable
from lcasim.report.panels import charts_of_experiments
from lcasim.report.styles import StyledCurve, Styles, style_curves

Json = dict[str, Any]
#: The number of each row of results.csv, counted from 1, by the `id` of its point.
RowNumbers = dict[int, int]

_LARGEST_EXACT_IN_JAVASCRIPT = 2**53


def page_data(record: SweepRecord, folder: Path) -> Json:
    points = [point for *_, point in record.rows()]
    row_numbers = {id(point): number for number, point in enumerate(points, start=1)}
    experiments = []
    for experiment, charts in zip(record.experiments, charts_of_experiments(record), strict=True):
        experiments.append(
            {
                "title": one_line(experiment.title or experiment.name),
                "settings": _settings(experiment, charts.styles, row_numbers),
            }
        )
    return {
        "replay": _replay_command(record, folder),
        "complete": record.complete,
        "rows": [_row(point) for point in points],
        "experiments": experiments,
    }


def _replay_command(record: SweepRecord, folder: Path) -> str | None:
    """The command lacks only the row's number. A dict that held Python objects has none."""
    was_a_dict = record.config_text.startswith("{")
    if was_a_dict and record.config_json is None:
        return None
    path = str(folder)
    if path.startswith("-"):  # It would be taken for an option.
        path = os.path.join(".", path)
    return f"lcasim replay {shlex.quote(printable(path))} --row"


def _row(point: Point) -> Json:
    lines = [_error_line(point), _count_line(point)]
    if point.comparison:
        compared = point.comparison
        lines.append(f"against {compared.baseline}: {compared.verdict}, {compared.difference:+.4f}")
    return {
        "budget": f"{point.budget:,}",
        "trials": point.tally.trials,
        "errors": point.tally.errors,
        "lines": [one_line(line) for line in lines],
        "faulty": bool(point.faults),
        "warnings": one_line(measures(point)["warnings"] or ""),
    }


def _error_line(point: Point) -> str:
    if point.is_sampled:
        return f"error {rate(point.error_rate)}, 95% interval {span(point.ci_low, point.ci_high)}"
    return f"error exactly {point.tally.error_exact} ({rate(point.error_rate)})"


def _count_line(point: Point) -> str:
    tally = point.tally
    unit = "trials" if point.is_sampled else "cases"
    line = f"{tally.errors:,} of {tally.trials:,} {unit} erred"
    if tally.over_budget:
        line += f", {count(tally.over_budget)} by going over budget"
    if point.floor is not None:
        line += f"; floor {rate(point.floor)}"
    return line


def _settings(experiment: ExperimentRecord, styles: Styles, row_numbers: RowNumbers) -> list[Json]:
    """What a reader can choose among: each setting that has charts, with its finding."""
    evaluator = evaluator_of(experiment)
    headlines = defaultdict(list)  # Two settings may have one title.
    for finding in evaluator.findings():
        headlines[finding.heading].append(finding.headline)
    subjects = _subjects_by_title(experiment)

    settings = []
    for charts in _group_by_setting(evaluator.charts()):
        title = charts[0].title
        headline = headlines[title].pop(0) if headlines[title] else ""
        note = ""
        params: Json = {"setting": title}
        if title in subjects:
            setting, fixed_params = subjects[title]
            note = setting.note
            params = {"adversary": setting.adversary} | fixed_params
        settings.append(
            {
                "title": one_line(title),
                "headline": one_line(headline),
                "note": one_line(note),
                "params": {one_line(name): _text(value) for name, value in params.items()},
                "file": file_stem(f"{experiment.name} {title}"),
                "charts": [_chart(chart, styles, row_numbers) for chart in charts],
            }
        )
    return settings


def _group_by_setting(charts: list[Chart]) -> list[list[Chart]]:
    """The charts of one setting share its title, and are of different kinds."""
    groups: list[list[Chart]] = []
    latest_of_title: dict[str, list[Chart]] = {}
    for chart in charts:
        group = latest_of_title.get(chart.title)
        if group is None or any(earlier.kind == chart.kind for earlier in group):
            group = []
            latest_of_title[chart.title] = group
            groups.append(group)
        group.append(chart)
    return groups


def _subjects_by_title(experiment: ExperimentRecord) -> dict[str, tuple[SettingRecord, Json]]:
    """A chart's title names an adversary and its parameters, but for one that is on the x-axis."""
    subjects = {}
    for setting in experiment.settings:
        for on_axis in (*setting.params, None):
            fixed = {name: value for name, value in setting.params.items() if name != on_axis}
            subjects[label(setting.adversary, fixed)] = (setting, fixed)
    return subjects


def _chart(chart: Chart, styles: Styles, row_numbers: RowNumbers) -> Json:
    return {
        "kind": chart.kind,
        "caption": one_line(chart.caption),
        "caveat": one_line(chart.caveat),
        "style": chart.style,
        "x": _axis(chart.x),
        "y": _axis(chart.y),
        "curves": [_styled_curve(styled, row_numbers) for styled in style_curves(chart, styles)],
        "floor": _curve(chart.floor, row_numbers) if chart.floor else None,
        "levels": chart.levels,
    }


def _axis(axis: Axis) -> Json:
    return {"label": one_line(axis.label), "scale": axis.scale}


def _styled_curve(styled: StyledCurve, row_numbers: RowNumbers) -> Json:
    return _curve(styled.curve, row_numbers) | {
        "name": one_line(styled.name),
        "measure": styled.measure and one_line(styled.measure),
        "line": styled.curve.line,
        "color": styled.style.color,
        "marker": styled.style.marker,
        "dashes": styled.style.dashes,
    }


def _curve(curve: Curve, row_numbers: RowNumbers) -> Json:
    marks = [_mark(mark, row_numbers) for mark in curve.marks]
    return {"legend": one_line(curve.legend), "marks": marks}


def _mark(mark: Mark, row_numbers: RowNumbers) -> list[Any]:
    """A list keeps the page small. `marksOf`, in templates/text.js, names its members."""
    numbers = [_number(value) for value in (mark.x, mark.y, mark.low, mark.high)]
    return [*numbers, mark.is_open, row_numbers.get(id(mark.point))]


def _text(value: Any) -> str:
    return one_line(count(value) if type(value) is int else str(value))


def _number(value: float | None) -> float | str | None:
    """JavaScript would round a large whole number, so that goes as text."""
    if isinstance(value, int):
        return str(value) if abs(value) > _LARGEST_EXACT_IN_JAVASCRIPT else value
    if value is None or not isfinite(value):
        return None
    return value
