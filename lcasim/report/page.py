"""report.html, which is one file that needs no network.

The page opens with the same images as the SVG files beside it. Where scripts run, templates/page.js
replaces them by interactive plots, which BokehJS draws.
"""

import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from lcasim._version import __version__
from lcasim.evaluate import evaluator_of
from lcasim.record.schema import ExperimentRecord, SweepRecord
from lcasim.report.escaping import printable
from lcasim.report.page_data import page_data
from lcasim.report.panels import FigureContent

_BOKEH_SCRIPTS = ("bokeh.min.js", "bokeh-api.min.js")
_OWN_SCRIPTS = ("text.js", "axes.js", "plot.js", "downloads.js", "page.js")
# These may stand for themselves in a data URL. Every other character takes three.
_SAFE_IN_URL = " =:/;,()"
_PATH_DATA = re.compile(rb'<path d="[^"]*"')
_BEYOND_TWO_DECIMALS = re.compile(rb"(?<=\.\d\d)\d+")


@dataclass(frozen=True)
class PageImage:
    #: The position of its experiment in the record.
    experiment: int
    content: FigureContent
    svg: bytes

    @property
    def url(self) -> str:
        without_indentation = b" ".join(self.svg.split())
        shortened = _PATH_DATA.sub(_to_two_decimals, without_indentation)
        return "data:image/svg+xml," + quote(shortened, safe=_SAFE_IN_URL)


def _to_two_decimals(path_data: re.Match[bytes]) -> bytes:
    """A hundredth of a point is finer than any screen, and Matplotlib writes millionths."""
    return _BEYOND_TWO_DECIMALS.sub(b"", path_data[0])


def as_page(record: SweepRecord, folder: Path, images: Sequence[PageImage] = ()) -> str:
    """`folder` is where the record is stored, as the replay commands are to name it."""
    sections = []
    for position, experiment in enumerate(record.experiments):
        own_images = [image for image in images if image.experiment == position]
        sections.append(_section(experiment, own_images))
    script = _script()
    template = _templates().get_template("report.html")
    html = template.render(
        record=record,
        sections=sections,
        data=page_data(record, folder),
        has_faults=any(point.faults for *_, point in record.rows()),
        unexpected_claims=[claim for claim in record.claims if claim.verdict != claim.expected],
        own_version=__version__,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )
    # The browser runs the script only if it has that hash, so `printable` must not touch it.
    return f"{printable(html)}\n<script>{script}</script>\n</body>\n</html>\n"


def as_notebook_html(record: SweepRecord) -> str:
    tables = [(experiment, evaluator_of(experiment).tables()) for experiment in record.experiments]
    template = _templates().get_template("notebook.html")
    return printable(template.render(record=record, tables_of_experiments=tables))


def _section(experiment: ExperimentRecord, images: list[PageImage]) -> dict[str, Any]:
    evaluator = evaluator_of(experiment)
    notes = dict.fromkeys(setting.note for setting in experiment.settings if setting.note)
    return {
        "title": experiment.title or experiment.name,
        "findings": evaluator.findings(),
        "tables": evaluator.tables(),
        "images": images,
        "notes": " ".join(notes),
    }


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
    """BokehJS is read from Bokeh's files. The Python package is slow to import, and not needed."""
    bokeh_folder = Path(str(distribution("bokeh").locate_file("bokeh/server/static/js")))
    own_folder = Path(__file__).with_name("templates")
    paths = [bokeh_folder / name for name in _BOKEH_SCRIPTS]
    paths += [own_folder / name for name in _OWN_SCRIPTS]
    return "\n;".join(path.read_text("utf-8") for path in paths)
