"""Report what a user's code raises outside a trial."""

from collections.abc import Iterator
from contextlib import contextmanager

from lcasim.model.errors import INTERRUPTIONS, InputError, TrialError, user_traceback
from lcasim.plugins import sources


@contextmanager
def users_code(doing: str, *, expected: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    """Give an unexpected exception its traceback, without lcasim's frames.

    Never `yield` inside this.
    """
    try:
        yield
    except (InputError, TrialError, *INTERRUPTIONS):
        raise
    except expected:
        raise
    except SyntaxError as error:
        raise sources.syntax_error(error) from None
    except BaseException as error:
        message = f"{type(error).__name__} was raised by {doing}."
        raise TrialError(message, traceback=user_traceback(error)) from error
