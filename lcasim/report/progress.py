"""A progress bar on standard error. It gives no time left: rows differ a thousandfold in cost."""

import sys
from typing import Any

from lcasim.evaluate.evaluation import Progress
from lcasim.report.escaping import printable

_FORMAT = "{bar:24}| {n:,}/{total:,} rows{postfix} trials [{elapsed}]"


class ProgressBar(Progress):
    def __init__(self) -> None:
        self._bar: Any = None

    def update(self, tasks: int, ended: int, played: int) -> None:
        if self._bar is None:
            from tqdm import tqdm

            is_log = not sys.stderr.isatty()  # it keeps every update, and cannot be wiped
            pause = 60 if is_log else 0.2
            timing: dict[str, Any] = {"mininterval": pause, "maxinterval": 1e9, "delay": pause}
            self._bar = tqdm(total=tasks, bar_format=_FORMAT, miniters=0, leave=is_log, **timing)
        self._bar.set_postfix_str(f"{played:,}", refresh=False)
        self._bar.update(ended - self._bar.n)

    def tell(self, message: str) -> None:
        from tqdm import tqdm

        tqdm.write(printable(message), file=sys.stderr)

    def end(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
