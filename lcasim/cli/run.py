"""`lcasim run` and `lcasim report`."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lcasim.cli.console import note, say, terminal_width, warn

if TYPE_CHECKING:
    from lcasim.record.schema import SweepRecord

Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Worker processes.  [default: all cores]")
]
ResultsFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The --out of an earlier run.")]
Verbose = Annotated[
    bool,
    typer.Option("--verbose", "-v", help="Print fuller tables, and a finding for each strategy."),
]
_MOST_MESSAGES = 12


def run(
    config: Annotated[str, typer.Argument(help="A TOML file, or the name of a bundled config.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The output folder.  [default: results/CONFIG]"),
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Play the trials on this Dask scheduler.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="Replace the config's seed.")
    ] = None,
    trials: Annotated[
        int | None, typer.Option(metavar="T", help="Replace the trials of every experiment.")
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Use the keys in the config's `full` tables.")
    ] = False,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Play again the trials that are stored in DIR.")
    ] = False,
    verbose: Verbose = False,
) -> None:
    """Measure error against budget, as a config describes.

    Running again into the same folder plays only the trials that are missing.
    """
    from lcasim.config.schema import read_config
    from lcasim.evaluate.evaluation import Evaluation
    from lcasim.report.escaping import file_stem
    from lcasim.report.folder import publish
    from lcasim.report.progress import ProgressBar
    from lcasim.sweep.store import Store
    from lcasim.sweep.workers import Backend

    backend = Backend(jobs, scheduler)
    settings = read_config(config, seed, trials, full)
    planned = Evaluation(settings)
    folder = out or Path("results", file_stem(Path(settings.place.origin).stem))
    with Store(folder) as store, closing(backend):
        record = planned.play(store, backend, ProgressBar(), fresh)
        if not record.complete:
            note("Interrupted. Writing a report of what is done.")
        publish(record, store, folder)
    _show(record, verbose)
    note(f"Played {planned.played:,} new trials. The report is {folder / 'report.html'}")
    if not record.complete:
        note("The run was interrupted. The same command goes on from here.")
        raise typer.Exit(130)


def report(folder: ResultsFolder, verbose: Verbose = False) -> None:
    """Redraw a run's tables, figures and page, playing no trial."""
    from lcasim.report.folder import publish
    from lcasim.sweep.store import Store

    with Store(folder, for_run=False) as store:
        store.record()  # before taking the lock, which would leave a file in a stranger's folder
    with Store(folder) as store:
        record = store.record()
        publish(record, store, folder)
    _show(record, verbose)
    note(f"The report is {folder / 'report.html'}")
    if not record.complete:
        warn("this run was interrupted, so some rows are missing or short of trials.")


def _show(record: "SweepRecord", verbose: bool) -> None:
    from lcasim.report.terminal import summary

    say(summary(record, terminal_width(), verbose))
    show_messages(record)


def show_messages(record: "SweepRecord") -> None:
    for prefix, messages in (("Note", record.notices), ("WARNING", record.warnings)):
        for message in messages[:_MOST_MESSAGES]:
            note(f"{prefix}: {message}")
        if more := len(messages[_MOST_MESSAGES:]):
            note(f"{prefix}: {more:,} more are in the report.")
