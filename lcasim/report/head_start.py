"""Import what the report needs while a core would otherwise wait for a long trial."""

from importlib import import_module
from time import monotonic

from lcasim.report.figures import import_drawing_libraries
from lcasim.report.progress import ProgressBar
from lcasim.sweep.pool import ProcessPool, usable_cores

#: The imports take most of a second, and must not hold up the table of a short run.
_SECONDS_OF_WAITING = 1.0


class BarWithHeadStart(ProgressBar):
    """A sweep updates its bar also while it waits, which is the chance to import."""

    def __init__(self, pool: ProcessPool) -> None:
        super().__init__()
        self._pool = pool
        self._has_imported = False
        self._last_progress = (0, 0)
        self._last_progress_at = monotonic()

    def update(self, tasks: int, ended: int, simulated: int) -> None:
        super().update(tasks, ended, simulated)
        if self._has_imported:
            return
        if (ended, simulated) != self._last_progress:
            self._last_progress = (ended, simulated)
            self._last_progress_at = monotonic()
        has_waited = monotonic() - self._last_progress_at > _SECONDS_OF_WAITING
        if has_waited and 0 < self._pool.busy_processes < usable_cores():
            self._has_imported = True
            import_module("scipy.special")  # for the intervals
            import_drawing_libraries()
            import_module("lcasim.report.page")
