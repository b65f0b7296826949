"""Write a run's files into its folder."""

import csv
import io
import json
from collections.abc import Iterator
from pathlib import Path

from lcasim.evaluate import charts_by_kind, sheets_of
from lcasim.files.atomic import write_atomically
from lcasim.record.schema import SweepRecord
from lcasim.record.views import Sheet
from lcasim.report import figures
from lcasim.report.drawing import styles_of
from lcasim.report.escaping import file_stem, printable, spreadsheet_text
from lcasim.report.latex import as_latex
from lcasim.report.page import as_page
from lcasim.sweep.store import Store


def publish(record: SweepRecord, store: Store, folder: Path) -> None:
    """Write the files of a record. Of other files, only our own outdated ones go."""
    earlier = json.loads(store.document("files") or "[]")
    written = []
    try:
        for name, content in _files(record, folder):
            write_atomically(folder / name, content)
            written.append(name)
        for name in set(earlier).difference(written):
            (folder / Path(name).name).unlink(missing_ok=True)
        earlier = []
    finally:
        store.save_document("files", json.dumps(sorted({*earlier, *written})))


def as_csv(sheet: Sheet) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(sheet.columns)
    for row in sheet.rows:
        cells = (row[column] for column in sheet.columns)
        writer.writerow(spreadsheet_text(printable(c)) if isinstance(c, str) else c for c in cells)
    return text.getvalue()


def _files(record: SweepRecord, folder: Path) -> Iterator[tuple[str, str | bytes]]:
    """The numbers come first, since a second Ctrl-C may cut the drawing short."""
    yield from ((f"{stem}.csv", as_csv(sheet)) for stem, sheet in sheets_of(record).items())
    yield "results.tex", as_latex(record)
    yield "report.html", as_page(record, folder)
    yield from _figures(record)


def _figures(record: SweepRecord) -> Iterator[tuple[str, bytes]]:
    taken: set[str] = set()
    for experiment in record.experiments:
        for place, (kind, charts) in enumerate(charts_by_kind(experiment).items()):
            stem = base = file_stem(experiment.name) + (f"-{kind}" if place else "")
            number = 1
            while stem.lower() in taken:  # some file systems ignore case
                number += 1
                stem = f"{base}-{number}"
            taken.add(stem.lower())
            title = experiment.title or experiment.name
            title += "" if record.complete else " (interrupted run)"
            for extension, content in figures.render(
                charts, title, styles_of(record, experiment)
            ).items():
                yield f"{stem}.{extension}", content
