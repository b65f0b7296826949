"""A progress bar on standard error."""

import sys
from typing import Any

from lcasim.experiment.runner import Observer
from lcasim.report.escaping import printable

# Counts in full, so that a few slow trials still move it after millions of quick ones.
_FORMAT = "{l_bar}{bar}| {n:,}/{total:,} trials [{elapsed}<{remaining}]"


class ProgressBar(Observer):
    def __init__(self) -> None:
        self._bar: Any = None

    def progress(self, done: int, expected: int) -> None:
        if self._bar is None:
            from tqdm import tqdm

            pause = 0.2 if sys.stderr.isatty() else 10  # a log keeps every update
            self._bar = tqdm(total=expected, bar_format=_FORMAT, mininterval=pause, miniters=1)
        self._bar.total = max(done, expected)
        self._bar.update(done - self._bar.n)

    def tell(self, message: str) -> None:
        from tqdm import tqdm

        tqdm.write(printable(message), file=sys.stderr)

    def end(self, complete: bool) -> None:
        if self._bar is not None:
            if complete:
                self._bar.total = self._bar.n
            self._bar.close()
            self._bar = None
