"""What the page's script draws and tells, as JSON values."""

import os
import shlex
from math import isfinite
from pathlib import Path
from typing import Any

from lcasim.evaluate import evaluator_of
from lcasim.model.wording import count, rate
from lcasim.plugins.parameters import label
from lcasim.record.rows import measures
from lcasim.record.schema import ExperimentRecord, Point, SweepRecord
from lcasim.record.tables import span
from lcasim.record.views import Chart, Curve
from lcasim.report.drawing import styles_of
from lcasim.report.escaping import file_stem, one_line, printable

Json = dict[str, Any]


def page_data(record: SweepRecord, folder: Path) -> Json:
    points = [point for *_, point in record.rows()]
    numbers = {id(point): number for number, point in enumerate(points, 1)}
    return {
        "replay": _replay_command(record, folder),
        "complete": record.complete,
        "rows": list(map(_row, points)),
        "experiments": [_experiment(record, entry, numbers) for entry in record.experiments],
    }


def _replay_command(record: SweepRecord, folder: Path) -> str | None:
    """It lacks only the row's number. A dict that held Python objects cannot be replayed."""
    if record.config_json is None and record.config_text.startswith("{"):
        return None
    path = os.path.join(".", folder) if str(folder).startswith("-") else str(folder)
    return f"lcasim replay {shlex.quote(printable(path))} --row"


def _row(point: Point) -> Json:
    tally = point.tally
    if point.is_sampled:
        error = f"{rate(point.error_rate)}, 95% interval {span(point.ci_low, point.ci_high)}"
    else:
        error = f"exactly {tally.error_exact} ({rate(point.error_rate)})"
    unit = "trials" if point.is_sampled else "cases"
    lines = [f"error {error}", f"{tally.errors:,} of {tally.trials:,} {unit} erred"]
    if tally.over_budget:
        lines[-1] += f", {count(tally.over_budget)} by going over budget"
    if point.floor is not None:
        lines[-1] += f"; floor {rate(point.floor)}"
    if compared := point.comparison:
        lines.append(f"against {compared.baseline}: {compared.verdict}, {compared.difference:+.4f}")
    return {
        "budget": f"{point.budget:,}",
        "trials": tally.trials,
        "errors": tally.errors,
        "lines": list(map(one_line, lines)),
        "faulty": bool(point.faults),
        "warnings": one_line(measures(point)["warnings"] or ""),
    }


def _experiment(record: SweepRecord, experiment: ExperimentRecord, numbers: dict[int, int]) -> Json:
    evaluator = evaluator_of(experiment)
    charts = evaluator.charts()
    groups: list[list[Json]] = []
    for chart in charts:  # each finding has a chart of the main kind, and then its others
        if chart.kind == charts[0].kind:
            groups.append([])
        groups[-1].append(_chart(chart, numbers))
    # A finding is about one setting, or about those that differ only in n.
    about = {
        label(setting.adversary, params): (setting, params)
        for setting in experiment.settings
        for params in (setting.params_but_n, setting.params)
    }
    settings = []
    for finding, group in zip(evaluator.findings(), groups, strict=True):
        setting, params = about[finding.heading]
        shown = {"adversary": setting.adversary} | params
        settings.append(
            {
                "title": one_line(finding.heading),
                "headline": one_line(finding.headline),
                "note": one_line(setting.note),
                "params": {one_line(key): _text(value) for key, value in shown.items()},
                "file": file_stem(f"{experiment.name} {finding.heading}"),
                "charts": group,
            }
        )
    styles = styles_of(record, experiment)
    return {
        "title": one_line(experiment.title or experiment.name),
        "styles": styles,
        "settings": settings,
    }


def _chart(chart: Chart, numbers: dict[int, int]) -> Json:
    def curve_data(curve: Curve) -> Json:
        marks = [
            [*map(_number, (m.x, m.y, m.low, m.high)), m.is_open, numbers.get(id(m.point))]
            for m in curve.marks
        ]
        return {"strategy": curve.strategy, "legend": one_line(curve.legend), "marks": marks}

    return vars(chart) | {
        "caption": one_line(chart.caption),
        "x": vars(chart.x),
        "y": vars(chart.y) | {"label": one_line(chart.y.label)},
        "curves": list(map(curve_data, chart.curves)),
        "floor": chart.floor and curve_data(chart.floor),
    }


def _text(value: Any) -> str:
    return one_line(count(value) if type(value) is int else str(value))


def _number(value: float | None) -> float | str | None:
    """JavaScript would round a large budget, so that goes as text."""
    if isinstance(value, int):
        return str(value) if abs(value) > 2**53 else value
    return value if value is not None and isfinite(value) else None
