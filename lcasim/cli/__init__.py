"""The command line. It is the only part of lcasim that prints results or exits."""

import os
import signal
import sys
import warnings
from typing import Annotated, Any

import typer

from lcasim._version import __version__
from lcasim.cli import check, inspect, listing, new, optimum, refute, replay, run, verify
from lcasim.cli.console import INTERRUPTED, note, say
from lcasim.model.errors import CannotRun, InputError, TrialError
from lcasim.sweep.pool import print_any_text

# Plain help needs no Rich, which would take longer to import than all the rest.
app = typer.Typer(
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    add_completion=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS: dict[str, Any] = {
    "run": run.run,
    "report": run.report,
    "refute": refute.refute,
    "verify": verify.verify,
    "optimum": optimum.optimum,
    "new": new.new,
    "list": listing.list_names,
    "check": check.check,
    "replay": replay.replay,
    "inspect": inspect.inspect,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"lcasim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Simulate Local Computation Algorithms against adversaries.

    Start with `lcasim run paper`, or with `lcasim new DIR` for a strategy of your own.
    """


def _show_warning(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
    is_notice = category is UserWarning
    note(f"Note: {message}" if is_notice else warnings.formatwarning(message, category, *where[:2]))


def main() -> None:
    """Exit 0 if done, 1 if a check, a claim or a user's code failed, 2 for bad input.

    Ctrl-C gives 130.
    """
    # A batch system ends a job with SIGTERM, which should leave a report as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    warnings.showwarning = _show_warning
    print_any_text()
    try:
        app(prog_name="lcasim")
    except (InputError, CannotRun) as error:
        note(f"Error: {error}")
        sys.exit(2)
    except TrialError as error:
        note(str(error))
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
