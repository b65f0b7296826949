"""The exceptions that lcasim raises on purpose."""

import os
import traceback
from collections.abc import Iterable
from difflib import get_close_matches

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
_HARNESS = tuple(os.path.join(_PACKAGE, name, "") for name in ("model", "plugins", "audit"))


class InputError(ValueError):
    """A config, parameter or file is wrong. The message names the cause and the place."""


class WordError(InputError):
    """An error about one word of a config, which is then looked for in the file."""

    def __init__(self, message: str, word: object = "") -> None:
        super().__init__(message)
        self.word = str(word)


class BudgetExceeded(Exception):
    """An oracle call would pass the budget. The call revealed nothing and cost nothing."""


class AccessDenied(Exception):
    """A strategy used a kind of access that it did not declare, or an oracle whose run is over."""


class CannotRun(Exception):
    """This strategy cannot be simulated on this instance. A sweep skips the row and says why."""


class UnlawfulAnswer(Exception):
    """A strategy returned something that is no answer, or a rule that looks across its batch."""


class TrialError(Exception):
    """A strategy or an adversary raised. This is never counted as a wrong answer."""

    def __init__(self, message: str, trial: int = 0, traceback: str = "") -> None:
        super().__init__(message, trial, traceback)
        self.message = message
        self.trial = trial
        self.traceback = traceback

    def __str__(self) -> str:
        return f"{self.traceback}{self.message}"


def user_traceback(error: BaseException) -> str:
    """The traceback, without the frames that only load or call the user's code."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [
        frame
        for frame in report.stack
        if not frame.filename.startswith((*_HARNESS, "<frozen"))
        and not frame.filename.endswith(("contextlib.py", os.path.join("importlib", "__init__.py")))
    ]
    return "".join(report.format())


def did_you_mean(word: object, known: Iterable[object]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    names = sorted(map(str, known))
    if close := get_close_matches(str(word).lower(), names, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Choose from: {', '.join(names)}." if names else "It takes none."
