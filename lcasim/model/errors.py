"""The exceptions that lcasim raises on purpose."""

import os
import sys
import threading
import traceback
from collections.abc import Iterable
from difflib import get_close_matches

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
#: The code that only loads or calls a user's code, or checks what it returns.
_HARNESS = (
    *(os.path.join(_PACKAGE, folder, "") for folder in ("model", "plugins", "audit", "diagnose")),
    *(
        os.path.join(_PACKAGE, "graphs", f"{module}.py")
        for module in ("judge", "problem", "rulings", "solution", "whole_graph")
    ),
)


class InputError(ValueError):
    """A config, parameter or file is wrong. The message names the cause and the place.

    Examples
    --------
    >>> lcasim.approximate(2)
    Traceback (most recent call last):
    lcasim.model.errors.InputError: alpha must be from 0 to 1, got 2
    """


class WordError(InputError):
    """An error about one word of a config, which is then looked for in the file."""

    def __init__(self, message: str, word: object = "") -> None:
        super().__init__(message)
        self.word = str(word)


class BudgetExceeded(Exception):
    """An oracle call would pass the budget. The call revealed nothing and cost nothing.

    Examples
    --------
    >>> def yes_unless_seen(oracle, query):
    ...     try:
    ...         return oracle.probe(0).profit < 1
    ...     except lcasim.BudgetExceeded:
    ...         return True
    >>> bool(lcasim.check(yes_unless_seen, "or-exact", budget=0, trials=2))
    True
    """


class _LatestRefusal(threading.local):
    error: "Refusal | None" = None


#: The last refusal that was made in this thread, whether or not anything caught it.
LATEST_REFUSAL = _LatestRefusal()


class Refusal(Exception):
    """The simulation cannot go on, so no answer that a run gives afterwards may be counted.

    A strategy's `except Exception` would hide that. So each refusal of lcasim's own notes itself in
    `LATEST_REFUSAL`, and the simulator raises it again if it was caught. What a user's code raises,
    it may also catch.
    """

    def __init__(self, *message: object) -> None:
        super().__init__(*message)
        raiser = sys._getframe(1).f_globals.get("__name__", "")
        if is_our_module(raiser):
            LATEST_REFUSAL.error = self


def is_our_module(name: str) -> bool:
    return name.startswith(("lcasim.", "adversaries."))


class AccessDenied(Refusal):
    """A strategy used a kind of access that it did not declare, or an oracle whose run is over.

    It stops the simulation, even if the strategy catches it.

    Examples
    --------
    >>> report = lcasim.check(lambda oracle, query: oracle.total_profit < 1, "or-exact", trials=2)
    >>> "AccessDenied" in report.failures[0].case
    True
    """


class CannotRun(Refusal):
    """This strategy cannot be simulated on this instance. A sweep skips the row and says why.

    Examples
    --------
    >>> def picky(oracle, query):
    ...     raise lcasim.CannotRun("n is too large")
    >>> lcasim.check(picky, "or-exact")
    Traceback (most recent call last):
    lcasim.model.errors.CannotRun: n is too large
    """


class NothingToSample(CannotRun):
    """Every profit is 0. That is a fact about the instance, so a strategy may catch this."""

    def __init__(self, *message: object) -> None:
        Exception.__init__(self, *message)


class UnlawfulAnswer(Exception):
    """A strategy returned something that is no answer, or a rule that looks across its batch.

    Examples
    --------
    >>> lcasim.Adversary().answer("yes")
    Traceback (most recent call last):
    lcasim.model.errors.UnlawfulAnswer: expected True or False as the answer, got 'yes'
    """


class TrialError(Exception):
    """A strategy or an adversary raised. This is never counted as a wrong answer.

    Parameters
    ----------
    message : str
        What was raised, and in which row.
    trial : int
        The trial's number, which `lcasim replay --trial` takes.
    traceback : str
        The frames of the user's own code.

    Examples
    --------
    >>> error = lcasim.TrialError("Trial 3 raised KeyError.", trial=3)
    >>> error.trial
    3
    """

    def __init__(self, message: str, trial: int = 0, traceback: str = "") -> None:
        super().__init__(message, trial, traceback)
        self.message = message
        self.trial = trial
        self.traceback = traceback

    def __str__(self) -> str:
        return f"{self.traceback}{self.message}"


class Cancelled(BaseException):
    """lcasim raises this inside a user's code to stop it. `except Exception` lets it through."""


#: All else that a user's code raises is its own fault, even `SystemExit` or `pytest.fail`.
INTERRUPTIONS = (KeyboardInterrupt, Cancelled)


def user_traceback(error: BaseException) -> str:
    """The traceback, without the frames that only load or call the user's code."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if not _is_harness(frame.filename)]
    return "".join(report.format())


def _is_harness(filename: str) -> bool:
    if filename.startswith((*_HARNESS, "<frozen")):
        return True
    return filename.endswith(("contextlib.py", os.path.join("importlib", "__init__.py")))


def did_you_mean(word: object, known: Iterable[object]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    names = sorted(map(str, known))
    if close := get_close_matches(str(word).lower(), names, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Choose from: {', '.join(names)}." if names else "It takes none."
