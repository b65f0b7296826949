"""`lcasim new`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from lcasim.cli.console import say
from lcasim.model.errors import InputError

_FILES = ("greedy.py", "strategy.py", "adversary.py", "experiment.toml")
_NEXT = """\
    lcasim refute greedy.py:first_fit --problem knapsack-maximal --budget 50

That finds an instance on which it fails. Repair greedy.py as its comment says, and refute it again.
Then compare it with a built-in, in results/report.html, and see why a trial erred:

    lcasim run experiment.toml --out results
    lcasim replay results

strategy.py has a randomised strategy. To test that it is a valid (stateless) LCA:

    lcasim check strategy.py:look_ahead --adversary random-pair n=101"""


def new(folder: Annotated[Path, typer.Argument(metavar="DIR", help="It need not exist.")]) -> None:
    """Start a project: a strategy to refute, another, an adversary and a config.

    They run as they stand. Nothing is overwritten.
    """
    starter = Path(__file__).with_name("starter")
    try:
        taken = [name for name in _FILES if (folder / name).exists()]
        if taken:
            raise InputError(f"{folder} already has {', '.join(taken)}, so nothing was written")
        folder.mkdir(parents=True, exist_ok=True)
        for name in _FILES:
            with (folder / name).open("xb") as file:
                file.write((starter / f"{name}.txt").read_bytes())
    except OSError as error:
        raise InputError(f"cannot write {error.filename or folder}: {error.strerror}") from None
    if folder.samefile("."):
        say(f"Wrote {', '.join(_FILES)} here. Next:\n")
    else:
        say(f"Wrote {', '.join(_FILES)} in {folder}. Next:\n")
        say(f"    cd {shlex.quote(str(folder))}")
    say(_NEXT)
