"""Write a run's files into its folder: first the tables, then the figures, and last the page.

Each file has a source, which is a digest of the data and the code that it is made from. A file is
made again only if its source has changed, or if it is missing or altered. Outdated figures and an
outdated page are deleted before anything is written, so no interruption can leave them beside
newer numbers.
"""

import csv
import io
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from lcasim.evaluate import sheets_of
from lcasim.plugins.fingerprints import digest, environment
from lcasim.record.schema import SweepRecord
from lcasim.record.views import Sheet
from lcasim.report.escaping import file_stem, printable, spreadsheet_text
from lcasim.report.figures import FORMATS, render_all
from lcasim.report.latex import as_latex
from lcasim.report.panels import FigureContent, charts_of_experiments
from lcasim.report.written import WrittenFiles, digest_of_bytes
from lcasim.sweep.pool import ProcessPool
from lcasim.sweep.store import Store

PAGE_NAME = "report.html"

_PACKAGE = Path(__file__).parents[1]
# The files of lcasim that decide how a figure's content looks.
_DRAWING_CODE = (
    "model/wording.py",
    "report/drawing.py",
    "report/escaping.py",
    "report/figures.py",
    "report/layout.py",
    "report/scales.py",
    "report/styles.py",
)
# The page also depends on the rest of lcasim, which `environment` covers.
_PAGE_CODE = ("record/**/*.py", "report/**/*.py", "report/templates/*")


@dataclass(frozen=True)
class _PlannedFigure:
    #: The name of its files, without their extensions.
    stem: str
    #: The position of its experiment in the record.
    experiment: int
    content: FigureContent
    source: str

    def file_sources(self) -> dict[str, str]:
        return {f"{self.stem}.{extension}": self.source for extension in FORMATS}


def publish(
    record: SweepRecord,
    store: Store,
    folder: Path,
    pool: ProcessPool | None = None,
    *,
    figures: bool = True,
) -> list[str]:
    """Write all the files of a record, and return any notices. Idle processes of `pool` draw."""
    report = ReportFolder(record, store, folder)
    report.write_tables()
    report.write_figures_and_page(pool, figures=figures)
    return report.notices()


