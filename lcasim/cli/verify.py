"""`lcasim verify`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from lcasim.cli.console import INTERRUPTED, note, say
from lcasim.cli.run import Jobs, show_messages

_DEFAULT_FOLDER = Path("results/verify")
_UNEXPECTED_VERDICT = 1


def verify(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The output folder.")] = _DEFAULT_FOLDER,
    jobs: Jobs = None,
    seed: Annotated[int, typer.Option(metavar="S", help="The seed of all the trials.")] = 0,
) -> None:
    """Test the paper's theorems, and give a verdict on each."""
    # These are imported here so that the other commands, and --help, start quickly.
    from lcasim.claims import paper
    from lcasim.report.folder import publish
    from lcasim.report.progress import ProgressBar
    from lcasim.report.terminal import verdicts
    from lcasim.sweep.backend import Backend
    from lcasim.sweep.store import Store

    backend = Backend(jobs)
    with Store(out) as store, closing(backend):
        record = paper.verify(paper.CLAIMS, store, backend, ProgressBar(), seed)
        say(verdicts(record))
        publish(record, store, out, backend.pool)
    show_messages(record)
    if not record.complete:
        note("Interrupted, so there are no verdicts. Run the same command again to continue.")
        raise typer.Exit(INTERRUPTED)
    note(f"All intervals hold together with {1 - paper.RISK:.0%} confidence.")
    note(f"The report is {out / 'report.html'}")
    if any(claim.verdict != claim.expected for claim in record.claims):
        raise typer.Exit(_UNEXPECTED_VERDICT)
