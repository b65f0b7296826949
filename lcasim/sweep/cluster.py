"""Workers on a Dask cluster."""

import ctypes
import logging
import pickle
import secrets
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from lcasim._version import __version__
from lcasim.model.errors import InputError
from lcasim.sweep.blocks import Block, BlockResult, WorkerDied, require_same
from lcasim.sweep.workers import RemoteWorkers

_CONNECT_SECONDS = 10
_CENSUS_SECONDS = 2
_SLOTS_PER_THREAD = 2  # one block waits while another plays, which hides the network's delay

#: On a worker: the threads that are playing, and for which run.
_PLAYING: dict[int, str] = {}


class _Abandoned(BaseException):
    """Raised inside a strategy whose driver has stopped."""


def play_for(run: str, message: bytes) -> BlockResult:
    from lcasim.sweep.blocks import play_in_worker

    _PLAYING[threading.get_ident()] = run
    try:
        return play_in_worker(pickle.loads(message))
    except _Abandoned:
        return WorkerDied()
    finally:
        del _PLAYING[threading.get_ident()]


def _abandon(run: str) -> None:
    """Dask cannot cancel a task that has started, and a strategy may never return."""
    for thread, owner in list(_PLAYING.items()):
        if owner == run:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread), ctypes.py_object(_Abandoned)
            )


def _portable_task() -> Callable[[str, str, bytes], Any]:
    """A nested function is sent by value, so it can run where lcasim is absent or different."""

    def task(version: str, run: str, message: bytes) -> Any:
        import pickle

        try:
            import lcasim
        except ImportError:
            return "none"
        if lcasim.__version__ != version:
            return lcasim.__version__
        from lcasim.sweep.cluster import play_for

        return pickle.dumps(play_for(run, message))

    return task


class DaskWorkers(RemoteWorkers):
    def __init__(self, address: str, tell: Callable[[str], None]) -> None:
        super().__init__()
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs Dask: pip install 'lcasim[dask]'") from None
        self._address, self._tell = address, tell
        self._run = secrets.token_hex(8)
        self._task = _portable_task()
        self._futures: set[Any] = set()
        self._threads, self._counted_at = -1, 0.0
        # Dask logs a traceback for each fault that is reported here in one line.
        self._logger = logging.getLogger("distributed")
        self._log_level = self._logger.level
        self._logger.setLevel(logging.CRITICAL + 1)
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TimeoutError) as error:
            self._logger.setLevel(self._log_level)
            raise InputError(
                f"cannot reach a Dask scheduler at {address}: {error}. Check the address that "
                "`dask scheduler` printed. What was stored is kept."
            ) from None

    @property
    def slots(self) -> int:
        if time.monotonic() > self._counted_at + _CENSUS_SECONDS:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception:
                raise self._lost() from None
            if not threads and self._threads:
                self._tell(f"The scheduler at {self._address} has no workers. Waiting for one.")
            self._threads, self._counted_at = threads, time.monotonic()
        return max(1, self._threads * _SLOTS_PER_THREAD)

    def _lost(self) -> InputError:
        return InputError(
            f"lost the Dask scheduler at {self._address}. What was stored is kept, and running "
            "again goes on from there."
        )

    def _send(self, block: Block, message: Block) -> None:
        from distributed import KilledWorker

        def outcome() -> BlockResult:
            self._futures.discard(future)
            try:
                reply = future.result()
            except KilledWorker as error:
                return WorkerDied(error.allowed_failures + 1)
            except Exception:
                if future.status == "error":
                    raise
                raise self._lost() from None
            if isinstance(reply, str):
                require_same({"lcasim": __version__}, {"lcasim": reply})
            result: BlockResult = pickle.loads(reply)
            return result

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            try:
                future = self._client.submit(
                    self._task, __version__, self._run, pickle.dumps(message), pure=False
                )
            except Exception:
                raise self._lost() from None
        self._futures.add(future)
        future.add_done_callback(lambda _: self._finished.put((block, outcome)))

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone, or may lack lcasim
            if self._futures and self._client.status == "running":
                self._client.cancel(list(self._futures))
                self._client.run(_abandon, self._run, on_error="ignore", callback_timeout=5)
        with suppress(Exception):
            self._client.close(timeout=2)
        self._logger.setLevel(self._log_level)
