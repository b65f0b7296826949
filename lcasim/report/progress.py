"""A progress bar on standard error."""

import sys
from time import monotonic
from typing import Any

from lcasim.evaluate.evaluation import Progress
from lcasim.report.escaping import printable

_FORMAT = "{bar:24}| {n:,}/{total:,} rows, {desc} [{elapsed}{postfix}]"
_SECONDS_BETWEEN_UPDATES = 0.2
_SECONDS_BETWEEN_LINES_OF_A_LOG = 60  # a log keeps every update, and cannot be wiped


class ProgressBar(Progress):
    """It appears only once the first update is due, so a short run shows none."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._started_at: float | None = None
        self._seconds_left: float | None = None
        self._is_log = not sys.stderr.isatty()
        self._pause = _SECONDS_BETWEEN_LINES_OF_A_LOG if self._is_log else _SECONDS_BETWEEN_UPDATES

    def expect(self, seconds_left: float | None) -> None:
        self._seconds_left = seconds_left

    def update(self, tasks: int, ended: int, simulated: int) -> None:
        if self._started_at is None:
            self._started_at = monotonic()
        elapsed = monotonic() - self._started_at
        if elapsed < self._pause:
            return
        if self._bar is None:
            self._bar = self._new_bar(tasks, elapsed)
        self._bar.set_description_str(f"{simulated:,} trials", refresh=False)
        self._bar.set_postfix_str(time_left(self._seconds_left), refresh=False)
        self._bar.update(ended - self._bar.n)

    def _new_bar(self, tasks: int, elapsed: float) -> Any:
        from tqdm import tqdm

        bar: Any = tqdm(
            total=tasks,
            bar_format=_FORMAT,
            leave=self._is_log,
            mininterval=self._pause,
            maxinterval=1e9,
            miniters=0,
            delay=self._pause,
        )
        # Its clock starts with the sweep, so the first update is due at once.
        bar.start_t -= elapsed
        bar.last_print_t -= elapsed
        return bar

    def tell(self, message: str) -> None:
        from tqdm import tqdm

        tqdm.write(printable(message), file=sys.stderr)

    def end(self) -> None:
        if self._bar is not None:
            self._bar.set_postfix_str("", refresh=False)
            self._bar.close()
            self._bar = None


def time_left(seconds: float | None) -> str:
    """Roundly, since the estimate is good only to about a factor of two."""
    if seconds is None:
        return ""
    if seconds < 90:
        return f"about {max(1, round(seconds))} s left"
    if seconds < 90 * 60:
        return f"about {round(seconds / 60)} min left"
    return f"about {round(seconds / 3600):,} h left"
