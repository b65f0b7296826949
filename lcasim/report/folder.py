"""Write a run's files into its folder."""

import json
from collections.abc import Iterator
from pathlib import Path

from lcasim.experiment.record import Record
from lcasim.experiment.store import Store
from lcasim.files.atomic import write_atomically
from lcasim.report.escaping import file_stem
from lcasim.report.latex import as_latex
from lcasim.report.page import as_page
from lcasim.report.rows import (
    RESULT_COLUMNS,
    THRESHOLD_COLUMNS,
    as_csv,
    result_rows,
    threshold_rows,
)


def publish(record: Record, store: Store, folder: Path) -> None:
    """Write the files of a record. Of other files, only our own outdated ones go."""
    earlier = json.loads(store.document("files") or "[]")
    written = []
    try:
        for name, content in _files(record):
            write_atomically(folder / name, content)
            written.append(name)
        for name in set(earlier).difference(written):
            (folder / Path(name).name).unlink(missing_ok=True)
        earlier = []
    finally:
        store.save_document("files", json.dumps(sorted({*earlier, *written})))


def _files(record: Record) -> Iterator[tuple[str, str | bytes]]:
    """The numbers come first, since a second Ctrl-C may cut the drawing short."""
    yield "results.csv", as_csv(result_rows(record), RESULT_COLUMNS)
    if any(experiment.target_error is not None for experiment in record.experiments):
        yield "thresholds.csv", as_csv(threshold_rows(record), THRESHOLD_COLUMNS)
    yield "results.tex", as_latex(record)
    yield "report.html", as_page(record)
    yield from _figures(record)


def _figures(record: Record) -> Iterator[tuple[str, bytes]]:
    from lcasim.report.charts import charts_of
    from lcasim.report.figures import render

    taken: set[str] = set()
    for experiment in record.experiments:
        for place, (kind, charts) in enumerate(charts_of(record, experiment).items()):
            stem = base = file_stem(experiment.name) + (f"-{kind}" if place else "")
            number = 1
            while stem.lower() in taken:  # some file systems ignore case
                number += 1
                stem = f"{base}-{number}"
            taken.add(stem.lower())
            title = experiment.title or experiment.name
            title += "" if record.complete else " (interrupted run)"
            for extension, content in render(charts, title).items():
                yield f"{stem}.{extension}", content
