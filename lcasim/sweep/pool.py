"""The one pool of worker processes, for sweeps, searches, checks and figures."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

T = TypeVar("T")
# The workers fill the cores already, so a library's own threads would only be in the way.
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_PR_SET_PDEATHSIG = 1  # from Linux's prctl.h


class WorkerDied(Exception):
    """The process that had a task is gone. A cluster may have tried the task several `times`."""

    def __init__(self, times: int = 1) -> None:
        self.times = times


def usable_cores() -> int:
    from loky import cpu_count

    return int(cpu_count())


class ProcessPool:
    """Runs each task in an idle process, and starts one if none is idle.

    So the caller decides how many run at once. The processes are fresh interpreters, which never
    import the caller's script. Each has an executor of its own, so that a death is traced to its
    task and takes no other task with it.
    """

    def __init__(self, variables: Mapping[str, str] | None = None) -> None:
        self._variables = {name: os.environ.get(name, "1") for name in _THREAD_COUNTS}
        self._variables |= variables or {}
        self._executors: list[Any] = []
        self._idle: list[Any] = []

    @property
    def idle_processes(self) -> int:
        return len(self._idle)

    @property
    def busy_processes(self) -> int:
        return len(self._executors) - len(self._idle)

    def submit(self, function: Callable[..., T], *arguments: Any) -> "Future[T]":
        """The future raises `WorkerDied` if the process ends before the task does."""
        executor = self._idle.pop() if self._idle else self._start_process()
        try:
            with _interrupts_held():
                running = executor.submit(function, *arguments)
        except BrokenExecutor:  # it was killed while idle
            return self.submit(function, *arguments)
        outcome: Future[T] = Future()
        running.add_done_callback(lambda _: self._settle(outcome, running, executor))
        return outcome

    def _settle(self, outcome: "Future[T]", running: "Future[T]", executor: Any) -> None:
        """The process becomes idle first, so that whoever waits for it can use it again."""
        error = BrokenExecutor() if running.cancelled() else running.exception()
        if isinstance(error, BrokenExecutor):
            outcome.set_exception(WorkerDied())
            return
        self._idle.append(executor)
        if error is None:
            outcome.set_result(running.result())
        else:
            outcome.set_exception(error)

    def _start_process(self) -> Any:
        from loky import ProcessPoolExecutor

        with _interrupts_held():  # this starts loky's helper process
            executor = ProcessPoolExecutor(
                1, initializer=_prepare_worker, initargs=(os.getpid(),), env=self._variables
            )
        self._executors.append(executor)
        return executor

    def cancel_tasks(self) -> None:
        """Kill the processes that are busy. The idle ones stay."""
        for executor in list(self._executors):
            if executor not in self._idle:
                executor.shutdown(wait=True, kill_workers=True)
                self._executors.remove(executor)
        # A task may have ended just as its process was killed.
        self._idle = [executor for executor in self._idle if executor in self._executors]

    def close(self) -> None:
        self.cancel_tasks()
        for executor in self._executors:
            executor.shutdown(wait=False)
        self._executors = []
        self._idle = []


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C waits until the end. A process started here inherits the mask, and so is safe too."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing.resource_tracker import ensure_running

    was_interrupted = False

    def hold(*_: Any) -> None:
        nonlocal was_interrupted
        was_interrupted = True

    # The mask is this thread's alone. Another thread could take the signal, hence the handler.
    is_main_thread = threading.current_thread() is threading.main_thread()
    handler_before = signal.signal(signal.SIGINT, hold) if is_main_thread else None
    mask_before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        ensure_running()  # starting this helper lifts the mask, so it must not start later
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask_before)
        if handler_before is not None:
            signal.signal(signal.SIGINT, handler_before)
        if was_interrupted:
            signal.raise_signal(signal.SIGINT)


def _prepare_worker(driver_id: int) -> None:
    import loky.process_executor

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the driver
    # loky takes 300 MB of growth for a leak, and restarts the process. Here it is an instance or a
    # strategy's cache. Older versions have no setting for this.
    loky.process_executor._MAX_MEMORY_LEAK_SIZE = sys.maxsize
    print_any_text()
    _die_with(driver_id)


def print_any_text() -> None:
    """A strategy that prints "ε" must not fail for that, where the locale has no such letter."""
    with suppress(AttributeError, ValueError):  # it may have been replaced or closed
        sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]


def _die_with(driver_id: int) -> None:
    if sys.platform == "linux":  # this works even while a strategy holds the interpreter's lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch_driver() -> None:
        while os.getppid() == driver_id:
            time.sleep(1)
        os._exit(1)

    if sys.platform != "win32":
        threading.Thread(target=watch_driver, daemon=True).start()
