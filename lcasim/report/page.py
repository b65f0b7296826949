"""report.html: one file that needs no network."""

from base64 import b64encode
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from lcasim.experiment.record import ExperimentRecord, Record
from lcasim.report.escaping import printable
from lcasim.report.findings import findings
from lcasim.report.tables import tables_of

_KINDS = {
    "error": "Error against budget, with 95% intervals as bands",
    "threshold": "The least budget against n, with intervals as bars",
    "value": "Value against budget",
    "consistency": "Consistency against budget, with 95% intervals as bands",
    "disagreement": "How much the passes differ",
    "costs": "The tail of the cost of one run",
}


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("lcasim.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _figures(record: Record, experiment: ExperimentRecord) -> list[dict[str, Any]]:
    """Each panel is an image of its own, so that panels can stack on a narrow screen."""
    from lcasim.report.charts import charts_of
    from lcasim.report.figures import MAX_PANELS, render

    return [
        {
            "caption": _KINDS[kind],
            "left_out": max(0, len(charts) - MAX_PANELS),
            "images": [
                (chart.title, b64encode(render([chart], "", ("svg",))["svg"]).decode())
                for chart in charts[:MAX_PANELS]
            ],
        }
        for kind, charts in charts_of(record, experiment).items()
    ]


def as_page(record: Record) -> str:
    sections = [
        {
            "experiment": experiment,
            "findings": findings(experiment),
            "figures": _figures(record, experiment),
            "tables": tables_of(experiment),
        }
        for experiment in record.experiments
    ]
    template = _templates().get_template("report.html")
    return printable(template.render(record=record, sections=sections))


def as_notebook_html(record: Record) -> str:
    tables = [(experiment, tables_of(experiment)) for experiment in record.experiments]
    template = _templates().get_template("notebook.html")
    return printable(template.render(record=record, tables=tables))
