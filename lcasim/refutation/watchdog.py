"""Stop a run that does not return, on any system and in any thread.

A second thread keeps the time, and raises `Stalled` in the thread of the run. Python delivers such
an exception only between two bytecodes, so it does not reach a run that is asleep or inside one
long call to C. Two things cover those. Where there is a timer signal, it wakes the run. And a
worker process that cannot be stopped is ended.
"""

import ctypes
import faulthandler
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from time import process_time, thread_time

from lcasim.model.errors import Cancelled

_TICKS_IN_PATIENCE = 20
#: A shorter tick would be below the grain of the system's scheduler and of its CPU clock.
_SHORTEST_TICK = 0.05  # seconds
#: A run that used less than this share of a tick was asleep, and not merely short of a core.
_LEAST_SHARE_IF_AWAKE = 0.01
# The last resort goes by the wall clock, so it leaves room for a busy machine.
_PATIENCES_TO_LAST_RESORT = 3
_MORE_SECONDS_TO_LAST_RESORT = 5


class Stalled(Cancelled):
    """A run took too long. A strategy's `except Exception` lets this through."""


class Watchdog:
    """Watches the thread that makes it, until it is closed."""

    def __init__(self, patience: float, *, may_end_process: bool) -> None:
        self._patience = patience
        self._tick = max(patience / _TICKS_IN_PATIENCE, _SHORTEST_TICK)
        # The seconds that the present run has taken, and may take.
        self._taken = 0.0
        self._allowed = inf
        self._watched_thread = threading.get_ident()
        self._raising = threading.Lock()
        self._closed = threading.Event()
        self._traceback_sink = open(os.devnull, "wb") if may_end_process else None  # noqa: SIM115
        self._put_off_last_resort()
        self._thread = threading.Thread(target=self._keep_time, daemon=True)
        self._thread.start()

    def call(self, function: Callable[[], None], seconds_per_run: float) -> None:
        """Raises `Stalled` if that long passes with no call of `run_started` or `pause`."""
        with _woken_every(self._tick):
            try:
                self._taken = 0
                self._allowed = seconds_per_run
                function()
            finally:
                self._allowed = inf
                with self._raising:  # an exception that is on its way arrives here, and no later
                    pass

    def run_started(self) -> None:
        self._taken = 0

    def pause(self) -> None:
        """The time until the next run is not the strategy's."""
        self._taken = -inf

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        if self._traceback_sink:
            faulthandler.cancel_dump_traceback_later()
            self._traceback_sink.close()

    def _put_off_last_resort(self) -> None:
        """faulthandler's timer is written in C, so it fires even if no Python thread can run."""
        if self._traceback_sink:
            seconds = _PATIENCES_TO_LAST_RESORT * self._patience + _MORE_SECONDS_TO_LAST_RESORT
            faulthandler.dump_traceback_later(seconds, exit=True, file=self._traceback_sink)

    # In the watchdog's own thread

    def _keep_time(self) -> None:
        cpu_before = _cpu_of_other_threads()
        while not self._closed.wait(self._tick):
            cpu_now = _cpu_of_other_threads()
            used = cpu_now - cpu_before
            cpu_before = cpu_now
            # CPU time is counted, so that a busy machine makes no stall. Sleep counts in full.
            was_asleep = used < self._tick * _LEAST_SHARE_IF_AWAKE
            self._taken += self._tick if was_asleep else used
            if not self._raise_if_overdue():
                self._put_off_last_resort()

    def _raise_if_overdue(self) -> bool:
        with self._raising:
            # The run may have started at the very end of the first tick that was counted.
            is_overdue = self._taken > self._allowed + self._tick
            if is_overdue:
                thread = ctypes.c_ulong(self._watched_thread)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Stalled))
        return is_overdue


def _cpu_of_other_threads() -> float:
    return process_time() - thread_time()


@contextmanager
def _woken_every(seconds: float) -> Iterator[None]:
    """A signal's handler is Python code, so `Stalled` can arrive in it even during a sleep."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    if sys.platform == "win32" or not (is_main_thread and hasattr(signal, "setitimer")):
        yield
        return
    handler_before = signal.signal(signal.SIGALRM, lambda number, frame: None)
    timer_before = signal.setitimer(signal.ITIMER_REAL, seconds, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer_before)
        signal.signal(signal.SIGALRM, handler_before)
