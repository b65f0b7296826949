"""report.html: one file that needs no network."""

from base64 import b64encode
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from lcasim.evaluate import charts_by_kind, evaluator_of
from lcasim.record.schema import ExperimentRecord, SweepRecord
from lcasim.report import figures
from lcasim.report.drawing import styles_of
from lcasim.report.escaping import printable


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("lcasim.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _figures(record: SweepRecord, experiment: ExperimentRecord) -> list[dict[str, Any]]:
    """Each panel is an image of its own, so that panels can stack on a narrow screen."""
    styles = styles_of(record, experiment)
    return [
        {
            "caption": charts[0].caption,
            "left_out": max(0, len(charts) - figures.MAX_PANELS),
            "images": [
                (
                    chart.title,
                    b64encode(figures.render([chart], "", styles, ("svg",))["svg"]).decode(),
                )
                for chart in charts[: figures.MAX_PANELS]
            ],
        }
        for charts in charts_by_kind(experiment).values()
    ]


def as_page(record: SweepRecord) -> str:
    sections = [
        {
            "experiment": experiment,
            "findings": evaluator_of(experiment).findings(),
            "figures": _figures(record, experiment),
            "tables": evaluator_of(experiment).tables(),
        }
        for experiment in record.experiments
    ]
    template = _templates().get_template("report.html")
    return printable(template.render(record=record, sections=sections))


def as_notebook_html(record: SweepRecord) -> str:
    tables = [(experiment, evaluator_of(experiment).tables()) for experiment in record.experiments]
    template = _templates().get_template("notebook.html")
    return printable(template.render(record=record, tables=tables))
