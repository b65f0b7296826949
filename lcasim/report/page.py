"""report.html: one file that needs no network.

Matplotlib's images are in the page as it opens. Where scripts run, templates/page.js puts
figures that BokehJS draws in their place.
"""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from lcasim.evaluate import charts_by_kind, evaluator_of
from lcasim.record.schema import ExperimentRecord, SweepRecord
from lcasim.report import figures
from lcasim.report.drawing import styles_of
from lcasim.report.escaping import printable
from lcasim.report.page_data import page_data

_LETTERS_AS_TEXT = {"svg.fonttype": "none"}  # their outlines would be half of each image


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("lcasim.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


@cache
def _script() -> str:
    """BokehJS is read from its package, which is slow to import and has nothing else we need."""
    bokeh = Path(str(distribution("bokeh").locate_file("bokeh/server/static/js")))
    own = files("lcasim.report") / "templates"
    parts = (bokeh / "bokeh.min.js", bokeh / "bokeh-api.min.js", own / "plot.js", own / "page.js")
    return "\n;".join(part.read_text("utf-8") for part in parts)


def _images(record: SweepRecord, experiment: ExperimentRecord) -> list[dict[str, Any]]:
    """Each panel is an image of its own, so that panels can stack on a narrow screen."""
    styles = styles_of(record, experiment)
    images = []
    for charts in charts_by_kind(experiment).values():
        for chart in charts[: figures.MAX_PANELS]:
            svg = figures.render([chart], "", styles, ("svg",), _LETTERS_AS_TEXT)["svg"]
            address = quote(b" ".join(svg.split()), safe=" =:/;,()")
            images.append({"chart": chart, "svg": address, "left_out": 0})
        images[-1]["left_out"] = len(charts[figures.MAX_PANELS :])
    return images


def as_page(record: SweepRecord, folder: Path) -> str:
    """`folder` is where the record is stored, as the replay commands are to name it."""
    sections = [
        {
            "experiment": experiment,
            "findings": evaluator_of(experiment).findings(),
            "images": _images(record, experiment),
            "tables": evaluator_of(experiment).tables(),
        }
        for experiment in record.experiments
    ]
    html = (
        _templates()
        .get_template("report.html")
        .render(
            record=record,
            sections=sections,
            data=page_data(record, folder),
            has_faults=any(point.faults for *_, point in record.rows()),
            script_hash=b64encode(sha256(_script().encode()).digest()).decode(),
        )
    )
    # The script is added last, since `printable` must not change what was hashed.
    return f"{printable(html)}\n<script>{_script()}</script>\n</body>\n</html>\n"


def as_notebook_html(record: SweepRecord) -> str:
    tables = [(experiment, evaluator_of(experiment).tables()) for experiment in record.experiments]
    template = _templates().get_template("notebook.html")
    return printable(template.render(record=record, tables=tables))
