"""`lcasim new`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from lcasim.cli.console import say
from lcasim.model.errors import InputError

_FILES = ("strategy.py", "adversary.py", "experiment.toml")


def new(folder: Annotated[Path, typer.Argument(metavar="DIR", help="It need not exist.")]) -> None:
    """Start a project: a strategy, an adversary and a config.

    They run as they stand. Nothing is overwritten.
    """
    starter = Path(__file__).with_name("starter")
    try:
        if taken := [name for name in _FILES if (folder / name).exists()]:
            raise InputError(f"{folder} already has {', '.join(taken)}, so nothing was written")
        folder.mkdir(parents=True, exist_ok=True)
        for name in _FILES:
            with (folder / name).open("xb") as file:
                file.write((starter / f"{name}.txt").read_bytes())
    except OSError as error:
        raise InputError(f"cannot write {error.filename or folder}: {error.strerror}") from None
    say(
        f"Wrote {', '.join(_FILES)} in {folder}. Next:\n\n"
        f"    cd {shlex.quote(str(folder))}\n"
        "    lcasim check strategy.py:look_ahead --adversary random-pair n=101\n"
        "    lcasim run experiment.toml --out results\n"
        "    lcasim replay results"
    )
