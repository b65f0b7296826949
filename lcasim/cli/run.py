"""`lcasim run` and `lcasim report`.

The commands import what they need when they are called, so that --help starts quickly.
"""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lcasim.cli.console import INTERRUPTED, note, say, terminal_width, warn
from lcasim.model.wording import how_many

if TYPE_CHECKING:
    from lcasim.record.schema import SweepRecord
    from lcasim.sweep.pool import ProcessPool
    from lcasim.sweep.store import Store

Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", help="The number of worker processes.  [default: one for each core]"),
]
ResultsFolder = Annotated[
    Path, typer.Argument(metavar="DIR", help="The output folder of an earlier run.")
]
Verbose = Annotated[
    bool,
    typer.Option("--verbose", "-v", help="Print fuller tables, and a finding for each strategy."),
]
NoFigures = Annotated[
    bool,
    typer.Option(
        "--no-figures",
        help="Draw no images, and delete those that show earlier results. The tables and "
        "report.html are still written.",
    ),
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
        str | None,
        typer.Option(metavar="ADDRESS", help="Run the trials on this Dask scheduler's workers."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="Use this seed in place of the config's.")
    ] = None,
    trials: Annotated[
        int | None, typer.Option(metavar="T", help="Use this number of trials in every experiment.")
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Use the larger sizes in the config's `full` tables.")
    ] = False,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Simulate all trials again, even those stored in DIR.")
    ] = False,
    verbose: Verbose = False,
    no_figures: NoFigures = False,
) -> None:
    """Run a config's experiments, and report errors and costs.

    The tables are printed and saved first, and then the figures and report.html. Running again into
    the same folder simulates only the trials that are missing, and draws only the figures that
    have changed.
    """
    from lcasim.config.schema import read_config
    from lcasim.evaluate.evaluation import Evaluation
    from lcasim.report.escaping import file_stem
    from lcasim.report.head_start import BarWithHeadStart
    from lcasim.report.progress import ProgressBar
    from lcasim.sweep.backend import Backend
    from lcasim.sweep.store import Store

    backend = Backend(jobs, scheduler)
    settings = read_config(config, seed, trials, full)
    folder = out or Path("results", file_stem(Path(settings.place.origin).stem))
    evaluation = Evaluation(settings, out=folder)
    with Store(folder) as store, closing(backend):
        bar = ProgressBar() if no_figures else BarWithHeadStart(backend.pool)
        record = evaluation.run(store, backend, bar, fresh)
        if not record.complete:
            note("Interrupted. Writing a report of the trials that are done.")
        show_and_publish(
            record, store, folder, pool=backend.pool, verbose=verbose, figures=not no_figures
        )
    page = folder / "report.html"
    note(f"Simulated {how_many(evaluation.trials_simulated, 'new trial')}. The report is {page}")
    if not record.complete:
        note("The run was interrupted. Run the same command again to continue.")
        raise typer.Exit(INTERRUPTED)


def report(folder: ResultsFolder, verbose: Verbose = False, no_figures: NoFigures = False) -> None:
    """Print an earlier run's tables, and bring its files up to date.

    No trial is simulated. Tables, figures and report.html are written again if they are missing,
    altered or out of date.
    """
    from lcasim.sweep.store import Store

    # Look for results before taking the lock, which would leave a file in an unrelated folder.
    with Store(folder, for_run=False) as store:
        store.record()
    with Store(folder) as store:
        record = store.record()
        show_and_publish(record, store, folder, verbose=verbose, figures=not no_figures)
    note(f"The report is {folder / 'report.html'}")
    if not record.complete:
        warn("this run was interrupted, so some rows are missing or short of trials.")


def show_and_publish(
    record: "SweepRecord",
    store: "Store",
    folder: Path,
    *,
    pool: "ProcessPool | None" = None,
    verbose: bool = False,
    figures: bool = True,
) -> None:
    """Save and print the numbers, and only then draw, on the idle processes of `pool`."""
    from lcasim.report.folder import ReportFolder
    from lcasim.report.terminal import summary

    files = ReportFolder(record, store, folder)
    files.write_tables()
    try:
        try:
            say(summary(record, terminal_width(), verbose))
            show_messages(record)
        except BrokenPipeError:  # A reader such as `head` has left, but the files are still wanted.
            files.write_figures_and_page(pool, figures=figures)
            raise
        files.write_figures_and_page(pool, figures=figures)
    except KeyboardInterrupt:
        note(
            f"Interrupted while drawing. The results are saved in {folder}. "
            "Run the same command again to finish the figures."
        )
        raise typer.Exit(INTERRUPTED) from None
    for notice in files.notices():
        note(f"Note: {notice}")


def show_messages(record: "SweepRecord") -> None:
    _show_first("Note", record.notices)
    _show_first("WARNING", record.warnings)


def _show_first(prefix: str, messages: list[str]) -> None:
    for message in messages[:_MOST_MESSAGES]:
        note(f"{prefix}: {message}")
    if len(messages) > _MOST_MESSAGES:
        note(f"{prefix}: {len(messages) - _MOST_MESSAGES:,} more are in the report.")