class ReportFolder:
    """The files of one record. They are written in two steps, so a caller can print in between."""

    def __init__(self, record: SweepRecord, store: Store, folder: Path) -> None:
        self._record = record
        self._folder = folder
        self._files = WrittenFiles(store, folder)
        self._figures = {figure.stem: figure for figure in _figures(record)}
        self._kept_for_user: list[str] = []

    def write_tables(self) -> None:
        """Write the CSV files and results.tex, and delete what shows an earlier run."""
        tables = {
            f"{stem}.csv": as_csv(sheet).encode() for stem, sheet in sheets_of(self._record).items()
        }
        tables["results.tex"] = as_latex(self._record).encode()
        self._remove_outdated(but_not=set(tables))
        self._files.write(tables, {name: digest_of_bytes(text) for name, text in tables.items()})

    def write_figures_and_page(self, pool: ProcessPool | None, *, figures: bool = True) -> None:
        """After Ctrl-C the page is still written, with the figures that were finished."""
        try:
            if figures:
                self._draw_missing_figures(pool)
        except KeyboardInterrupt:
            self._write_page()
            raise
        self._write_page()

    def notices(self) -> list[str]:
        """Name the files that could be taken for this run's, but are the user's and so stay."""
        sources = self._image_sources()
        strangers = []
        for name in sorted({*sources, *self._kept_for_user}):
            is_ours = name in sources and self._files.is_current(name, sources[name])
            if not is_ours and (self._folder / name).exists():
                strangers.append(name)
        if not strangers:
            return []
        return [
            f"These files in {self._folder} may show other results. They are not as lcasim wrote "
            f"them, so they were left alone: {', '.join(strangers)}."
        ]

    def _image_sources(self) -> dict[str, str]:
        sources: dict[str, str] = {}
        for figure in self._figures.values():
            sources |= figure.file_sources()
        return sources

    def _remove_outdated(self, but_not: set[str]) -> None:
        sources = self._image_sources()
        sources[PAGE_NAME] = self._page_source(self._figures_on_disk())
        outdated = []
        for name in self._files.names():
            is_current = name in sources and self._files.is_current(name, sources[name])
            if not is_current and name not in but_not:
                outdated.append(name)
        self._files.remove(outdated)
        self._kept_for_user = [name for name in outdated if name not in sources]

    def _draw_missing_figures(self, pool: ProcessPool | None) -> None:
        missing = {}
        for stem, figure in self._figures.items():
            if not all(self._files.is_current(*file) for file in figure.file_sources().items()):
                missing[stem] = figure.content
        for stem, images in render_all(missing, pool):
            contents = {f"{stem}.{extension}": image for extension, image in images.items()}
            self._files.write(contents, self._figures[stem].file_sources())

    def _figures_on_disk(self) -> list[_PlannedFigure]:
        """The figures that the page can show, which it takes from their SVG files."""
        return [
            figure
            for figure in self._figures.values()
            if self._files.is_current(f"{figure.stem}.svg", figure.source)
        ]

    def _page_source(self, shown: list[_PlannedFigure]) -> str:
        return digest(
            self._record.to_json(),
            str(self._folder),  # The page's replay commands name it.
            [figure.source for figure in shown],
            _digest_of_code(_PAGE_CODE),
            environment(),
            metadata.version("bokeh"),
        )

    def _write_page(self) -> None:
        shown = self._figures_on_disk()
        source = self._page_source(shown)
        if self._files.is_current(PAGE_NAME, source):
            return
        from lcasim.report.page import PageImage, as_page  # This imports Jinja.

        images = [
            PageImage(
                experiment=figure.experiment,
                content=figure.content,
                svg=(self._folder / f"{figure.stem}.svg").read_bytes(),
            )
            for figure in shown
        ]
        page = as_page(self._record, self._folder, images)
        self._files.write({PAGE_NAME: page.encode()}, {PAGE_NAME: source})


def as_csv(sheet: Sheet) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(sheet.columns)
    for row in sheet.rows:
        writer.writerow(_csv_cell(row[column]) for column in sheet.columns)
    return text.getvalue()


def _csv_cell(value: object) -> object:
    return spreadsheet_text(printable(value)) if isinstance(value, str) else value


def _figures(record: SweepRecord) -> list[_PlannedFigure]:
    """Each experiment has a figure for each kind of chart. The first is named after it alone."""
    drawn_by = (_digest_of_code(_DRAWING_CODE), metadata.version("matplotlib"))
    figures: list[_PlannedFigure] = []
    for position, charts in enumerate(charts_of_experiments(record)):
        experiment = record.experiments[position]
        title = experiment.title or experiment.name
        if not record.complete:
            title += " (interrupted run)"
        for kind_number, (kind, charts_of_kind) in enumerate(charts.by_kind.items()):
            stem = file_stem(experiment.name)
            if kind_number > 0:
                stem += f"-{kind}"
            content = FigureContent.of(title, charts_of_kind, charts.styles)
            figures.append(
                _PlannedFigure(
                    stem=_unused_stem(stem, figures),
                    experiment=position,
                    content=content,
                    source=digest(content, drawn_by),
                )
            )
    return figures


def _unused_stem(wanted: str, earlier: list[_PlannedFigure]) -> str:
    taken = {figure.stem.lower() for figure in earlier}  # Some file systems ignore case.
    stem = wanted
    number = 1
    while stem.lower() in taken:
        number += 1
        stem = f"{wanted}-{number}"
    return stem


def _digest_of_code(patterns: tuple[str, ...]) -> str:
    paths = [path for pattern in patterns for path in sorted(_PACKAGE.glob(pattern))]
    return digest_of_bytes(b"".join(path.read_bytes() for path in paths if path.is_file()))
