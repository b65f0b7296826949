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
from lcasim.model.errors import Cancelled, InputError
from lcasim.sweep.block import Block, BlockOutcome
from lcasim.sweep.pool import WorkerDied
from lcasim.sweep.runner import require_same_versions, run_in_worker
from lcasim.sweep.workers import RemoteWorkers

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2  # workers may come and go
_SLOTS_PER_THREAD = 2  # one block waits while another runs, which hides the network's delay

#: On a worker: for each thread that is running a block, the sweep that the block belongs to.
_SWEEP_OF_THREAD: dict[int, str] = {}


def run_for_sweep(sweep_id: str, message: bytes) -> BlockOutcome:
    _SWEEP_OF_THREAD[threading.get_ident()] = sweep_id
    try:
        return run_in_worker(pickle.loads(message))
    except Cancelled:
        return WorkerDied()
    finally:
        del _SWEEP_OF_THREAD[threading.get_ident()]


def _cancel_blocks(sweep_id: str) -> None:
    """Dask cannot cancel a task that has started, and a strategy may never return."""
    for thread, owner in list(_SWEEP_OF_THREAD.items()):
        if owner == sweep_id:
            raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
            raise_in_thread(ctypes.c_ulong(thread), ctypes.py_object(Cancelled))


def _portable_task() -> Callable[[str, str, bytes], Any]:
    """A nested function is sent by value, so it can run where lcasim is absent or different."""

    def task(version: str, sweep_id: str, message: bytes) -> Any:
        import pickle

        try:
            import lcasim
        except ImportError:
            return "none"
        if lcasim.__version__ != version:
            return lcasim.__version__
        from lcasim.sweep.cluster import run_for_sweep

        return pickle.dumps(run_for_sweep(sweep_id, message))

    return task


class DaskWorkers(RemoteWorkers):
    share_the_disk = False

    def __init__(self, address: str, tell: Callable[[str], None]) -> None:
        super().__init__()
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs Dask: pip install 'lcasim[dask]'") from None
        self._address = address
        self._tell = tell
        self._sweep_id = secrets.token_hex(8)
        self._task = _portable_task()
        self._futures: set[Any] = set()
        self._threads: int | None = None
        self._counted_at = -float(_RECOUNT_SECONDS)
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
        if time.monotonic() > self._counted_at + _RECOUNT_SECONDS:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception:
                raise self._lost() from None
            if threads == 0 and self._threads != 0:
                self._tell(f"The scheduler at {self._address} has no workers. Waiting for one.")
            self._threads = threads
            self._counted_at = time.monotonic()
        return max(1, (self._threads or 0) * _SLOTS_PER_THREAD)

    def _lost(self) -> InputError:
        return InputError(
            f"lost the Dask scheduler at {self._address}. What was stored is kept, and running "
            "again goes on from there."
        )

    def _send(self, block: Block, message: Block) -> None:
        from distributed import KilledWorker

        def outcome() -> BlockOutcome:
            self._futures.discard(future)
            try:
                reply = future.result()
            except KilledWorker as error:
                return WorkerDied(error.allowed_failures + 1)
            except Exception:
                if future.status == "error":
                    raise
                raise self._lost() from None
            if isinstance(reply, str):  # the version of a worker that could not run the block
                require_same_versions({"lcasim": __version__}, {"lcasim": reply})
            result: BlockOutcome = pickle.loads(reply)
            return result

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            try:
                future = self._client.submit(
                    self._task, __version__, self._sweep_id, pickle.dumps(message), pure=False
                )
            except Exception:
                raise self._lost() from None
        self._futures.add(future)
        future.add_done_callback(lambda _: self._ended.put((block, outcome)))

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone, or may lack lcasim
            if self._futures and self._client.status == "running":
                self._client.cancel(list(self._futures))
                self._client.run(
                    _cancel_blocks, self._sweep_id, on_error="ignore", callback_timeout=5
                )
        with suppress(Exception):
            self._client.close(timeout=2)
        self._logger.setLevel(self._log_level)
