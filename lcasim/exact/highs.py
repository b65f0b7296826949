"""Call HiGHS so that it neither writes to standard output nor holds up Ctrl-C."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from threading import Thread, active_count
from typing import Any


@contextmanager
def _quiet() -> Iterator[None]:
    """HiGHS leaves stray lines on standard output even when told not to log.

    Standard output belongs to the whole process. So it is borrowed only by a lone thread, which can
    lose no other's output, and cannot put back what another has borrowed.
    """
    if active_count() > 1 or sys.__stdout__ is None or sys.__stdout__.closed:
        yield
        return
    sys.__stdout__.flush()
    with open(os.devnull, "wb") as nowhere:
        original = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            with suppress(OSError, TypeError):  # Windows has no C library of this name
                ctypes.CDLL(None).fflush(None)
            os.dup2(original, 1)
            os.close(original)


def call_highs(solver: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    """`solver(*args, **kwargs)`, in a thread: Python handles no signal during a call into C."""
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(solver(*args, **kwargs))
        except Exception as error:
            outcome.set_exception(error)

    with _quiet():
        thread = Thread(target=work, daemon=True)
        thread.start()
        thread.join()
        return outcome.result()
